"""A patient from visit to visit: stored summaries, goals, and how far the stairs were checked."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from itertools import takewhile
from math import isnan, nan
from typing import Any
from zlib import crc32

import numpy as np

from stridemap import __version__
from stridemap.clinic.recordings import StoredRecording
from stridemap.clinic.store import Clinic
from stridemap.core.errors import StridemapError
from stridemap.core.labels import Labels
from stridemap.core.progress import SILENT, Progress
from stridemap.days.doubts import Doubt, doubts_about
from stridemap.outcomes.gauge import Gauge
from stridemap.outcomes.measures import EVERY_KEY, MEASURES, Figures
from stridemap.outcomes.reach import corrected_keys, doubted_keys
from stridemap.outcomes.summary import Outcomes
from stridemap.recognition.network import built_in_digest
from stridemap.visits.appointment import is_appointment
from stridemap.visits.goals import GOAL_RANGES, Goal
from stridemap.visits.stairs_check import Answered, StairAnswers, StairsCheck, carried_to
from stridemap.visits.visit_summary import VisitSummary
from stridemap.walking.angle import angle_digest
from stridemap.walking.speed import Calibration, Scale
from stridemap.walking.strides import UsualStride
from stridemap.workflows.analysis import Analysis
from stridemap.workflows.case import Case, cache_key, open_case
from stridemap.workflows.history import DAY_CHOICES
from stridemap.workflows.records import CARRIED_OVER
from stridemap.workflows.report.outcomes import case_outcomes, valid_day_rule
from stridemap.workflows.setup import TIME_ZONE
from stridemap.workflows.speed import gauge_of, in_feet
from stridemap.workflows.stairs_review import UNDECIDED, answers_of

_SUMMARY, _GOALS = "summary", "goals"


@dataclass(frozen=True)
class Visits:
    every: list[VisitSummary]  # earliest first; some may be out of date
    stale: list[StoredRecording]  # those that are, and those that have none yet

    @property
    def summaries(self) -> list[VisitSummary]:
        """Of daily life. An appointment enters no trend, comparison or goal."""
        return [visit for visit in self.every if not visit.appointment]


def summarised(
    analysis: Analysis, labels: Labels, outcomes: Outcomes, doubts: Sequence[Doubt]
) -> VisitSummary:
    detected, facts = analysis.detected, analysis.facts
    return VisitSummary(
        days=tuple(day.figures for day in outcomes.valid_days),
        mean=outcomes.mean,
        total=outcomes.total,
        model_name=analysis.model_name,
        has_signal=analysis.prepared is not None,
        simulated=facts.simulated,
        corrected=corrected_keys(detected, labels),
        doubts=len(doubts),
        doubted=doubted_keys(doubts, outcomes),
        day_numbers=[day.index for day in outcomes.valid_days],
        gauge=outcomes.gauge,
        stride=outcomes.stride,
        appointment=is_appointment(facts.duration_s),
        date=facts.start.date() if facts.start else None,
    )


def case_doubts(case: Case) -> tuple[Doubt, ...]:
    return case.remembered(_doubts, case_outcomes(case))


def _doubts(case: Case, outcomes: Outcomes) -> tuple[Doubt, ...]:
    return doubts_about(case.analysis.found, case.timeline, outcomes, case.clock)


def case_summary(case: Case) -> VisitSummary:
    """Without its stairs' check."""
    return of_stored(case.remembered(_summary, case_outcomes(case)), case.stored)


def _summary(case: Case, outcomes: Outcomes) -> VisitSummary:
    return summarised(case.analysis, case.labels, outcomes, case_doubts(case))


def stored_visits(clinic: Clinic, patient_id: int) -> Visits:
    """Opens no recording."""
    visits, recordings = Visits([], []), clinic.recordings.of_patient(patient_id)
    kept = _kept_summaries(clinic, recordings)
    answered = _answered(recordings, kept)
    for stored in recordings:
        if stored.id not in kept or kept[stored.id]["key"] != _key(clinic, stored):
            visits.stale.append(stored)
        if stored.id in kept:
            summary = of_stored(_from_json(kept[stored.id]["summary"], in_feet(clinic)), stored)
            visits.every.append(replace(summary, stairs=_with_carried(stored.id, answered)))
    return visits


def _kept_summaries(clinic: Clinic, recordings: Sequence[StoredRecording]) -> dict[int, Any]:
    found = {stored.id: clinic.settings.of_recording(stored.id).get(_SUMMARY) for stored in recordings}
    return {recording_id: kept for recording_id, kept in found.items() if kept is not None}


