"""What a visit's report tells from outside its recording. Gathering it opens no recording."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from stridemap.clinic.recordings import StoredRecording
from stridemap.clinic.store import Clinic
from stridemap.visits.clinic_tests import TestResult
from stridemap.visits.falls import FallCount
from stridemap.visits.goals import Goal, OwnGoal
from stridemap.visits.result_change import Detectable
from stridemap.visits.visit_summary import VisitSummary
from stridemap.workflows.report.settings import choices_for, detectable_changes
from stridemap.workflows.self_report import falls_of, own_goals_of
from stridemap.workflows.speed import results_of
from stridemap.workflows.visits import goals_of

_DAY = timedelta(days=1)
_TALKED_OVER = timedelta(weeks=4)  # the sensor comes back by post, and then the patient is seen


@dataclass(frozen=True)
class Background:
    """Each is the field of a `Report` that has its name."""

    earlier: VisitSummary | None
    goals: tuple[Goal, ...]
    own_goals: tuple[OwnGoal, ...]
    falls: tuple[FallCount, ...]
    detectable: Mapping[str, Detectable]
    results: tuple[TestResult, ...]


def background_of(
    clinic: Clinic, stored: StoredRecording, visit: VisitSummary, before: Sequence[VisitSummary]
) -> Background:
    """`before` are the earlier visits of its kind, earliest first."""
    patient_id, choices = stored.patient_id, choices_for(clinic, stored.id)
    goals = [] if stored.is_appointment else goals_of(clinic, patient_id)  # which are for daily life
    since, until = _time_of(clinic, stored)
    compares = choices.compare and not stored.is_appointment
    return Background(
        earlier=_to_compare(visit, before, choices.compare_with) if compares else None,
        goals=tuple(goal for goal in goals if (goal.start or until) <= until),
        own_goals=tuple(
            goal.as_of(until)
            for goal in own_goals_of(clinic, patient_id)
            if goal.start <= until and (goal.judged or until) >= since
        ),
        falls=tuple(count for count in falls_of(clinic, patient_id) if count.until <= until),
        detectable=detectable_changes(clinic),
        results=tuple(_results_until_next_visit(clinic, stored)),
    )


def _to_compare(
    own: VisitSummary, before: Sequence[VisitSummary], chosen_id: int | None
) -> VisitSummary | None:
    comparable = [visit for visit in before if visit.days and own.days]
    return next((visit for visit in before if visit.id == chosen_id), comparable[-1] if comparable else None)


def _time_of(clinic: Clinic, stored: StoredRecording) -> tuple[date, date]:
    """From the day after the last visit, until this one has been talked over or the next begins."""
    day, length = stored.visit_date, timedelta(seconds=stored.duration_s)
    others = [
        each.visit_date for each in clinic.recordings.of_patient(stored.patient_id) if not each.is_appointment
    ]
    since = max((other + _DAY for other in others if other < day), default=date.min)
    return since, min([day + length + _TALKED_OVER, *(other - _DAY for other in others if other > day)])


def _results_until_next_visit(clinic: Clinic, stored: StoredRecording) -> list[TestResult]:
    """A visit's report tells of nothing that belongs to a later one."""
    visits = clinic.recordings.of_patient(stored.patient_id)
    later = visits[[each.id for each in visits].index(stored.id) + 1 :]
    if not stored.is_appointment:  # the tests on the day that the sensor comes back belong with its week
        ends = stored.visit_date + timedelta(seconds=stored.duration_s) + _TALKED_OVER
        fitting = stored.details.prosthesis.casefold()
        later = [
            each
            for each in later
            if not each.is_appointment
            or each.visit_date > ends
            or each.details.prosthesis.casefold() != fitting
        ]
    results = results_of(clinic, stored.patient_id)
    return [
        each
        for each in results
        if not later or each.day < later[0].visit_date or each.day <= stored.visit_date
    ]
