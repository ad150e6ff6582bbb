"""Turn the buttons pressed during a clinic walk into labels, once its recording arrives."""

from functools import partial

from stridemap.clinic.walks import ClinicWalk
from stridemap.core.clock import DAY_S
from stridemap.core.label_edits import painted
from stridemap.core.labels import NO_LABELS, Labels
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
    """Place a walk, or move one that was placed: what it covered comes back, and corrections to it stand."""
    walks, labels, corrections = case.clinic.walks, case.labels, NO_LABELS
    setting = f"covered_by_walk/{walk.id}"
    covered_before = case.settings.get(setting, [])
    if walk.offset_s is not None:
        earlier = walk.labels().shifted(walk.offset_s)
        corrected = _without(labels, earlier)
        corrections = corrected.inside(earlier)
        labels = painted(corrected, Labels.of(*covered_before).outside(corrected))
    placed = walk.labels().shifted(offset_s).clipped(0, case.duration_s).outside(corrections)
    covered = [column.tolist() for column in labels.inside(placed).columns()]

    def mark(at_s: float | None, covering: list[list[object]]) -> None:
        case.settings.set(setting, covering)
        if at_s is None:
            walks.mark_unapplied(walk.id)
        else:
            walks.mark_applied(walk.id, case.stored.id, at_s)

    marking = Step("", partial(mark, offset_s, covered), partial(mark, walk.offset_s, covered_before))
    case.edit("place clinic walk", painted(labels, placed), marking)


def _without(labels: Labels, earlier: Labels) -> Labels:
    for activity in set(earlier.activity.tolist()):
        same = labels.activity == activity
        labels = labels[~same].overlaid(labels[same].outside(earlier[earlier.activity == activity]))
    return labels
