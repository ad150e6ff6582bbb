"""The whole recording in one band, with a frame round the part that is shown."""

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap, QResizeEvent
from PySide6.QtWidgets import QWidget

from stridemap.gui.ruler import paint_ruler
from stridemap.gui.signals.view import LEFT, TimeView, time_area
from stridemap.gui.strip import Strip
from stridemap.workflows.case import Case

_BAND = 24


class Navigator(QWidget):
    def __init__(self, view: TimeView) -> None:
        super().__init__(
            accessibleName="Whole recording", toolTip="Click or drag to move through the recording"
        )
        self.setFixedHeight(_BAND + 24)
        self._view = view
        self._case: Case | None = None
        self._backdrop: QPixmap | None = None
        view.changed.connect(self.update)

    def show_case(self, case: Case | None) -> None:
        self._case, self._backdrop = case, None
        self.update()

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._backdrop = None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        view = self._view
        if view.span_s >= view.duration_s:
            view.show(0, view.duration_s / 8)
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        view = self._view
        view.pan(
            (event.position().x() - LEFT) / self._band().width() * view.duration_s
            - view.start_s
            - view.span_s / 2
        )

    def paintEvent(self, _event: QPaintEvent) -> None:
        if self._case is None:
            return
        self._backdrop = self._backdrop or self._draw_backdrop(self._case)
        band, view = self._band(), self._view
        scale = band.width() / view.duration_s
        width = max(view.span_s * scale, 4)
        frame = QRectF(LEFT + (view.start_s + view.end_s) / 2 * scale - width / 2, 1, width, _BAND + 2)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop)
            painter.setPen(QPen(self.palette().text().color(), 2))
            painter.drawRect(frame)

    def _band(self) -> QRect:
        return QRect(LEFT, 2, max(time_area(self).width(), 1), _BAND)

    def _draw_backdrop(self, case: Case) -> QPixmap:
        backdrop = QPixmap(self.size() * self.devicePixelRatioF())
        backdrop.setDevicePixelRatio(self.devicePixelRatioF())
        backdrop.fill(QColor(Qt.GlobalColor.transparent))
        band = self._band()
        with QPainter(backdrop) as painter:
            painter.setFont(self.font())
            painter.setPen(self.palette().placeholderText().color())
            Strip(case.timeline).paint(painter, band, 0, case.duration_s, blocks=False)
            paint_ruler(painter, band.translated(0, _BAND + 1), case.clock, 0, case.duration_s)
            painter.drawText(
                QRect(0, 2, LEFT - 6, _BAND),
                Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter,
                "All",
            )
        return backdrop
