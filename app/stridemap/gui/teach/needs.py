"""Labelled time for each activity, against the minute that teaching wants."""

from PySide6.QtWidgets import QGridLayout, QProgressBar, QWidget

from stridemap.core.activity import activity_colour
from stridemap.core.clock import duration_text
from stridemap.gui.widgets import STRETCH, column, scrolling, text_label
from stridemap.workflows.teach.needs import WANTED_S, Need, Needs

_BAR_STYLE = """
QProgressBar {{ background: palette(window); border: 1px solid palette(mid); }}
QProgressBar::chunk {{ background: {colour}; }}
"""


class NeedsPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._area = scrolling(QWidget())
        self._advice = text_label(role="muted", wrap=True)
        self.setLayout(layout := column(text_label("Labelled so far", "heading"), self._area, self._advice))
        layout.setContentsMargins(0, 0, 0, 0)

    def show_needs(self, needs: Needs) -> None:
        grid = QGridLayout()
        grid.setColumnStretch(1, 1)
        for row, need in enumerate(needs.rows):
            bar = QProgressBar(textVisible=False, maximum=round(WANTED_S))
            bar.setValue(round(WANTED_S - need.missing_s))
            bar.setFixedHeight(10)
            bar.setMinimumWidth(30)
            bar.setAccessibleName(need.title)
            bar.setStyleSheet(_BAR_STYLE.format(colour=activity_colour(need.activity)))
            for place, widget in enumerate((text_label(need.title), bar, text_label(_status(need), "muted"))):
                grid.addWidget(widget, row, place)
        page = QWidget()
        page.setLayout(layout := column(grid, STRETCH))
        layout.setContentsMargins(0, 0, 0, 0)
        self._area.setWidget(page)
        page.setAutoFillBackground(False)
        self._area.viewport().setAutoFillBackground(False)
        self._advice.setText(needs.advice)


def _status(need: Need) -> str:
    if not need.labelled_s:
        return "none yet"
    more = f", {duration_text(need.missing_s)} more" if need.missing_s >= 1 else " ✓"
    return duration_text(need.labelled_s) + more