def refresh_visits(
    clinic: Clinic, stale: Sequence[StoredRecording], progress: Progress = SILENT
) -> Iterator[str]:
    """Yields after each, with why it could not be opened if it could not. One signal is held at a time."""
    for number, stored in enumerate(stale):
        try:
            # Taken first, so that an edit made meanwhile leaves the summary stale and not wrong.
            key = _key(clinic, clinic.recordings.get(stored.id))
            part = progress.part(number / len(stale), (number + 1) / len(stale))
            _keep_summary(open_case(clinic, stored.id, part), key)
            yield ""
        except StridemapError as error:
            with suppress(StridemapError):
                clinic.settings.of_recording(stored.id).forget(_SUMMARY)
            yield str(error)


def keep_summary(case: Case) -> None:
    """Of a visit that is open, if its stored summary is out of date and the case itself is not."""
    clinic = case.clinic
    with suppress(StridemapError):  # it has gone meanwhile, or the folder cannot be written to
        with clinic.at_one_moment():
            now = clinic.recordings.get(case.stored.id)
            key, kept = _key(clinic, now), case.settings.get(_SUMMARY)
            current = (now, now.revision) == (case.stored, case.stored.revision) and not case.stale
        if current and (kept is None or kept["key"] != key):
            _keep_summary(case, key)


def _keep_summary(case: Case, key: str) -> None:
    summary = replace(case_summary(case), stairs=StairsCheck(own=answers_of(case)))
    case.settings.keep(_SUMMARY, {"key": key, "summary": _to_json(summary)})


def of_stored(summary: VisitSummary, stored: StoredRecording) -> VisitSummary:
    dated = stored.start is not None or bool(stored.visit)
    return replace(
        summary,
        id=stored.id,
        appointment=stored.is_appointment,
        name=stored.visit,
        details=stored.details,
        date=stored.visit_date if dated else None,
    )


def with_earlier_stride(case: Case) -> tuple[VisitSummary, VisitSummary | None]:
    """This visit, and the last of its kind before it whose stride is known. Opens no other recording."""
    own = case_summary(case)
    before = {stored.id for stored in _before(case) if stored.is_appointment == own.appointment}
    summaries = stored_visits(case.clinic, case.stored.patient_id).every
    return own, next((visit for visit in summaries[::-1] if visit.id in before and visit.stride), None)


def details_unchecked(case: Case) -> bool:
    """Whether the visit's details were copied from another, and nobody has looked at them since."""
    return bool(case.settings.get(CARRIED_OVER))


def lacks_prosthesis(case: Case) -> bool:
    """Whether it names none while another visit does, as when an earlier file is added afterwards."""
    recordings = case.clinic.recordings.of_patient(case.stored.patient_id)
    return not case.stored.details.prosthesis and any(stored.details.prosthesis for stored in recordings)


def confirm_details(case: Case) -> None:
    case.settings.forget(CARRIED_OVER)


def goals_of(clinic: Clinic, patient_id: int) -> list[Goal]:
    return [
        Goal(**goal | {"start": goal.get("start") and date.fromisoformat(goal["start"])})
        for goal in clinic.settings.of_patient(patient_id).get(_GOALS, [])
    ]


def change_goals(clinic: Clinic, patient_id: int, shown: Sequence[Goal], wanted: Sequence[Goal]) -> None:
    """Change only those that differ from what was shown, so that another window's changes stand."""
    changed = {goal.key for goal in {*shown} ^ {*wanted}}
    with clinic.together():
        kept = [goal for goal in goals_of(clinic, patient_id) if goal.key not in changed]
        goals = {goal.key: goal for goal in (*kept, *(goal for goal in wanted if goal.key in changed))}
        set_goals(clinic, patient_id, [goals[key] for key in GOAL_RANGES if key in goals])


def set_goals(clinic: Clinic, patient_id: int, goals: Sequence[Goal]) -> None:
    stored = [asdict(goal) | {"start": goal.start and goal.start.isoformat()} for goal in goals]
    clinic.settings.of_patient(patient_id).set(_GOALS, stored)


def stairs_check(case: Case) -> StairsCheck:
    """Opens no other recording. `refresh_answers` brings what was said at other visits up to date."""
    stored, recordings = case.stored, case.clinic.recordings.of_patient(case.stored.patient_id)
    answered = _answered(recordings, _kept_summaries(case.clinic, recordings))
    return _with_carried(stored.id, answered | {stored.id: (stored.details, answers_of(case))})


