"""The first thing that Overview asks: whose is this file, and is that what the sensor's loans say?"""

from collections.abc import Iterator
from functools import partial

from PySide6.QtWidgets import QWidget

from stridemap.clinic.patients import Patient
from stridemap.clinic.recordings import StoredRecording
from stridemap.gui.prompts import show_dialog
from stridemap.gui.records.dialogs import MoveDialog, PatientDialog
from stridemap.gui.state import State
from stridemap.gui.widgets import button, literal, notice
from stridemap.visits.loans import comes_back_as
from stridemap.workflows import sensors
from stridemap.workflows.case import Case
from stridemap.workflows.records import move_recording

_LONGEST_NAME = 30  # on a button, beside a sentence that has all of it


def whose_file(state: State, case: Case, parent: QWidget) -> Iterator[QWidget]:
    clinic, patient, stored = case.clinic, case.patient, case.clinic.recordings.get(case.stored.id)

    def choose() -> None:
        show_dialog(MoveDialog(state, stored, parent))

    if patient.unnamed:
        suggestions = sensors.suggestions_for(clinic, stored)
        for each in suggestions:
            yield notice(each.reason, _giving(state, stored, each.patient, "It is from", each.sure))
        sensor = f" It is from sensor {stored.serial}." if stored.serial and not suggestions else ""
        yield notice(
            "Or is it somebody else’s?" if suggestions else f"Whose recording is this?{sensor}",
            button("A new patient…", lambda: show_dialog(PatientDialog(state, patient, parent))),
            button("Someone on the list…", choose),
        )
    elif doubt := sensors.doubt_of_owner(clinic, stored):
        yield notice(
            f"This may be somebody else’s recording. {doubt.reason}",
            button("Move it…", choose)
            if doubt.patient.id == patient.id
            else _giving(state, stored, doubt.patient, "Move it to", False),
            button(
                "It is this patient’s",
                partial(state.change_records, partial(sensors.confirm_owner, clinic, stored)),
            ),
            warning=True,
        )
    elif loan := sensors.left_out_by(clinic, stored):
        back = partial(state.change_records, partial(sensors.note_back, clinic, loan))
        fit = "now show" if comes_back_as(loan, stored) else "do not show"  # since its clock was put right
        text = f"{sensors.loan_text(loan)} This file’s dates {fit} that it is back."
        yield notice(text, button("It is back", back))


def _giving(state: State, stored: StoredRecording, patient: Patient, verb: str, primary: bool) -> QWidget:
    def give() -> None:
        if state.change_records(partial(move_recording, state.clinic, stored, patient.id)):
            state.said.emit(
                f"It is now with {patient.full_title}. Patient > Move this recording changes that."
            )

    name = patient.title if len(patient.title) <= _LONGEST_NAME else "them"
    return button(literal(f"{verb} {name}"), give, primary=primary)
