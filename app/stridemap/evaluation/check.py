"""How a model did on one patient's labels that it was not taught on."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from stridemap.core.arrays import BoolArray, IntArray, TextArray
from stridemap.core.spans import runs
from stridemap.evaluation.scores import Confusion
from stridemap.recognition.classes import FRAME_S

ENOUGH_S = 30.0  # of one activity, to judge it
WORSE_F1 = 0.05  # a smaller drop is within the noise of a minute of labels
Moment = tuple[int, float, float]  # recording, start and end


@dataclass(frozen=True, eq=False)
class Check:
    """One row for each half second of labelled movement. `before` is what the built-in model said."""

    recording: IntArray
    frame: IntArray
    labelled: TextArray
    before: TextArray
    after: TextArray
    labelled_ground: TextArray  # empty unless the model knows this activity on this ground
    after_ground: TextArray

    def __getitem__(self, rows: BoolArray | IntArray) -> "Check":
        return Check(*(column[rows] for column in self.columns()))

    def columns(self) -> list[Any]:
        return [getattr(self, field.name) for field in fields(self)]

    @property
    def duration_s(self) -> float:
        return len(self.frame) * FRAME_S

    @cached_property
    def scores_before(self) -> Confusion:
        return Confusion.of(self.labelled, self.before)

    @cached_property
    def scores(self) -> Confusion:
        return Confusion.of(self.labelled, self.after)

    @property
    def judged(self) -> list[str]:
        """The activities with enough labels. A lone one is not judged: calling everything that would pass."""
        enough = self.scores.support * FRAME_S >= ENOUGH_S
        return np.array(self.scores.classes)[enough].tolist() if enough.sum() > 1 else []

    def worse_than(self, other: Confusion) -> list[str]:
        return [name for name in self.judged if other.f1_of(name) - self.scores.f1_of(name) > WORSE_F1]

    def moments(self, labelled: str, detected: str, *, before: bool = False) -> list[Moment]:
        """The stretches in one cell of the confusion matrix, longest first."""
        cell = self[(self.labelled == labelled) & ((self.before if before else self.after) == detected)]
        first, stop = runs(*cell._unbroken())
        return [
            (int(cell.recording[a]), float(cell.frame[a] * FRAME_S), float((cell.frame[a] + b - a) * FRAME_S))
            for a, b in sorted(zip(first, stop, strict=True), key=lambda run: run[0] - run[1])
        ]

    def bouts_found(self, activities: tuple[str, ...]) -> tuple[int, int]:
        """How many labelled stretches of some activities were mostly right, and how many there are."""
        part = self[np.isin(self.labelled, activities)]
        first, stop = runs(*part._unbroken(), part.labelled)
        right = np.append(0, np.cumsum(part.labelled == part.after))
        return int(np.sum(2 * (right[stop] - right[first]) > stop - first)), len(first)

    def to_json(self) -> dict[str, list[Any]]:
        """Runs of equal rows, each as its first row and its length."""
        first, stop = runs(*self._unbroken(), *self.columns()[2:])
        names = [field.name for field in fields(self)]
        columns = zip([*names, "frames"], [*self[first].columns(), stop - first], strict=True)
        return {name: column.tolist() for name, column in columns}

    @classmethod
    def from_json(cls, stored: dict[str, list[Any]]) -> "Check":
        lengths = np.array(stored["frames"], dtype=np.int64)
        recording, frame, *texts = (np.repeat(stored[field.name], lengths) for field in fields(cls))
        into_run = np.arange(len(frame)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        numbers = recording.astype(np.int64), frame.astype(np.int64) + into_run
        return cls(*numbers, *(text.astype(np.str_) for text in texts))

    def _unbroken(self) -> tuple[IntArray, IntArray]:
        """Columns that stay the same for as long as one frame follows another."""
        return self.recording, self.frame - np.arange(len(self.frame))
