"""Thigh and shank angles in the sagittal plane, for a whole recording that has gyroscopes."""

from dataclasses import dataclass

import numpy as np

from stridemap.core.arrays import BoolArray, FloatArray
from stridemap.core.recording import Recording
from stridemap.signals.gyroscope.channels import SHANKS, SIDES, THIGHS, sensor_counts
from stridemap.signals.leg_angles.tracking import SHANK, THIGH, Segments, SegmentTracker

_DRIFT = "Integrated angles drift, often by tens of degrees in a minute of walking."


@dataclass(frozen=True, eq=False)
class LegAngles:
    """Degrees from the standing pose, positive with the lower end forward. The columns are right and left."""

    thighs: Segments
    shanks: Segments
    warnings: tuple[str, ...]

    @property
    def knee_deg(self) -> FloatArray:
        """Flexion."""
        return self.thighs.angle_deg - self.shanks.angle_deg


def leg_angles(recording: Recording, method: str = "fused") -> LegAngles:
    """No angle depends on a later sample, and no thigh angle on another sensor than the thighs'."""
    rate_hz, channels = recording.rate_hz, recording.channels
    thighs = SegmentTracker(THIGH, rate_hz, method).feed(sensor_counts(channels, THIGHS))
    shanks = SegmentTracker(SHANK, rate_hz, method).feed(sensor_counts(channels, SHANKS), thighs)
    drift = (_DRIFT,) if method == "integrated" else ()
    return LegAngles(thighs, shanks, drift + _warnings(thighs, shanks))


def _warnings(thighs: Segments, shanks: Segments) -> tuple[str, ...]:
    names = np.array([f"{side} {part}" for part in ("thigh", "shank") for side in SIDES])
    faulty = np.hstack([thighs.faulty, shanks.faulty])
    clipped = np.hstack([thighs.clipped, shanks.clipped]) & ~faulty
    misplaced = np.hstack([thighs.misplaced, shanks.misplaced]) & ~faulty & ~clipped
    amplified = np.append(thighs.motion.amplified[-1], shanks.motion.amplified[-1]) & ~faulty[-1]

    def shares(left_out: BoolArray) -> str:
        parts = zip(names, left_out.mean(axis=0), strict=True)
        return ", ".join(f"{name} {max(share, 0.01):.0%}" for name, share in parts if share)

    warnings = []
    if amplified.any():
        warnings.append(
            f"Gyroscopes that were amplified about tenfold have been rescaled: {', '.join(names[amplified])}."
        )
    if clipped.any():
        warnings.append(f"Angles are left out where a gyroscope was clipped: {shares(clipped)}.")
    if faulty.any():
        warnings.append(
            f"Angles are left out where a sensor was blank, stuck or scrambled: {shares(faulty)}."
        )
    if misplaced.any():
        warnings.append(
            "Angles are left out where the knee reads as bent backwards, so a sensor may have slipped: "
            f"{shares(misplaced)}."
        )
    if not thighs.zero.standing.any():
        warnings.append(
            "The person never stands still and square, so the angles assume a typical sensor position "
            "and may all be off by about 5°."
        )
    return tuple(warnings)
