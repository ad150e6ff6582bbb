"""Files that are dropped on the window or chosen, taken one at a time."""

from collections import deque
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from stridemap.clinic.patients import Patient
from stridemap.core.errors import InputError
from stridemap.gui.prompts import files_to_open, tell
from stridemap.gui.records.dialogs import patient_text
from stridemap.gui.records.sidebar import Sidebar
from stridemap.gui.sources import adding
from stridemap.gui.sources.walk_placing import place_walk
from stridemap.gui.state import State
from stridemap.importers.tracks import TRACK_SUFFIXES
from stridemap.workflows.attaching import VIDEO_SUFFIXES
from stridemap.workflows.clinic_walk import walks_for
from stridemap.workflows.example.files import example_recording_id
from stridemap.workflows.importing import Imported, import_recording

_RECORDINGS = "Recordings (*.datx *.dat *.csv *.txt *.tsv *.xlsx *.gz)"
_ATTACHERS = {TRACK_SUFFIXES: adding.add_track, VIDEO_SUFFIXES: adding.add_video}


class Intake:
    """A recording goes to a patient only where the user pointed at one; otherwise it gets a new one."""

    def __init__(self, state: State, sidebar: Sidebar, window: QWidget) -> None:
        self._state, self._sidebar, self._window = state, sidebar, window
        self._queue: deque[tuple[Path, Patient | None]] = deque()
        self._refused: list[tuple[Path, Exception]] = []
        self._extras: list[Path] = []
        self._last: int | None = None
        self._answered = True

    def choose(self, patient: Patient | None = None) -> None:
        self.take(files_to_open(self._window, "Add a recording", _RECORDINGS), patient)

    def take(self, paths: Sequence[Path], patient: Patient | None = None) -> None:
        """Recordings come first, so that tracks and labels dropped with one are added to it."""
        if patient is None and self._sidebar.recording is None:
            patient = self._sidebar.patient  # whose page is showing
        for path in paths:
            if path.name.lower().endswith((*TRACK_SUFFIXES, *VIDEO_SUFFIXES)):
                self._extras.append(path)
            else:
                self._queue.append((path, patient))
        if not self._state.tasks.is_running("import"):
            self._answered = True
            self._next()

    def open_example(self) -> None:
        work = partial(example_recording_id, self._state.clinic)
        self._state.tasks.start(
            "example", "Simulating the example patient", work, self._show, on_end=self._state.refresh_records
        )

    def _next(self) -> None:
        if not self._answered:  # cancelled
            self._queue.clear()
            self._extras.clear()
            self._refused.clear()
            self._last = None
        self._state.refresh_records()
        if self._queue:
            path, patient = self._queue.popleft()
            self._answered = False
            work = partial(import_recording, self._state.clinic, path, patient.id if patient else None)
            self._state.tasks.start(
                "import",
                f"Reading {path.name}",
                work,
                partial(self._imported, path),
                on_error=partial(self._refuse, path),
                on_end=self._next,
            )
        elif self._last is not None:
            self._show(self._last)
            self._last = None
        else:
            self._add_the_rest()

    def _imported(self, path: Path, imported: Imported) -> None:
        self._answered, self._last = True, imported.recording.id
        if imported.already_there:
            owner = patient_text(self._state.clinic.patients.get(imported.recording.patient_id))
            tell(
                self._window,
                f"{path.name} was added before, for {owner}, so it was not added again.\n\nIf that is "
                "the wrong patient, choose Patient > Move this recording.",
            )

    def _refuse(self, path: Path, error: Exception) -> None:
        self._answered = True
        self._refused.append((path, error))

    def _show(self, recording_id: int) -> None:
        self._sidebar.highlight(self._state.clinic.recordings.get(recording_id).patient_id, recording_id)
        self._state.open(recording_id, then=self._opened)

    def _opened(self) -> None:
        self._add_the_rest()
        case = self._state.case
        for walk in [walk for walk in (walks_for(case) if case else ()) if walk.recording_id is None][:1]:
            place_walk(self._state, walk, self._window)

    def _add_the_rest(self) -> None:
        state, extras, refused = self._state, self._extras, self._refused
        self._extras, self._refused = [], []
        for path in extras:
            add = next(add for suffixes, add in _ATTACHERS.items() if path.name.lower().endswith(suffixes))
            if state.case:
                add(state, path, self._window)
            else:
                state.failed.emit(
                    InputError(
                        path, "A track or video needs a recording to go with.", "Open the recording first."
                    )
                )
        for path, error in refused:
            if state.case and isinstance(
                error, InputError
            ):  # what is no recording may hold labels for this one
                adding.add_labels(state, path, self._window, instead=error)
            else:
                state.failed.emit(error)
