"""The mouse and the keyboard on the map."""

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF, QWheelEvent

from stridemap.core.arrays import BoolArray
from stridemap.gui.map.scatter import Scatter

_REACH = 12  # pixels from the mouse to a dot that it points at
_SLIP = 5  # a drag within this many pixels is a click
_ZOOM_STEP = 1.3
_Key = Qt.Key


class LassoScatter(Scatter):
    """A drag is a lasso, a drag with another button pans, and the wheel zooms. Shift adds to a selection."""

    pointed = Signal(int)  # a window, or -1 for none
    clicked = Signal(int, bool)  # the same, and whether to add
    lassoed = Signal(object, bool)  # a mask, and whether to add
    opened = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setAccessibleName("Map of walking")
        self.setAccessibleDescription(
            "Left and Right step through time, Space selects a cluster, and Enter opens it in Signals."
        )
        self._last = QPointF()

    def clear(self) -> None:
        super().clear()
        self._loop: list[QPointF] = []
        self._pointed = -1

    def window_at(self, point: QPointF) -> int:
        if not self.shown.any():
            return -1
        squared = (self.pixels[:, 0] - point.x()) ** 2 + (self.pixels[:, 1] - point.y()) ** 2
        nearest = int(np.where(self.shown, squared, np.inf).argmin())
        return nearest if squared[nearest] <= _REACH**2 else -1

    def windows_inside(self, loop: QPolygonF) -> BoolArray:
        """Qt fills the loop once, and each dot looks up its own pixel."""
        filled = QImage(self.size(), QImage.Format.Format_Grayscale8)
        filled.fill(0)
        with QPainter(filled) as painter:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(Qt.GlobalColor.white)
            painter.drawPolygon(loop, Qt.FillRule.WindingFill)
        inside = np.frombuffer(filled.constBits(), np.uint8).reshape(filled.height(), -1) > 0
        x, y = np.floor(self.pixels.T).astype(np.int64)
        found = self.shown & (x >= 0) & (x < self.width()) & (y >= 0) & (y < self.height())
        found[found] = inside[y[found], x[found]]
        return found

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._last = event.position()
        self._loop = [self._last] if event.button() == Qt.MouseButton.LeftButton else []

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._loop:
            self._loop.append(event.position())
            self.update()
        elif event.buttons() & (Qt.MouseButton.RightButton | Qt.MouseButton.MiddleButton):
            self.pan(event.position() - self._last)
            self._last = event.position()
        else:
            self._point_at(self.window_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._loop:
            return
        loop, self._loop = QPolygonF(self._loop), []
        self.update()
        if max(loop.boundingRect().width(), loop.boundingRect().height()) <= _SLIP:
            self.clicked.emit(self.window_at(event.position()), _adding(event))
        else:
            self.lassoed.emit(self.windows_inside(loop), _adding(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (window := self.window_at(event.position())) >= 0:
            self.opened.emit(window)

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(-1)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(_ZOOM_STEP ** (event.angleDelta().y() / 120), event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        pointing = self._pointed >= 0
        about = self.position(self._pointed) if pointing else QRectF(self.rect()).center()
        match event.key():
            case _Key.Key_Left | _Key.Key_Right:
                self._step(1 if event.key() == _Key.Key_Right else -1)
            case _Key.Key_Space if pointing:
                self.clicked.emit(self._pointed, _adding(event))
            case _Key.Key_Return | _Key.Key_Enter if pointing:
                self.opened.emit(self._pointed)
            case _Key.Key_Escape:
                self._loop = []
                self.clicked.emit(-1, False)
            case _Key.Key_Plus | _Key.Key_Equal:
                self.zoom(_ZOOM_STEP, about)
            case _Key.Key_Minus:
                self.zoom(1 / _ZOOM_STEP, about)
            case _Key.Key_Home:
                self.show_all()
            case _:
                super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if len(self._loop) > 1:
            colour = self.palette().highlight().color()
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(colour, 1.5, Qt.PenStyle.DashLine))
                colour.setAlpha(40)
                painter.setBrush(colour)
                painter.drawPolygon(QPolygonF(self._loop), Qt.FillRule.WindingFill)

    def _step(self, direction: int) -> None:
        """Through the selection if there is one, so that it can be checked window by window."""
        windows = np.flatnonzero(self.picked if self.picked.any() else self.shown)
        if len(windows):
            place = np.searchsorted(windows, self._pointed, "right" if direction > 0 else "left")
            self._point_at(int(windows[(place - (direction < 0)) % len(windows)]))

    def _point_at(self, window: int) -> None:
        if window != self._pointed:
            self._pointed = window
            self.pointed.emit(window)


def _adding(event: QMouseEvent | QKeyEvent) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
