"""What a person said happened. A model's output is a `Timeline`, and is never stored here."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stridemap.core.arrays import BoolArray, FloatArray, IntArray, TextArray
from stridemap.core.spans import places_in, runs, span_at, topmost

# The ground and camber of Jamieson et al. 2021. An empty text means that nobody said.
SURFACES = ("concrete", "stone", "gravel", "grass", "sand", "red_ash")
CAMBERS = ("parallel", "perpendicular")


class Origin(StrEnum):
    """Who said so."""

    LABELLED = "labelled"  # a person
    CONFIRMED = "confirmed"  # proposed by Stridemap, accepted by a person
    DETECTED = "detected"  # a model alone; found only in timelines


@dataclass(frozen=True, eq=False)
class Labels:
    """Sorted, non-overlapping spans in seconds from the first sample, one array per column."""

    start_s: FloatArray
    end_s: FloatArray
    activity: TextArray
    surface: TextArray
    camber: TextArray
    origin: TextArray

    @classmethod
    def of(
        cls,
        start_s: ArrayLike = (),
        end_s: ArrayLike = (),
        activity: ArrayLike = (),
        surface: ArrayLike = "",
        camber: ArrayLike = "",
        origin: ArrayLike = Origin.LABELLED,
    ) -> "Labels":
        """Labels from columns or single values, in any order. Where two overlap, the later row wins."""
        starts, ends = (np.atleast_1d(np.asarray(times, dtype=np.float64)) for times in (start_s, end_s))
        if not (np.isfinite(starts).all() and np.isfinite(ends).all()):
            raise ValueError("Label times must be finite")
        firsts, lasts, rows = topmost(starts, ends)
        texts = (np.asarray(text, dtype=np.str_) for text in (activity, surface, camber, origin))
        count = np.size(start_s)
        return cls(firsts, lasts, *(np.broadcast_to(text, count)[rows] for text in texts))

    def __len__(self) -> int:
        return len(self.start_s)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Labels) and all(map(np.array_equal, self.columns(), other.columns()))

    def __getitem__(self, rows: slice | IntArray | BoolArray) -> "Labels":
        return Labels(*(column[rows] for column in self.columns()))

    def columns(self) -> tuple[NDArray[Any], ...]:
        return self.start_s, self.end_s, self.activity, self.surface, self.camber, self.origin

    @property
    def duration_s(self) -> FloatArray:
        return self.end_s - self.start_s

    def index_at(self, times_s: ArrayLike) -> IntArray:
        """Row of the label at each time, or -1."""
        return span_at(self.start_s, self.end_s, times_s)

    def activity_at(self, times_s: ArrayLike) -> TextArray:
        """Activity at each time; empty where there is no label."""
        return np.append(self.activity, "")[self.index_at(times_s)]

    def shifted(self, offset_s: float) -> "Labels":
        return replace(self, start_s=self.start_s + offset_s, end_s=self.end_s + offset_s)

    def clipped(self, start_s: float, end_s: float) -> "Labels":
        """The parts that lie between two times."""
        cut = replace(self, start_s=np.maximum(self.start_s, start_s), end_s=np.minimum(self.end_s, end_s))
        return cut[cut.duration_s > 0]

    def overlaid(self, top: "Labels") -> "Labels":
        """These labels with `top` laid over them."""
        return Labels.of(*map(np.concatenate, zip(self.columns(), top.columns(), strict=True)))

    def outside(self, other: "Labels") -> "Labels":
        """The parts that `other` does not cover."""
        start_s, end_s = other._covered_s()
        return self._between(np.append(-np.inf, end_s), np.append(start_s, np.inf))

    def inside(self, other: "Labels") -> "Labels":
        """The parts that `other` covers."""
        return self._between(*other._covered_s())

    def merged(self) -> "Labels":
        """Touching labels that agree in every column, joined."""
        gaps_before = np.cumsum(self.start_s > np.append(-np.inf, self.end_s[:-1]))
        first, stop = runs(gaps_before, self.activity, self.surface, self.camber, self.origin)
        return replace(self[first], end_s=self.end_s[stop - 1])

    def _covered_s(self) -> tuple[FloatArray, FloatArray]:
        """The starts and ends, with touching labels as one."""
        lasting = self.end_s > self.start_s
        start_s, end_s = self.start_s[lasting], self.end_s[lasting]
        apart = start_s[1:] > end_s[:-1]
        return np.append(start_s[:1], start_s[1:][apart]), np.append(end_s[:-1][apart], end_s[-1:])

    def _between(self, start_s: FloatArray, end_s: FloatArray) -> "Labels":
        """The parts in any of some sorted spans."""
        first = np.searchsorted(end_s, self.start_s, side="right")
        counts = np.searchsorted(start_s, self.end_s) - first
        rows = np.repeat(np.arange(len(self)), counts)
        spans = first[rows] + places_in(counts)
        cut = self[rows]
        return replace(
            cut, start_s=np.maximum(cut.start_s, start_s[spans]), end_s=np.minimum(cut.end_s, end_s[spans])
        )


NO_LABELS = Labels.of()
