"""Who a patient is, their visits, and how they are getting on."""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QLayout, QMenu, QWidget

from stridemap.clinic.patients import Patient
from stridemap.clinic.recordings import StoredRecording
from stridemap.core.words import counted
from stridemap.gui.overview.walking import height_button
from stridemap.gui.patient.chart import TrendChart
from stridemap.gui.patient.compare import Comparison
from stridemap.gui.patient.detectable import DetectableDialog
from stridemap.gui.patient.falls import FallsDialog
from stridemap.gui.patient.goals import goal_list
from stridemap.gui.patient.visit_line import visit_line
from stridemap.gui.prompts import show_dialog
from stridemap.gui.records.commands import PatientMenu
from stridemap.gui.records.sensors import loan_notices
from stridemap.gui.state import State
from stridemap.gui.stride_chart import StrideChart
from stridemap.gui.widgets import (
    STRETCH,
    button,
    card,
    column,
    menu_button,
    notice,
    page,
    refill,
    row,
    text_label,
)
from stridemap.outcomes.gauge import Gauge
from stridemap.visits.stride_plot import BRIEF, TITLE, stride_plot
from stridemap.visits.trends import Trend, result_trends, sensor_trends
from stridemap.visits.visit_summary import VisitSummary
from stridemap.workflows.report.settings import detectable_changes
from stridemap.workflows.report.trial import choose_visits
from stridemap.workflows.self_report import falls_of, own_goals_of
from stridemap.workflows.speed import in_feet, results_of
from stridemap.workflows.visits import goals_of, refresh_visits, stored_visits

_TASK = "patient"
_ACROSS = 3
_FALL_COUNTS = 3  # the latest
_TRIAL_TIP = "One page on a change of prosthesis, for a funder. It needs a visit before and one after."
_KEY = "Each large dot is a visit’s daily mean, and each small one a valid day. ◆ marks a new prosthesis."


