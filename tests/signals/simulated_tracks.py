"""Simulated walks over known ground. They check the method's arithmetic, and support no claim of accuracy."""

from datetime import UTC, datetime

import numpy as np
from scipy.signal import lfilter

from stridemap.core.track import Track

START = datetime(2024, 3, 4, 10, tzinfo=UTC)
METRES_PER_DEG = 110_574.3, 111_319.5  # north and east, on the equator


def drifting(random, count, size, memory_s):
    """Noise of standard deviation `size` that forgets itself over `memory_s` readings."""
    kept = np.exp(-1 / memory_s)
    return lfilter([size * np.sqrt(1 - kept**2)], [1, -kept], random.normal(size=count + 2000))[2000:]


def track_of(time_s, along_m, elevation_m, wobble_m=(0.0, 0.0)):
    """A route that bends gently, from the equator."""
    north_m, east_m = 300 * np.sin(along_m / 300) + wobble_m[0], 300 * np.cos(along_m / 300) + wobble_m[1]
    time_s = np.asarray(time_s, dtype=float)
    return Track(
        "gpx", START, time_s, north_m / METRES_PER_DEG[0], 30 + east_m / METRES_PER_DEG[1], elevation_m
    )


def hilly_walk(
    seed=0,
    *,
    speed_m_per_s=1.3,
    hill_m=150,
    hill_deg=5.0,
    duration_s=1800,
    every_s=1,
    white_m=0.0,
    drift_m=0.0,
    drift_s=60,
    random_walk_m=0.0,
    rounding_m=0.0,
    jitter_m=0.0,
    gps_drift_m=1.5,
    rests=False,
):
    """Level, up, level, down, and so on. Returns the track and each point's true class; "" at rest."""
    random = np.random.default_rng(seed)
    time_s = np.arange(duration_s)
    walking = time_s % 300 < 240 if rests else np.ones(duration_s, dtype=bool)
    along_m = np.cumsum(walking * speed_m_per_s)
    edges_m = np.append(0, np.cumsum(hill_m * random.uniform(0.8, 1.2, int(along_m[-1] / hill_m / 0.8) + 2)))
    sign = np.resize([0, 1, 0, -1], len(edges_m) - 1)
    elevation_m = np.interp(along_m, edges_m, np.append(0, np.cumsum(np.diff(edges_m) * sign)))
    elevation_m = 100 + elevation_m * np.tan(np.radians(hill_deg)) + random.normal(0, white_m, duration_s)
    elevation_m += drifting(random, duration_s, drift_m, drift_s)
    elevation_m += np.cumsum(random.normal(0, random_walk_m, duration_s))
    if rounding_m:
        elevation_m = np.round(elevation_m / rounding_m) * rounding_m
    wobble_m = np.array([drifting(random, duration_s, gps_drift_m, 60) for _ in range(2)])
    wobble_m += random.normal(0, jitter_m, wobble_m.shape)
    truth = np.array(["level", "uphill", "downhill"])[
        sign[np.searchsorted(edges_m, along_m) - 1] * bool(hill_deg)
    ]
    kept = slice(None, None, every_s)
    track = track_of(time_s[kept], along_m[kept], elevation_m[kept], wobble_m[:, kept])
    return track, np.where(walking, truth, "")[kept]
