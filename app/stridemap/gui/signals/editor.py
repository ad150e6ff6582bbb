"""The commands that change labels in Signals, and those that move to the next thing to label."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QMenu, QToolBar

from stridemap.core import label_edits
from stridemap.core.activity import activity_title
from stridemap.core.clock import duration_text
from stridemap.core.labels import CAMBERS, SURFACES, Labels, Origin
from stridemap.gui.state import Span, State
from stridemap.gui.widgets import action, menu_button
from stridemap.workflows.case import Case
from stridemap.workflows.review import Wanted, accepted, next_bout


class Editor(QToolBar):
    """Commands act on the selection or, without one, on the bout under the cursor."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        for text, key, wanted in (("Next stairs", "J", Wanted.STAIRS), ("Next unsure", "Q", Wanted.UNSURE)):
            self._command(
                text, key, f"Go to the next {wanted}; with Shift, the one before", partial(self._jump, wanted)
            )
        self.addSeparator()
        self._command("Accept", "A", "Keep what was detected here, as a label", self._accept)
        self._command("Split", "K", "Cut the label in two at the cursor", self._split)
        self._command("Merge", "M", "Join the selected labels into one, like the longest", self._merge)
        self._command("Delete", "Del", "Remove the labels here", self._delete)
        ground = QMenu(self)
        for column, values in (("surface", SURFACES), ("camber", CAMBERS)):
            for value in (*values, ""):
                text = f"{column.capitalize()}: {value.replace('_', ' ') or 'not stated'}"
                ground.addAction(action(ground, text, partial(self._describe, column, value)))
            ground.addSeparator()
        self.addWidget(menu_button("Ground", ground))

    def key_commands(self) -> list[tuple[str, Callable[[], None]]]:
        """Those that have no button."""
        return [
            ("Shift+J", partial(self._jump, Wanted.STAIRS, backwards=True)),
            ("Shift+Q", partial(self._jump, Wanted.UNSURE, backwards=True)),
            ("Backspace", self._delete),
            ("B", partial(self._jump, Wanted.ANY)),
            ("Shift+B", partial(self._jump, Wanted.ANY, backwards=True)),
        ]

    def label(self, activity: str) -> None:
        """A relabelled stretch keeps its ground."""
        if found := self._target():
            case, (start_s, end_s) = found
            old = case.labels.clipped(start_s, end_s)
            kept = replace(
                old, activity=np.full(len(old), activity), origin=np.full(len(old), str(Origin.LABELLED))
            )
            if self._state.label(
                f"label {activity_title(activity).lower()}",
                Labels.of(start_s, end_s, activity).overlaid(kept),
            ):
                self._state.said.emit(
                    f"Labelled {duration_text(end_s - start_s)} as {activity_title(activity)}."
                )

    def _command(self, text: str, key: str, tip: str, run: Callable[[], None]) -> None:
        action(self, f"{text} ({key})", run, key).setToolTip(tip)

    def _target(self, *, label_only: bool = False) -> tuple[Case, Span] | None:
        case = self._state.case
        if case is None:
            return None
        if self._state.selection:
            return case, self._state.selection
        spans = (
            case.labels if label_only or case.labels.index_at(self._state.cursor_s) >= 0 else case.timeline
        )
        row = int(spans.index_at(self._state.cursor_s))
        if row < 0:
            self._state.said.emit("Click a label, or drag over the signals, first.")
            return None
        self._state.select((spans.start_s[row], spans.end_s[row]))
        return case, (float(spans.start_s[row]), float(spans.end_s[row]))

    def _edit(self, name: str, change: Callable[[Labels, float, float], Labels], if_nothing: str) -> None:
        if found := self._target(label_only=True):
            self._apply(name, change(found[0].labels, *found[1]), if_nothing)

    def _apply(self, name: str, after: Labels, if_nothing: str) -> None:
        if self._state.case and after == self._state.case.labels:
            self._state.said.emit(if_nothing)
        else:
            self._state.change(lambda case: case.edit(name, after))

    def _accept(self) -> None:
        if found := self._target():
            case, span = found
            after = label_edits.painted(case.labels, accepted(case.timeline, *span))
            self._apply("accept", after, "This stretch is already labelled.")

    def _split(self) -> None:
        if case := self._state.case:
            self._state.select(None)
            self._apply(
                "split", label_edits.split(case.labels, self._state.cursor_s), "Click inside a label first."
            )

    def _merge(self) -> None:
        self._edit("merge", label_edits.joined, "Drag over two or more labels first.")

    def _delete(self) -> None:
        self._edit("delete", label_edits.erased, "There is no label here.")

    def _describe(self, column: str, value: str) -> None:
        change = partial(label_edits.described, column=column, value=value)
        self._edit(f"set {column}", change, "Nothing changed. Only a labelled stretch can have a ground.")

    def _jump(self, wanted: Wanted, backwards: bool = False) -> None:
        state = self._state
        if state.case is None:
            return
        from_s = state.selection[0] if state.selection else state.cursor_s - 1e-6
        if span := next_bout(state.case.timeline, wanted, from_s, backwards=backwards):
            state.reveal(*span)
        else:
            state.said.emit(f"There is no {'earlier' if backwards else 'later'} {wanted}.")
