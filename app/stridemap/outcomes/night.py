"""The night's rest, which is left out of waking wear.

A thigh cannot show sleep. Rest is looked for only from 21:00 to 09:00, so that somebody who spends the
whole day in bed or in a wheelchair still has twelve waking hours, and is not dropped from the report.
"""

from itertools import pairwise

import numpy as np

from stridemap.core.arrays import FloatArray
from stridemap.outcomes.bouts import Bouts

_HOUR_S = 3600
_EVENING_S = 3 * _HOUR_S
_MORNING_S = 9 * _HOUR_S
_SMALL_HOURS_S = 5 * _HOUR_S
_LEAST_LYING_S = 2 * _HOUR_S
_SETTLED_S = 1800


def night_rest_s(lying: Bouts, sitting: Bouts, midnights_s: FloatArray) -> FloatArray:
    """Rest in each day. The bouts are not split at midnight."""
    nights = [_in_bed(lying, sitting, midnight_s) for midnight_s in midnights_s]
    return np.array(
        [
            sum(bouts.overlap_s(start_s, start_s + _MORNING_S).sum() for bouts in last_night)
            + sum(bouts.overlap_s(end_s - _EVENING_S, end_s).sum() for bouts in tonight)
            for (start_s, end_s), (last_night, tonight) in zip(
                pairwise(midnights_s), pairwise(nights), strict=True
            )
        ]
    )


def _in_bed(lying: Bouts, sitting: Bouts, midnight_s: float) -> tuple[Bouts, ...]:
    """A night on the back or in a chair reads as sitting, and so does every night in an older events file."""
    if lying.overlap_s(midnight_s - _EVENING_S, midnight_s + _MORNING_S).sum() >= _LEAST_LYING_S:
        return (lying,)
    settled = sitting.over(_SETTLED_S)
    return lying, settled[settled.overlap_s(midnight_s, midnight_s + _SMALL_HOURS_S) > 0]
