"""What a model is taught to tell apart, and which labels can teach it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stridemap.core.activity import STAIRS, UNOBSERVED, Activity
from stridemap.core.arrays import FloatArray, IntArray, TextArray
from stridemap.core.labels import Labels
from stridemap.core.levels import Level, collapsed, detail_title
from stridemap.recognition.classes import FRAME_S

# Too brief or too vague to learn, or decided by a rule that no model changes.
_UNTEACHABLE = (*UNOBSERVED, Activity.SHUFFLING, Activity.SITTING_DOWN, Activity.STANDING_UP)
_BLOCK_FRAMES = 40


class Kind(NamedTuple):
    activity: str
    surface: str = ""
    camber: str = ""

    @property
    def name(self) -> str:
        """The activity itself, or with a surface or camber a title such as `Uphill, soft ground`."""
        return detail_title(*self) if self.surface or self.camber else self.activity


def teachable(labels: Labels, level: Level) -> Labels:
    """The labels that a model can learn. Lying counts as sitting: a rule tells them apart afterwards."""
    labels = labels[~np.isin(labels.activity, _UNTEACHABLE)]
    activity = np.where(labels.activity == Activity.LYING, Activity.SITTING, labels.activity)
    return collapsed(replace(labels, activity=activity), level)


def coded(labels: Labels) -> tuple[tuple[Kind, ...], IntArray]:
    """The kinds among some labels, and each label's place among them."""
    each = list(map(Kind, labels.activity.tolist(), labels.surface.tolist(), labels.camber.tolist()))
    kinds = tuple(sorted(set(each)))
    return kinds, np.array([kinds.index(kind) for kind in each], dtype=np.int64)


def frame_times_s(frames: IntArray) -> FloatArray:
    """The middle of each half-second frame."""
    return (frames + 0.5) * FRAME_S


def sampled_frames(labels: Labels, frames: IntArray, most_s: float) -> IntArray:
    """Those of `frames` that are labelled. A kind with more than `most_s` keeps evenly spaced 20 s blocks."""
    code = np.append(coded(labels)[1], -1)[labels.index_at(frame_times_s(frames))]
    kept = np.zeros(len(frames), dtype=bool)
    for kind in np.unique(code[code >= 0]):
        rows = np.flatnonzero(code == kind)
        block = np.arange(len(rows)) // _BLOCK_FRAMES
        spread = np.linspace(0, block[-1], max(round(most_s / FRAME_S / _BLOCK_FRAMES), 1)).round()
        kept[rows[np.isin(block, spread)]] = True
    return frames[kept]


def blocks_of_time(code: IntArray, count: int) -> IntArray:
    """For rows in order of time: which of `count` equal, consecutive parts of its own class each is in."""
    block = np.zeros(len(code), dtype=np.int64)
    for each, size in zip(*np.unique(code, return_counts=True), strict=True):
        block[code == each] = np.arange(size) * count // size
    return block


def as_labelled(labelled: TextArray, detected: TextArray) -> TextArray:
    """Detections for scoring: either direction is right for stairs that were labelled without one."""
    return np.where((labelled == Activity.STAIRS) & np.isin(detected, STAIRS), labelled, detected)
