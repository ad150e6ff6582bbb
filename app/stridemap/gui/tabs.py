"""The five tabs, each loaded when it is first shown so that the window opens at once."""

from importlib import import_module

from PySide6.QtWidgets import QStackedWidget, QTabWidget

from stridemap.gui.case_tab import CaseTab
from stridemap.gui.state import State

# Title, and the package under `gui` whose `tab` module holds the class `<Title>Tab`.
TABS = {"Overview": "overview", "Signals": "signals", "Map": "map", "Teach": "teach", "Report": "report"}


def load_in_advance() -> None:
    """Run on another thread after start-up: the plots take a third of a second to import."""
    import_module("stridemap.gui.signals.tab")
    import_module("scipy.signal")


class Tabs(QTabWidget):
    def __init__(self, state: State) -> None:
        super().__init__(documentMode=True)
        self._state = state
        self._holders = {title: QStackedWidget() for title in TABS}
        self._built: dict[str, CaseTab] = {}
        for title, holder in self._holders.items():
            self.addTab(holder, title)
        self.currentChanged.connect(self._build_current)
        self._build_current()

    def show_tab(self, title: str) -> CaseTab:
        self.setCurrentWidget(self._holders[title])
        return self._built[title]

    def rebuild(self) -> None:
        """After a change of theme."""
        for owned_by_tabs in ("case/", "tab/"):
            self._state.tasks.cancel(owned_by_tabs)
        while self._built:
            title, tab = self._built.popitem()
            tab.unload()
            self._holders[title].removeWidget(tab)
            tab.deleteLater()
        self._build_current()

    def _build_current(self) -> None:
        title = list(TABS)[self.currentIndex()]
        if title not in self._built:
            kind = getattr(import_module(f"stridemap.gui.{TABS[title]}.tab"), f"{title}Tab")
            self._built[title] = kind(self._state)
            self._holders[title].addWidget(self._built[title])
