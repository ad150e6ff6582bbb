"""Putting samples with their own times on an even grid, in segments."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stridemap.core.arrays import FloatArray, IntArray
from stridemap.core.clock import DAY_S
from stridemap.core.spans import places_in, runs
from stridemap.importers.limits import RARE_SHARE, check_length, check_rate
from stridemap.importers.source import Source

_SHORTEST_GAP_S = 0.26  # less is bridged: a quarter of a stride, or one sample lost at 10 Hz
_TOLERANCE_SAMPLES = 0.75  # how far a sample may lie from its place on the grid
_LONGEST_SWAP_S = 1.0  # rows out of order by less are sorted; by more, the clock was reset
_SHARED_TIMES = 0.3  # of rows; from here on the times are coarser than the samples
_BLOCK_ROWS = 2**20


@dataclass(frozen=True)
class Grid:
    rate_hz: float
    segment_first: IntArray
    segment_start_s: FloatArray
    origin_s: float  # the first sample's time in the file
    rows: IntArray | slice  # the file's row at, or just before, each sample
    next_rows: IntArray | None = None  # where samples fall between rows: the row after,
    weights: FloatArray | None = None  # and its share

    def nearest(self, column: NDArray[Any]) -> NDArray[Any]:
        if self.next_rows is None or self.weights is None:
            return column[self.rows]
        return np.where(self.weights < 0.5, column[self.rows], column[self.next_rows])

    def interpolated(self, xyz: FloatArray) -> FloatArray:
        values = xyz[self.rows]
        if self.next_rows is not None and self.weights is not None:
            values += (xyz[self.next_rows] - values) * self.weights[:, None]
        return values

    def held_through_gaps(self, source: Source, file_rows: int) -> "Grid":
        """Each gap filled with the sample before it, for a sensor that sleeps while it is still."""
        if len(self.segment_first) == 1:
            return self
        rows = self.nearest(np.arange(file_rows))
        repeats = np.ones(len(rows), dtype=np.int64)
        missing = np.diff(np.round(self.segment_start_s * self.rate_hz).astype(np.int64) - self.segment_first)
        repeats[self.segment_first[1:] - 1] += missing.clip(min=0)
        check_length(source.path, 0, repeats.sum())
        if repeats.sum() > max(7 * DAY_S * self.rate_hz, 1000 * len(rows)):
            return self  # a few rows must not describe months
        return Grid(
            self.rate_hz,
            self.segment_first[:1],
            self.segment_start_s[:1],
            self.origin_s,
            np.repeat(rows, repeats),
        )

    def edges_s(self, first: IntArray, stop: IntArray) -> tuple[FloatArray, FloatArray]:
        """Start and end of sample spans, none of which crosses a gap."""
        segment = np.searchsorted(self.segment_first, first, side="right") - 1
        start_s, base = self.segment_start_s[segment], self.segment_first[segment]
        return start_s + (first - base) / self.rate_hz, start_s + (stop - base) / self.rate_hz


def typical_step(times: FloatArray) -> float:
    """The usual time from row to row, also where several rows share one rounded time; 0 if none passes."""
    steps = np.abs(np.diff(times[:_BLOCK_ROWS]))
    if not steps.any():
        return 0.0
    tick = np.median(steps[steps > 0])
    return float(steps[steps < 3 * tick].mean() if np.mean(steps == 0) > _SHARED_TIMES else tick)


def even_grid(source: Source, rate_hz: float, xyz: FloatArray) -> Grid:
    """For rows without times. One with a missing value keeps its place, as a gap."""
    check_length(source.path, len(xyz) / rate_hz)
    if all(np.isfinite(axis).all() for axis in xyz.T):
        return Grid(rate_hz, np.zeros(1, dtype=np.int64), np.zeros(1), 0.0, slice(None))
    return fit_grid(source, np.arange(len(xyz)) / rate_hz, xyz)


def fit_grid(source: Source, times_s: FloatArray, xyz: FloatArray) -> Grid:
    """Keep the rows as they are if an even grid fits their times; otherwise interpolate to one."""
    rows, times_s = _usable_rows(source, times_s, xyz)
    origin_s = float(times_s[0])
    times_s -= origin_s
    steps_s = np.diff(times_s)
    is_gap = steps_s > max(_SHORTEST_GAP_S, 2.5 * typical_step(times_s))
    first = np.append(0, np.flatnonzero(is_gap) + 1)
    spans_s = times_s[np.append(first[1:], len(times_s)) - 1] - times_s[first]
    mean_hz = (len(times_s) - len(first)) / spans_s.sum()
    usual_hz = 1 / np.mean(steps_s[steps_s < 1.5 * np.median(steps_s[:_BLOCK_ROWS])])
    del steps_s
    rate_hz = float(
        round(usual_hz) if abs(usual_hz - round(usual_hz)) < 0.01 * usual_hz else round(usual_hz, 2)
    )
    if abs(mean_hz / usual_hz - 1) > 0.2:  # rows come in bursts, so no step is the usual one
        rate_hz = round(mean_hz, 2)
    check_rate(source.path, max(rate_hz, mean_hz))
    for even_hz in (round(mean_hz), round(mean_hz, 1), round(mean_hz, 2), mean_hz):
        if _drift_s(times_s, first, even_hz) * even_hz <= _TOLERANCE_SAMPLES:
            return Grid(float(even_hz), first, times_s[first], origin_s, rows)

    source.warn(f"The samples are unevenly spaced, and were interpolated to {rate_hz:g} a second.")
    counts = np.floor(spans_s * rate_hz + 0.01).astype(np.int64) + 1
    check_length(source.path, 0, counts.sum())
    grid_first = np.cumsum(counts) - counts
    grid_s = np.arange(counts.sum()) / rate_hz + np.repeat(times_s[first] - grid_first / rate_hz, counts)
    place = np.interp(grid_s, times_s, np.arange(len(times_s)))
    before = place.astype(np.int64)
    file_rows = np.arange(len(xyz))[rows]
    after = file_rows[np.minimum(before + 1, len(times_s) - 1)]
    weights = (place - before).astype(np.float32)
    return Grid(rate_hz, grid_first, times_s[first], origin_s, file_rows[before], after, weights)


def _usable_rows(source: Source, times_s: FloatArray, xyz: FloatArray) -> tuple[IntArray | slice, FloatArray]:
    """The complete rows in order of time, and their times, which then rise strictly."""
    complete = np.isfinite(times_s)
    for axis in xyz.T:
        complete &= np.isfinite(axis)
    if complete.sum() < 2:
        raise source.error("It holds no samples, or one of time, x, y and z is empty.", "Export it again.")
    missing = len(complete) - int(complete.sum())
    rising = bool(not missing and (times_s[1:] > times_s[:-1]).all())
    if not rising:
        complete[_strays(source, np.flatnonzero(complete), times_s)] = False
    low_s, high_s = (float(end(times_s[complete])) for end in (np.min, np.max))
    check_length(source.path, high_s - low_s)
    if rising:
        return slice(None), times_s
    if missing:
        source.warn(f"Rows with a missing value were left out: {missing:,} of {len(complete):,}.")
    rows = _in_order(source, np.flatnonzero(complete), times_s)
    times_s = times_s[rows]
    first, stop = runs(times_s)
    if len(first) < 2:
        raise source.error(
            "All its rows have the same time, as when Excel has rounded them.",
            "Use the file as it was first exported.",
        )
    shared = np.flatnonzero(times_s[1:] == times_s[:-1])
    if len(shared) > _SHARED_TIMES * len(rows) and (xyz[rows[shared]] != xyz[rows[shared + 1]]).any():
        return rows, _spread(source, times_s[first], stop - first)
    if len(shared):
        source.warn(f"Rows that repeat the time before them were left out: {len(shared):,} of {len(rows):,}.")
    return rows[first], times_s[first]


def _strays(source: Source, rows: IntArray, times_s: FloatArray) -> IntArray:
    """The rare rows whose time is far from those of both neighbours, which agree with each other."""
    steps_s = np.diff(times_s[rows])
    far = np.flatnonzero(np.abs(steps_s[:-1]) > _LONGEST_SWAP_S)
    strays = rows[far[np.abs(steps_s[far] + steps_s[far + 1]) < _SHORTEST_GAP_S] + 1]
    if not 0 < len(strays) <= RARE_SHARE * len(rows):
        return strays[:0]
    source.warn(f"Rows with a damaged time were left out: {len(strays):,} of {len(rows):,}.")
    return strays


def _in_order(source: Source, rows: IntArray, times_s: FloatArray) -> IntArray:
    steps_s = np.diff(times_s[rows])
    if (steps_s >= 0).all():
        return rows
    if (steps_s <= 0).all():
        source.warn("The rows run newest first, and were turned round.")
        return rows[::-1]
    if steps_s.min() < -_LONGEST_SWAP_S:
        worst = int(steps_s.argmin())
        raise source.error(
            f"Its time goes back by {-steps_s[worst]:,.1f} s at sample {rows[worst + 1] + 1:,}.",
            "If it holds several recordings, save each in a file of its own; otherwise correct that time.",
        )
    source.warn("Some rows were slightly out of order, and were sorted by time.")
    return rows[np.argsort(times_s[rows], kind="stable")]


def _spread(source: Source, ticks_s: FloatArray, counts: IntArray) -> FloatArray:
    """Share out the time until the next tick among the rows that carry one rounded time."""
    lengths_s = np.diff(ticks_s)
    tick_s = float(np.median(lengths_s))
    if tick_s > 2:
        raise source.error(
            f"Its times only change every {tick_s:,.0f} s, as when Excel has rounded them.",
            "Use the file as it was first exported.",
        )
    source.warn(
        f"Several rows share each time. They were spread evenly, so times are good to {tick_s:.2g} s."
    )
    whole = np.append(lengths_s < 1.5 * tick_s, False)
    whole[0] = False  # the recording began at some moment within its first tick
    period_s = lengths_s[whole[:-1]].sum() / counts[whole].sum() if whole.any() else tick_s / counts.max()
    room_s = np.append(lengths_s, np.inf) / counts
    periods_s = np.where(whole, room_s, np.minimum(period_s, room_s))
    starts_s = ticks_s.copy()
    starts_s[0] += max(0.0, min(lengths_s[0], tick_s) - counts[0] * periods_s[0])
    place = places_in(counts)
    return np.repeat(starts_s, counts) + place * np.repeat(periods_s, counts)


def _drift_s(times_s: FloatArray, first: IntArray, rate_hz: float) -> float:
    """The furthest that any row lies from its place on an even grid."""
    offsets_s = times_s[first] - first / rate_hz
    worst_s = 0.0
    for begin in range(0, len(times_s), _BLOCK_ROWS):
        rows = np.arange(begin, min(begin + _BLOCK_ROWS, len(times_s)))
        grid_s = rows / rate_hz + offsets_s[np.searchsorted(first, rows, side="right") - 1]
        worst_s = max(worst_s, np.abs(times_s[rows] - grid_s).max())
    return worst_s
