"""What stands in place of the tabs while no recording is open."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from stridemap.gui.records.commands import PatientMenu
from stridemap.gui.records.dialogs import patient_text
from stridemap.gui.records.intake import Intake
from stridemap.gui.records.sidebar import Sidebar
from stridemap.gui.state import State
from stridemap.gui.widgets import STRETCH, button, column, row, text_label


class StartPage(QWidget):
    def __init__(self, state: State, sidebar: Sidebar, intake: Intake, patient_menu: PatientMenu) -> None:
        super().__init__()
        self._state, self._sidebar = state, sidebar
        self._title, self._advice = text_label(role="title", wrap=True), text_label(role="muted", wrap=True)
        for label in (self._title, self._advice):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._add = button("Add a recording…", intake.choose, primary=True)
        self._for_nobody = [button("Open the example patient", intake.open_example)]
        self._for_patient = [
            button("Record a clinic walk…", patient_menu.record_walk),
            button("Patient details…", patient_menu.edit_patient),
        ]
        layout = column(
            STRETCH,
            self._title,
            self._advice,
            row(STRETCH, self._add, *self._for_nobody, *self._for_patient, STRETCH),
            STRETCH,
        )
        layout.setSpacing(16)
        layout.setContentsMargins(80, 0, 80, 40)
        self.setLayout(layout)
        sidebar.chosen.connect(self._update)
        state.tasks.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        patient, recording = self._sidebar.patient, self._sidebar.recording
        busy = any(map(self._state.tasks.is_running, ("case", "import", "example")))
        if busy:
            title, advice = "One moment…", "The recording is being read."
        elif patient is None:
            title = "Drop a recording here"
            advice = (
                "An activPAL file (.datx, raw CSV or events), a HuGaDB file, or a table of time, x, y "
                "and z.\nNothing leaves this computer."
            )
        elif recording is None:
            title, advice = (
                patient_text(patient),
                "Drop this patient's recording here, or choose one of theirs on the left.",
            )
        else:
            title, advice = (
                patient_text(patient),
                f"{recording.file_name} is not open. Click it on the left to try again.",
            )
        self._title.setText(title)
        self._advice.setText(advice)
        self._add.setVisible(not busy)
        for buttons, shown in ((self._for_nobody, patient is None), (self._for_patient, patient is not None)):
            for widget in buttons:
                widget.setVisible(shown and not busy)
