"""Making a `Check`: of teaching, by holding out time, or of a finished model, on labels it never saw."""

from collections.abc import Sequence

import numpy as np

from stridemap.core.arrays import IntArray, TextArray
from stridemap.core.labels import Labels, Origin
from stridemap.core.levels import Level
from stridemap.core.progress import SILENT, Progress
from stridemap.core.spans import mask_of
from stridemap.evaluation.check import Check
from stridemap.evaluation.protocols import GUARD_S, near
from stridemap.recognition.detection import busy_frames
from stridemap.recognition.kinds import as_labelled, blocks_of_time, frame_times_s, sampled_frames, teachable
from stridemap.recognition.model import Model
from stridemap.recognition.smoothing import steady_path
from stridemap.recognition.teaching.adaptation import NETWORK_KINDS, adapt
from stridemap.recognition.teaching.descriptors import ANSWER, REACH_FRAMES
from stridemap.recognition.teaching.lesson import Lesson
from stridemap.signals.prepare import Prepared

_PARTS = 3
_MOST_S = 1800.0  # of one kind in one recording
_APART_S = 1e8  # longer than any recording


def check_teaching(lesson: Lesson, person: IntArray, progress: Progress = SILENT) -> Check:
    """Each third of every person's labels of each kind is judged by a model taught on the rest.

    Accepted detections teach but are never judged, since the earlier model is right on them by definition.
    """
    recorded = lesson.described[:, 0]
    part = np.full(len(recorded), -1)
    part[~lesson.accepted] = blocks_of_time(
        (person * len(lesson.kinds) + lesson.code)[~lesson.accepted], _PARTS
    )
    # Only a neighbour with the same label could flatter the score, so each kind gets a clock of its own.
    time_s = frame_times_s(lesson.frame) + _APART_S * (lesson.recording * len(lesson.kinds) + lesson.code)
    after = np.empty((len(recorded), 2), dtype=object)
    known = set[tuple[str, str]]()
    for number in range(_PARTS):
        progress.report(number / _PARTS, "Checking on labels that it has not seen")
        held_out = part == number
        if held_out.any():
            rest = ~near(time_s, time_s[held_out], GUARD_S)
            adaptation = adapt(lesson.described[rest], time_s[rest], lesson.code[rest], lesson.kinds)
            classes = [kind[:2] for kind in adaptation.kinds]
            after[held_out] = np.array(classes)[steady_path(adaptation.probabilities(recorded[held_out]))]
            known.update(classes)
    before = np.array(NETWORK_KINDS)[steady_path(recorded[:, ANSWER]), 0]
    labelled = np.array(lesson.kinds)[lesson.code, :2]
    return _check(lesson.recording, lesson.frame, labelled, before, after.astype(np.str_), list(known))[
        part >= 0
    ]


def check_model(model: Model, built_in: Model, prepared: Prepared, labels: Labels, recording: int) -> Check:
    """The caller vouches that the model was not taught on this recording."""
    labels, busy = (
        teachable(labels[labels.origin == Origin.LABELLED], Level.HARD_OR_SOFT),
        busy_frames(prepared),
    )
    frames = sampled_frames(labels, np.flatnonzero(busy), _MOST_S)
    wanted = busy & mask_of(frames - REACH_FRAMES, frames + REACH_FRAMES + 1, len(busy))
    chosen = np.isin(np.flatnonzero(wanted), frames)
    before, after = (
        np.array(each.classes)[steady_path(each.probabilities(prepared.signal, wanted))[chosen]]
        for each in (built_in, model)
    )
    labelled = np.column_stack([labels.activity, labels.surface])[labels.index_at(frame_times_s(frames))]
    return _check(np.full(len(frames), recording), frames, labelled, before[:, 0], after, model.classes)


def _check(
    recording: IntArray,
    frame: IntArray,
    labelled: TextArray,
    before: TextArray,
    after: TextArray,
    known: Sequence[tuple[str, str]],
) -> Check:
    """`labelled` and `after` have a column each for activity and ground."""
    activity, ground = labelled.T
    on_known_ground = (
        (labelled[:, None] == np.array(known, dtype=np.str_).reshape(-1, 2)).all(axis=2).any(axis=1)
    )
    return Check(
        recording,
        frame,
        activity,
        as_labelled(activity, before),
        as_labelled(activity, after[:, 0]),
        np.where(on_known_ground, ground, ""),
        after[:, 1],
    )
