"""Whose word a timeline rests on, and what ground it names."""

from collections.abc import Sequence

import numpy as np

from stridemap.core.activity import STEPPING
from stridemap.core.labels import Origin
from stridemap.core.timeline import Timeline


def seconds_by_origin(timeline: Timeline, activities: Sequence[str] | None = None) -> dict[str, float]:
    """Time labelled, confirmed and only detected, in some activities or in all."""
    duration_s = timeline.duration_s * (1 if activities is None else np.isin(timeline.activity, activities))
    return {str(origin): float(duration_s[timeline.origin == origin].sum()) for origin in Origin}


def seconds_by_surface(timeline: Timeline) -> dict[str, float]:
    """Stepping time on each surface that was named."""
    named = (timeline.surface != "") & np.isin(timeline.activity, STEPPING)
    surfaces, index = np.unique(timeline.surface[named], return_inverse=True)
    return dict(zip(surfaces.tolist(), np.bincount(index, timeline.duration_s[named]).tolist(), strict=True))
