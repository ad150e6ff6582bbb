"""How far three days' figures depend on the processor. It needs QEMU's `qemu-x86_64`, and is slow.

    python -m tests.benchmarks.processors

ONNX Runtime, NumPy and OpenBLAS each choose their arithmetic by the instructions that they find.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from tests.benchmarks.week import write_days

OLDER = {"Haswell": "AVX2, without VNNI", "Nehalem": "no AVX at all"}
_ANALYSE = "import sys; from stridemap.cli.main import main; sys.exit(main())"


def analysed(recording, *emulator):
    """Each day's figures, and the activity in each twentieth of a second."""
    with tempfile.TemporaryDirectory() as out:
        options = ["analyse", recording, "--height-m", "1.7", "--no-pdf", "--out", out]
        subprocess.run([*emulator, sys.executable, "-c", _ANALYSE, *options], check=True, capture_output=True)
        days = json.loads((Path(out) / recording.stem / "summary.json").read_bytes())["days"]
        bouts = pl.read_csv(Path(out) / recording.stem / "timeline.csv")
    rows = np.rint(20 * (bouts["end_s"] - bouts["start_s"]).to_numpy()).astype(int)
    return days, np.repeat(bouts["activity"].hash().to_numpy(), rows)


def main():
    os.environ.pop("OPENBLAS_CORETYPE", None)  # it would choose for every processor
    with tempfile.TemporaryDirectory() as folder:
        recording = write_days(Path(folder) / "days.datx", days=3)
        own_days, own_activity = analysed(recording)
        for name, instructions in OLDER.items():
            days, activity = analysed(recording, "qemu-x86_64", "-cpu", name)
            print(
                f"{name} ({instructions}): {(activity != own_activity).sum() / 20:g} s have another activity"
            )
            for key in own_days[0]:
                pairs = [(own[key], day[key]) for own, day in zip(own_days, days, strict=True)]
                if differing := [pair for pair in pairs if pair[0] != pair[1]]:
                    print(f"  {key} differs on {len(differing)} days: {differing}", flush=True)


if __name__ == "__main__":
    main()
