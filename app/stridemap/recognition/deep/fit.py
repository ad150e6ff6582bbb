"""Train the built-in network."""

from collections.abc import Sequence

import torch

from stridemap.core.progress import SILENT, Progress
from stridemap.recognition.deep.architecture import Network
from stridemap.recognition.deep.batches import Batches, Example

_BATCH = 64


def fit(examples: Sequence[Example], steps: int, seed: int = 0, progress: Progress = SILENT) -> Network:
    """Maximise the probability of whichever classes each frame's label allows."""
    torch.manual_seed(seed)
    batches = Batches(examples, seed)
    network = Network().to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 6e-3, total_steps=steps, pct_start=0.1)
    # Twice as fast where the processor has bfloat16 instructions, and far slower where it has not.
    bfloat16 = torch.cpu._is_avx512_bf16_supported()
    for step in range(steps):
        xyz_g, allowed = map(torch.from_numpy, batches.draw(_BATCH))
        with torch.autocast("cpu", dtype=torch.bfloat16, enabled=bfloat16):
            logits = network(xyz_g)[0].float()
        loss = (logits.logsumexp(-1) - logits.masked_fill(~allowed, -1e4).logsumexp(-1)).mean()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
        if step % 100 == 0:
            progress.report(step / steps, f"Training, loss {loss.item():.3f}")
    return network.eval()
