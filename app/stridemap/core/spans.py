"""Arithmetic on half-open spans, of samples or of seconds."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stridemap.core.arrays import BoolArray, FloatArray, IntArray

_FEW_CELLS = 64


def runs(*columns: NDArray[Any]) -> tuple[IntArray, IntArray]:
    """First and one-past-last index of each run over which no column changes."""
    count = len(columns[0])
    begins = np.zeros(count, dtype=bool)
    begins[:1] = True
    for column in columns:
        begins[1:] |= column[1:] != column[:-1]
    first = np.flatnonzero(begins)
    return first, np.append(first[1:], count)[: len(first)]


def true_runs(mask: BoolArray) -> tuple[IntArray, IntArray]:
    """First and one-past-last index of each run of True."""
    first, stop = runs(mask)
    return first[mask[first]], stop[mask[first]]


def mask_of(first: IntArray, stop: IntArray, length: int) -> BoolArray:
    """True inside any of the index spans, which may overlap or reach past either end."""
    first, stop = np.clip(first, 0, length).ravel(), np.clip(stop, 0, length).ravel()
    order = np.argsort(first, kind="stable")
    # A running maximum of the edges makes each span begin no earlier than those before it end.
    edges = np.maximum.accumulate(np.column_stack([first[order], stop[order]]).ravel())
    lengths = np.diff(edges, prepend=0, append=length).astype(np.intp)
    return np.repeat(np.arange(len(lengths)) % 2 == 1, lengths)


def places_in(counts: IntArray) -> IntArray:
    """For groups of these sizes laid end to end, each member's place in its own: 2, 3 gives 0, 1, 0, 1, 2."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


def span_at(start_s: FloatArray, end_s: FloatArray, times_s: ArrayLike) -> IntArray:
    """Index of the span that holds each time, or -1. The spans are sorted and do not overlap."""
    times = np.asarray(times_s)
    index = np.searchsorted(start_s, times, side="right") - 1
    return np.where(times < np.append(end_s, -np.inf)[index], index, -1)


def near(time_s: FloatArray, others_s: FloatArray, within_s: float) -> BoolArray:
    first, stop = np.searchsorted(np.sort(others_s), [time_s - within_s, time_s + within_s])
    return stop > first


def topmost(start_s: FloatArray, end_s: FloatArray) -> tuple[FloatArray, FloatArray, IntArray]:
    """Flatten spans, later ones covering earlier ones: start, end and source index of each piece."""
    edges = np.unique(np.concatenate([start_s, end_s]))
    owner = np.full(max(len(edges) - 1, 0), -1)
    low, high = np.searchsorted(edges, start_s), np.searchsorted(edges, end_s)
    short = np.flatnonzero((high > low) & (high - low <= _FEW_CELLS))
    counts = (high - low)[short]
    cells = np.repeat(low[short], counts) + places_in(counts)
    np.maximum.at(owner, cells, np.repeat(short, counts))
    for index in np.flatnonzero(high - low > _FEW_CELLS):  # listing their cells could take much memory
        owner[low[index] : high[index]].clip(min=index, out=owner[low[index] : high[index]])
    first, stop = runs(owner)
    shown = owner[first] >= 0
    return edges[first[shown]], edges[stop[shown]], owner[first[shown]]
