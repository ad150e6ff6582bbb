"""The guide and the About box."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextBlockFormat, QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from stridemap import __version__
from stridemap.core.files import resource
from stridemap.gui.prompts import tell
from stridemap.gui.widgets import STRETCH, button, column, row
from stridemap.reports.content import DISCLAIMER

_PICTURE_WIDTH = 860


class _Browser(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        """Pictures are scaled here, since the document's own scaling leaves their text jagged."""
        content = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return content
        picture, ratio = QImage.fromData(content), self.devicePixelRatioF()
        picture = picture.scaledToWidth(
            round(_PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation
        )
        picture.setDevicePixelRatio(ratio)
        return picture


class GuideWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Stridemap guide")
        self.resize(_PICTURE_WIDTH + 90, 680)
        self.browser = _Browser(openLinks=False)
        self.browser.setSource(QUrl.fromLocalFile(resource("guide/guide.md")))
        _set_for_reading(self.browser.document())
        self.setLayout(column(self.browser, row(STRETCH, button("Close", self.accept))))


def show_about(parent: QWidget, clinic_folder: Path) -> None:
    tell(
        parent,
        f"Stridemap {__version__}\n\n{DISCLAIMER}\n\nNothing leaves this computer. Your clinic folder "
        f"is {clinic_folder}.",
    )


def _set_for_reading(document: QTextDocument) -> None:
    """Markdown has no way to space paragraphs."""
    document.setDocumentMargin(16)
    block = document.begin()
    while block.isValid():
        cursor, spacing = QTextCursor(block), QTextBlockFormat()
        if not cursor.currentTable():
            spacing.setTopMargin(18 if block.blockFormat().headingLevel() else 5)
            cursor.mergeBlockFormat(spacing)
        block = block.next()
