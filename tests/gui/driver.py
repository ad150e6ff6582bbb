"""Use the window as a person would."""

import numpy as np
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QColor, QDragEnterEvent, QDropEvent, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLabel, QMenu, QWidget


class Driver:
    def __init__(self, window, qtbot, monkeypatch):
        self.window, self.qtbot, self._monkeypatch = window, qtbot, monkeypatch

    @property
    def state(self):
        return self.window.state

    @property
    def case(self):
        return self.state.case

    def settle(self):
        """Wait until no task is running."""
        QApplication.processEvents()
        self.qtbot.waitUntil(lambda: not self.state.tasks.running, timeout=180_000)
        QApplication.processEvents()

    def drop(self, *paths):
        mime = QMimeData()
        mime.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        how = (Qt.DropAction.CopyAction, mime, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(self.window, QDragEnterEvent(QPointF(700, 400), *how))
        QApplication.sendEvent(self.window, QDropEvent(QPointF(700, 400), *how))
        self.settle()

    def tab(self, title):
        tab = self.window.tabs.show_tab(title)
        self.settle()
        return tab

    def press(self, keys):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))
        self.settle()

    def click(self, text, within=None):
        """Click the visible button whose text begins so, in the open dialog if there is one."""
        buttons = (within or self.dialog() or self.window).findChildren(QAbstractButton)
        found = next(b for b in buttons if b.isVisible() and b.text().replace("&", "").startswith(text))
        assert found.isEnabled(), f"{text} is disabled"
        QTest.mouseClick(found, Qt.MouseButton.LeftButton, pos=QPoint(8, found.height() // 2))
        self.settle()

    def menu(self, text):
        """Choose the menu entry whose text begins so."""
        for menu in self.window.findChildren(QMenu):
            menu.aboutToShow.emit()
        entries = (entry for menu in self.window.findChildren(QMenu) for entry in menu.actions())
        found = next(entry for entry in entries if entry.text().replace("&", "").startswith(text))
        assert found.isEnabled(), f"{text} is disabled"
        found.trigger()
        self.settle()

    def drag(self, widget, *points, button=Qt.MouseButton.LeftButton):
        QTest.mousePress(widget, button, pos=points[0])
        for point in points[1:]:
            QTest.mouseMove(widget, point)
        QTest.mouseRelease(widget, button, pos=points[-1])
        self.settle()

    def will_choose(self, path, folder=None):
        """Answer the next file choosers with this path."""
        for name, answer in {
            "getOpenFileName": (str(path), ""),
            "getSaveFileName": (str(path), ""),
            "getOpenFileNames": ([str(path)], ""),
            "getExistingDirectory": str(folder or path),
        }.items():
            self._monkeypatch.setattr(QFileDialog, name, lambda *_, answer=answer, **__: answer)

    def dialog(self):
        """The dialog on top, or None."""
        shown = [dialog for dialog in self.window.findChildren(QDialog) if dialog.isVisible()]
        return shown[-1] if shown else None

    def text(self, within: QWidget | None = None):
        """All that visible labels say."""
        labels = (within or self.dialog() or self.window).findChildren(QLabel)
        return "\n".join(label.text() for label in labels if label.isVisible())


def pixels(widget):
    """What the widget really draws, as (height, width, 3) RGB."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), -1, 4)[:, : image.width(), :3].copy()


def count_pixels(widget, colour):
    return int((np.abs(pixels(widget).astype(int) - QColor(colour).getRgb()[:3]).max(axis=2) <= 6).sum())
