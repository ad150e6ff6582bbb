"""A clinic, or some of its patients, as tables: a row for each visit, each day and each test result."""

import secrets
from collections.abc import Callable, Collection
from datetime import date, timedelta
from pathlib import Path

from stridemap import __version__
from stridemap.clinic.patients import Patient
from stridemap.clinic.recordings import StoredRecording
from stridemap.clinic.store import Clinic
from stridemap.core.errors import InputError, StridemapError
from stridemap.core.progress import SILENT, Progress
from stridemap.core.words import counted
from stridemap.outcomes.measures import MEASURES
from stridemap.reports.content import DISCLAIMER, Report
from stridemap.reports.tables import Cell, Table, daily_records, number, numbers, write_table
from stridemap.reports.workbook import write_workbook
from stridemap.visits.clinic_tests import TESTS, TestResult
from stridemap.workflows.case import open_case
from stridemap.workflows.report.anonymous import date_shift, patient_code
from stridemap.workflows.report.content import case_report, patient_hash
from stridemap.workflows.speed import results_of

Record = dict[str, Cell]

_WHO = ("patient", "identifier")
_COLUMNS = {
    "visits": (
        *(*_WHO, "born", "condition", "amputation", "visit_number", "visit_date", "visit", "kind"),
        *("prosthesis", "walking_aid", "sensor_leg", "model", "recorded_days", "valid_days", "basis"),
        *MEASURES,
        *(
            "estimates",
            "open_doubts",
            "corrected",
            "stairs_check",
            "signed_by",
            "signed_on",
            "simulated",
            "problem",
        ),
    ),
    "days": (
        *(*_WHO, "visit_number", "day", "date", "valid", "partial", "status", "recorded_s"),
        *(*MEASURES, "simulated"),
    ),
    "tests": (*_WHO, "date", "test", "title", "value", "unit", "as_printed", "source", "simulated"),
}
_ABOUT = {
    "Figures": "They include each visit's corrections, and come from each patient's own model.",
    "Basis": "A visit's figures are the mean over its valid days (daily_mean), or else its totals (total).",
    "Empty cells": "An empty cell was not assessed or has no value. It does not mean 0.",
    f"Stridemap {__version__}": DISCLAIMER,
}


class Audit:
    """One recording is open at a time, and only its rows are kept."""

    def __init__(self, clinic: Clinic, anonymous: bool) -> None:
        self._clinic, self._anonymous = clinic, anonymous
        self._records: dict[str, list[Record]] = {name: [] for name in _COLUMNS}
        self.problems: list[str] = []  # of the visits that could not be opened
        self.left_out = ""

    @property
    def visits(self) -> int:
        return len(self._records["visits"])

    def add(self, patient: Patient, progress: Progress, also: Callable[[Report], None] | None = None) -> None:
        clinic = self._clinic
        visits = clinic.recordings.of_patient(patient.id)
        # Somebody with no recording has nothing secret to make a lasting code from.
        sha256 = patient_hash(clinic, patient.id) if visits else secrets.token_hex(32)
        shift = date_shift(sha256) if self._anonymous else timedelta()
        who: Record = {"patient": patient.title, "identifier": patient.identifier or None}
        about: Record = {"condition": patient.condition, "amputation": patient.amputation}
        about["born"] = date.fromisoformat(patient.born) if patient.born else None
        if self._anonymous:
            who, about = dict.fromkeys(_WHO, patient_code(sha256)), {}
        for at, stored in enumerate(visits):
            visit = who | {"visit_number": at + 1, "simulated": stored.simulated}
            dated = stored.start is not None or bool(stored.visit)
            row = visit | about | {"visit_date": stored.visit_date + shift if dated else None}
            row["kind"] = "appointment" if stored.is_appointment else "daily_life"
            if report := self._report(
                patient, stored, row, progress.part(at / len(visits), (at + 1) / len(visits))
            ):
                row |= _visit_record(report)
                self._records["days"] += [
                    visit | day for day in daily_records(report) if not stored.is_appointment
                ]
                if also:
                    also(report)
            self._records["visits"].append(row)
        self._records["tests"] += [
            who | _test_record(each, shift) | {"simulated": patient.simulated}
            for each in results_of(clinic, patient.id)
            if each.test.key in TESTS or not self._anonymous  # the clinic's own have names that were typed
        ]

    def write(self, folder: Path, workbook: str) -> None:
        tables = {}
        for name, columns in _COLUMNS.items():
            records = self._records[name]
            if self._anonymous:  # the order of the surnames would tell something of them
                records = sorted(records, key=lambda record: str(record["patient"]))
            tables[name.capitalize()] = table = Table(
                columns, [list(map(row.get, columns)) for row in records]
            )
            write_table(folder / f"{name}.csv", table, for_excel=True)
        about = {"Anonymous": "Names and all that was typed are left out, and dates are shifted."}
        rows = list(((about if self._anonymous else {}) | _ABOUT).items())
        write_workbook(folder / workbook, tables | {"About": Table(["item", "value"], rows)})

    def _report(
        self, patient: Patient, stored: StoredRecording, row: Record, part: Progress
    ) -> Report | None:
        try:
            case = open_case(self._clinic, stored.id, part)
            return case_report(case, part.part(1, 1), anonymous=self._anonymous, with_map=False).in_metres()
        except StridemapError as error:
            self.problems.append(f"{patient.title}: {error}")
            row["problem"] = "It could not be opened." if self._anonymous else str(error)
            return None


def export_clinic(
    clinic: Clinic,
    folder: Path,
    progress: Progress = SILENT,
    *,
    anonymous: bool = False,
    patient_ids: Collection[int] | None = None,
) -> Audit:
    """A visit that cannot be opened keeps its row, without figures."""
    if folder.resolve().is_relative_to(clinic.folder):
        raise InputError(
            folder, "An export cannot be kept inside the clinic folder.", "Choose another place."
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"The folder cannot be made ({error.strerror or error})."
        raise InputError(folder, cause, "Choose another place.") from error
    wanted = None if patient_ids is None else set(patient_ids)
    patients = [each for each in clinic.patients.all() if wanted is None or each.id in wanted]
    audit = Audit(clinic, anonymous)
    if waiting := clinic.patients.waiting_files():
        audit.left_out = f"Left out: {counted(waiting, 'file')} with no patient yet."
    for at, patient in enumerate(patients):
        audit.add(patient, progress.part(at / len(patients), (at + 1) / len(patients)))
    progress.report(1, "Saving the tables")
    audit.write(folder, "clinic.xlsx")
    return audit


def _visit_record(report: Report) -> Record:
    visit, outcomes, details = report.visit, report.outcomes, report.visit.details
    return {
        "visit": visit.name,
        "prosthesis": details.prosthesis,
        "walking_aid": details.walking_aid,
        "sensor_leg": details.sensor_leg,
        "model": report.source.model_name,
        "recorded_days": len(outcomes.days),
        "valid_days": len(outcomes.valid_days),
        "basis": "daily_mean" if outcomes.per_day else "total",
        **numbers(outcomes.quoted),
        "estimates": outcomes.gauge.caveat(outcomes.quoted),
        "open_doubts": len(report.doubts),
        "corrected": bool(visit.corrected),
        "stairs_check": report.stairs.text if report.source.has_signal else None,
        "signed_by": report.clinician,
        "signed_on": report.signed_on,
    }


def _test_record(result: TestResult, shift: timedelta) -> Record:
    test = result.test
    return {
        "date": result.day + shift,
        "test": test.key,
        "title": test.title,
        "value": number(result.value),
        "unit": test.unit,
        "as_printed": test.text(result.value),
        "source": result.source,
    }
