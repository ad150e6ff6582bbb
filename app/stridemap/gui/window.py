"""The main window: patients on the left, the five tabs on the right."""

from pathlib import Path
from typing import cast

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QDialog, QMainWindow, QSplitter, QStackedWidget

from stridemap.clinic.store import Clinic
from stridemap.gui.failures import show_failure
from stridemap.gui.menus import add_menus
from stridemap.gui.records.commands import PatientMenu
from stridemap.gui.records.intake import Intake
from stridemap.gui.records.sidebar import Sidebar
from stridemap.gui.records.start_page import StartPage
from stridemap.gui.state import State
from stridemap.gui.tabs import Tabs
from stridemap.gui.task_bar import TaskBar
from stridemap.gui.theme import THEME, apply_theme
from stridemap.gui.widgets import button, row, text_label

_LOOK_FOR_CHANGES_MS = 2000
_MESSAGE_MS = 12_000


class MainWindow(QMainWindow):
    """Owns its clinic, and closes it when it closes."""

    switch_requested = Signal(object)  # the path of another clinic folder

    def __init__(self, clinic: Clinic) -> None:
        super().__init__()
        self.setWindowTitle("Stridemap")  # never the patient: titles show in task bars and screen shares
        self.setAcceptDrops(True)
        self.state = state = State(clinic, self)
        self.sidebar, self.tabs = Sidebar(state), Tabs(state)
        self.intake = Intake(state, self.sidebar, self.tabs, self)
        patient_menu = PatientMenu(state, self.sidebar, self.intake, self)
        add_menus(self, patient_menu)
        self.sidebar.box.addLayout(
            row(
                button("New patient…", patient_menu.new_patient), button("Add recording…", self.intake.choose)
            )
        )
        self._pages = QStackedWidget()
        self._pages.addWidget(StartPage(state, self.sidebar, self.intake, patient_menu))
        self._pages.addWidget(self.tabs)
        self._whose = text_label(role="muted")
        self._whose.setContentsMargins(0, 0, 0, 6)
        self.tabs.setCornerWidget(self._whose)
        splitter = QSplitter()
        splitter.addWidget(self.sidebar)
        splitter.addWidget(self._pages)
        splitter.setCollapsible(1, False)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([245, 1120])
        self.setCentralWidget(splitter)
        self.statusBar().addPermanentWidget(TaskBar(state.tasks))
        self._watch = QTimer(self, interval=_LOOK_FOR_CHANGES_MS)
        self._watch.timeout.connect(self._look_for_changes)
        self._watch.start()
        state.case_changed.connect(self._show_case)
        state.records_changed.connect(self._show_case)
        state.reveal_requested.connect(self._reveal)
        state.said.connect(self._say)
        state.failed.connect(self.show_failure)
        self._show_case()

    def set_theme(self, theme: str) -> None:
        self.state.attempt(lambda: self.state.clinic.settings.set(THEME, theme))
        apply_theme(cast(QApplication, QApplication.instance()), theme)
        self.tabs.rebuild()

    def show_failure(self, error: BaseException) -> None:
        show_failure(self, error)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        self.intake.take(paths, self.sidebar.patient_at(self.mapToGlobal(event.position().toPoint())))
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._watch.isActive():
            self._watch.stop()
            for dialog in self.findChildren(QDialog):
                dialog.close()
            self.state.close_case()
            self.state.tasks.shut_down()
            self.state.clinic.close()
        super().closeEvent(event)

    def _show_case(self) -> None:
        case = self.state.case
        self._pages.setCurrentIndex(case is not None)
        whose = f"{case.patient.title} – {case.stored.visit or case.stored.file_name}" if case else ""
        if case and case.stored.simulated and "simulated" not in whose.lower():
            whose = f"Simulated: {whose}"
        self._whose.setText(
            self._whose.fontMetrics().elidedText(whose, Qt.TextElideMode.ElideRight, 560) + "  "
        )

    def _reveal(self, start_s: float, end_s: float) -> None:
        from stridemap.gui.signals.tab import SignalsTab

        cast(SignalsTab, self.tabs.show_tab("Signals")).show_stretch(start_s, end_s)

    def _say(self, text: str) -> None:
        self.statusBar().showMessage(text, _MESSAGE_MS)

    def _look_for_changes(self) -> None:
        # Not under a dialog or a drag, which hold on to what they were opened for.
        if (
            not QApplication.activeModalWidget()
            and not QApplication.mouseButtons()
            and self.state.clinic.changed_elsewhere()
        ):
            self.state.refresh_records()
