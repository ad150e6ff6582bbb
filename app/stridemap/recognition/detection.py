"""From a prepared signal to a timeline."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from stridemap.core.activity import Activity
from stridemap.core.arrays import BoolArray, FloatArray, IntArray
from stridemap.core.progress import SILENT, Progress
from stridemap.core.signal import RATE_HZ
from stridemap.core.spans import mask_of, runs, true_runs
from stridemap.core.timeline import Timeline
from stridemap.recognition.classes import FRAME_ROWS, FRAME_S
from stridemap.recognition.model import Model
from stridemap.recognition.posture import lying, standing_probability
from stridemap.recognition.smoothing import best_path
from stridemap.signals.prepare import Prepared
from stridemap.signals.steps import find_footfalls

_FRAMES_PER_S = RATE_HZ // FRAME_ROWS
_SWITCH_COST = 4.0  # in log probability: a new bout needs about a second of clear evidence
_FLOOR = 1e-3
_PEDALLING_G = 0.12  # with the thigh level, anything gentler is fidgeting
_RULES = (Activity.LYING, Activity.NOT_WORN, Activity.UNKNOWN)


def detect(prepared: Prepared, model: Model, progress: Progress = SILENT) -> Timeline:
    """Bouts and steps for the whole recording. Gaps in the data are `unknown`."""
    with ThreadPoolExecutor(max_workers=1) as beside:  # steps do not depend on activities
        footfalls_s = beside.submit(find_footfalls, prepared.signal, prepared.seconds)
        code, confidence = _frame_activities(prepared, model, progress)
        return _bouts(code, confidence, footfalls_s.result(), model, prepared.signal.duration_s)


def _frame_activities(prepared: Prepared, model: Model, progress: Progress) -> tuple[IntArray, FloatArray]:
    """Each frame's index into the model's classes followed by `_RULES`, and its probability."""
    present, busy = present_frames(prepared), busy_frames(prepared)
    sitting, standing = (model.classes.index((name, "")) for name in (Activity.SITTING, Activity.STANDING))
    probability = np.zeros((len(present), len(model.classes)), dtype=np.float32)
    probability[:, standing] = _per_frame(
        np.nan_to_num(standing_probability(prepared.seconds), nan=0.5), prepared
    )
    probability[:, sitting] = 1 - probability[:, standing]
    probability[busy] = model.probabilities(prepared.signal, busy, progress)

    evidence = np.log(probability.clip(min=_FLOOR, out=probability), out=probability)
    code = best_path(evidence, _SWITCH_COST)
    confidence = np.exp(evidence[np.arange(len(code)), code])
    del probability, evidence
    lying_code, not_worn_code, unknown_code = len(model.classes) + np.arange(len(_RULES))
    code[_per_frame(prepared.not_worn, prepared)] = not_worn_code
    code[~present] = unknown_code
    code[lying(code == sitting, _per_frame(prepared.seconds.mean_g, prepared), FRAME_S)] = lying_code
    confidence[code >= not_worn_code] = np.nan
    return code, confidence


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


def _per_frame(per_second: np.ndarray, prepared: Prepared) -> np.ndarray:
    return np.repeat(per_second, _FRAMES_PER_S, axis=0)[
        : (len(prepared.signal) + FRAME_ROWS // 2 - 1) // FRAME_ROWS
    ]


def _bouts(
    code: IntArray, confidence: FloatArray, footfalls_s: FloatArray, model: Model, duration_s: float
) -> Timeline:
    if not len(code):
        return Timeline.detected([0, duration_s], [Activity.UNKNOWN])
    first, stop = runs(code)
    activity, surface = np.array([*model.classes, *((name, "") for name in _RULES)])[code[first]].T
    mean_confidence = np.add.reduceat(confidence, first, dtype=np.float64) / (stop - first)
    timeline = Timeline.detected(
        np.append(first * FRAME_S, duration_s), activity, mean_confidence, footfalls_s
    )
    return replace(timeline, surface=surface)
