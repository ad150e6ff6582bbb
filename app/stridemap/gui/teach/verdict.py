"""A model's check: in words, activity by activity, and as a confusion matrix whose cells open moments."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from stridemap.core.activity import activity_title
from stridemap.core.clock import Clock, day_text, duration_text
from stridemap.evaluation.check import Check, Moment
from stridemap.gui.state import State
from stridemap.gui.teach.grids import ConfusionMatrix, Grid
from stridemap.gui.widgets import STRETCH, action, column, literal, row, text_label
from stridemap.recognition.classes import FRAME_S
from stridemap.workflows.models import SavedCheck
from stridemap.workflows.teach.words import findings, headline, percent

_MOST_MOMENTS = 15


class VerdictPanel(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._check: Check | None = None
        self._words, self._warning = text_label(wrap=True), text_label(role="warning", wrap=True)
        self._basis = text_label(role="muted", wrap=True)
        self.activities, self.matrix = Grid("Scores for each activity"), ConfusionMatrix()
        self.matrix.chosen.connect(self._open_cell)
        self._before = QPushButton("Before teaching")
        self._before.setCheckable(True)
        self._before.toggled.connect(self._show_matrix)
        caption = text_label("Rows: labels. Columns: what it said. Click a cell to see it.", "muted")
        self._tables = QWidget()
        self._tables.setLayout(
            tables := row(self.activities, column(row(caption, STRETCH, self._before), self.matrix))
        )
        tables.setContentsMargins(0, 0, 0, 0)
        tables.setStretch(0, 4)
        tables.setStretch(1, 5)
        self.setLayout(layout := column(self._warning, self._words, self._tables, self._basis, STRETCH))
        layout.setStretchFactor(self._tables, 1000)
        layout.setContentsMargins(0, 0, 0, 0)

    def show_check(
        self, saved: SavedCheck | None, *, built_in: bool, warning: str, accepted_s: float
    ) -> None:
        self._check = check = saved.check if saved and saved.check.judged else None
        self._warning.setText(warning)
        self._warning.setVisible(bool(warning))
        self._tables.setVisible(check is not None)
        self._basis.setVisible(check is not None)
        if saved is None:
            self._words.setText(
                "The built-in model knows neither this patient nor slopes. Label a few minutes and "
                "press Train: you will see how it did before and after, and can then choose which to use."
                if built_in
                else "This model has not been checked on this patient. You can do that under More."
            )
            return
        self._words.setText(
            " ".join([headline(saved.check, built_in=built_in), *(findings(check) if check else ())])
        )
        if check is not None:
            accepted = " Accepted detections teach it, but are left out of the check." * (accepted_s > 0)
            self._basis.setText(
                f"Checked on {day_text(saved.day, with_year=True)}. Labels from one walk are more alike than "
                f"everyday life is, so expect less on other days.{accepted}"
            )
            self._before.setVisible(not built_in)
            self._show_activities(check, built_in)
            self._show_matrix()

    def _show_activities(self, check: Check, built_in: bool) -> None:
        after, before, rows = check.scores, check.scores_before, []
        for at, name in enumerate(after.classes):
            if after.support[at]:
                was = before.classes.index(name)
                pairs = ((before.recall[was], after.recall[at]), (before.precision[was], after.precision[at]))
                texts = [
                    percent(new) if built_in else f"{percent(old)} → {percent(new)}" for old, new in pairs
                ]
                length = duration_text(after.support[at] * FRAME_S)
                rows.append(
                    [activity_title(name), length, *(texts if name in check.judged else ["(too few)"] * 2)]
                )
        change = "" if built_in else "\nbefore → after"
        self.activities.fill(
            ["Activity", "Labelled", f"Found{change}", f"Right when it says so{change}"], rows
        )

    def _show_matrix(self) -> None:
        if self._check is not None:
            self.matrix.show_scores(
                self._check.scores_before if self._before.isChecked() else self._check.scores
            )

    def _open_cell(self, labelled: str, detected: str) -> None:
        moments = (
            self._check.moments(labelled, detected, before=self._before.isChecked()) if self._check else []
        )
        if len(moments) == 1:
            self._open(moments[0])
        elif moments:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            for moment in moments[:_MOST_MOMENTS]:
                action(menu, literal(self._title(moment)), partial(self._open, moment))
            if len(moments) > _MOST_MOMENTS:
                menu.addAction(f"and {len(moments) - _MOST_MOMENTS} shorter ones").setEnabled(False)
            cell = self.matrix.visualRect(self.matrix.currentIndex())
            menu.popup(self.matrix.viewport().mapToGlobal(cell.bottomLeft()))

    def _title(self, moment: Moment) -> str:
        recording_id, start_s, end_s = moment
        stored, case = self._state.clinic.recordings.get(recording_id), self._state.case
        when = Clock(stored.start, case.clock.zone if case else None).text(start_s)
        where = "" if case and case.stored.id == recording_id else f", in {stored.visit or stored.file_name}"
        return f"{when}, for {duration_text(end_s - start_s)}{where}"

    def _open(self, moment: Moment) -> None:
        recording_id, start_s, end_s = moment
        reveal = partial(self._state.reveal, start_s, end_s)
        if self._state.case and self._state.case.stored.id == recording_id:
            reveal()
        else:
            self._state.open(recording_id, reveal)
