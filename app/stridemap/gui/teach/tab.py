"""The Teach tab: what is labelled, what to label next, and how far a model can be trusted."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from stridemap.gui.case_tab import CaseTab
from stridemap.gui.state import State
from stridemap.gui.teach.models import ModelsPanel
from stridemap.gui.teach.needs import NeedsPanel
from stridemap.gui.teach.queue import QueuePanel
from stridemap.gui.widgets import card, column, row, scrolling
from stridemap.workflows.case import Case
from stridemap.workflows.teach.needs import needs_of


class TeachTab(CaseTab):
    needs_signal = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.needs, self.queue, self.models = NeedsPanel(), QueuePanel(state), ModelsPanel(state)
        self.needs.setMinimumWidth(260)
        top = row(self.needs, self.queue)
        top.setSpacing(28)
        top.setStretch(0, 2)
        top.setStretch(1, 5)
        page = QWidget()
        page.setLayout(layout := column(card(column(top, self.queue.bar)), card(column(self.models))))
        layout.setStretch(0, 6)
        layout.setStretch(1, 7)
        self.content.setLayout(outer := column(scrolling(page)))
        outer.setContentsMargins(0, 0, 0, 0)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.queue.setFocus()  # or the answers' keys would be typed into the search box

    def load(self, case: Case) -> None:
        self.queue.load(case)

    def refresh(self, case: Case) -> None:
        needs = needs_of(case.clinic, case.stored.patient_id)
        self.needs.show_needs(needs)
        self.queue.refresh(case)
        self.models.refresh(case.stored.patient_id, needs.accepted_s)
