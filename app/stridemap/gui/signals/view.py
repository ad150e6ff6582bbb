"""The stretch of time that Signals shows, shared by its plots, lanes and navigator."""

from PySide6.QtCore import QObject, QRect, Signal
from PySide6.QtWidgets import QWidget

LEFT, RIGHT = 78, 8  # margins in pixels, the same for every row so that their times line up
_CLOSEST_S = 1.0


def time_area(widget: QWidget) -> QRect:
    return widget.rect().adjusted(LEFT, 0, -RIGHT, 0)


class TimeView(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.duration_s, self.start_s, self.end_s = 1.0, 0.0, 1.0

    @property
    def span_s(self) -> float:
        return self.end_s - self.start_s

    def show(self, start_s: float, end_s: float) -> None:
        span_s = min(max(end_s - start_s, _CLOSEST_S), self.duration_s)
        self.start_s = min(max((start_s + end_s - span_s) / 2, 0.0), self.duration_s - span_s)
        self.end_s = self.start_s + span_s
        self.changed.emit()

    def show_all(self) -> None:
        self.show(0, self.duration_s)

    def pan(self, by_s: float) -> None:
        self.show(self.start_s + by_s, self.end_s + by_s)

    def zoom(self, factor: float, about_s: float) -> None:
        """A factor under 1 moves closer. The time `about_s` stays where it is on screen."""
        if not self.start_s <= about_s <= self.end_s:
            about_s = self.start_s + self.span_s / 2
        factor = max(factor, _CLOSEST_S / self.span_s)
        self.show(about_s + (self.start_s - about_s) * factor, about_s + (self.end_s - about_s) * factor)

    def follow(self, time_s: float) -> None:
        """Turn the page if a time is out of sight."""
        if not self.start_s <= time_s <= self.end_s:
            self.pan(time_s - self.start_s - 0.1 * self.span_s)

    def time_at(self, x: float, widget: QWidget) -> float:
        return self.start_s + (x - LEFT) / max(time_area(widget).width(), 1) * self.span_s

    def x_of(self, time_s: float, widget: QWidget) -> float:
        share = min(max((time_s - self.start_s) / self.span_s, -1.0), 2.0)
        return LEFT + share * time_area(widget).width()
