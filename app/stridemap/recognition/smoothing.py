"""Turn frame-by-frame probabilities into bouts."""

import numpy as np

from stridemap.core.arrays import FloatArray, IntArray

_CHUNK = 400
_OVERLAP = 40
SWITCH_COST = 2.0  # in log probability; higher values join flights of stairs across their landings
LEAST_PROBABILITY = 1e-3  # so that no single frame can rule a class out


def steady_path(probability: FloatArray) -> IntArray:
    """The class of each frame as a timeline would show it."""
    return best_path(np.log(probability.clip(min=LEAST_PROBABILITY)), SWITCH_COST)


def best_path(log_probability: FloatArray, switch_cost: float) -> IntArray:
    """The Viterbi path when every change of class costs the same.

    Overlapping chunks are decoded side by side, so the Python loop is as short for a week as for an hour.
    """
    count, classes = log_probability.shape
    if not count:
        return np.zeros(0, dtype=np.int64)
    padded = np.pad(log_probability, ((_OVERLAP, _OVERLAP + -count % _CHUNK), (0, 0)))
    chunks = np.lib.stride_tricks.sliding_window_view(padded, _CHUNK + 2 * _OVERLAP, axis=0)[::_CHUNK]
    by_time = chunks.transpose(2, 1, 0)  # (frames, classes, chunks)
    score = np.zeros((classes, len(chunks)), dtype=np.float32)
    stayed = np.empty(by_time.shape, dtype=bool)
    leader = np.empty((len(by_time), len(chunks)), dtype=np.int16)
    for frame, evidence in enumerate(by_time):
        leader[frame] = score.argmax(axis=0)
        score -= score.max(axis=0)
        stayed[frame] = score >= -switch_cost
        score = np.maximum(score, -switch_cost) + evidence
    path, state, each = np.empty_like(leader), score.argmax(axis=0), np.arange(len(chunks))
    for frame in reversed(range(len(by_time))):
        path[frame] = state
        state = np.where(stayed[frame, state, each], state, leader[frame])
    return path[_OVERLAP:-_OVERLAP].T.ravel()[:count]
