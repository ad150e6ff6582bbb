"""Gathering what a report says, from a bare analysis or from a stored recording."""

from dataclasses import replace

from stridemap.clinic.patients import Patient
from stridemap.clinic.store import Clinic
from stridemap.core.clock import Clock
from stridemap.core.errors import StridemapError
from stridemap.core.labels import NO_LABELS, Labels
from stridemap.core.periods import Periods
from stridemap.core.progress import SILENT, Progress
from stridemap.core.timeline import Timeline
from stridemap.days.account import account_of
from stridemap.days.doubts import doubts_about
from stridemap.days.validity import ValidDayRule
from stridemap.outcomes.gauge import Gauge
from stridemap.outcomes.summary import DEFAULT_RULE, Outcomes
from stridemap.reports.content import NOT_CHECKED, MapDots, Person, Provenance, Report
from stridemap.visits.appointment import is_appointment
from stridemap.visits.details import VisitDetails
from stridemap.visits.visit_summary import VisitSummary
from stridemap.walking.speed import UNKNOWN_SCALE, Scale, with_speeds
from stridemap.workflows.analysis import Analysis
from stridemap.workflows.case import Case
from stridemap.workflows.models import model_check
from stridemap.workflows.quality import quality_notes
from stridemap.workflows.report.anonymous import anonymised
from stridemap.workflows.report.background import background_of
from stridemap.workflows.report.outcomes import account_outcomes, case_outcomes
from stridemap.workflows.report.settings import (
    earlier_recordings,
    letterhead,
    report_choices,
)
from stridemap.workflows.report.signing import put_signature, with_signature
from stridemap.workflows.timed_tests import done_at, found_in
from stridemap.workflows.visits import (
    of_stored,
    refresh_answers,
    refresh_visits,
    stairs_check,
    stored_visits,
    summarised,
)


def analysis_report(
    analysis: Analysis,
    file_name: str,
    *,
    clock: Clock | None = None,
    rule: ValidDayRule = DEFAULT_RULE,
    labels: Labels = NO_LABELS,
    periods: Periods = (),
    scale: Scale = UNKNOWN_SCALE,
) -> Report:
    """A report on a file that is in no clinic folder."""
    clock = clock or Clock(analysis.facts.start)
    account = account_of(analysis.found, clock, labels, periods)
    outcomes = account_outcomes(analysis, account, clock, rule, Gauge(scale))
    report = _report(analysis, file_name, labels, account.timeline, outcomes, clock)
    return replace(report, done=tuple(found_in(analysis, account.timeline))) if report.appointment else report


def case_report(
    case: Case, progress: Progress = SILENT, *, anonymous: bool = False, with_map: bool = True
) -> Report:
    """A stored recording's report, as the clinician has set it up. Safe on any thread."""
    case.require_current()  # or it could put one patient's name on another's figures
    clinic, patient, choices = case.clinic, case.patient, report_choices(case)
    stored = clinic.recordings.get(case.stored.id)  # the visit may have been renamed since it was opened
    signature = clinic.signatures.get(stored.id)
    report = _report(
        case.analysis, stored.file_name, case.labels, case.timeline, case_outcomes(case), case.clock
    )
    refresh_answers(case)
    stairs = stairs_check(case)
    visit = replace(of_stored(report.visit, stored), stairs=stairs)
    before, problems = _earlier_visits(case, progress.part(0, 0.5)) if choices.compare else ([], [])
    report = replace(
        report,
        visit=visit,
        notes=(*report.notes, *(f"Another visit is left out of the comparison. {text}" for text in problems)),
        model_check=model_check(clinic, patient.id) if case.analysis.prepared else NOT_CHECKED,
        stairs=stairs,
        letterhead=letterhead(clinic),
        person=_person(patient, stored.details),
        comment=choices.comment.strip(),
        message=choices.message.strip(),
        done=tuple(each for each in done_at(case) if each.stands),
        visits=(*before, visit),
        **vars(background_of(clinic, stored, visit, before)),
        map=_map(case, progress.part(0.5, 1)) if with_map and choices.with_map else None,
    )
    if anonymous:
        return anonymised(report, case.analysis, patient_hash(clinic, patient.id))
    return with_signature(report, signature)


def sign(case: Case, name: str, progress: Progress = SILENT) -> None:
    """Refused if somebody changes the visit meanwhile, since the signer has not seen that."""
    if not (name := name.strip()):
        raise StridemapError("Give the name of whoever signs the report.")
    clinic, recording_id = case.clinic, case.stored.id
    changes, report = clinic.journal.of_recording(recording_id), case_report(case, progress, with_map=False)
    with clinic.together():
        case.require_current()
        edited = clinic.recordings.get(recording_id).revision != case.stored.revision
        if edited or clinic.journal.of_recording(recording_id) != changes:
            raise StridemapError("The visit has just been changed. Read the report again, and then sign it.")
        put_signature(clinic, report, name)


def patient_hash(clinic: Clinic, patient_id: int) -> str:
    """Of the first recording added, so that all a patient's anonymous exports share one code and shift."""
    return min(clinic.recordings.of_patient(patient_id), key=lambda stored: stored.id).sha256


def _earlier_visits(case: Case, progress: Progress) -> tuple[list[VisitSummary], list[str]]:
    """Up to date, with why any could not be opened."""
    clinic, patient_id = case.clinic, case.stored.patient_id
    wanted = {stored.id for stored in earlier_recordings(case)}
    stale = [stored for stored in stored_visits(clinic, patient_id).stale if stored.id in wanted]
    problems = list(filter(None, refresh_visits(clinic, stale, progress)))
    return [visit for visit in stored_visits(clinic, patient_id).every if visit.id in wanted], problems


def _report(
    analysis: Analysis, file_name: str, labels: Labels, timeline: Timeline, outcomes: Outcomes, clock: Clock
) -> Report:
    facts = analysis.facts
    # A report marks simulated data in its own way, on every page.
    notes = quality_notes(replace(analysis, facts=replace(facts, simulated=False)), clock, timeline)
    doubts = doubts_about(analysis.found, timeline, outcomes, clock)
    return Report(
        Provenance(file_name, facts.format, facts.rate_hz, facts.simulated, analysis.model_name),
        outcomes,
        summarised(analysis, labels, outcomes, doubts),
        with_speeds(timeline, outcomes.gauge.scale),
        clock,
        doubts=doubts,
        appointment=is_appointment(facts.duration_s) and analysis.angle is not None,
        warnings=(*(doubt.text for doubt in doubts), *(note.text for note in notes if note.warning)),
        notes=tuple(note.text for note in notes if not note.warning),
    )


def _person(patient: Patient, at_visit: VisitDetails) -> Person:
    undated = f"Not recorded for this visit. {patient.undated_text}" if patient.prosthesis else ""
    details = {
        "Condition": patient.condition,
        "Amputation": patient.amputation,
        "Prosthesis": undated,
        **dict(at_visit.facts),
        "Note": at_visit.note,
    }
    return Person(
        patient.name,
        patient.identifier,
        patient.birth_date,
        tuple(pair for pair in details.items() if pair[1]),
    )


def _map(case: Case, progress: Progress) -> MapDots | None:
    from stridemap.workflows.discover.mapping import map_for_report  # loads scikit-learn

    picture = map_for_report(case, progress)
    return MapDots(picture.x, picture.y, picture.activity) if picture else None
