"""What the clinic and the clinician have chosen for a report, kept in the clinic folder."""

from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from itertools import takewhile
from typing import Any

from stridemap.clinic.recordings import StoredRecording
from stridemap.clinic.store import Clinic
from stridemap.reports.content import Letterhead
from stridemap.visits.result_change import Detectable
from stridemap.workflows.case import Case

_LETTERHEAD, _DETECTABLE = "letterhead", "detectable_changes"
REPORT_CHOICES = "report_choices"


@dataclass(frozen=True)
class ReportChoices:
    comment: str = ""
    compare: bool = True  # without it, no other visit is in the report
    compare_with: int | None = None  # a recording's id; None for the last earlier visit with a valid day
    with_map: bool = False
    message: str = ""  # to the patient


def letterhead(clinic: Clinic) -> Letterhead:
    stored = clinic.settings.get(_LETTERHEAD)
    return Letterhead(**stored | {"logo_png": b64decode(stored["logo_png"])}) if stored else Letterhead()


def set_letterhead(clinic: Clinic, new: Letterhead) -> None:
    clinic.settings.set(_LETTERHEAD, asdict(new) | {"logo_png": b64encode(new.logo_png).decode()})


def detectable_changes(clinic: Clinic) -> dict[str, Detectable]:
    """By the key of each test for which the clinic has entered one."""
    return {key: Detectable(**each) for key, each in clinic.settings.get(_DETECTABLE, {}).items()}


def change_detectable(
    clinic: Clinic, shown: Mapping[str, Detectable], wanted: Mapping[str, Detectable]
) -> None:
    """Save what differs from `shown`."""
    changed = {key: wanted.get(key) for key in {*shown, *wanted} if shown.get(key) != wanted.get(key)}
    with clinic.together():
        merged = {**detectable_changes(clinic), **changed}
        clinic.settings.set(_DETECTABLE, {key: asdict(each) for key, each in merged.items() if each})


def report_choices(case: Case) -> ReportChoices:
    return choices_for(case.clinic, case.stored.id)


def choices_for(clinic: Clinic, recording_id: int) -> ReportChoices:
    stored = clinic.settings.of_recording(recording_id).get(REPORT_CHOICES, {})
    stored.pop("clinician", None)  # release 0.2's signature, which the upgrade copied to its own table
    return ReportChoices(**stored)


def earlier_recordings(case: Case) -> list[StoredRecording]:
    """The patient's visits of the same kind before this one, earliest first."""
    recordings = case.clinic.recordings.of_patient(case.stored.patient_id)
    before = takewhile(lambda stored: stored.id != case.stored.id, recordings)
    return [stored for stored in before if stored.is_appointment == case.stored.is_appointment]


def change_report_choices(case: Case, **changes: Any) -> None:
    """Change only the fields given, so that another window's changes to the others stand."""
    with case.clinic.together():
        before = report_choices(case)
        case.settings.keep(REPORT_CHOICES, asdict(before))  # so that no default passes for a change
        case.settings.set(REPORT_CHOICES, asdict(replace(before, **changes)))
