"""One button and one key per activity, the same on every tab that labels."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolBar

from stridemap.core.activity import Activity, activity_title
from stridemap.gui.activities_dialog import ActivitiesDialog
from stridemap.gui.prompts import show_dialog
from stridemap.gui.state import State
from stridemap.gui.widgets import action, literal, menu_button, swatch

_ON_THE_BAR: dict[str, str] = {
    Activity.WALKING: "W",
    Activity.STAIRS_UP: "U",
    Activity.STAIRS_DOWN: "D",
    Activity.UPHILL: "H",
    Activity.DOWNHILL: "G",
    Activity.STANDING: "T",
    Activity.SITTING: "S",
}
_IN_THE_MENU: dict[str, str] = {
    Activity.LYING: "L",
    Activity.RUNNING: "R",
    Activity.CYCLING: "C",
    Activity.SHUFFLING: "F",
    Activity.STAIRS: "E",
    Activity.SITTING_DOWN: "Shift+S",
    Activity.STANDING_UP: "Shift+T",
    Activity.NOT_WORN: "N",
    Activity.UNKNOWN: "X",
}
KEYS = _ON_THE_BAR | _IN_THE_MENU


class ActivityBar(QToolBar):
    """The clinic's own activities are under More, on the keys 1 to 9."""

    chosen = Signal(str)

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._own: dict[str, QAction] = {}
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for activity, key in _ON_THE_BAR.items():
            shown = self._action(activity, key)
            shown.setIconText(f"{activity_title(activity)} ({key})")
            self.addAction(shown)
        self._menu = QMenu(self)
        self._menu.addActions([self._action(activity, key) for activity, key in _IN_THE_MENU.items()])
        self._own_end = self._menu.addSeparator()
        self._menu.addAction(action(self._menu, "The clinic's own activities…", self._edit_own))
        self.addWidget(menu_button("More", self._menu))
        state.records_changed.connect(self._list_own)
        state.edited.connect(self._list_own)
        self._list_own()

    def _action(self, activity: str, key: str) -> QAction:
        made = QAction(swatch(activity), literal(activity_title(activity)), self)
        made.setShortcut(key)
        made.triggered.connect(partial(self._choose, str(activity)))
        return made

    def _choose(self, activity: str, _checked: bool = False) -> None:
        self.chosen.emit(activity)

    def _list_own(self) -> None:
        names = self._state.clinic.activities.all()
        if names != list(self._own):
            for old in self._own.values():
                self._menu.removeAction(old)
                old.deleteLater()
            self._own = {
                name: self._action(name, str(index) if index < 10 else "")
                for index, name in enumerate(names, 1)
            }
            self._menu.insertActions(self._own_end, list(self._own.values()))

    def _edit_own(self) -> None:
        show_dialog(ActivitiesDialog(self._state, self))
