"""Turn the buttons pressed during a clinic walk into labels, once its recording arrives."""

from functools import partial

from stridemap.clinic.walks import ClinicWalk
from stridemap.core.clock import DAY_S
from stridemap.core.label_edits import painted
from stridemap.core.labels import Labels
from stridemap.workflows.case import Case
from stridemap.workflows.history import Step


def walks_for(case: Case) -> list[ClinicWalk]:
    """The patient's walks that are in this recording, or might be by their date."""
    start = case.analysis.facts.start

    def might_fit(walk: ClinicWalk) -> bool:
        return start is None or -DAY_S < (walk.start - start).total_seconds() < case.duration_s + DAY_S

    return [
        walk
        for walk in case.clinic.walks.of_patient(case.stored.patient_id)
        if len(walk.labels())
        and (walk.recording_id == case.stored.id or (walk.recording_id is None and might_fit(walk)))
    ]


def apply_walk(case: Case, walk: ClinicWalk, offset_s: float) -> None:
    """Place a walk, or move one that was placed. Labels that were changed since then are left alone."""
    walks, labels = case.clinic.walks, case.labels
    undo = partial(walks.mark_unapplied, walk.id)
    if walk.offset_s is not None:
        labels = _without(labels, walk.labels().shifted(walk.offset_s))
        undo = partial(walks.mark_applied, walk.id, case.stored.id, walk.offset_s)
    placed = painted(labels, walk.labels().shifted(offset_s).clipped(0, case.duration_s))
    case.edit(
        "place clinic walk",
        placed,
        Step("", partial(walks.mark_applied, walk.id, case.stored.id, offset_s), undo),
    )


def _without(labels: Labels, earlier: Labels) -> Labels:
    for activity in set(earlier.activity.tolist()):
        same = labels.activity == activity
        labels = labels[~same].overlaid(labels[same].outside(earlier[earlier.activity == activity]))
    return labels
