"""Both slope methods on real tracks, and on simulated walks over known hills.

Run `python -m tests.benchmarks.slope`, with STRIDEMAP_DATA set for the real tracks.
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from stridemap.core.errors import InputError
from stridemap.importers.tracks import read_track
from stridemap.signals.slope.profile import SlopeMethod, slope_profile
from tests.signals.simulated_tracks import hilly_walk

SEEDS = range(100, 103)
BAROMETER = {"white_m": 0.3, "drift_m": 0.5, "rounding_m": 0.1}
WALKS = {
    "barometer": BAROMETER,
    "white 0.3 m": {"white_m": 0.3},
    "white 1 m": {"white_m": 1.0},
    "drift 1 m over 60 s": {"white_m": 0.2, "drift_m": 1.0},
    "drift 0.5 m over 10 s": {"drift_m": 0.5, "drift_s": 10},
    "drift 1 m over 20 s": {"drift_m": 1.0, "drift_s": 20},
    "random walk 0.1 m a second": {"white_m": 0.2, "random_walk_m": 0.1},
    "whole metres": {"rounding_m": 1.0},
    "barometer in whole metres": {**BAROMETER, "rounding_m": 1.0},
    "barometer, 3 m position jitter": {**BAROMETER, "jitter_m": 3.0},
    "barometer, rests": {**BAROMETER, "rests": True},
    "barometer, a point every 5 s": {**BAROMETER, "every_s": 5},
    "barometer, 0.5 m/s, 80 m hills": {**BAROMETER, "speed_m_per_s": 0.5, "hill_m": 80},
    "barometer, 60 m hills": {**BAROMETER, "hill_m": 60},
    "barometer, 30 m hills": {**BAROMETER, "hill_m": 30},
    "white 0.15 m, 30 m hills": {"white_m": 0.15, "hill_m": 30},
    "barometer, flat": {**BAROMETER, "hill_deg": 0},
    "GPS-like 4 m over 30 s, flat": {"drift_m": 4.0, "drift_s": 30, "rounding_m": 1.0, "hill_deg": 0},
}


def simulated_row(options):
    """Per cent right and per cent wrong for each method; the rest is unsure."""
    walks = [hilly_walk(seed, **options) for seed in SEEDS]
    truth = np.concatenate([truth for _, truth in walks])
    for method in SlopeMethod:
        said = np.concatenate([slope_profile(track, method).slope for track, _ in walks])[truth != ""]
        right = np.mean(said == truth[truth != ""])
        yield from (100 * right, 100 * np.mean((said != truth[truth != ""]) & (said != "unsure")))


def real_row(track):
    """Per cent of points called a slope, and unsure, by each method."""
    for method in SlopeMethod:
        said = slope_profile(track, method).slope
        yield from (100 * np.isin(said, ["uphill", "downhill"]).mean(), 100 * np.mean(said == "unsure"))


def as_other_devices_would_log(track):
    """A real track's noise, as it would look from a slower person or a device that thins or smooths it."""
    columns = ("time_s", "latitude_deg", "longitude_deg", "elevation_m")
    yield "every fifth point", replace(track, **{name: getattr(track, name)[::5] for name in columns})
    shrunk = {name: getattr(track, name)[0] * 0.6 + getattr(track, name) * 0.4 for name in columns[1:3]}
    yield "at walking pace", replace(track, **shrunk)
    for points in (5, 15):
        smooth_m = np.convolve(track.elevation_m, np.ones(points) / points, mode="same")
        yield f"smoothed over {points} s", replace(track, elevation_m=smooth_m)


def show(name, figures):
    print(f"{name:42}" + "".join(f"{figure:18.1f}" for figure in figures))


def heading(title, *measures):
    print(
        f"\n{title:42}" + "".join(f"{f'{method} {name}':>18}" for method in SlopeMethod for name in measures)
    )


def main():
    heading("Simulated 5° hills, % of points", "right", "wrong")
    for name, options in WALKS.items():
        show(name, simulated_row(options))
    if not (data := os.environ.get("STRIDEMAP_DATA")):
        return
    heading("Real tracks, % of points", "slope", "unsure")
    for path in sorted(Path(data, "tracks").iterdir()):
        try:
            track = read_track(path)
        except InputError as error:
            print(f"{path.name:42}{error.cause}")
            continue
        show(path.name, real_row(track))
        if path.name == "same_run_iphone.gpx":
            for name, variant in as_other_devices_would_log(track):
                show(f"  {name}", real_row(variant))


if __name__ == "__main__":
    main()
