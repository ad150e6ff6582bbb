"""Add and remove the clinic's own activities."""

from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QListWidgetItem, QWidget

from stridemap.gui.state import State
from stridemap.gui.widgets import STRETCH, button, column, row, swatch, text_label


class ActivitiesDialog(QDialog):
    def __init__(self, state: State, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("The clinic's own activities")
        self._state = state
        self._list = QListWidget()
        self._name = QLineEdit(placeholderText="A new activity, such as Step-ups")
        self._name.returnPressed.connect(self._add)
        self.setLayout(
            column(
                text_label("The first nine are on the keys 1 to 9. Steps are not counted in them.", "muted"),
                self._list,
                row(self._name, button("Add", self._add)),
                row(button("Remove", self._remove), STRETCH, button("Close", self.accept)),
            )
        )
        self._name.setFocus()
        self._fill()

    def _add(self) -> None:
        if self._state.change_records(lambda: self._state.clinic.activities.add(self._name.text())):
            self._name.clear()
        self._fill()

    def _remove(self) -> None:
        if item := self._list.currentItem():
            self._state.change_records(lambda: self._state.clinic.activities.delete(item.text()))
            self._fill()

    def _fill(self) -> None:
        self._list.clear()
        for name in self._state.clinic.activities.all():
            self._list.addItem(QListWidgetItem(swatch(name), name))
