"""The moments most worth reviewing, one at a time and one key each."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedLayout, QWidget

from stridemap.core.activity import activity_title
from stridemap.core.clock import duration_text
from stridemap.gui.activity_bar import ActivityBar
from stridemap.gui.state import State
from stridemap.gui.teach.glimpse import Glimpse
from stridemap.gui.widgets import STRETCH, action, button, column, row, text_label
from stridemap.workflows.case import Case
from stridemap.workflows.teach.queue import Question, questions
from stridemap.workflows.teach.words import percent

_ACCEPT, _SKIP = "A", "Q"  # as Accept and Next unsure are in Signals


class QueuePanel(QWidget):
    """An answer is a label like any other, so Undo brings its moment back."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._state = state
        self._questions: list[Question] = []
        self._skipped: set[Question] = set()
        self.current: Question | None = None
        self._heading, self._guess = text_label(role="heading"), text_label(wrap=True)
        self.glimpse = Glimpse()
        self.bar = ActivityBar(state)  # too wide for this panel, so the tab finds room for it
        self.bar.chosen.connect(self._answer)
        asking = QWidget()
        action(asking, "", lambda: self._answer(None), _ACCEPT)
        action(asking, "", self._skip, _SKIP)
        buttons = (
            button(f"That is right ({_ACCEPT})", lambda: self._answer(None)),
            button(f"Skip ({_SKIP})", self._skip, tip="A guess would teach the model wrongly"),
            button("Show in Signals", self._reveal),
        )
        asking.setLayout(layout := column(row(self._heading, STRETCH, *buttons), self._guess, self.glimpse))
        layout.setContentsMargins(0, 0, 0, 0)

        self._done = text_label(role="muted", wrap=True)
        self._done.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._more = button("Show more moments", self._start_again)
        finished = QWidget()
        finished.setLayout(column(STRETCH, self._done, row(STRETCH, self._more, STRETCH), STRETCH))
        self._pages = QStackedLayout(self)
        self._pages.addWidget(asking)
        self._pages.addWidget(finished)

    def load(self, case: Case) -> None:
        self._skipped.clear()
        self._questions = questions(case.timeline)

    def refresh(self, case: Case) -> None:
        waiting = [
            each for each in self._questions if each not in self._skipped and each.is_open(case.labels)
        ]
        self.current = question = next(iter(waiting), None)
        self._pages.setCurrentIndex(int(question is None))
        self.bar.setVisible(question is not None)
        if question is None or case.analysis.prepared is None:
            self._more.setVisible(more := bool(questions(case.timeline, self._skipped)))
            self._done.setText(
                "That was the last of these moments. Train now, or look at some more."
                if more
                else "There is no more unlabelled movement to review in this recording. Press Train."
            )
            return
        self._heading.setText(
            f"Worth a look: {self._questions.index(question) + 1} of {len(self._questions)}"
        )
        self._guess.setText(
            f"{case.clock.text(question.start_s)}, for {duration_text(question.end_s - question.start_s)}. "
            f"Detected: {activity_title(question.activity)}, {percent(question.confidence)} sure. "
            "What was it? Skip it if you cannot tell."
        )
        self.glimpse.show_span(case.analysis.prepared.signal, question.start_s, question.end_s)

    def _answer(self, activity: str | None) -> None:
        if self.current is not None:
            self._state.label("Review a moment", self.current.answered(activity))

    def _skip(self) -> None:
        if self.current is not None and self._state.case is not None:
            self._skipped.add(self.current)
            self.refresh(self._state.case)

    def _reveal(self) -> None:
        if self.current is not None:
            self._state.reveal(self.current.start_s, self.current.end_s)

    def _start_again(self) -> None:
        if (case := self._state.case) is not None:
            self._questions = questions(case.timeline, self._skipped)
            self.refresh(case)
