"""How a model did on one patient's labels that it was not taught on.

Teaching is checked by holding out stretches, and a finished model on labels that it never saw.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from stridemap.core.activity import SLOPES, Activity
from stridemap.core.arrays import BoolArray, IntArray, TextArray
from stridemap.core.labels import Labels, Origin
from stridemap.core.levels import Level
from stridemap.core.progress import SILENT, Progress
from stridemap.core.spans import mask_of, near, places_in, runs
from stridemap.evaluation.scores import Confusion
from stridemap.recognition.classes import CLASSES, FRAME_S
from stridemap.recognition.frames import busy_frames
from stridemap.recognition.kinds import as_labelled, blocks_of_time, frame_times_s, sampled_frames, teachable
from stridemap.recognition.model import Model
from stridemap.recognition.smoothing import steady_path
from stridemap.recognition.teaching.adaptation import NETWORK_KINDS, adapt
from stridemap.recognition.teaching.descriptors import ANSWER, REACH_FRAMES
from stridemap.recognition.teaching.stretches import APART_S, ENOUGH_STRETCHES, Tally, stretch_numbers
from stridemap.recognition.wearer import fitted_network
from stridemap.signals.prepare import Prepared

if TYPE_CHECKING:  # it loads SciPy, and every analysis imports this module
    from stridemap.recognition.teaching.labelled import LabelledFrames

Moment = tuple[int, float, float]  # recording, start and end

_MOST_S = 1800.0  # of one kind in one recording


@dataclass(frozen=True, eq=False)
class Check:
    """One row for each half second of labelled movement. `before` is what the built-in model said."""

    recording: IntArray
    frame: IntArray
    stretch: IntArray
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
    def scores(self) -> Confusion:
        return Confusion.of(self.labelled, self.after)

    @cached_property
    def ground_scores(self) -> Confusion:
        on_ground = self.labelled_ground != ""
        return Confusion.of(self.labelled_ground[on_ground], self.after_ground[on_ground])

    def tally(self, activity: str) -> Tally:
        return self[self.labelled == activity]._tally()

    def ground_tally(self, ground: str) -> Tally:
        return self[self.labelled_ground == ground]._tally()

    @cached_property
    def judged(self) -> list[str]:
        """The activities with enough labels. A lone one is not judged: calling everything that would pass."""
        enough = [name for name in self.scores.classes if self.tally(name).enough]
        return enough if len(enough) > 1 else []

    def fair_to(self, known: Collection[str]) -> "Check":
        """As a test of a model that knows only some activities.

        To it a slope is rightly walking, and it is not asked about a clinic's own activities.
        """

        def coarse(names: TextArray) -> TextArray:
            return np.where(
                np.isin(names, [way for way in SLOPES if way not in known]), Activity.WALKING, names
            )

        labelled = coarse(self.labelled)
        fair = replace(self, labelled=labelled, before=coarse(self.before), after=coarse(self.after))
        return fair[np.isin(labelled, [*known, *Activity])]

    def of_built_in(self) -> "Check":
        """The same labels, as a check of the built-in model."""
        blank = np.full(len(self.frame), "")
        return replace(self, after=self.before, labelled_ground=blank, after_ground=blank).fair_to(CLASSES)

    def moments(self, labelled: str, detected: str) -> list[Moment]:
        """The stretches in one cell of the confusion matrix, longest first."""
        cell = self[(self.labelled == labelled) & (self.after == detected)]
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
        stored = {"stretch": _stretches(stored), **stored}
        recording, frame, stretch, *texts = (np.repeat(stored[field.name], lengths) for field in fields(cls))
        into_run = places_in(lengths)
        numbers = recording.astype(np.int64), frame.astype(np.int64) + into_run, stretch.astype(np.int64)
        return cls(*numbers, *(text.astype(np.str_) for text in texts))

    def _unbroken(self) -> tuple[IntArray, IntArray]:
        """Columns that stay the same for as long as one frame follows another."""
        return self.recording, self.frame - np.arange(len(self.frame))

    def _tally(self) -> Tally:
        return Tally.of(self.recording, self.stretch, np.full(len(self.frame), FRAME_S))


def _stretches(stored: dict[str, list[Any]]) -> list[int]:
    """For a check stored by release 0.1, which did not number them."""
    last: dict[tuple[int, str], tuple[int, int]] = {}
    numbers = []
    for row, key in enumerate(zip(stored["recording"], stored["labelled"], strict=True)):
        number, stop = last.get(key, (row, stored["frame"][row]))
        number = row if (stored["frame"][row] - stop) * FRAME_S >= APART_S else number
        last[key] = number, stored["frame"][row] + stored["frames"][row]
        numbers.append(number)
    return numbers


def check_teaching(frames: "LabelledFrames", person: IntArray, progress: Progress = SILENT) -> Check:
    """Every person's stretches of each kind go into three parts, and each part is judged by the other two.

    Accepted detections teach but are never judged, since the earlier model is right on them by definition.
    """
    recorded, time_s = frames.described[:, 0], frame_times_s(frames.frame)
    part, labelled = _parts(frames, person), np.array(frames.kinds)[frames.code, :2]
    after = np.full((len(recorded), 2), "", dtype=object)
    known = set[tuple[str, str]]()
    for number in range(ENOUGH_STRETCHES):
        progress.report(number / ENOUGH_STRETCHES, "Checking on labels that it has not seen")
        held_out = part == number
        if held_out.any():
            rest = ~_with_neighbours(held_out, frames, labelled[:, 0])
            adaptation = adapt(frames.described[rest], time_s[rest], frames.code[rest], frames.kinds)
            classes = [kind[:2] for kind in adaptation.kinds]
            after[held_out] = np.array(classes)[steady_path(adaptation.probabilities(recorded[held_out]))]
            known.update(classes)
    before = np.array(NETWORK_KINDS)[steady_path(recorded[:, ANSWER]), 0]
    rows = frames.recording, frames.frame, frames.stretch
    return _check(rows, labelled, before, after.astype(np.str_), list(known))[~frames.accepted]


def _parts(frames: "LabelledFrames", person: IntArray) -> IntArray:
    """Whole stretches, dealt in order of time so that a day stays together. -1 for those only accepted."""
    _, first, stretch = np.unique(
        np.column_stack([frames.recording, frames.stretch]), axis=0, return_index=True, return_inverse=True
    )
    judged = np.unique(stretch.ravel()[~frames.accepted])
    group = np.unique(np.column_stack([person, frames.code])[first[judged]], axis=0, return_inverse=True)[1]
    part = np.full(len(first), -1)
    part[judged] = blocks_of_time(group.ravel(), ENOUGH_STRETCHES)
    return part[stretch.ravel()]


def _with_neighbours(held_out: BoolArray, frames: "LabelledFrames", activity: TextArray) -> BoolArray:
    """Only a neighbour with the same activity could flatter the score."""
    time_s, barred = frame_times_s(frames.frame), held_out.copy()
    for recording, name in set(
        zip(frames.recording[held_out].tolist(), activity[held_out].tolist(), strict=True)
    ):
        alike = (frames.recording == recording) & (activity == name)
        barred[alike] |= near(time_s[alike], time_s[alike & held_out], APART_S)
    return barred


def check_model(model: Model, built_in: Model, prepared: Prepared, labels: Labels, recording: int) -> Check:
    """The caller vouches that the model was not taught on this recording."""
    labels, busy = (
        teachable(labels[labels.origin == Origin.LABELLED], Level.HARD_OR_SOFT),
        busy_frames(prepared),
    )
    frames = sampled_frames(labels, np.flatnonzero(busy), _MOST_S)
    wanted = busy & mask_of(frames - REACH_FRAMES, frames + REACH_FRAMES + 1, len(busy))
    chosen = np.isin(np.flatnonzero(wanted), frames)

    def answers(each: Model) -> TextArray:
        network = fitted_network(each.network, prepared)
        return np.array(each.classes)[
            steady_path(each.probabilities(prepared.signal, wanted, network))[chosen]
        ]

    label = labels.index_at(frame_times_s(frames))
    labelled = np.column_stack([labels.activity, labels.surface])[label]
    rows = np.full(len(frames), recording), frames, stretch_numbers(labels)[label]
    check = _check(rows, labelled, answers(built_in)[:, 0], answers(model), model.classes)
    return check.fair_to({activity for activity, _ in model.classes})


def _check(
    rows: tuple[IntArray, IntArray, IntArray],
    labelled: TextArray,
    before: TextArray,
    after: TextArray,
    known: Sequence[tuple[str, str]],
) -> Check:
    """`rows` are recording, frame and stretch. `labelled` and `after` each hold activity and ground."""
    activity, ground = labelled.T
    on_known_ground = (
        (labelled[:, None] == np.array(known, dtype=np.str_).reshape(-1, 2)).all(axis=2).any(axis=1)
    )
    return Check(
        *rows,
        activity,
        as_labelled(activity, before),
        as_labelled(activity, after[:, 0]),
        np.where(on_known_ground, ground, ""),
        after[:, 1],
    )
