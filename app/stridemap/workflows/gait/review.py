"""Infer the shanks and the state for a recording, and set them beside what was measured."""

from pathlib import Path

import numpy as np

from stridemap.core.activity import STEPPING, in_display_order
from stridemap.core.arrays import BoolArray
from stridemap.core.errors import InputError
from stridemap.core.files import is_one_of
from stridemap.core.progress import SILENT, Progress
from stridemap.core.timeline import Timeline
from stridemap.gait.inference import GaitModel, infer
from stridemap.gait.intent_features import emg_counts
from stridemap.gait.review import GaitReview
from stridemap.gait.tables import write_samples
from stridemap.importers.recordings import read_recording
from stridemap.signals.gyroscope.channels import SIDES, has_leg_gyroscopes
from stridemap.signals.leg_angles.sagittal import leg_angles

NEEDS = "Gait inference needs a gyroscope on each thigh and EMG, which a thigh-worn activPAL does not record."


def review_gait(
    path: Path, method: str = "best", angles: str = "fused", progress: Progress = SILENT
) -> GaitReview:
    """`angles` sets how the thighs and the measured shanks are shown. It changes no prediction."""
    recording = read_recording(path, progress=progress.part(0, 0.3))
    if not has_leg_gyroscopes(recording.channels):
        raise InputError(path, f"It has no leg gyroscopes. {NEEDS}", "Use a recording in HuGaDB's format.")
    progress.report(0.3, "Working out the leg angles")
    legs, emg = leg_angles(recording, angles), emg_counts(recording)
    inferred = infer(recording, GaitModel.load(method), progress.part(0.6, 1))
    warnings = [*recording.warnings, *legs.warnings]
    if (legs.thighs.clipped & np.isfinite(inferred.shanks_deg)).any():
        warnings.append("The shanks are inferred less accurately where a thigh's gyroscope was clipped.")
    warnings += [
        f"The {side} EMG never changes, so standing up and sitting down may be found late or missed."
        for side, spread in zip(SIDES, np.ptp(emg, axis=0), strict=True)
        if spread == 0
    ]
    return GaitReview(
        rate_hz=recording.rate_hz,
        thigh_deg=legs.thighs.angle_deg,
        measured_deg=legs.shanks.angle_deg,
        inferred_deg=inferred.shanks_deg,
        emg=emg,
        state=inferred.state,
        warnings=tuple(warnings),
    )


def infer_shank(path: Path, out: Path, method: str, angles: str, progress: Progress = SILENT) -> GaitReview:
    review = review_gait(path, method, angles, progress)
    if is_one_of(out, [path]):
        raise InputError(out, "It is the recording itself.", "Choose another name for the result.")
    write_samples(out, review)
    return review


def stepping_stretches(review: GaitReview, timeline: Timeline) -> dict[str, BoolArray]:
    """The samples of each kind of stepping, since one mean cycle of stairs and walking means nothing."""
    activity = timeline.activity_at(review.time_s)
    return {name: activity == name for name in in_display_order(set(activity.tolist()) & set(STEPPING))}
