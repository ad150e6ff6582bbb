"""Whether results differ by more than chance: ANOVA across people, then Tukey's test for each pair."""

from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.stats import f, studentized_range

from stridemap.core.arrays import FloatArray


class Pair(NamedTuple):
    first: int
    second: int
    difference: float  # the first's mean less the second's
    p: float


@dataclass(frozen=True)
class Anova:
    f: float
    degrees: tuple[int, int]
    p: float
    pairs: tuple[Pair, ...]


def anova(scores: FloatArray) -> Anova | None:
    """`scores` is (methods, people). Every method met the same people, so each person is a block.

    None without two of each, or without any variation to test against.
    """
    methods, people = scores.shape
    if min(methods, people) < 2:
        return None
    means, degrees = scores.mean(axis=1), (methods - 1, (methods - 1) * (people - 1))
    residuals = scores - means[:, None] - scores.mean(axis=0) + scores.mean()
    error = np.sqrt((residuals**2).sum() / degrees[1] / people)  # of one method's mean
    if error < 1e-12:
        return None
    ratio = float(means.var(ddof=1) / error**2)
    gaps = [(a, b, float(means[a] - means[b])) for a, b in combinations(range(methods), 2)]
    pairs = (
        Pair(*gap, float(studentized_range.sf(abs(gap[2]) / error, methods, degrees[1]))) for gap in gaps
    )
    return Anova(ratio, degrees, float(f.sf(ratio, *degrees)), tuple(pairs))
