"""Run the built-in network, or another trained the same way, with ONNX Runtime."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from stridemap.core.arrays import BoolArray, FloatArray, IntArray
from stridemap.core.files import resource
from stridemap.core.progress import SILENT, Progress
from stridemap.core.signal import Signal
from stridemap.recognition.classes import CONTEXT_FRAMES, FRAME_ROWS, RANGE_G
from stridemap.recognition.runtime import open_session
from stridemap.signals.excerpts import packs


@dataclass(frozen=True, eq=False)
class Frames:
    """The network's view of some half-second frames, one row each."""

    index: IntArray  # frame i starts i / 2 seconds after the first sample
    logits: FloatArray  # one column for each of `CLASSES`
    embedding: FloatArray  # the last hidden layer, which sees about 6 s to either side
    texture: FloatArray  # the stride-scale filters, which see under 1 s to either side


class Network:
    def __init__(self, onnx: bytes) -> None:
        self._session = open_session(onnx)

    def run(self, signal: Signal, wanted: BoolArray, progress: Progress = SILENT) -> Iterator[Frames]:
        """The wanted frames in order, a few thousand at a time. Frames in a gap are left out."""
        for pack in packs(signal, wanted, FRAME_ROWS, CONTEXT_FRAMES):
            progress.report(pack.frames[0] / len(wanted), "Finding activities")
            xyz_g = np.nan_to_num(pack.xyz_g, copy=False).clip(-RANGE_G, RANGE_G)
            outputs = self._session.run(None, {"xyz_g": xyz_g[None]})
            yield Frames(pack.frames, *(output[0, pack.answers] for output in outputs))


@cache
def built_in_network() -> Network:
    return Network(resource("models/activity.onnx").read_bytes())
