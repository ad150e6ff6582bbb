"""Time and memory to read a week at 20 Hz, beside polars' bare read of the same CSV.

The week repeats the public daily-life recordings. Each read runs in a process of its own.
Memory is measured on Linux only.
"""

import os
import subprocess
import sys
import tempfile
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

from stridemap.importers.datx_writer import write_datx
from stridemap.importers.recordings import read_recording

WEEK = 7 * 86_400 * 20
READ = "from stridemap.importers.recordings import read_recording", "read_recording(path)"
TIMED = """
import pathlib, re, sys, time
{}
path, began = pathlib.Path(sys.argv[1]), time.perf_counter()
{}
status = pathlib.Path("/proc/self/status")
peak_kb = re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1] if status.exists() else "nan"
print(time.perf_counter() - began, float(peak_kb) / 1024)
"""


def measure(path, setup, statement):
    command = [sys.executable, "-c", TIMED.format(setup, statement), path]
    return min(tuple(map(float, subprocess.check_output(command).split())) for _ in range(3))


def write_csv(path, preamble, columns, **options):
    with path.open("wb") as file:
        file.write(preamble)
        pl.DataFrame(columns).write_csv(file, **options)


def main():
    files = sorted((Path(os.environ["STRIDEMAP_DATA"]) / "thigh" / "harth").iterdir())
    xyz_g = np.resize(np.concatenate([read_recording(file).acceleration_g() for file in files]), (WEEK, 3))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "week"
        write_datx(path, xyz_g, datetime(2024, 3, 4))
        print(".datx: {:.2f} s, {:.0f} MB".format(*measure(path, *READ)))
        counts = dict(zip("XYZ", read_recording(path).samples.T, strict=True))
        index = np.arange(WEEK)
        days = (45_355 + index / 20 / 86_400).round(10)
        for name, preamble, separator, columns in (
            ("CSV, software 7", b"", ",", {"Time (serial)": days, **counts}),
            (
                "CSV, PALanalysis",
                b"sep=;\n",
                ";",
                {"Time": days, "Uncompressed sample index": index, **counts},
            ),
            ("Table in g", b"", ",", {"time": index / 20, **dict(zip("xyz", xyz_g.T, strict=True))}),
        ):
            write_csv(path, preamble, columns, separator=separator)
            bare = f"polars.read_csv(path, separator='{separator}', skip_lines={len(preamble.splitlines())})"
            bare_s, bare_mb = measure(path, "import polars", bare)
            our_s, our_mb = measure(path, f"import polars; {READ[0]}", READ[1])
            print(
                f"{name}: {our_s:.2f} s, {our_mb:.0f} MB; polars alone {bare_s:.2f} s, {bare_mb:.0f} MB; "
                f"{our_s / bare_s:.1f} times"
            )


if __name__ == "__main__":
    main()
