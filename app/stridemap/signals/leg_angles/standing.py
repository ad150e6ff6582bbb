"""Take the standing pose as zero, since a sensor never lies exactly along the bone."""

from dataclasses import dataclass

import numpy as np

from stridemap.core.arrays import BoolArray, FloatArray
from stridemap.signals.gyroscope.channels import Motion
from stridemap.signals.gyroscope.stream import Lately, RunningSum, TrailingMean
from stridemap.signals.leg_angles.tilt import tilt_deg

_UPRIGHT_DEG = 15.0
_SQUARE_DEG = 9.0  # between right and left; any more, and one knee is probably bent
_QUIET_DPS = 12.0
_QUIET_S = 0.25
_ZEROING_S = 3.0
_TYPICAL_ROWS = 2  # the typical tilt counts as this many samples, so that the angle does not jump


@dataclass(frozen=True, eq=False)
class Zero:
    mount_deg: FloatArray  # (n, 2): the sensors' tilt when standing, as far as is known by this sample
    own: FloatArray  # (n,): from 0 while that is the typical tilt, towards 1 once it is this person's
    standing: BoolArray  # (n,): still, upright and square


class StandingZero:
    """The mean tilt over the first seconds of square, quiet standing; until then, the typical tilt."""

    def __init__(self, rate_hz: float, typical_deg: float) -> None:
        self._typical_deg, self._enough = typical_deg, round(_ZEROING_S * rate_hz)
        self._quiet_rows = round(_QUIET_S * rate_hz)
        self._lean, self._restless = TrailingMean(self._quiet_rows), Lately(self._quiet_rows)
        self._rows, self._stood, self._stood_deg = RunningSum(), RunningSum(), RunningSum()

    def feed(self, motion: Motion, allowed: BoolArray) -> Zero:
        lean_deg = self._lean.of(tilt_deg(motion.acceleration_g)) - self._typical_deg
        standing = (
            allowed
            & (self._rows.of(np.ones(len(allowed))) > self._quiet_rows / 2)
            & ~self._restless.of((np.linalg.norm(motion.rate_dps, axis=-1) > _QUIET_DPS).any(-1))
            & (np.abs(lean_deg).max(-1) < _UPRIGHT_DEG)
            & (np.abs(lean_deg[:, 0] - lean_deg[:, 1]) < _SQUARE_DEG)
        )
        stood = self._stood.of(standing)
        total_deg = self._stood_deg.of(lean_deg * (standing & (stood <= self._enough))[:, None])
        used = np.minimum(stood, self._enough)
        weight = used + _TYPICAL_ROWS
        return Zero(self._typical_deg + total_deg / weight[:, None], used / weight, standing)
