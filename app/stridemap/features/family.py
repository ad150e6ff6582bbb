"""What a family of features is, and the arithmetic that keeps every one of them finite."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from stridemap.core.arrays import FloatArray

AXES = "xyz"
TINY = 1e-12  # the square of a millionth of a g, far below one count of any sensor


@dataclass(frozen=True)
class Feature:
    name: str
    definition: str


@dataclass(frozen=True)
class Family:
    """`compute` takes float64 windows as (n, 3, rows) and gives one column for each of `features`."""

    name: str
    features: tuple[Feature, ...]
    compute: Callable[[FloatArray], FloatArray]


def per_axis(definitions: Mapping[str, str]) -> tuple[Feature, ...]:
    """Each measure for x, y and z, in the order of `side_by_side`."""
    return tuple(Feature(f"{name}_{axis}", text) for name, text in definitions.items() for axis in AXES)


def side_by_side(measures: FloatArray) -> FloatArray:
    """(n, 3, measures) as columns: the first measure's three axes, then the second's."""
    return measures.swapaxes(1, 2).reshape(len(measures), -1)


def ratio(top: FloatArray, bottom: FloatArray, least: float = TINY) -> FloatArray:
    """A quotient that is 0 where the signal is flat, and so has no shape to describe."""
    return np.where(bottom > least, top, 0) / np.maximum(bottom, least)


def entropy_bits(weights: FloatArray) -> FloatArray:
    """Shannon entropy along the last axis, of weights that are not negative."""
    share = ratio(weights, weights.sum(axis=-1, keepdims=True))
    return -(share * np.log2(np.maximum(share, TINY))).sum(axis=-1)
