"""Entering a patient's results in the clinic's own tests."""

from datetime import date
from functools import partial

from PySide6.QtWidgets import QComboBox, QDialog, QLineEdit, QTreeWidgetItem, QWidget

from stridemap.core.clock import date_text
from stridemap.gui.date_field import DateField
from stridemap.gui.prompts import confirm
from stridemap.gui.state import State
from stridemap.gui.widgets import (
    STRETCH,
    button,
    column,
    named,
    plain_list,
    row,
    suggesting,
    text_label,
    tooltip,
)
from stridemap.visits.clinic_tests import ClinicTest, TestResult
from stridemap.workflows.speed import in_feet, results_of
from stridemap.workflows.timed_tests import delete_result


class ResultsDialog(QDialog):
    """Each result is saved as it is added."""

    def __init__(self, state: State, patient_id: int, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Test results")
        self.resize(800, 420)
        self._state, self._patient_id = state, patient_id
        self._tests = {test.title: test for test in state.clinic.results.tests()}
        self._listed: list[TestResult] = []
        self.day = DateField(date.today())
        self.test = named(suggesting("", self._tests), "Test")
        self.value = named(QLineEdit(placeholderText="Result"), "Result")
        self.unit = named(QComboBox(editable=True, minimumContentsLength=6), "Unit")
        self.results = plain_list("Results so far", ["Date", "Test", "Result", "Source"])
        self.test.currentTextChanged.connect(self._offer_units)
        add = button("Add", self._add, primary=True)
        add.setDefault(True)
        self.setLayout(
            column(
                text_label("Choose a test, or type the name of one of your own.", "muted"),
                row(self.day, self.test, self.value, self.unit, add),
                self.results,
                row(button("Delete…", self._ask_to_delete), STRETCH, button("Done", self._finish)),
            )
        )
        self.test.setFocus()
        self._list()

    def _offer_units(self, title: str) -> None:
        test = self._tests.get(title, ClinicTest(title, title))
        self.unit.clear()
        self.unit.addItems(test.for_clinic(in_feet(self._state.clinic)).units)
        self.unit.setEnabled(title not in self._tests or bool(test.other_units))
        self.value.setPlaceholderText(f"{test.grades[0]} to {test.grades[-1]}" if test.grades else "Result")

    def _add(self) -> bool:
        typed = self.test.currentText(), self.value.text(), self.unit.currentText()
        results = self._state.clinic.results
        if added := self._state.change_records(lambda: results.add(self._patient_id, self.day.day, *typed)):
            self.value.clear()
            self._list()
        return added

    def _finish(self) -> None:
        """A result that was typed but not added is not lost."""
        if not self.value.text().strip() or self._add():
            self.accept()

    def _list(self) -> None:
        self._listed = results_of(self._state.clinic, self._patient_id)[::-1]
        self.results.clear()
        for each in self._listed:
            cells = [
                date_text(each.day),
                each.test.title,
                each.test.text(each.value),
                each.source.capitalize(),
            ]
            QTreeWidgetItem(self.results, cells).setToolTip(1, tooltip(each.test.title))
        self.results.resizeColumnToContents(1)
        self.results.setColumnWidth(1, min(self.results.columnWidth(1), self.width() // 2))

    def _ask_to_delete(self) -> None:
        def delete() -> None:
            self._state.change_records(partial(delete_result, self._state.clinic, result))
            self._list()

        if self.results.selectedItems():
            result = self._listed[self.results.currentIndex().row()]
            confirm(self, f"Delete the {result.test.title} of {date_text(result.day)}?", "Delete", delete)
