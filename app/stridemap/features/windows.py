"""Cutting a signal into windows of equal length, none of which crosses a gap."""

import numpy as np

from stridemap.core.arrays import FloatArray, IntArray
from stridemap.core.signal import RATE_HZ, Signal
from stridemap.core.spans import places_in
from stridemap.signals.filtering import PUBLISHED_BAND, Band, band_pass

WINDOW_ROWS = 40  # 2 s without overlap, as in Jamieson et al. 2021
WINDOW_S = WINDOW_ROWS / RATE_HZ
_SKIPPED_ROWS = 3000  # filtering afresh costs about as much as filtering this many rows


def window_starts(stretches: IntArray, rows: int = WINDOW_ROWS, step: int | None = None) -> IntArray:
    """First row of each window that fits in a stretch, counted from that stretch's start.

    `stretches` is (k, 2), first and one-past-last row: a signal's own, or any spans inside them, such as
    bouts. `step` defaults to `rows`, which gives no overlap.
    """
    step = rows if step is None else step
    if rows < 1 or step < 1:
        raise ValueError("A window's length and step must be at least one row")
    first, stop = np.asarray(stretches, dtype=np.int64).reshape(-1, 2).T
    counts = np.maximum((stop - first - rows) // step + 1, 0)
    place = places_in(counts)
    return np.repeat(first, counts) + place * step


def cut_windows(xyz_g: FloatArray | Signal, starts: IntArray, rows: int = WINDOW_ROWS) -> FloatArray:
    """A new (n, rows, 3) array. A window that would hold a gap, marked by NaN, is refused."""
    if len(starts) and (starts.min() < 0 or starts.max() + rows > len(xyz_g)):
        raise ValueError("A window reaches outside the signal")
    wanted = starts[:, None] + np.arange(rows)
    windows = xyz_g.take(wanted) if isinstance(xyz_g, Signal) else xyz_g.take(wanted, axis=0)
    if np.isnan(windows).any():
        raise ValueError("A window crosses a gap")
    return windows


def band_passed_windows(
    signal: Signal, starts: IntArray, rows: int = WINDOW_ROWS, band: Band = PUBLISHED_BAND
) -> FloatArray:
    """Windows of the filtered signal, for rising `starts`. The hours between them are not filtered."""
    if not len(starts):
        return np.zeros((0, rows, 3), dtype=np.float32)
    groups = np.split(starts, np.flatnonzero(np.diff(starts) > rows + _SKIPPED_ROWS) + 1)
    return np.concatenate(
        [
            cut_windows(band_pass(signal, band, slice(group[0], group[-1] + rows)), group - group[0], rows)
            for group in groups
        ]
    )
