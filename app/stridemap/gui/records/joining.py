"""Joining two recordings into one visit, and separating them again."""

from functools import partial

from stridemap.gui.state import State
from stridemap.workflows.visit_files import join_visits, separate_visits


def join(state: State, other_id: int) -> None:
    """With the open recording."""

    def show(recording_id: int) -> None:
        state.open_requested.emit(recording_id, None)
        state.said.emit("Joined. Edit > Undo, or Patient > Separate the files, takes it back.")

    if case := state.case:
        work = partial(join_visits, state.clinic, case.stored.id, other_id)
        state.tasks.start("join", "Joining the files", work, show, on_end=state.refresh_records)


def separate(state: State) -> None:
    def show(_: None) -> None:
        state.open_requested.emit(case.stored.id, None)
        state.said.emit("Separated. The last file is a visit of its own again.")

    if state.case:
        case = state.case.snapshot()
        state.tasks.start(
            "join",
            "Separating the files",
            lambda _: separate_visits(case),
            show,
            on_end=state.refresh_records,
        )
