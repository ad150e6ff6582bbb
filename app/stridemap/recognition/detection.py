"""From a prepared signal to a timeline."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from stridemap.core.activity import UNOBSERVED, Activity
from stridemap.core.arrays import BoolArray, FloatArray, IntArray
from stridemap.core.progress import SILENT, Progress
from stridemap.core.signal import RATE_HZ
from stridemap.core.spans import mask_of, runs, true_runs
from stridemap.core.timeline import Timeline
from stridemap.recognition.classes import FRAME_ROWS, FRAME_S
from stridemap.recognition.model import Model
from stridemap.recognition.posture import lying, standing_probability
from stridemap.recognition.smoothing import LEAST_PROBABILITY, SWITCH_COST, best_path
from stridemap.signals.prepare import Prepared
from stridemap.signals.steps import find_footfalls

_FRAMES_PER_S = RATE_HZ // FRAME_ROWS
_MOST_NUDGE_ROWS = 4  # under half a frame, so that no bout vanishes
_PEDALLING_G = 0.12  # with the thigh level, anything gentler is fidgeting
_RULES = (Activity.LYING, Activity.NOT_WORN, Activity.UNKNOWN)


def detect(prepared: Prepared, model: Model, progress: Progress = SILENT) -> Timeline:
    """Bouts and steps for the whole recording. Gaps in the data are `unknown`."""
    duration_s = prepared.signal.duration_s
    if not len(present_frames(prepared)):
        return Timeline.detected([0, duration_s], [Activity.UNKNOWN])
    with ThreadPoolExecutor(max_workers=1) as beside:  # steps do not depend on activities
        footfalls_s = beside.submit(find_footfalls, prepared.signal, prepared.seconds)
        evidence = _log_probabilities(prepared, model, progress)
        path = best_path(evidence, SWITCH_COST)
    code = _with_rules(path, prepared, model)
    first, stop = runs(code)
    activity, surface = np.array([*model.classes, *((name, "") for name in _RULES)])[code[first]].T
    probability = np.exp(evidence[np.arange(len(path)), path])
    confidence = np.add.reduceat(probability, first, dtype=np.float64) / (stop - first)
    observed = ~np.isin(activity, UNOBSERVED)
    nudge_rows = _crossing_rows(evidence, path, first[1:]) * (observed[:-1] & observed[1:])
    edges_s = np.concatenate([[0], (first[1:] * FRAME_ROWS + nudge_rows) / RATE_HZ, [duration_s]])
    timeline = Timeline.detected(
        edges_s, activity, np.where(observed, confidence, np.nan), footfalls_s.result()
    )
    return replace(timeline, surface=surface)


def present_frames(prepared: Prepared) -> BoolArray:
    """For each half-second frame, whether its middle row has data."""
    return np.isfinite(prepared.signal.xyz_g[FRAME_ROWS // 2 :: FRAME_ROWS, 0])


def busy_frames(prepared: Prepared) -> BoolArray:
    """The frames that go to a model: those within a second of movement while the sensor is worn."""
    seconds = prepared.seconds
    hanging = seconds.mean_g[:, 0] < -0.5
    first, stop = true_runs((seconds.moving & hanging) | (seconds.spread_g > _PEDALLING_G))
    near = mask_of(first - 1, stop + 1, len(seconds)) & ~prepared.not_worn
    return _per_frame(near, prepared) & present_frames(prepared)


def _log_probabilities(prepared: Prepared, model: Model, progress: Progress) -> FloatArray:
    """(frames, classes): from the model near movement, and from the thigh's angle at rest."""
    busy, upright = busy_frames(prepared), np.nan_to_num(standing_probability(prepared.seconds), nan=0.5)
    sitting, standing = (model.classes.index((name, "")) for name in (Activity.SITTING, Activity.STANDING))
    probability = np.zeros((len(busy), len(model.classes)), dtype=np.float32)
    probability[:, standing] = _per_frame(upright, prepared)
    probability[:, sitting] = 1 - probability[:, standing]
    probability[busy] = model.probabilities(prepared.signal, busy, progress)
    return np.log(probability.clip(min=LEAST_PROBABILITY, out=probability), out=probability)


def _with_rules(path: IntArray, prepared: Prepared, model: Model) -> IntArray:
    """Each frame's index into the model's classes followed by `_RULES`."""
    lying_code, not_worn_code, unknown_code = len(model.classes) + np.arange(len(_RULES))
    code = path.copy()
    code[_per_frame(prepared.not_worn, prepared)] = not_worn_code
    code[~present_frames(prepared)] = unknown_code
    sedentary = code == model.classes.index((Activity.SITTING, ""))
    code[lying(sedentary, _per_frame(prepared.seconds.mean_g, prepared), FRAME_S)] = lying_code
    return code


def _crossing_rows(evidence: FloatArray, path: IntArray, frames: IntArray) -> FloatArray:
    """How far from the start of each frame the new class overtakes the old, by linear interpolation."""
    old, new = path[frames - 1], path[frames]
    behind = np.maximum(evidence[frames - 1, old] - evidence[frames - 1, new], 1e-3)
    ahead = np.maximum(evidence[frames, new] - evidence[frames, old], 1e-3)
    return np.round((behind / (behind + ahead) - 0.5) * FRAME_ROWS).clip(-_MOST_NUDGE_ROWS, _MOST_NUDGE_ROWS)


def _per_frame(per_second: np.ndarray, prepared: Prepared) -> np.ndarray:
    count = (len(prepared.signal) + FRAME_ROWS // 2 - 1) // FRAME_ROWS
    return np.repeat(per_second, _FRAMES_PER_S, axis=0)[:count]
