"""Follow a pair of thighs or shanks sample by sample: their angles, and when those can be trusted."""

from dataclasses import dataclass

import numpy as np

from stridemap.core.arrays import BoolArray, FloatArray
from stridemap.signals.gyroscope import GyroscopeRepair, Motion
from stridemap.signals.gyroscope_faults import EVIDENCE_S, RECOVERY_S, FaultCheck
from stridemap.signals.gyroscope_stream import Lately, RunningSum, TrailingMean
from stridemap.signals.leg_angles_tilt import TILTS, tilt_deg

# What a sensor strapped to a standing person typically reads in HuGaDB, because the leg tapers.
THIGH_MOUNT_DEG = -8.0
SHANK_MOUNT_DEG = -9.0

_UPRIGHT_DEG = 20.0
_QUIET_DPS = 12.0
_QUIET_S = 0.25
_ZEROING_S = 2.0
_TYPICAL_MOUNT_ROWS = 2  # the typical tilt counts as this many samples, so the angle does not jump
_CLIPPED_S = 0.06  # a shorter clip costs under a degree
_MOVING_START_DPS = 40.0
_MOVING_START_S = 1.25


@dataclass(frozen=True, eq=False)
class Segments:
    """One row for each sample; the columns are right and left."""

    motion: Motion
    estimate_deg: FloatArray  # from the standing pose, positive forward; a number even where it is doubtful
    mount_deg: FloatArray  # the sensor's tilt when standing, which has been taken off
    zeroed: FloatArray  # from 0 while `mount_deg` is the typical one, towards 1 once it is this person's
    standing: BoolArray  # (n,): quietly, judged by the thighs
    faulty: BoolArray
    settling: BoolArray
    clipped: BoolArray  # now, or too lately for the angle to have recovered

    @property
    def angle_deg(self) -> FloatArray:
        """NaN where it cannot be trusted."""
        return np.where(self.faulty | self.settling | self.clipped, np.nan, self.estimate_deg)


class SegmentTracker:
    """Make one with `of_thighs` or `of_shanks`."""

    def __init__(self, rate_hz: float, method: str, mount_deg: float, probation_s: float) -> None:
        self._rate_hz, self._mount_deg, self._probation_s = rate_hz, mount_deg, probation_s
        self._repair, self._check, self._tilt = (
            GyroscopeRepair(rate_hz),
            FaultCheck(rate_hz),
            TILTS[method](rate_hz),
        )
        self._recovery_rows = round(RECOVERY_S * rate_hz)
        self._clipped = TrailingMean(self._recovery_rows)
        self._restless, self._moved_at_start = Lately(round(_QUIET_S * rate_hz)), RunningSum()
        self._stood, self._stood_deg = RunningSum(), RunningSum()
        self._rows = 0

    @classmethod
    def of_thighs(cls, rate_hz: float, method: str = "fused") -> "SegmentTracker":
        return cls(rate_hz, method, THIGH_MOUNT_DEG, 0.0)

    @classmethod
    def of_shanks(cls, rate_hz: float, method: str = "fused") -> "SegmentTracker":
        return cls(rate_hz, method, SHANK_MOUNT_DEG, EVIDENCE_S)

    def feed(self, counts: FloatArray, thighs: Segments | None = None) -> Segments:
        """Shanks need the same samples' `thighs`, since a shank is upright in sitting too."""
        rows = np.arange(self._rows + 1, self._rows + len(counts) + 1)[:, None]
        self._rows += len(counts)
        time_s = rows / self._rate_hz
        motion = self._repair.feed(counts)
        faulty = self._check.faulty(counts, motion)
        speed_dps = np.linalg.norm(motion.rate_dps, axis=-1)
        resting_deg = tilt_deg(motion.acceleration_g) - self._mount_deg
        quiet = ~self._restless.of((speed_dps > _QUIET_DPS) | (np.abs(resting_deg) > _UPRIGHT_DEG) | faulty)
        standing = quiet.all(-1) & (time_s[:, 0] > _QUIET_S / 2) if thighs is None else thighs.standing
        mount_deg, zeroed = self._mount(resting_deg, quiet & standing[:, None])
        moving_start = self._moved_at_start.of((speed_dps > _MOVING_START_DPS) & (time_s <= _QUIET_S)) > 0
        clipped_rows = self._clipped.of(motion.clipped) * np.minimum(rows, self._recovery_rows)
        return Segments(
            motion=motion,
            estimate_deg=self._tilt.feed(motion) - mount_deg,
            mount_deg=mount_deg,
            zeroed=zeroed,
            standing=standing,
            faulty=faulty,
            settling=time_s <= np.where(moving_start, _MOVING_START_S, self._probation_s),
            clipped=clipped_rows > _CLIPPED_S * self._rate_hz,
        )

    def _mount(self, resting_deg: FloatArray, standing: BoolArray) -> tuple[FloatArray, FloatArray]:
        """The mean tilt over the first seconds of quiet standing, and how much of it is this person's."""
        stood, enough = self._stood.of(standing), round(_ZEROING_S * self._rate_hz)
        total_deg = self._stood_deg.of(resting_deg * (standing & (stood <= enough)))
        used = np.minimum(stood, enough)
        weight = used + _TYPICAL_MOUNT_ROWS
        return self._mount_deg + total_deg / weight, used / weight
