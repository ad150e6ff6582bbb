"""How well detections agree with labels. A score that nothing supports is NaN, never zero."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stridemap.core.activity import in_display_order
from stridemap.core.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Confusion:
    """`counts[i, j]` is how often class i was labelled and class j detected. Scores follow `classes`."""

    classes: tuple[str, ...]
    counts: IntArray

    @classmethod
    def of(cls, labelled: ArrayLike, detected: ArrayLike, classes: Sequence[str] = ()) -> "Confusion":
        """Count pairs of names. `classes` come first, then whichever others occur."""
        pairs = np.array([np.asarray(labelled, dtype=np.str_), np.asarray(detected, dtype=np.str_)])
        seen, codes = np.unique(pairs, return_inverse=True)
        names = (*map(str, classes), *in_display_order(set(seen.tolist()) - set(classes)))
        rows, columns = np.array([names.index(name) for name in seen], dtype=np.int64)[codes.reshape(2, -1)]
        counts = np.bincount(rows * len(names) + columns, minlength=len(names) ** 2)
        return cls(names, counts.reshape(len(names), len(names)))

    @property
    def support(self) -> IntArray:
        """How often each class was labelled."""
        return self.counts.sum(axis=1)

    @property
    def accuracy(self) -> float:
        return float(_ratio(np.trace(self.counts), self.counts.sum()))

    @property
    def precision(self) -> FloatArray:
        """NaN for a class that was never detected."""
        return _ratio(np.diag(self.counts), self.counts.sum(axis=0))

    @property
    def recall(self) -> FloatArray:
        """NaN for a class that was never labelled."""
        return _ratio(np.diag(self.counts), self.support)

    @property
    def f1(self) -> FloatArray:
        """NaN for a class that was never labelled, and zero for one that was labelled but never found."""
        f1 = _ratio(2 * np.diag(self.counts), self.support + self.counts.sum(axis=0))
        return np.where(self.support > 0, f1, np.nan)

    @property
    def macro_f1(self) -> float:
        """The mean over the classes that were labelled."""
        return float(_ratio(np.nansum(self.f1), np.count_nonzero(self.support)))

    def f1_of(self, name: str) -> float:
        return float(self.f1[self.classes.index(name)]) if name in self.classes else np.nan


def _ratio(part: ArrayLike, whole: ArrayLike) -> FloatArray:
    return np.divide(part, np.where(np.greater(whole, 0), whole, np.nan))
