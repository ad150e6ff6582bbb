"""A few seconds of signal around a moment under review."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from stridemap.core.arrays import FloatArray
from stridemap.core.signal import RATE_HZ, Signal
from stridemap.core.spans import true_runs
from stridemap.gui.theme import axis_colours

_SHOWN_S = 24
_AXES = ("Along the thigh", "Sideways", "Forward")


class Glimpse(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._xyz_g: FloatArray = np.zeros((0, 3))
        self._marked = (0.0, 0.0)  # in rows
        self.setMinimumHeight(70)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName("The signal around this moment")

    def show_span(self, signal: Signal, start_s: float, end_s: float) -> None:
        first = max(round((start_s + end_s - _SHOWN_S) / 2 * RATE_HZ), 0)
        self._xyz_g = signal.xyz_g[first : first + _SHOWN_S * RATE_HZ].copy()
        self._marked = (start_s * RATE_HZ - first, end_s * RATE_HZ - first)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        present = np.isfinite(self._xyz_g[:, 0])
        if not present.any():
            return
        key_height = self.fontMetrics().height() + 2
        height, per_row = self.height() - key_height, self.width() / (_SHOWN_S * RATE_HZ)
        low, high = np.nanmin(self._xyz_g) - 0.1, np.nanmax(self._xyz_g) + 0.1
        x, y = np.arange(len(present)) * per_row, (high - self._xyz_g) / (high - low) * height
        shade = self.palette().highlight().color()
        shade.setAlpha(45)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            left, right = (row * per_row for row in self._marked)
            painter.fillRect(QRectF(left, 0, right - left, height), shade)
            key = QRectF(0, height, self.width(), key_height)
            for axis, (name, colour) in enumerate(zip(_AXES, axis_colours(), strict=True)):
                painter.setPen(QPen(QColor(colour), 1.3))
                for first, stop in zip(*true_runs(present), strict=True):
                    painter.drawPolyline(
                        list(map(QPointF, x[first:stop].tolist(), y[first:stop, axis].tolist()))
                    )
                painter.drawText(key, Qt.AlignmentFlag.AlignVCenter, name)
                key.setLeft(key.left() + self.fontMetrics().horizontalAdvance(name) + 16)
            painter.setPen(self.palette().placeholderText().color())
            painter.drawText(
                key, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, f"{_SHOWN_S} s shown"
            )
