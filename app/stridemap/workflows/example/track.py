"""A simulated GPS track of a simulated walk."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from stridemap.core.activity import Activity
from stridemap.signals.simulation import Scene

# Speed over the ground in m/s, and the ground's angle in degrees.
_MOTION: dict[str, tuple[float, float]] = {
    Activity.WALKING: (1.1, 0),
    Activity.UPHILL: (0.95, 5),
    Activity.DOWNHILL: (1.1, -5),
    Activity.STAIRS_UP: (0.4, 28),
    Activity.STAIRS_DOWN: (0.42, -28),
}
_METRES_PER_DEGREE = 111_000  # the route loops round 0° N 0° E, which is nobody's home


def simulated_gpx(scenes: Sequence[Scene], start_utc: datetime) -> str:
    """One point a second, with a barometer's noise on the elevation."""
    from gpxpy import gpx

    rng = np.random.default_rng(0)
    seconds = [round(scene.duration_s) for scene in scenes]
    speed, angle_deg = np.repeat([_MOTION.get(scene.activity, (0, 0)) for scene in scenes], seconds, axis=0).T
    around = 2 * np.pi * np.cumsum(speed) / speed.sum()
    position = np.cumsum(speed * np.exp(1j * (around + 0.6 * np.sin(3 * around)))) / _METRES_PER_DEGREE
    elevation_m = 40 + np.cumsum(speed * np.tan(np.radians(angle_deg))) + rng.normal(0, 0.12, len(speed))
    points = [
        gpx.GPXTrackPoint(
            round(at.imag, 7), round(at.real, 7), round(metres, 1), start_utc + timedelta(seconds=second)
        )
        for second, (at, metres) in enumerate(zip(position.tolist(), elevation_m.tolist(), strict=True))
    ]
    track = gpx.GPXTrack(name="Simulated walk")
    track.segments.append(gpx.GPXTrackSegment(points))
    document = gpx.GPX()
    document.creator = "Stridemap (simulated)"
    document.tracks.append(track)
    return document.to_xml()
