"""The menu bar. What is rarely opened is imported when it is chosen, so that the window starts at once."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QDialog, QMenu

from stridemap.gui.help import GuideWindow, show_about
from stridemap.gui.prompts import show_dialog
from stridemap.gui.records.folder_commands import FolderCommands
from stridemap.gui.state import State
from stridemap.gui.tabs import TABS
from stridemap.gui.theme import THEME, THEMES
from stridemap.gui.widgets import action, literal

if TYPE_CHECKING:
    from stridemap.gui.window import MainWindow

_Key = QKeySequence.StandardKey


def add_menus(window: "MainWindow", patient_menu: QMenu) -> None:
    for menu in (
        _file(window),
        EditMenu(window.state, window),
        patient_menu,
        _view(window),
        _research(window),
        _help(window),
    ):
        window.menuBar().addMenu(menu)


class EditMenu(QMenu):
    def __init__(self, state: State, window: "MainWindow") -> None:
        super().__init__("&Edit", window)
        self._state = state
        self._undo = action(self, "", partial(self._step, undo=True), _Key.Undo)
        self._redo = action(self, "", partial(self._step, undo=False), "Ctrl+Y", "Ctrl+Shift+Z")
        state.edited.connect(self._update)
        state.case_changed.connect(self._update)
        self._update()

    def _step(self, undo: bool) -> None:
        if case := self._state.case:
            history = case.history
            said = f"Undid: {history.undo_name}." if undo else f"Redid: {history.redo_name}."
            if self._state.change(lambda _: history.undo() if undo else history.redo()):
                self._state.said.emit(said)

    def _update(self) -> None:
        history = self._state.case.history if self._state.case else None
        names = (history.undo_name, history.redo_name) if history else (None, None)
        for entry, verb, name in zip((self._undo, self._redo), ("&Undo", "&Redo"), names, strict=True):
            entry.setText(f"{verb} {literal(name or '')}".strip())
            entry.setEnabled(name is not None)


def _file(window: "MainWindow") -> QMenu:
    def batch() -> None:
        from stridemap.gui.batch.dialog import BatchDialog

        show_dialog(BatchDialog(window.state, window))

    def clinic_details() -> None:
        from stridemap.gui.report.clinic_details import ClinicDetailsDialog

        show_dialog(ClinicDetailsDialog(window.state, window))

    menu, folder = QMenu("&File", window), FolderCommands(window.state, window, window.switch_requested.emit)
    action(menu, "&Add a recording…", window.intake.choose, _Key.Open)
    action(menu, "Open the &example patient", window.intake.open_example)
    action(menu, "Process a &folder of recordings…", batch)
    menu.addSeparator()
    action(menu, "&Clinic details…", clinic_details)
    action(menu, "&Back up the clinic…", lambda: folder.back_up())
    action(menu, "&Restore a backup…", lambda: folder.restore())
    action(menu, "Use another clinic f&older…", lambda: folder.use_another())
    menu.addSeparator()
    action(menu, "&Quit", window.close, "Ctrl+Q")
    return menu


def _view(window: "MainWindow") -> QMenu:
    menu = QMenu("&View", window)
    for number, title in enumerate(TABS, 1):
        action(menu, title, partial(window.tabs.show_tab, title), f"Ctrl+{number}")
    menu.addSeparator()
    group = QActionGroup(menu)
    for theme, title in THEMES.items():
        entry = group.addAction(action(menu, title, partial(window.set_theme, theme)))
        entry.setCheckable(True)
        entry.setChecked(theme == window.state.clinic.settings.get(THEME, "system"))
    return menu


def _research(window: "MainWindow") -> QMenu:
    def lab() -> None:
        from stridemap.gui.lab.window import LabWindow

        _show_beside(window.findChild(LabWindow) or LabWindow(window.state, window))

    def gait() -> None:
        from stridemap.gui.gait.window import GaitWindow

        _show_beside(window.findChild(GaitWindow) or GaitWindow(window.state, window))

    menu = QMenu("&Research", window)
    action(menu, "&Methods lab", lab)
    action(menu, "&Gait inference", gait)
    return menu


def _help(window: "MainWindow") -> QMenu:
    menu = QMenu("&Help", window)
    action(menu, "&Guide", lambda: _show_beside(window.findChild(GuideWindow) or GuideWindow(window)), "F1")
    action(menu, "&About Stridemap", lambda: show_about(window, window.state.clinic.folder))
    return menu


def _show_beside(dialog: QDialog) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()
