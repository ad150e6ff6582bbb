"""What the home page shows of one patient, worked out from their visits' summaries and kept in the clinic."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from itertools import takewhile
from zlib import crc32

from stridemap.clinic.errors import NotFoundError
from stridemap.clinic.roster import KeptStanding
from stridemap.clinic.store import Clinic
from stridemap.core.progress import SILENT, Progress
from stridemap.outcomes.measures import MEASURES
from stridemap.visits.comparison import Finding, difference
from stridemap.visits.unlike import unlike
from stridemap.visits.visit_summary import VisitSummary
from stridemap.workflows.report.background import background_of
from stridemap.workflows.report.settings import detectable_changes
from stridemap.workflows.report.signing import holds
from stridemap.workflows.visits import Visits, clinic_key, refresh_visits, stored_visits

_STEPS = "steps"
_SAVED_TOGETHER = 50  # patients: every save waits for the disk, and makes other windows look again


@dataclass(frozen=True)
class Standing:
    complete: bool = False  # every visit's summary was up to date
    steps: float | None = None  # a day, at the last wearing that has a valid day
    steps_visit: int | None = None
    change: float | None = None  # since the wearing before it that has one
    finding: str = ""  # a `Finding`
    since: str = ""
    unlike: list[str] = field(default_factory=list)  # why that change may not be the patient's
    # The visits at which each of these is waiting. Stairs and a signature are asked only of the latest.
    doubts: list[int] = field(default_factory=list)
    stairs: list[int] = field(default_factory=list)
    unsigned: list[int] = field(default_factory=list)


def standing_of(clinic: Clinic, patient_id: int) -> Standing:
    """Opens no recording. No figure comes from a summary that is out of date, nor from before one."""
    recordings, visits = clinic.recordings.of_patient(patient_id), stored_visits(clinic, patient_id)
    summaries = {visit.id: visit for visit in visits.every}
    wearings = [stored for stored in reversed(recordings) if not stored.is_appointment]
    # An appointment on the day that a sensor comes back must not hide that wearing's work.
    latest = sorted({stored.id for stored in (*wearings[:1], *recordings[-1:])})
    known = (summaries.get(each.id) for each in takewhile(lambda each: each not in visits.stale, wearings))
    with_steps = [visit for visit in known if visit and visit.values(_STEPS)]
    standing = Standing(
        complete=not visits.stale,
        doubts=[visit.id for visit in summaries.values() if visit.doubts],
        stairs=[each for each in latest if each in summaries and summaries[each].stairs.to_ask],
        unsigned=[each for each in latest if not _is_signed(clinic, each, visits)],
    )
    return _with_steps(standing, *with_steps[:2])


def catch_up(
    clinic: Clinic, behind: Sequence[int], to_analyse: Sequence[int] = (), progress: Progress = SILENT
) -> Iterator[None]:
    """Keep the standings of those who are `behind`. Then renew the summaries of `to_analyse`, and theirs.

    It yields whenever something has been saved.
    """
    for first in range(0, len(behind), _SAVED_TOGETHER):
        progress.report(first / len(behind), "Bringing the figures up to date")
        _keep(clinic, behind[first : first + _SAVED_TOGETHER])
        yield
    for number, patient_id in enumerate(to_analyse):
        part = progress.part(number / len(to_analyse), (number + 1) / len(to_analyse))
        part.report(0, "Bringing the figures up to date")
        with suppress(NotFoundError):  # a colleague has just moved or deleted a visit
            for _ in refresh_visits(clinic, stored_visits(clinic, patient_id).stale[::-1], part):
                _keep(clinic, [patient_id])
                yield


def _keep(clinic: Clinic, patient_ids: Sequence[int]) -> None:
    key, standings = standings_key(clinic), {}
    for patient_id in patient_ids:
        # Taken first, so that a change made meanwhile leaves the standing behind, and not wrong.
        if (changed := clinic.roster.changed(patient_id)) is not None:
            with suppress(NotFoundError):
                text = json.dumps(asdict(standing_of(clinic, patient_id)))
                standings[patient_id] = KeptStanding(changed, key, text)
    clinic.roster.keep_standings(standings)


def standings_key(clinic: Clinic) -> str:
    """Names what every standing depends on, and no change to a patient would show."""
    return f"{clinic_key(clinic)}-{crc32(repr(sorted(detectable_changes(clinic).items())).encode()):x}"


def _is_signed(clinic: Clinic, recording_id: int, visits: Visits) -> bool:
    """Until the summaries are up to date, it is not known whether the signed figures have changed."""
    if (signature := clinic.signatures.get(recording_id)) is None:
        return False
    summaries = {each.id: each for each in visits.every}
    if visits.stale or recording_id not in summaries:
        return signature.stands
    stored, visit = clinic.recordings.get(recording_id), summaries[recording_id]
    earlier = takewhile(lambda each: each is not visit, visits.every)
    before = [each for each in earlier if each.appointment == visit.appointment]
    return holds(signature, visit, background_of(clinic, stored, visit, before))


def _with_steps(
    standing: Standing, last: VisitSummary | None = None, before: VisitSummary | None = None
) -> Standing:
    if last:
        standing = replace(standing, steps=last.mean[_STEPS], steps_visit=last.id)
    if last and before:
        found = difference(MEASURES[_STEPS], before.values(_STEPS), last.values(_STEPS))
        standing = replace(
            standing,
            change=None if found.finding == Finding.TOO_FEW else found.change,
            finding=found.finding,
            since=before.when,
            unlike=[each.reason for each in unlike(before, last) if _STEPS in each.keys],
        )
    return standing
