"""Balanced, augmented training crops from labelled signals."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import resample_poly

from stridemap.core.activity import STAIRS, Activity
from stridemap.core.arrays import BoolArray, FloatArray, IntArray, TextArray
from stridemap.recognition.classes import CLASSES, FRAME_ROWS
from stridemap.recognition.deep import augmentation

NO_STAIRS = "no_stairs"  # unlabelled time from a task known to hold only sitting, standing and walking
_CROP_ROWS = 32 * FRAME_ROWS
_OVERSAMPLING = 4  # so that reading between samples keeps the impacts

# For each label: the classes it allows, and its share of the crops.
_LABELS: dict[str, tuple[tuple[Activity, ...], float]] = {
    Activity.SITTING: ((Activity.SITTING,), 3),
    Activity.LYING: ((Activity.SITTING,), 1),
    Activity.STANDING: ((Activity.STANDING,), 7),
    Activity.WALKING: ((Activity.WALKING,), 46),
    Activity.UPHILL: ((Activity.WALKING,), 3.5),
    Activity.DOWNHILL: ((Activity.WALKING,), 0.5),
    Activity.STAIRS_UP: ((Activity.STAIRS_UP,), 13),
    Activity.STAIRS_DOWN: ((Activity.STAIRS_DOWN,), 14),
    Activity.STAIRS: ((Activity.STAIRS_UP, Activity.STAIRS_DOWN), 1.5),
    Activity.RUNNING: ((Activity.RUNNING,), 5),
    Activity.CYCLING: ((Activity.CYCLING,), 6),
    Activity.SHUFFLING: ((Activity.STANDING, Activity.WALKING), 2),
    Activity.SITTING_DOWN: ((Activity.SITTING, Activity.STANDING), 0.5),
    Activity.STANDING_UP: ((Activity.SITTING, Activity.STANDING), 0.5),
    NO_STAIRS: ((Activity.SITTING, Activity.STANDING, Activity.WALKING), 5),
}
_ALLOWED = np.array(
    [[name in allowed for name in CLASSES] for allowed, _ in _LABELS.values()] + [[True] * len(CLASSES)]
)
_UNLABELLED = len(_LABELS)
_MAY_SLOW = ~_ALLOWED[:, CLASSES.index(Activity.RUNNING)] & ~_ALLOWED[:, CLASSES.index(Activity.CYCLING)]
_MAY_HURRY = np.isin([*_LABELS, ""], STAIRS)  # people run on stairs, and it is still stairs


@dataclass(frozen=True)
class Example:
    """One gap-free stretch in thigh axes at 20 Hz, with a label (or an empty text) for each row."""

    study: str
    xyz_g: FloatArray
    activity: TextArray


class Batches:
    """Draws each label at its set share, and within it each study by the square root of its minutes."""

    def __init__(self, examples: Sequence[Example], seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        # Stretches are laid end to end with zeros between them, which is how the network meets a gap.
        blank = np.zeros((_CROP_ROWS * _OVERSAMPLING, 3), dtype=np.float32)
        signals, codes = [blank], [np.full(_CROP_ROWS, _UNLABELLED)]
        pools: dict[tuple[int, str], list[IntArray]] = defaultdict(list)
        first = _CROP_ROWS
        for example in examples:
            code = np.full(len(example.xyz_g) + _CROP_ROWS, _UNLABELLED)
            for index, label in enumerate(_LABELS):
                rows = np.flatnonzero(example.activity == label)
                code[rows] = index
                if len(rows):
                    pools[index, example.study].append(first + rows)
            signals += [
                resample_poly(example.xyz_g, _OVERSAMPLING, 1, padtype="edge").astype(np.float32),
                blank,
            ]
            codes.append(code)
            first += len(code)
        self._xyz_g, self._codes = np.concatenate(signals), np.concatenate(codes)

        rows_of = [np.concatenate(parts) for parts in pools.values()]
        self._rows = np.concatenate(rows_of)
        self._pool_size = np.array([len(rows) for rows in rows_of])
        self._pool_first = np.cumsum(self._pool_size) - self._pool_size
        label_of = np.array([index for index, _ in pools])
        weight = np.sqrt(self._pool_size)
        weight *= (
            np.array([share for _, share in _LABELS.values()])[label_of]
            / np.bincount(label_of, weight)[label_of]
        )
        self._pool_chance = weight / weight.sum()

    def draw(self, count: int) -> tuple[FloatArray, BoolArray]:
        """Crops (count, rows, 3) and the classes allowed in each of their frames (count, frames, classes)."""
        rng = self._rng
        pool = rng.choice(len(self._pool_size), count, p=self._pool_chance)
        middle = self._rows[self._pool_first[pool] + rng.integers(self._pool_size[pool])]
        label = self._codes[middle]
        slowdown = augmentation.slowdowns(_MAY_SLOW[label], _MAY_HURRY[label], rng)
        position = middle[:, None] + augmentation.uneven_clock(slowdown, _CROP_ROWS, rng).astype(np.float64)
        xyz_g = self._xyz_g.take(np.round(position * _OVERSAMPLING).astype(np.int64), axis=0, mode="clip")
        codes = self._codes.take(np.round(position).astype(np.int64), mode="clip")
        present = xyz_g.any(axis=2, keepdims=True)
        xyz_g = augmentation.other_mounting(augmentation.other_gait(xyz_g, slowdown, rng), rng)
        xyz_g = augmentation.other_device(xyz_g, rng) * present

        # Most trials hold one activity. Splicing two crops teaches where a bout ends.
        cut = np.where(rng.random(count) < 0.25, rng.integers(_CROP_ROWS, size=count), _CROP_ROWS)
        spliced = np.arange(_CROP_ROWS) >= cut[:, None]
        xyz_g = np.where(spliced[..., None], np.roll(xyz_g, 1, axis=0), xyz_g)
        codes = np.where(spliced, np.roll(codes, 1, axis=0), codes)
        return xyz_g, _ALLOWED[codes[:, FRAME_ROWS // 2 :: FRAME_ROWS]]
