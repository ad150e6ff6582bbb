"""What needs attention before the figures are believed, each thing with the buttons that settle it."""

from collections.abc import Iterator, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from stridemap.days.doubts import Answer, Doubt
from stridemap.gui.overview.stairs_doubt import strides_in_doubt
from stridemap.gui.prompts import show_dialog
from stridemap.gui.records.clock_dialog import ClockDialog
from stridemap.gui.records.joining import join
from stridemap.gui.records.visit_dialog import VisitDialog
from stridemap.gui.records.whose_file import whose_file
from stridemap.gui.sources.walk_placing import place_walk
from stridemap.gui.state import State
from stridemap.gui.widgets import button, notice
from stridemap.workflows.case import Case
from stridemap.workflows.clinic_walk import walk_title, walks_for
from stridemap.workflows.periods import settle
from stridemap.workflows.quality import Note
from stridemap.workflows.visit_files import keep_apart, neighbour_of
from stridemap.workflows.visits import confirm_details, details_unchecked, lacks_prosthesis


def attention(
    state: State, case: Case, doubts: Sequence[Doubt], notes: Sequence[Note], parent: QWidget
) -> Iterator[QWidget]:
    yield from whose_file(state, case, parent)
    if other := neighbour_of(case):
        yield notice(
            f"{other.file_name} and this recording follow on from each other. Was the sensor swapped?",
            button("Join them", partial(join, state, other.id)),
            button("Separate visits", partial(state.change, partial(keep_apart, other=other))),
        )
    if details_unchecked(case):
        yield notice(
            "The prosthesis, aid and sensor position are copied from another visit. Are they still right?",
            button("They are", partial(state.change, confirm_details)),
            button("Change them…", lambda: show_dialog(VisitDialog(state, case.stored, parent))),
        )
    elif lacks_prosthesis(case):
        yield notice(
            "This visit names no prosthesis, so it shares no measured walk with the visits that name one.",
            button("Name it…", lambda: show_dialog(VisitDialog(state, case.stored, parent))),
        )
    for doubt in doubts:
        yield notice(
            doubt.text,
            *strides_in_doubt(case, doubt),
            *(button(answer.words, partial(_answer, state, doubt, answer)) for answer in doubt.answers),
            button("Show", partial(state.reveal, doubt.spans.start_s[0], doubt.spans.end_s[0])),
            warning=True,
        )
    for note in (note for note in notes if note.warning):
        correct = partial(button, "Correct the clock…", lambda: show_dialog(ClockDialog(state, case, parent)))
        yield notice(note.text, *([correct()] if note.of_clock else []), warning=True)
    for walk in walks_for(case):
        if walk.recording_id is None:
            place = button("Use them…", partial(place_walk, state, walk, parent))
            yield notice(f"{walk_title(walk)} are waiting.", place)


def _answer(state: State, doubt: Doubt, answer: Answer) -> None:
    if state.change(partial(settle, doubt=doubt, answer=answer)):
        state.said.emit(f"Noted: {answer.words.lower()}. Edit > Undo takes it back.")
