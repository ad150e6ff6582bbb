"""Undo and redo, one step per gesture."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    """Each of the two actions either saves its change or raises."""

    name: str
    do: Callable[[], None]
    undo: Callable[[], None]


class History:
    """A step that raises stays where it was, so the history never claims what was not saved."""

    def __init__(self) -> None:
        self._done: list[Step] = []
        self._undone: list[Step] = []

    @property
    def undo_name(self) -> str | None:
        return self._done[-1].name if self._done else None

    @property
    def redo_name(self) -> str | None:
        return self._undone[-1].name if self._undone else None

    def perform(self, step: Step) -> None:
        step.do()
        self._done.append(step)
        self._undone.clear()

    def undo(self) -> None:
        if self._done:
            self._done[-1].undo()
            self._undone.append(self._done.pop())

    def redo(self) -> None:
        if self._undone:
            self._undone[-1].do()
            self._done.append(self._undone.pop())

    def clear(self) -> None:
        self._done.clear()
        self._undone.clear()
