"""The Patient menu, which acts on the row that is highlighted on the left."""

from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from stridemap.clinic.patients import Patient
from stridemap.clinic.recordings import StoredRecording
from stridemap.core.words import and_list, counted
from stridemap.gui.patient.goals import GoalsDialog
from stridemap.gui.patient.results import ResultsDialog
from stridemap.gui.prompts import confirm, show_dialog, tell
from stridemap.gui.records.clock_dialog import ClockDialog
from stridemap.gui.records.dialogs import MoveDialog, PatientDialog
from stridemap.gui.records.handing_over import save_patient
from stridemap.gui.records.intake import Intake
from stridemap.gui.records.joining import join, separate
from stridemap.gui.records.sensors import GiveDialog, LoanDialog
from stridemap.gui.records.sidebar import Sidebar
from stridemap.gui.records.visit_dialog import VisitDialog
from stridemap.gui.sources.walk_recorder import WalkRecorder
from stridemap.gui.state import State
from stridemap.gui.widgets import action, literal
from stridemap.visits.loans import Loan
from stridemap.workflows.records import delete_recording


class PatientMenu(QMenu):
    def __init__(self, state: State, sidebar: Sidebar, intake: Intake, window: QWidget) -> None:
        super().__init__("&Patient", window)
        self._state, self._intake, self._window = state, intake, window
        action(self, "&New patient…", self.new_patient, "Ctrl+N")
        action(self, "&Find a patient", sidebar.begin_search, "Ctrl+F")
        give = action(self, "Give a s&ensor…", self.give_sensor, "Ctrl+G")
        self.addSeparator()
        self._for_patient = [
            action(self, "&Test results…", self.edit_results),
            action(self, "&Goals…", self.edit_goals),
            action(self, "Patient &details…", self.edit_patient),
            action(self, "Start an a&ppointment…", self.record_walk),
            action(self, "Save this patient’s &record…", lambda: save_patient(state, window, self._patient)),
            action(self, "Delete this patient…", self._ask_to_delete_patient),
        ]
        self.rare_for_patient = [give, *self._for_patient[2:]]
        separator = self.addSeparator()
        self._for_recording = [
            action(self, "&Visit details…", lambda: show_dialog(VisitDialog(state, self._recording, window))),
            action(
                self, "&Move this recording…", lambda: show_dialog(MoveDialog(state, self._recording, window))
            ),
            action(self, "Delete this recording…", self._ask_to_delete_recording),
        ]
        self._clock = action(self, "Correct the &clock…", self._correct_clock)
        self._join = self.addMenu("&Join this recording with")
        self._separate = action(self, "&Separate the files", partial(separate, state))
        for signal in (state.case_changed, state.records_changed):
            signal.connect(self._offer_joining)
        self._offer_joining()
        sidebar.list.addActions(
            [
                give,
                *self._for_patient,
                separator,
                *self._for_recording,
                self._clock,
                self._join.menuAction(),
                self._separate,
            ]
        )
        state.chosen.connect(self._enable)
        self._enable()

    def new_patient(self) -> None:
        def show_saved() -> None:
            if dialog.patient:
                self._state.patient_requested.emit(dialog.patient.id)

        dialog = PatientDialog(self._state, None, self._window)
        show_dialog(dialog, show_saved)

    def edit_patient(self) -> None:
        show_dialog(PatientDialog(self._state, self._patient, self._window))

    def edit_results(self) -> None:
        show_dialog(ResultsDialog(self._state, self._patient.id, self._window))

    def edit_goals(self) -> None:
        show_dialog(GoalsDialog(self._state, self._patient.id, self._window))

    def add_recording(self) -> None:
        self._intake.choose()

    def give_sensor(self) -> None:
        patient = self._state.patient
        show_dialog(GiveDialog(self._state, None if patient and patient.unnamed else patient, self._window))

    def edit_loan(self, loan: Loan) -> None:
        show_dialog(LoanDialog(self._state, loan, self._intake.choose_for, self._window))

    def record_walk(self) -> None:
        show_dialog(WalkRecorder(self._state, self._patient, self._window))

    @property
    def _patient(self) -> Patient:
        assert self._state.patient is not None
        return self._state.patient

    @property
    def _recording(self) -> StoredRecording:
        assert self._state.recording is not None
        return self._state.recording

    def _correct_clock(self) -> None:
        if case := self._state.case:
            show_dialog(ClockDialog(self._state, case, self._window))

    def _offer_joining(self) -> None:
        state, case = self._state, self._state.case
        self._join.clear()
        for other in state.clinic.recordings.of_patient(case.stored.patient_id) if case else ():
            if case and other.id != case.stored.id:
                action(self._join, literal(other.file_name), partial(join, state, other.id))
        self._join.setEnabled(not self._join.isEmpty())
        self._clock.setEnabled(case is not None)
        self._separate.setEnabled(case is not None and case.analysis.facts.files > 1)

    def _enable(self) -> None:
        patient = self._state.patient
        for entries, subject in (
            (self._for_patient, None if patient and patient.unnamed else patient),
            (self._for_recording, self._state.recording),
        ):
            for entry in entries:
                entry.setEnabled(subject is not None)

    def _ask_to_delete_patient(self) -> None:
        state, patient = self._state, self._patient
        own = state.clinic.recordings.of_patient(patient.id)
        recordings, reports = counted(len(own), "recording"), state.clinic.reports
        others = sum(each.patient_id != patient.id for one in own for each in reports.of_recording(one.id))
        also = (
            f"A recording was moved here from another patient, so {counted(others, 'saved report')} of "
            "theirs will go with it.\n\n"
        )
        question = (
            f"Delete {patient.full_title}, with {recordings}, all labels, saved reports, test results, "
            "goals and falls, and every model that was taught on them?\n\n"
            f"{also if others else ''}This cannot be undone. "
            "Backups and reports that you saved elsewhere are not touched."
        )

        def report(left_behind: tuple[object, ...]) -> None:
            if left_behind:
                tell(
                    self._window,
                    "Another program has some of the files open. They will be removed when Stridemap "
                    "next starts.",
                )

        def delete() -> None:
            state.close_case()
            state.tasks.start(
                f"delete patient {patient.id}",
                "Deleting the patient",
                lambda _: state.clinic.patients.delete(patient.id),
                report,
                on_end=state.refresh_records,
            )

        confirm(self._window, question, "Delete patient", delete)

    def _ask_to_delete_recording(self) -> None:
        state, recording = self._state, self._recording
        whose = "" if self._patient.unnamed else f" from {self._patient.full_title}"
        counts = (
            (len(state.clinic.results.kept_in(recording.id)), "test result"),
            (len(state.clinic.reports.of_recording(recording.id)), "saved report"),
        )
        parts = and_list(["its labels", "tracks", *(counted(*each) for each in counts if each[0])])
        question = f"Delete {recording.file_name}{whose}, with {parts}? This cannot be undone."
        confirm(
            self._window,
            question,
            "Delete recording",
            lambda: state.change_records(lambda: delete_recording(state.clinic, recording.id)),
        )
