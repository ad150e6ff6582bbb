"""What the five tabs have in common."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QWidget

from stridemap.gui.state import State
from stridemap.gui.widgets import text_label
from stridemap.workflows.case import Case

_NO_SIGNAL = (
    "This is an events file: it lists the vendor's activities but holds no signal.\n"
    "Add the raw recording (.datx) to use this tab."
)


class CaseTab(QWidget):
    """Shows `content` for the open recording, or a sentence that says what to do next.

    A hidden tab does no work: it catches up when it is next shown.
    """

    needs_signal = False

    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state
        self.content = QWidget()
        self._explanation = text_label(role="muted", wrap=True)
        self._explanation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._explanation.setMargin(60)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self._explanation)
        self._pages.addWidget(self.content)
        self._loaded = self._current = False
        state.case_changed.connect(self._case_changed)
        state.edited.connect(self._edited)
        state.records_changed.connect(self._edited)

    def load(self, case: Case) -> None:
        """Start on another recording, or on a new analysis of the same one. `refresh` follows."""

    def refresh(self, case: Case) -> None:
        """Bring the view up to date with labels, attachments, settings and records."""

    def unload(self) -> None:
        """Let go of the recording. Called at once when it closes or changes, even on a hidden tab."""

    def explain(self, text: str | None) -> None:
        """Show a sentence instead of the content, or with None the content again."""
        self._explanation.setText(text or "")
        self._pages.setCurrentWidget(self._explanation if text else self.content)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def _case_changed(self) -> None:
        if self._loaded:
            self.unload()
        self._loaded = False
        self._edited()

    def _edited(self) -> None:
        self._current = False
        if self.isVisible():
            self._catch_up()

    def _catch_up(self) -> None:
        case = self.state.case
        if case is None:
            self.explain("Choose a recording on the left, or drop a file on this window.")
        elif self.needs_signal and case.analysis.prepared is None:
            self.explain(_NO_SIGNAL)
        elif not self._current:
            self._current = True
            if not self._loaded:
                self._loaded = True
                self.explain(None)
                self.load(case)
            self.refresh(case)
