"""Find when the sensor was off the leg.

Stillness alone proves little: activPAL stores a sleeper's nearly equal samples as identical ones. So a
motionless spell is non-wear only if nobody could keep it up: it is very long, or upright, or dead flat
without the other long, still poses that surround it in a night's sleep.
"""

import numpy as np

from stridemap.core.arrays import BoolArray
from stridemap.core.spans import mask_of, true_runs
from stridemap.signals.seconds import Seconds

_ALWAYS_S = 4 * 3600
_UPRIGHT_S = 3600
_FLAT_S = 90 * 60
_DOUBTFUL_S = 3 * 3600
_POSE_S = 10 * 60  # a sleeper holds a pose at least this long
_NEARBY_S = 20 * 60
_BUMP_S = 10
_SHIFT_G = 0.05
_TURN_G = 0.15
_FLAT_COSINE = np.cos(np.radians(10))
_UPRIGHT_COSINE = np.cos(np.radians(30))


def find_non_wear(seconds: Seconds) -> tuple[BoolArray, BoolArray]:
    """For each second: whether the sensor was not worn, and whether it may have been on a table even so."""
    step_g = np.diff(seconds.mean_g, axis=0, prepend=seconds.mean_g[:1])
    shifted = np.einsum("ij,ij->i", step_g, step_g) > _SHIFT_G**2
    first, stop = true_runs(seconds.present & ~seconds.moving & ~shifted)
    first, stop = first[stop - first >= _POSE_S], stop[stop - first >= _POSE_S]
    length_s = stop - first
    pose = seconds.mean_g[(first + stop) // 2]
    direction = np.abs(pose) / np.maximum(np.linalg.norm(pose, axis=1, keepdims=True), 1e-6)
    upright, flat = direction[:, 0] > _UPRIGHT_COSINE, direction[:, 2] > _FLAT_COSINE

    # A knock ends a spell but leaves the pose as it was; such spells stand or fall together. A sleeper's
    # twitch looks the same, so their lengths add up to non-wear only when upright.
    pause_s = first[1:] - stop[:-1]
    bumped = (pause_s <= _BUMP_S) & (np.linalg.norm(np.diff(pose, axis=0), axis=1) <= _TURN_G)
    group = np.cumsum(np.append(False, ~bumped))[: len(first)]
    together_s = np.bincount(group, length_s)[group]
    turned = (pause_s <= _NEARBY_S) & ~bumped
    asleep = np.isin(group, np.append(group[1:][turned & ~flat[:-1]], group[:-1][turned & ~flat[1:]]))

    off = (
        (length_s >= _ALWAYS_S)
        | (upright & (together_s >= _UPRIGHT_S))
        | (flat & (length_s >= _FLAT_S) & ~asleep)
    )
    off = np.isin(group, group[off])
    doubtful = flat & (together_s >= _DOUBTFUL_S) & ~off
    stop[:-1] = np.where(bumped, first[1:], stop[:-1])
    return mask_of(first[off], stop[off], len(seconds)), mask_of(
        first[doubtful], stop[doubtful], len(seconds)
    )
