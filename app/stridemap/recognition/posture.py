"""Sitting, standing and lying, from the direction of gravity."""

import numpy as np

from stridemap.core.arrays import BoolArray, FloatArray
from stridemap.core.spans import mask_of, true_runs
from stridemap.signals.seconds import Seconds

_STANDING_DEG = 45
_DOUBT_DEG = 4
_ROLLED_DEG = 65  # Lyden et al. 2016: a seated thigh does not roll this far
_ROLLED_S = 30


def standing_probability(seconds: Seconds) -> FloatArray:
    """For a thigh at rest: near 1 when it hangs down, near 0 when it is level."""
    x, y, z = seconds.mean_g.T
    lift_deg = np.degrees(np.arctan2(np.hypot(y, z), -x))
    return 0.5 - 0.5 * np.tanh((lift_deg - _STANDING_DEG) / (2 * _DOUBT_DEG))


def lying(sedentary: BoolArray, mean_g: FloatArray, step_s: float) -> BoolArray:
    """The sedentary bouts in which the thigh stayed rolled onto its side or front.

    One thigh cannot tell lying on the back from sitting, so a bout without a roll stays sitting.
    """
    roll_deg = np.degrees(np.arctan2(np.abs(mean_g[:, 1]), mean_g[:, 2]))
    first, stop = true_runs(sedentary & (roll_deg > _ROLLED_DEG))
    rolls = first[(stop - first) * step_s >= _ROLLED_S]
    first, stop = true_runs(sedentary)
    bouts = np.unique(np.searchsorted(first, rolls, side="right") - 1)
    return mask_of(first[bouts], stop[bouts], len(sedentary))