def refresh_answers(case: Case, progress: Progress = SILENT) -> None:
    recordings = case.clinic.recordings.of_patient(case.stored.patient_id)
    labelled = {stored.id for stored in recordings if stored.revision} - {case.stored.id}
    stale = stored_visits(case.clinic, case.stored.patient_id).stale if labelled else []
    list(refresh_visits(case.clinic, [stored for stored in stale if stored.id in labelled], progress))


def _before(case: Case) -> list[StoredRecording]:
    """Appointments too."""
    recordings = case.clinic.recordings.of_patient(case.stored.patient_id)
    return list(takewhile(lambda stored: stored.id != case.stored.id, recordings))


def _answered(recordings: Sequence[StoredRecording], kept: dict[int, Any]) -> dict[int, Answered]:
    """Earliest first. A visit with no summary yet has no answers, but may still mark a new prosthesis.

    Nor has a summary from an earlier release.
    """
    answered = {}
    for stored in recordings:
        stairs = kept[stored.id]["summary"].get("stairs") if stored.id in kept else None
        answered[stored.id] = stored.details, StairAnswers.from_json(stairs) if stairs else StairAnswers()
    return answered


def _with_carried(recording_id: int, answered: dict[int, Answered]) -> StairsCheck:
    every, at = list(answered.values()), list(answered).index(recording_id)
    details, own = every[at]
    return StairsCheck(details.one_at_a_time, own, carried_to(details, every[:at], every[at + 1 :]))


def clinic_key(clinic: Clinic) -> str:
    """Names what every summary depends on, and no change to a patient would show."""
    release = __version__, built_in_digest(), angle_digest(), len(MEASURES), len(fields(VisitSummary))
    return f"{crc32(repr((release, valid_day_rule(clinic), clinic.settings.get(TIME_ZONE))).encode()):x}"


def _key(clinic: Clinic, stored: StoredRecording) -> str:
    """Names everything that a summary depends on."""
    analysis = cache_key(clinic, stored.id)
    choices = clinic.settings.of_recording(stored.id).get(DAY_CHOICES)
    return repr(
        (
            analysis,
            stored.revision,
            valid_day_rule(clinic),
            choices,
            clinic.settings.of_recording(stored.id).get(UNDECIDED),
            gauge_of(clinic, stored).scale,
            len(MEASURES),
            len(fields(VisitSummary)),
        )
    )


def _to_json(summary: VisitSummary) -> dict[str, Any]:
    def known(figures: Figures) -> Figures:
        return {key: value for key, value in figures.items() if not isnan(value)}

    stride = summary.stride
    facts = {
        key: value for key, value in vars(summary).items() if key not in ("date", "name", "details", "id")
    }
    return facts | {
        "days": list(map(known, summary.days)),
        "stairs": asdict(summary.stairs.own),
        "corrected": sorted(summary.corrected),
        "doubted": sorted(summary.doubted),
        "mean": known(summary.mean),
        "total": known(summary.total),
        "gauge": asdict(summary.gauge.scale),
        "stride": stride and [stride.mean_deg.tolist(), stride.spread_deg.tolist(), stride.count],
    }


def _from_json(kept: dict[str, Any], in_feet: bool) -> VisitSummary:
    """Without its stairs' check, which takes in other visits."""

    def whole(figures: Figures) -> Figures:
        return dict.fromkeys(MEASURES, nan) | figures

    def keys(stored: list[str] | int) -> frozenset[str]:
        """Earlier releases kept only whether there were any."""
        return frozenset(stored) if isinstance(stored, list) else EVERY_KEY if stored else frozenset()

    scale, stride = kept.get("gauge", {}), kept.get("stride")  # which earlier releases did not keep
    walk = scale.get("calibration")
    return replace(
        VisitSummary(
            **{name: value for name, value in kept.items() if name not in ("flights_found", "stairs")}
        ),
        gauge=Gauge(Scale(scale.get("height_m"), walk and Calibration(**walk)), in_feet),
        stride=stride and UsualStride(np.array(stride[0]), np.array(stride[1]), stride[2]),
        days=tuple(map(whole, kept["days"])),
        corrected=keys(kept["corrected"]),
        doubted=keys(kept.get("doubted", kept["doubts"])),
        mean=whole(kept["mean"]),
        total=whole(kept["total"]),
    )
