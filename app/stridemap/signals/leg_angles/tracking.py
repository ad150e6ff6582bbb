"""Follow a pair of thighs or shanks sample by sample: their angles, and when those can be trusted."""

from dataclasses import dataclass

import numpy as np

from stridemap.core.arrays import BoolArray, FloatArray
from stridemap.signals.gyroscope.channels import GyroscopeRepair, Motion
from stridemap.signals.gyroscope.faults import EVIDENCE_S, RECOVERY_S, FaultCheck
from stridemap.signals.gyroscope.stream import Lately, RunningSum, TrailingMean
from stridemap.signals.leg_angles.standing import StandingZero, Zero
from stridemap.signals.leg_angles.tilt import TILTS, FusedTilt

_CLIPPED_S = 0.06  # a shorter clip costs under a degree
_START_S = 0.25
_MOVING_START_DPS = 40.0
_MOVING_START_S = 1.25  # the fusion needs a whole stride to find gravity
_IMPOSSIBLE_KNEE_DEG = -20.0
_SLIPPED = 0.03  # a knee that is impossible this often is wrong the rest of the time too


@dataclass(frozen=True)
class Part:
    typical_mount_deg: float  # what the sensor reads on a standing person in HuGaDB, because the leg tapers
    noise_dps: float
    probation_s: float


# Inference stops while a thigh is in doubt, so it is trusted until shown faulty. A shank must prove itself.
THIGH = Part(typical_mount_deg=-8.0, noise_dps=4.0, probation_s=0.0)
SHANK = Part(typical_mount_deg=-9.0, noise_dps=0.4, probation_s=EVIDENCE_S)


@dataclass(frozen=True, eq=False)
class Segments:
    """One row for each sample; the columns are right and left."""

    motion: Motion
    zero: Zero
    estimate_deg: FloatArray  # from the standing pose, positive forward; a number even where it is doubtful
    faulty: BoolArray
    settling: BoolArray
    clipped: BoolArray  # now, or too lately for the angle to have recovered
    misplaced: BoolArray  # a shank whose knee has read as bent backwards, lately or often

    @property
    def angle_deg(self) -> FloatArray:
        """NaN where it cannot be trusted."""
        return np.where(
            self.faulty | self.settling | self.clipped | self.misplaced, np.nan, self.estimate_deg
        )


class SegmentTracker:
    def __init__(self, part: Part, rate_hz: float, method: str = "fused") -> None:
        self._part, self._rate_hz = part, rate_hz
        self._repair, self._check = GyroscopeRepair(rate_hz), FaultCheck(rate_hz, part.noise_dps)
        self._tilt, self._zero = TILTS[method](rate_hz), StandingZero(rate_hz, part.typical_mount_deg)
        self._recovery_rows = round(RECOVERY_S * rate_hz)
        self._clipped, self._backwards = TrailingMean(self._recovery_rows), Lately(self._recovery_rows)
        self._rows, self._moved_at_start, self._ever_backwards = RunningSum(), RunningSum(), RunningSum()

    def feed(self, counts: FloatArray, thighs: Segments | None = None) -> Segments:
        """Shanks need the same samples' `thighs`: for the knee, and as a shank is upright in sitting too."""
        rows = self._rows.of(np.ones((len(counts), 1)))
        time_s = rows / self._rate_hz
        motion = self._repair.feed(counts)
        faulty = self._check.faulty(counts, motion)
        may_stand = np.logical_and(~faulty.any(-1), True if thighs is None else thighs.zero.standing)
        zero = self._zero.feed(motion, np.asarray(may_stand))
        estimate_deg = self._tilt.feed(motion) - zero.mount_deg
        moving = np.linalg.norm(motion.rate_dps, axis=-1) > _MOVING_START_DPS
        moving_start = self._moved_at_start.of(moving & (time_s <= _START_S)) > 0
        settling = time_s <= np.where(moving_start, _MOVING_START_S, self._part.probation_s)
        clipped_rows = self._clipped.of(motion.clipped) * np.minimum(rows, self._recovery_rows)
        clipped = clipped_rows > _CLIPPED_S * self._rate_hz
        misplaced = np.zeros_like(faulty)
        if thighs is not None and isinstance(self._tilt, FusedTilt):  # drift alone bends an integrated knee
            backwards = (thighs.angle_deg - estimate_deg < _IMPOSSIBLE_KNEE_DEG) & ~(
                faulty | settling | clipped
            )
            misplaced = self._backwards.of(backwards) | (self._ever_backwards.of(backwards) > _SLIPPED * rows)
        return Segments(motion, zero, estimate_deg, faulty, settling, clipped, misplaced)
