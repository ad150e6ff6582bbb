"""Put a visit's clock right, by its true start or by a shift. Each field follows the other."""

from datetime import datetime, time, timedelta

from PySide6.QtCore import QTime
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QFormLayout, QTimeEdit, QWidget

from stridemap.core.clock import Clock, date_text, moment_text, shift_text
from stridemap.core.errors import StridemapError
from stridemap.core.labels import Labels
from stridemap.gui.date_field import DateField
from stridemap.gui.state import State
from stridemap.gui.widgets import (
    STRETCH,
    button,
    check_box,
    column,
    dialog_buttons,
    literal,
    named,
    row,
    text_label,
)
from stridemap.workflows.case import Case
from stridemap.workflows.clock_correction import correct_clock, diaries_in, rest_by_signal

_HOUR = timedelta(hours=1)
_MOST_HOURS = 48  # a larger error is one of the date, which is easier typed


class ClockDialog(QDialog):
    def __init__(self, state: State, case: Case, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Correct the clock")
        self.setMinimumWidth(560)
        self._state, self._case, self._own = state, case, case.analysis.own_start
        self.shift = QDoubleSpinBox(minimum=-_MOST_HOURS, maximum=_MOST_HOURS, decimals=2, suffix=" h")
        self.date = DateField(None, "True start")
        self.time = named(QTimeEdit(), "Time of the true start")
        self.time.setDisplayFormat("HH:mm:ss")
        self._preview, self._rest = text_label(wrap=True), rest_by_signal(case)
        self.diaries = {
            name: check_box(literal(f"Keep the periods from {name} at their clock times"), True)
            for name in diaries_in(case)
        }
        form = QFormLayout()
        if self._own:
            form.addRow("Move the sensor’s clock by", row(named(self.shift, "Shift in hours"), STRETCH))
        form.addRow("Or give the true start" if self._own else "True start", row(self.date, self.time))
        buttons = dialog_buttons(
            self, "Correct", lambda: state.change(lambda case: self._save(case, self._entered()))
        )
        if case.analysis.corrected_from:
            buttons.insertWidget(0, button("Use the sensor’s own clock", self._restore))
        own = (
            f"By the sensor’s clock, this recording began on {moment_text(self._own)}."
            if self._own
            else "This file has no date."
        )
        stays = "Labels, answers, tracks and chosen days stay with their signal. Edit > Undo takes it back."
        self.setLayout(
            column(
                text_label(own, wrap=True),
                form,
                self._preview,
                *self.diaries.values(),
                text_label(stays, "muted", wrap=True),
                buttons,
            )
        )
        self.shift.valueChanged.connect(self._follow_shift)
        self.date.textChanged.connect(self._follow_start)
        self.time.timeChanged.connect(self._follow_start)
        self._shifting = False
        if case.clock.start:
            self._show(case.clock.start)
        self._follow_start()

    def _entered(self) -> datetime:
        clock = self.time.time()
        fraction = (self._case.clock.start or datetime.min).microsecond
        return datetime.combine(self.date.day, time(clock.hour(), clock.minute(), clock.second(), fraction))

    def _show(self, start: datetime) -> None:
        self.date.setText(date_text(start))
        self.time.setTime(QTime(start.hour, start.minute, start.second))

    def _follow_shift(self, hours: float) -> None:
        if self._own:
            self._shifting = True
            self._show(self._own + timedelta(minutes=round(60 * hours)))
            self._shifting = False

    def _follow_start(self) -> None:
        try:
            start = self._entered()
        except StridemapError:
            self._preview.setText("Give the date and time of its first sample.")
            return
        if self._own and not self._shifting:
            hours = (start - self._own) / _HOUR
            self.shift.blockSignals(True)
            self.shift.setValue(hours if abs(hours) <= _MOST_HOURS else 0)
            self.shift.setEnabled(abs(hours) <= _MOST_HOURS)
            self.shift.blockSignals(False)
        self._preview.setText(_preview(self._case, start, self._rest))
        # A diary that was placed by a date so far out was placed by its hours, or by hand.
        near = abs(start - (self._case.clock.start or start)) <= _MOST_HOURS * _HOUR
        for box in self.diaries.values():
            box.setHidden(not near)

    def _restore(self) -> None:
        if self._own:
            self._show(self._own)
        if self._state.change(lambda case: self._save(case, None)):
            self.accept()

    def _save(self, case: Case, start: datetime | None) -> None:
        correct_clock(
            case,
            start,
            [name for name, box in self.diaries.items() if box.isChecked() and not box.isHidden()],
        )


def _preview(case: Case, start: datetime, rest: Labels) -> str:
    """The hours in bed show at a glance whether a clock is right."""
    clock, own = Clock(start, case.clock.zone), case.analysis.own_start
    by = f", {shift_text(own, start)} than the sensor has it" if own and own != start else ""
    text = (
        f"It then runs from {moment_text(start)}{by}, to {moment_text(clock.at(case.duration_s) or start)}."
    )
    if not len(rest):
        return text
    longest = int(rest.duration_s.argmax())
    to_bed, up = (clock.text(edges_s[longest], with_day=False)[:5] for edges_s in (rest.start_s, rest.end_s))
    return f"{text} By the signal, the longest time in bed is from {to_bed} to {up}."
