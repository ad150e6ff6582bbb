"""Saving the report or its figures to a file of the user's choice."""

from copy import copy

from PySide6.QtWidgets import QWidget

from stridemap.core.errors import StridemapError
from stridemap.core.progress import Progress
from stridemap.gui.prompts import file_to_save
from stridemap.gui.state import State
from stridemap.workflows.report.content import case_report
from stridemap.workflows.report.files import Export, export, suggested_name

KINDS = {
    Export.PDF: ("Full report", "PDF (*.pdf)"),
    Export.PATIENT_PDF: ("One page for the patient", "PDF (*.pdf)"),
    Export.WORKBOOK: ("Excel workbook", "Excel workbook (*.xlsx)"),
    Export.DAILY: ("Each day’s figures (CSV)", "CSV (*.csv)"),
    Export.TIMELINE: ("Every bout (CSV)", "CSV (*.csv)"),
    Export.SUMMARY: ("All figures (JSON)", "JSON (*.json)"),
}


def save_export(state: State, parent: QWidget, kind: Export, anonymous: bool) -> None:
    """Made afresh, never taken from the preview. It carries on if another recording is opened."""
    if state.case is None:
        return
    case, (title, kinds) = copy(state.case), KINDS[kind]
    path = file_to_save(parent, f"Save: {title}", suggested_name(case, kind, anonymous), kinds)
    if path is None:
        return

    def work(progress: Progress) -> str:
        report = case_report(case, progress.part(0, 0.8), anonymous=anonymous, with_map=kind == Export.PDF)
        progress.report(0.8, f"Saving {path.name}")
        return export(report, kind, path, for_excel=True)

    def done(warning: str) -> None:
        state.said.emit(f"Saved {path}")
        if warning:
            state.failed.emit(StridemapError(f"{path.name} was saved. {warning}"))

    state.tasks.start(f"export/{path}", f"Saving {path.name}", work, done)
