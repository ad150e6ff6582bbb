"""A week from file to PDF beside acti-motus, a vendor CSV beside polars, growth with size, and the window.

    python -m tests.benchmarks.speed [files] [growth] [window]

Each measurement is a process of its own. Memory is its peak, and is measured on Linux only.
"""

import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import polars as pl

from stridemap.importers.recordings import read_recording
from tests.benchmarks.week import write_days

# A child's ru_maxrss starts from its parent's size, so the child reads its own peak as it ends.
_WATCHED = """
import pathlib, re, runpy, sys
{}
status = pathlib.Path("/proc/self/status")
print(int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]) / 1024 if status.exists() else "nan")
"""
_ANALYSE = "from stridemap.cli.main import main; assert main(sys.argv[1:]) == 0"
_BARE_READ = """
import polars, time
began = time.perf_counter()
polars.read_csv(sys.argv[1], separator=sys.argv[2], skip_lines=int(sys.argv[3]))
print(time.perf_counter() - began)
"""
_PEER = "runpy.run_module('tests.benchmarks.peer', run_name='__main__')"


def best_of(runs, code, *arguments, self_timed=False):
    """Seconds and megabytes of the fastest run: of the whole process, or as the code itself prints them."""
    results = []
    for _ in range(runs):
        began = time.perf_counter()
        lines = subprocess.check_output(
            [sys.executable, "-c", _WATCHED.format(code), *map(str, arguments)]
        ).splitlines()
        results.append((float(lines[-2]) if self_timed else time.perf_counter() - began, float(lines[-1])))
    return min(results)


def to_pdf(path, runs=3):
    with tempfile.TemporaryDirectory() as out:  # a new one for each run, or finished work would be skipped
        return min(
            best_of(1, _ANALYSE, "analyse", path, "--out", Path(out) / str(run)) for run in range(runs)
        )


def files(week):
    our_s, our_mb = to_pdf(week)
    print(f".datx to PDF: {our_s:.2f} s, {our_mb:.0f} MB", flush=True)
    recording = read_recording(week)
    if find_spec("actimotus"):
        np.save(week.with_suffix(".npy"), recording.acceleration_g())
        peer_s, peer_mb = best_of(1, _PEER, week.with_suffix(".npy"), self_timed=True)
        print(
            f"acti-motus, classification alone: {peer_s:.1f} s, {peer_mb:.0f} MB; "
            f"{peer_s / our_s:.1f} times as long"
        )
    index, counts = np.arange(len(recording)), dict(zip("XYZ", recording.samples.T, strict=True))
    days = (45_355 + index / 20 / 86_400).round(10)
    for name, preamble, separator, columns in (
        ("software 7", "", ",", {"Time (serial)": days, **counts}),
        ("PALanalysis", "sep=;\n", ";", {"Time": days, "Uncompressed sample index": index, **counts}),
    ):
        with (path := week.with_suffix(".csv")).open("wb") as file:
            file.write(preamble.encode())
            pl.DataFrame(columns).write_csv(file, separator=separator)
        bare_s, _ = best_of(3, _BARE_READ, path, separator, preamble.count("\n"), self_timed=True)
        csv_s, csv_mb = to_pdf(path)
        print(
            f"CSV ({name}) to PDF: {csv_s:.2f} s, {csv_mb:.0f} MB; "
            f"the .datx's time plus {(csv_s - our_s) / bare_s:.1f} times polars' bare read of {bare_s:.2f} s",
            flush=True,
        )


def growth(week):
    (small_s, small_mb), (large_s, large_mb) = (
        to_pdf(week),
        to_pdf(write_days(week.with_name("70.datx"), 70), runs=1),
    )
    print(
        f"70 days: {large_s:.1f} s ({large_s / small_s:.1f} times), {large_mb:.0f} MB "
        f"({large_mb / small_mb:.1f} times)"
    )


def window(week):
    subprocess.run([sys.executable, "-m", "tests.benchmarks.window_speed", week], check=True)


def main(*chosen):
    with tempfile.TemporaryDirectory() as folder:
        week = write_days(Path(folder) / "week.datx")
        for part in (files, growth, window):
            if not chosen or part.__name__ in chosen:
                part(week)


if __name__ == "__main__":
    main(*sys.argv[1:])
