"""Small building blocks. All text is shown as plain text, since much of it was typed by a user."""

import html
from collections.abc import Callable, Mapping
from typing import Literal, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QIcon, QKeySequence, QPixmap
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDialog,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QMenu,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from stridemap.gui.theme import shown_colour

Role = Literal["", "title", "heading", "figure", "muted", "warning"]
W = TypeVar("W", bound=QWidget)
STRETCH = None  # in `row` and `column`: take up the spare room here


def text_label(text: str = "", role: Role = "", *, wrap: bool = False) -> QLabel:
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    label.setProperty("role", role)
    return label


def named(widget: W, name: str) -> W:
    """Give a widget that has no caption a name for screen readers."""
    widget.setAccessibleName(name)
    return widget


def check_box(text: str, checked: bool) -> QCheckBox:
    box = QCheckBox(text)
    box.setChecked(checked)
    return box


def narrow_choice(name: str) -> QComboBox:
    """A list of file names that does not widen its panel."""
    box = named(QComboBox(minimumContentsLength=8), name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def button(text: str, on_click: Callable[[], object], *, primary: bool = False, tip: str = "") -> QPushButton:
    widget = QPushButton(text, autoDefault=False)
    widget.setProperty("role", "primary" if primary else "")
    widget.setToolTip(tip)
    widget.clicked.connect(lambda: on_click())
    return widget


def dialog_buttons(dialog: QDialog, verb: str, attempt: Callable[[], bool]) -> QBoxLayout:
    """Cancel, and a default button that closes the dialog only if `attempt` succeeds."""
    go = button(verb, lambda: dialog.accept() if attempt() else None, primary=True)
    go.setDefault(True)
    return row(STRETCH, button("Cancel", dialog.reject), go)


def action(
    owner: QWidget, text: str, on_trigger: Callable[[], object], *keys: str | QKeySequence.StandardKey
) -> QAction:
    """An action whose keys work while `owner` is visible in the active window."""
    made = QAction(text, owner)
    made.setShortcuts([QKeySequence(key) for key in keys])
    made.triggered.connect(lambda: on_trigger())
    owner.addAction(made)
    return made


def menu_button(text: str, menu: QMenu) -> QToolButton:
    widget = QToolButton()
    widget.setText(f"{text} ▾")
    widget.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    widget.setMenu(menu)
    widget.setStyleSheet("QToolButton::menu-indicator { image: none; }")
    return widget


def literal(text: str) -> str:
    """For a button, menu or tab, where `&` would otherwise underline the next letter."""
    return text.replace("&", "&&")


def tooltip(text: str) -> str:
    """For a tooltip, which would otherwise treat `<b>` as markup."""
    return f"<p style='white-space: pre'>{html.escape(text)}</p>"


def swatch(activity: str, size: int = 12) -> QIcon:
    pixmap = QPixmap(size, size)
    pixmap.fill(shown_colour(activity))
    return QIcon(pixmap)


def legend(activities: Mapping[str, str], columns: int) -> QWidget:
    """A key to the colours, from each text to the activity whose colour it has."""
    key = QWidget()
    grid = QGridLayout(key)
    grid.setContentsMargins(0, 0, 0, 0)
    for index, (text, activity) in enumerate(activities.items()):
        patch = QLabel(pixmap=swatch(activity).pixmap(12, 12))
        grid.addLayout(row(patch, text_label(f"{text}  "), STRETCH), *divmod(index, columns))
    grid.setColumnStretch(columns, 1)
    return key


def row(*items: QWidget | QLayout | None) -> QBoxLayout:
    return _filled(QHBoxLayout(), items)


def column(*items: QWidget | QLayout | None) -> QBoxLayout:
    return _filled(QVBoxLayout(), items)


def card(layout: QLayout) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "card")
    frame.setLayout(layout)
    return frame


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(content)
    return area


def _filled(layout: QBoxLayout, items: tuple[QWidget | QLayout | None, ...]) -> QBoxLayout:
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout
