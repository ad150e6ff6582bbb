"""From a prepared signal to a timeline."""

from collections.abc import Iterator
from concurrent.futures import wait
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from stridemap.core.activity import UNOBSERVED, Activity
from stridemap.core.arrays import BoolArray, FloatArray, IntArray, Pile
from stridemap.core.progress import SILENT, Progress
from stridemap.core.seconds import Seconds
from stridemap.core.signal import RATE_HZ
from stridemap.core.spans import runs
from stridemap.core.threads import in_background
from stridemap.core.timeline import Timeline
from stridemap.recognition.classes import FRAME_ROWS, FRAME_S
from stridemap.recognition.confidence import calibrated, sureness
from stridemap.recognition.flights import with_doubtful_flights_apart, without_stepless_stairs
from stridemap.recognition.frames import busy_frames, per_frame, present_frames
from stridemap.recognition.model import Model
from stridemap.recognition.network import Frames
from stridemap.recognition.posture import lying, rolled, standing_probability
from stridemap.recognition.smoothing import LEAST_PROBABILITY, SWITCH_COST, best_path
from stridemap.recognition.unfamiliar import unfamiliar_frames
from stridemap.recognition.wearer import Fit, Wearer, find_wearer
from stridemap.signals.prepare import Prepared
from stridemap.signals.steps import footfalls_s, reconciled, rhythm_spm

_MOST_NUDGE_ROWS = 4  # under half a frame, so that no bout vanishes
_RULES = (Activity.LYING, Activity.NOT_WORN, Activity.UNKNOWN)
_BLOCK_FRAMES = 2**17
_PER_SECOND = RATE_HZ // FRAME_ROWS


@dataclass(frozen=True, eq=False)
class _Evidence:
    """Each frame's log probabilities. Those at rest, which are most, are made when they are asked for."""

    count: int
    busy: IntArray  # the frames that went to the model
    probability: FloatArray  # of those
    seconds: Seconds
    postures: tuple[int, ...]  # the columns of sitting and standing

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, frames: slice) -> FloatArray:
        first, stop, _ = frames.indices(self.count)
        rows = slice(*np.searchsorted(self.busy, np.array([first, stop], self.busy.dtype)))
        return self._made(np.arange(first, stop), self.busy[rows] - first, rows)

    def at(self, frames: IntArray) -> FloatArray:
        rows, after = (
            np.searchsorted(self.busy, each.astype(self.busy.dtype)) for each in (frames, frames + 1)
        )
        return self._made(frames, np.flatnonzero(after > rows), rows[after > rows])

    def _made(self, frames: IntArray, places: IntArray, rows: slice | IntArray) -> FloatArray:
        probability = np.zeros((len(frames), self.probability.shape[1]), dtype=np.float32)
        mean_g, (sitting, standing) = self.seconds.mean_g.take(frames // _PER_SECOND, axis=0), self.postures
        upright = np.nan_to_num(standing_probability(mean_g), nan=0.5)
        probability[:, sitting], probability[:, standing] = 1 - upright, upright
        probability[places] = self.probability[rows]
        return np.log(probability.clip(min=LEAST_PROBABILITY, out=probability), out=probability)


def detect(
    prepared: Prepared, model: Model, wearer: Wearer | None = None, progress: Progress = SILENT
) -> Timeline:
    """Bouts and steps for the whole recording. Gaps are `unknown`. By default the wearer is found here."""
    if not len(present_frames(prepared)):
        return Timeline.detected([0, prepared.signal.duration_s], [Activity.UNKNOWN])
    wearer = wearer or find_wearer(model.network, prepared)
    timeline, cadence_spm = _bouts(prepared, model, wearer, progress)
    timeline = without_stepless_stairs(replace(timeline, footfalls_s=footfalls_s(cadence_spm)))
    if model.network.generation == 1:
        return timeline
    fitted = wearer.fit == Fit.USED and model.stairs_are_fitted
    timeline = calibrated(timeline, model.network.calibration, fitted)
    return with_doubtful_flights_apart(timeline, fitted, model.network.generation)


def _bouts(
    prepared: Prepared, model: Model, wearer: Wearer, progress: Progress
) -> tuple[Timeline, FloatArray]:
    """With the cadence of each frame."""
    rhythm = in_background(partial(rhythm_spm, prepared.signal, prepared.seconds))  # it needs no activities
    try:
        is_rolled = rolled(prepared.seconds)
        evidence, rough_spm = _evidence(prepared, model, wearer, progress)
        path = best_path(evidence, SWITCH_COST)
    finally:
        wait([rhythm])
    cadence_spm = rhythm.result()
    cadence_spm[evidence.busy] = reconciled(cadence_spm[evidence.busy], rough_spm)
    del rough_spm
    code = _with_rules(path, cadence_spm, is_rolled, prepared, model)
    first, stop = runs(code)
    activity, surface = np.array([*model.classes, *((name, "") for name in _RULES)])[code[first]].T
    confidence = _confidence(evidence, path, first, stop, model.network.generation)
    observed = ~np.isin(activity, UNOBSERVED)
    nudge_rows = _crossing_rows(evidence, path, first[1:]) * (observed[:-1] & observed[1:])
    edges_s = np.concatenate(
        [[0], (first[1:] * FRAME_ROWS + nudge_rows) / RATE_HZ, [prepared.signal.duration_s]]
    )
    timeline = Timeline.detected(edges_s, activity, np.where(observed, confidence, np.nan))
    return replace(timeline, surface=surface), cadence_spm


def _evidence(
    prepared: Prepared, model: Model, wearer: Wearer, progress: Progress
) -> tuple[_Evidence, FloatArray]:
    """With the rough cadence of each busy frame."""
    rough_spm = Pile(np.zeros(0, dtype=np.float32))

    def run() -> Iterator[Frames]:
        for frames in model.network.fitted_to(wearer.gaits).run(prepared.signal, busy, progress):
            rough_spm.add(frames.cadence_spm)
            yield frames

    busy = busy_frames(prepared)
    interpreted = model.interpret(run(), prepared.signal, busy, progress.part(1, 1))
    postures = tuple(model.classes.index((name, "")) for name in (Activity.SITTING, Activity.STANDING))
    rows = np.flatnonzero(busy).astype(np.int32)
    return _Evidence(len(busy), rows, interpreted, prepared.seconds, postures), rough_spm.taken()


def _confidence(
    evidence: _Evidence, path: IntArray, first: IntArray, stop: IntArray, generation: int
) -> FloatArray:
    """Of each bout, worked out for some hours of bouts at a time."""
    parts = []
    for low, high in zip(*runs(first // _BLOCK_FRAMES), strict=True):
        frames = slice(first[low], stop[high - 1])
        probability = np.exp(np.take_along_axis(evidence[frames], path[frames, None], axis=1)[:, 0])
        parts.append(
            sureness(probability, first[low:high] - frames.start, stop[low:high] - frames.start, generation)
        )
    return np.concatenate(parts)


def _with_rules(
    path: IntArray, cadence_spm: FloatArray, is_rolled: BoolArray, prepared: Prepared, model: Model
) -> IntArray:
    """Each frame's index into the model's classes followed by `_RULES`."""
    lying_code, not_worn_code, unknown_code = len(model.classes) + np.arange(len(_RULES))
    code = path.astype(np.min_scalar_type(unknown_code))
    if model.network.generation >= 3:
        activities = [activity for activity, _ in model.classes]
        code[unfamiliar_frames(path, activities, cadence_spm, prepared)] = unknown_code
    code[per_frame(prepared.not_worn, prepared)] = not_worn_code
    code[~present_frames(prepared)] = unknown_code
    sedentary = code == model.classes.index((Activity.SITTING, ""))
    code[lying(sedentary, per_frame(is_rolled, prepared), FRAME_S)] = lying_code
    return code


def _crossing_rows(evidence: _Evidence, path: IntArray, frames: IntArray) -> FloatArray:
    """How far from the start of each frame the new class overtakes the old, by linear interpolation."""
    old, new = path[frames - 1], path[frames]
    before, after, each = evidence.at(frames - 1), evidence.at(frames), np.arange(len(frames))
    behind = np.maximum(before[each, old] - before[each, new], 1e-3)
    ahead = np.maximum(after[each, new] - after[each, old], 1e-3)
    return np.round((behind / (behind + ahead) - 0.5) * FRAME_ROWS).clip(-_MOST_NUDGE_ROWS, _MOST_NUDGE_ROWS)
