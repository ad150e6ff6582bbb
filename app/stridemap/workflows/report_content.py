"""Gathering what a report says, from a bare analysis or from a stored recording."""

from dataclasses import replace

from stridemap.clinic.patients import Patient
from stridemap.core.clock import Clock
from stridemap.core.errors import StridemapError
from stridemap.core.progress import SILENT, Progress
from stridemap.core.timeline import Timeline
from stridemap.outcomes.days import ValidDayRule
from stridemap.outcomes.summary import DEFAULT_RULE, Outcomes, outcomes_of
from stridemap.reports.content import NOT_CHECKED, Person, Report, Scatter, Source, Visit
from stridemap.workflows import models
from stridemap.workflows.analysis import Analysis
from stridemap.workflows.case import Case, open_case
from stridemap.workflows.quality import quality_notes
from stridemap.workflows.report import case_outcomes, findable
from stridemap.workflows.report_anonymous import anonymised
from stridemap.workflows.report_settings import ReportChoices, letterhead, report_choices


def analysis_report(
    analysis: Analysis,
    file_name: str,
    *,
    clock: Clock | None = None,
    rule: ValidDayRule = DEFAULT_RULE,
    use_labels: bool = False,
) -> Report:
    """A report on a file that is in no clinic folder. Its own labels are used only when asked for."""
    clock = clock or Clock(analysis.facts.start)
    timeline = analysis.detected.with_labels(analysis.file_labels) if use_labels else analysis.detected
    outcomes = outcomes_of(timeline, clock, findable(analysis), rule)
    return _report(analysis, _visit(analysis, outcomes, file_name), timeline, clock)


def case_report(
    case: Case, progress: Progress = SILENT, *, anonymous: bool = False, with_map: bool = True
) -> Report:
    """A stored recording's report, as the clinician has set it up. Safe on any thread."""
    clinic, patient, choices = case.clinic, case.patient, report_choices(case)
    timeline, visit = case.timeline, _case_visit(case)
    report = _report(case.analysis, visit, timeline, case.clock)
    recordings = clinic.recordings.of_patient(patient.id)
    visits, left_out = {}, []
    for number, stored in enumerate(recordings):
        share = progress.part(number / len(recordings) / 2, (number + 1) / len(recordings) / 2)
        try:
            own = stored.id == case.stored.id
            visits[stored.id] = visit if own else _case_visit(open_case(clinic, stored.id, share))
        except StridemapError as error:
            left_out.append(f"Another visit is left out of the comparison. {error}")
    report = replace(
        report,
        notes=(*report.notes, *left_out),
        model_check=models.model_check(clinic, patient.id) if case.analysis.prepared else NOT_CHECKED,
        letterhead=letterhead(clinic),
        person=_person(patient),
        comment=choices.comment.strip(),
        visits=tuple(visits.values()),
        earlier=_earlier(visits, case.stored.id, choices),
        map=_map(case, progress.part(0.5, 1)) if with_map and choices.with_map else None,
    )
    # Every export of one patient gets the same code and shift, so that their visits can be put together.
    first_added = min(recordings, key=lambda stored: stored.id)
    return anonymised(report, case.analysis, first_added.sha256) if anonymous else report


def _report(analysis: Analysis, visit: Visit, timeline: Timeline, clock: Clock) -> Report:
    # A report marks simulated data in its own way, on every page.
    notes = quality_notes(replace(analysis, facts=replace(analysis.facts, simulated=False)), clock)
    return Report(
        visit,
        timeline,
        clock,
        warnings=tuple(note.text for note in notes if note.warning),
        notes=tuple(note.text for note in notes if not note.warning),
    )


def _visit(analysis: Analysis, outcomes: Outcomes, file_name: str, name: str = "") -> Visit:
    facts = analysis.facts
    source = Source(file_name, facts.format, facts.rate_hz, facts.simulated, analysis.model_name)
    return Visit(name, facts.start.date() if facts.start else None, source, outcomes)


def _case_visit(case: Case) -> Visit:
    stored = case.clinic.recordings.get(case.stored.id)  # the visit may have been renamed since it was opened
    return _visit(case.analysis, case_outcomes(case), stored.file_name, stored.visit)


def _person(patient: Patient) -> Person:
    details = {
        "Condition": patient.condition,
        "Amputation": ", ".join(filter(None, [patient.amputation_level, patient.amputation_side])),
        "Prosthesis": patient.prosthesis,
        "Sensor side": patient.sensor_side,
    }
    return Person(patient.name, patient.identifier, tuple(pair for pair in details.items() if pair[1]))


def _earlier(visits: dict[int, Visit], own_id: int, choices: ReportChoices) -> Visit | None:
    if not choices.compare:
        return None
    before = list(visits)[: list(visits).index(own_id)]
    if choices.compare_with is not None and choices.compare_with in before:
        return visits[choices.compare_with]
    comparable = [visits[id_] for id_ in before if visits[id_].outcomes.per_day]
    return comparable[-1] if comparable and visits[own_id].outcomes.per_day else None


def _map(case: Case, progress: Progress) -> Scatter | None:
    from stridemap.workflows.discover import map_for_report  # loads scikit-learn

    picture = map_for_report(case, progress)
    return Scatter(picture.x, picture.y, picture.activity) if picture else None
