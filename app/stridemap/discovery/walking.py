"""The 2 s windows of walking that a map is made of, stairs and slopes included."""

import numpy as np

from stridemap.core.activity import STAIRS, WALKING
from stridemap.core.arrays import FloatArray, IntArray
from stridemap.core.signal import RATE_HZ, Signal
from stridemap.core.spans import true_runs
from stridemap.core.timeline import Timeline
from stridemap.features.windows import WINDOW_ROWS, window_starts

_STEP_REACH_S = 1.75  # a little beyond the window, which may hold just one of a slow walker's steps


def walking_starts(signal: Signal, detected: Timeline) -> IntArray:
    """First row of each window. Stairs do not end a stretch, so the cut owes nothing to detected stairs."""
    first, stop = true_runs(np.isin(detected.activity, (*WALKING, *STAIRS)))
    spans_s = np.column_stack([detected.start_s[first], detected.end_s[stop - 1]])
    starts = window_starts(np.round(spans_s * RATE_HZ).astype(np.int64))
    stretch = np.searchsorted(signal.stretches[:, 0], starts, side="right") - 1
    return starts[(stretch >= 0) & (starts + WINDOW_ROWS <= signal.stretches[stretch, 1])]


def window_ends_s(start_s: FloatArray) -> FloatArray:
    """Counted in rows, so that a window's end is exactly the next one's start."""
    return (np.round(start_s * RATE_HZ) + WINDOW_ROWS) / RATE_HZ


def cadence_spm(footfalls_s: FloatArray, middle_s: FloatArray) -> FloatArray:
    """Steps a minute around each window's middle; NaN where fewer than two steps were found."""
    first = np.searchsorted(footfalls_s, middle_s - _STEP_REACH_S)
    last = np.searchsorted(footfalls_s, middle_s + _STEP_REACH_S) - 1
    known = last > first
    cadence = np.full(len(middle_s), np.nan)
    cadence[known] = 60 * (last - first)[known] / (footfalls_s[last[known]] - footfalls_s[first[known]])
    return cadence