class PatientPage(QWidget):
    """Drawn from stored summaries. Those that are out of date are made again in the background."""

    def __init__(self, state: State, menu: PatientMenu) -> None:
        super().__init__()
        self._state, self._menu = state, menu
        self._problems: list[str] = []
        self._more = QMenu(self)
        self._more.addActions(menu.rare_for_patient)
        self.comparison = Comparison()
        self.comparison.chosen.connect(self._show)
        self._compared = card(column(self.comparison))
        self._above, self._below = column(QWidget()), column(QWidget())
        self.setLayout(page(self._above, self._compared, self._below, STRETCH))
        state.chosen.connect(self._load)

    def showEvent(self, _event: QShowEvent) -> None:
        self._load()

    def hideEvent(self, _event: object) -> None:
        self._state.tasks.cancel(_TASK)

    def _load(self) -> None:
        self._state.tasks.cancel(_TASK)
        self._problems.clear()
        if self.isVisible() and (stale := self._show()):
            work = partial(refresh_visits, self._state.clinic, stale[::-1])
            self._state.tasks.stream(_TASK, "Bringing the visits up to date", work, self._refreshed)

    def _refreshed(self, problem: str) -> None:
        self._problems += [problem] if problem else []
        self._show()

    def _show(self) -> list[StoredRecording]:
        clinic, patient = self._state.clinic, self._state.patient
        if patient is None:
            return []
        recordings, visits = clinic.recordings.of_patient(patient.id), stored_visits(clinic, patient.id)
        waiting = len(visits.stale) - len(self._problems)
        notices = [f"Left out: {problem}" for problem in self._problems]
        notices += (
            [f"The figures of {counted(waiting, 'visit')} are not up to date yet."] if waiting > 0 else []
        )
        nothing = "No recording yet. Drop one here, or choose Add a recording."
        refill(
            self._above,
            column(
                self._heading(patient, len(recordings)),
                *loan_notices(self._state, patient.id, self._menu.edit_loan),
                visit_line(recordings, lambda visit_id: self._state.open_requested.emit(visit_id, None))
                if recordings
                else text_label(nothing, "muted"),
                *(text_label(text, "warning", wrap=True) for text in notices),
            ),
        )
        self._compared.setVisible(len(visits.summaries) > 1)
        if len(visits.summaries) > 1:
            self.comparison.show_visits(visits.summaries)
        refill(
            self._below,
            column(
                self._told(patient, visits.summaries), *self._trends(patient, visits.summaries, visits.every)
            ),
        )
        return visits.stale

    def _heading(self, patient: Patient, visits: int) -> QLayout:
        born = patient.born and f"Born {patient.birth_date}"
        about = [patient.name and patient.identifier, born, patient.condition, patient.amputation]
        lines = "  ·  ".join(filter(None, about)), patient.undated_text, patient.notes
        words = column(
            text_label(patient.marked_title, "title", wrap=True),
            *(text_label(line, "muted", wrap=True) for line in lines if line),
        )
        words.setSpacing(2)
        trial = button("Trial summary…", self._open_trial, icon="file-compare", tip=_TRIAL_TIP)
        trial.setEnabled(visits > 1)
        buttons = row(
            button("Test results…", self._menu.edit_results, icon="timer-outline"),
            trial,
            menu_button("More", self._more),
            button("Add a recording…", self._menu.add_recording, primary=True, icon="plus"),
        )
        heading = row(words, column(buttons, STRETCH))
        heading.setStretch(0, 1)
        return heading

    def _open_trial(self) -> None:
        """On the two visits that are being compared, if the user chose them."""
        from stridemap.gui.report.trial import TrialDialog  # with the PDF view, which is slow to load

        def show(patient_id: int) -> None:
            if chosen := self.comparison.chosen_pair:
                choose_visits(self._state.clinic, patient_id, *(visit.id for visit in chosen))
            show_dialog(TrialDialog(self._state, patient_id, self.window()))

        if patient := self._state.patient:
            self._state.attempt(partial(show, patient.id))

    def _told(self, patient: Patient, visits: Sequence[VisitSummary]) -> QLayout:
        """The goals, as of the last visit with a valid day, and the falls."""
        clinic, latest = self._state.clinic, [visit for visit in visits if visit.days][-1:] or visits[-1:]
        lines = [goal.line for goal in own_goals_of(clinic, patient.id)]
        gauge = Gauge(in_feet=in_feet(clinic))
        for goal in goals_of(clinic, patient.id):
            lines.append(goal.line(latest[0]) if latest else goal.line_before_any_visit(gauge))
        counts = [
            text_label(f"{count.text}.", wrap=True) for count in falls_of(clinic, patient.id)[-_FALL_COUNTS:]
        ]
        falls = button(
            "Falls…", lambda: show_dialog(FallsDialog(self._state, patient.id, self.window())), icon="plus"
        )
        cards = row(
            _card(
                row(
                    text_label("Goals", "heading"),
                    STRETCH,
                    button("Goals…", self._menu.edit_goals, icon="flag-outline"),
                ),
                goal_list(lines) if lines else text_label("None yet.", "muted"),
            ),
            _card(
                row(text_label("Falls and stumbles", "heading"), STRETCH, falls),
                *(counts or [text_label("Not asked yet.", "muted")]),
            ),
        )
        cards.setStretch(0, 2)
        cards.setStretch(1, 1)
        return cards

    def _trends(
        self, patient: Patient, visits: Sequence[VisitSummary], every: Sequence[VisitSummary]
    ) -> Iterator[QWidget | QLayout]:
        clinic = self._state.clinic
        trends = sensor_trends(visits, goals_of(clinic, patient.id))
        if cards := [*map(_trend_card, trends), *self._stride_card(visits)]:
            yield _grid(cards)
        if trends:
            yield text_label(_KEY, "small", wrap=True)
        elif visits:
            yield text_label(
                "No visit has a valid day yet, so there are no daily figures to follow.", "muted"
            )
        if lacking := [visit for visit in visits if visit.needs_height]:
            stored = clinic.recordings.get(lacking[-1].id)
            text = f"Speed and distance are unknown at {counted(len(lacking), 'visit')}, without a height."
            yield notice(text, height_button(self._state, stored, self, f"Add it for {lacking[-1].when}…"))
        if tests := result_trends(results_of(clinic, patient.id), every, detectable_changes(clinic)):
            limits = button(
                "Detectable changes…", lambda: show_dialog(DetectableDialog(self._state, self.window()))
            )
            yield row(text_label("Tests in the clinic", "heading"), STRETCH, limits)
            yield _grid(list(map(_trend_card, tests)))
        for trend in (*trends, *tests):
            if trend.reference:
                yield text_label(f"{trend.title}. {trend.reference.text}", "small", wrap=True)

    def _stride_card(self, visits: Sequence[VisitSummary]) -> Iterator[QWidget]:
        """Of the two visits that are being compared."""
        shown = dict.fromkeys(self.comparison.pair if len(visits) > 1 else visits)
        with_strides = [visit for visit in reversed(shown) if visit.stride]
        if with_strides and (plot := stride_plot(*with_strides)):
            yield _card(text_label(TITLE), StrideChart(plot), text_label(BRIEF, "small", wrap=True))


def _trend_card(trend: Trend) -> QWidget:
    published = trend.reference and f"Published: {trend.reference.figures}. See below."
    return _card(
        row(text_label(trend.title), STRETCH, text_label(trend.points[-1].text, "heading")),
        TrendChart(trend),
        *([text_label(trend.change_text, "change", wrap=True)] if trend.change_text else []),
        *(
            text_label(text, "small", wrap=True)
            for text in (trend.accuracy, trend.goal_text, published)
            if text
        ),
        *([text_label(trend.caveat, "doubt", wrap=True)] if trend.caveat else []),
    )


def _card(*items: QWidget | QLayout) -> QWidget:
    content = column(*items, STRETCH)
    content.setSpacing(2)
    return card(content)


def _grid(cards: Sequence[QWidget]) -> QLayout:
    grid = QGridLayout()
    for index, each in enumerate(cards):
        grid.addWidget(each, *divmod(index, _ACROSS))
    for left in range(_ACROSS):
        grid.setColumnStretch(left, 1)
    return grid
