"""The real PDF, page by page."""

from PySide6.QtCore import QBuffer, QByteArray, QMargins
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPdfWidgets import QPdfView


class Preview(QPdfView):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview of the report")
        self._file = QBuffer(self)
        self.setDocument(QPdfDocument(self))
        self.setPageMode(QPdfView.PageMode.MultiPage)
        self.setZoomMode(QPdfView.ZoomMode.FitToWidth)
        self.setDocumentMargins(QMargins(10, 10, 10, 10))
        self.setPageSpacing(10)

    def show_pdf(self, content: bytes) -> None:
        """Stays at the same place, so that the effect of an edit can be seen."""
        place = self.verticalScrollBar().value()
        self.clear()
        self._file.setData(QByteArray(content))
        self._file.open(QBuffer.OpenModeFlag.ReadOnly)
        self.document().load(self._file)
        self.verticalScrollBar().setValue(place)

    def clear(self) -> None:
        self.document().close()
        self._file.close()
