"""Expanding the three-byte records of an activPAL3 body into samples."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stridemap.core.arrays import BoolArray, IntArray
from stridemap.core.spans import runs, true_runs
from stridemap.importers.activpal.layout import is_invalid, is_run
from stridemap.importers.limits import check_length
from stridemap.importers.source import Source

_BLOCK_RECORDS = 2**18
_LONGEST_HOLD_S = 1.0  # longer stretches of invalid samples are gaps, or they would pass for sitting still

Records = NDArray[np.uint8]


@dataclass(frozen=True)
class Expanded:
    samples: Records
    segment_first: IntArray
    segment_slot: IntArray  # sample periods from the start of the file, gaps included


def expand(source: Source, records: Records, rate_hz: int, run_extra: int) -> Expanded:
    """Count the samples, refuse too many, and only then make room for them. `records` is overwritten."""
    blocks = [slice(first, first + _BLOCK_RECORDS) for first in range(0, len(records), _BLOCK_RECORDS)]
    invalid = np.empty(len(records), dtype=bool)
    slots = 0
    for rows in blocks:
        invalid[rows] = is_invalid(records[rows])
        slots += int(_slots(records[rows], run_extra).sum())
        check_length(source.path, slots / rate_hz, slots)
    first_real = _first_real(source, records, invalid, blocks)
    gap_first, gap_stop = _gaps(source, invalid, rate_hz)

    samples = np.empty((slots, 3), dtype=np.uint8)
    gap_rows = np.empty(len(gap_first), dtype=np.int64)
    filled, previous = 0, first_real
    for rows in blocks:
        block, counts = records[rows], _slots(records[rows], run_extra)
        _hold(block, is_run(block) | invalid[rows], previous)
        for gap in np.flatnonzero((gap_first < rows.stop) & (gap_stop > rows.start)):
            counts[max(gap_first[gap] - rows.start, 0) : gap_stop[gap] - rows.start] = 0
        begins = (gap_first >= rows.start) & (gap_first < rows.stop)
        if begins.any():
            gap_rows[begins] = filled + np.cumsum(counts)[gap_first[begins] - rows.start]
        piece = np.repeat(block.view("V3").ravel(), counts).view(np.uint8).reshape(-1, 3)
        samples[filled : filled + len(piece)] = piece
        filled, previous = filled + len(piece), block[-1]

    first = np.append(0, gap_rows)
    slot = first + np.append(0, np.cumsum(gap_stop - gap_first))
    has_samples = np.diff(first, append=filled) > 0
    return Expanded(samples[:filled], first[has_samples], slot[has_samples])


def _slots(block: Records, run_extra: int) -> IntArray:
    counts = np.ones(len(block), dtype=np.intp)
    rows = np.flatnonzero(is_run(block))
    counts[rows] = block[rows, 2].astype(np.intp) + run_extra
    return counts


def _first_real(source: Source, records: Records, invalid: BoolArray, blocks: list[slice]) -> Records:
    for rows in blocks:
        real = ~(invalid[rows] | is_run(records[rows]))
        if real.any():
            return records[rows][real.argmax()].copy()
    raise source.error("It holds no samples.", "Download the recording from the sensor again.")


def _gaps(source: Source, invalid: BoolArray, rate_hz: int) -> tuple[IntArray, IntArray]:
    """Record spans to leave out: long invalid stretches, and the padding at the end."""
    first, stop = true_runs(invalid)
    padding = stop == len(invalid)
    if lost := int((stop - first)[~padding].sum()):
        source.warn(
            f"The sensor marked {lost:,} of its samples ({lost / rate_hz:,.1f} s) as invalid. Stretches over "
            f"{_LONGEST_HOLD_S:g} s are left as gaps; shorter ones repeat the sample before."
        )
    left_out = padding | (stop - first > _LONGEST_HOLD_S * rate_hz)
    return first[left_out], stop[left_out]


def _hold(block: Records, marked: BoolArray, previous: Records) -> None:
    """Overwrite each marked record with the last real sample before it."""
    if marked[0]:
        block[0], marked[0] = previous, False
    rows = np.flatnonzero(marked)
    first, stop = runs(rows - np.arange(len(rows)))
    block[rows] = block[np.repeat(rows[first] - 1, stop - first)]
