"""Ticks and times under a stretch of a recording."""

import math

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QPainter

from stridemap.core.clock import DAY_S, Clock, day_text

_STEPS_S = (
    0.1,
    0.2,
    0.5,
    1,
    2,
    5,
    10,
    15,
    30,
    60,
    120,
    300,
    600,
    900,
    1800,
    3600,
    7200,
    10_800,
    21_600,
    43_200,
)
_STEPS_DAYS = (1, 2, 7, 14, 28)


def ticks(clock: Clock, start_s: float, end_s: float, most: int) -> list[tuple[float, str]]:
    """Round times of day, with the date in place of midnight."""
    steps_s = (*_STEPS_S, *(days * DAY_S for days in _STEPS_DAYS))
    step_s = next((step for step in steps_s if (end_s - start_s) / step <= most), steps_s[-1])
    midnights_s = clock.midnights_s(end_s)
    if step_s >= DAY_S:
        times_s = [time_s for time_s in midnights_s[:: int(step_s // DAY_S)] if start_s <= time_s <= end_s]
    else:
        zero_s = midnights_s[midnights_s <= max(start_s, 0)][-1]
        counts = range(math.ceil((start_s - zero_s) / step_s), math.floor((end_s - zero_s) / step_s) + 1)
        times_s = [zero_s + count * step_s for count in counts]
    return [(time_s, _text(clock, time_s, step_s)) for time_s in times_s]


def paint_ruler(painter: QPainter, area: QRect, clock: Clock, start_s: float, end_s: float) -> None:
    metrics = painter.fontMetrics()
    for time_s, text in ticks(
        clock, start_s, end_s, area.width() // metrics.horizontalAdvance("Wed 00 Mar___")
    ):
        x = area.left() + round((time_s - start_s) / (end_s - start_s) * area.width())
        painter.drawLine(x, area.top(), x, area.top() + 3)
        width = metrics.horizontalAdvance(text) + 2
        left = max(min(x - width // 2, area.right() + 8 - width), 0)
        painter.drawText(
            QRect(left, area.top() + 3, width, area.height() - 3), Qt.AlignmentFlag.AlignHCenter, text
        )


def _text(clock: Clock, time_s: float, step_s: float) -> str:
    text, moment = clock.text(time_s, with_day=False, decimals=int(step_s < 1)), clock.at(time_s + 1e-3)
    if moment is None:
        return text
    if text == "00:00:00":
        return day_text(moment)
    return text[:-3] if step_s >= 60 else text
