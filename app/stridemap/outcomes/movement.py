"""A timeline sorted into the bouts, moments and minutes that outcomes are counted from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stridemap.core.activity import SEDENTARY, SLOPES, STAIRS, STEPPING, UNOBSERVED, WALKING, Activity
from stridemap.core.arrays import BoolArray, FloatArray, IntArray
from stridemap.core.clock import Clock
from stridemap.core.labels import Labels
from stridemap.core.levels import HARD, SOFT, ground
from stridemap.core.spans import runs
from stridemap.core.timeline import Moments, Timeline
from stridemap.outcomes.bouts import Bouts, trips_of
from stridemap.walking.rises import rises_of
from stridemap.walking.strides import STRIDES

STEADY_S = 10  # a shorter bout is mostly starting and stopping, and has no cadence worth the name
_LONG_SITTING_S = 1800
# By centile: a walk of five metres has two steady strides, and a 95th centile needs a few above it.
_LEAST_STRIDES = {50: 2, 95: 40}
_NO_STRIDES = Moments(np.zeros(0), {})
_WORN = (*SEDENTARY, Activity.STANDING, "stepping", Activity.CYCLING, "other")
_ALONE = (
    *UNOBSERVED,
    *SEDENTARY,
    *SLOPES,
    Activity.STANDING,
    Activity.CYCLING,
    Activity.RUNNING,
    Activity.STAIRS_UP,
    Activity.STAIRS_DOWN,
)
_TIMED = (*UNOBSERVED, *SEDENTARY, Activity.STANDING, *STEPPING, Activity.CYCLING)


@dataclass(frozen=True, eq=False)
class Movement:
    """`bouts` holds single activities, `stairs` for all stairs, `stepping`, `other`, `hard` and `soft`.

    `walking` is level or sloping walking. For each kind of stairs there are also `…_possible` and `…_trips`.
    `rest` is sitting or lying in bed, and `long_sitting` is a long spell of either out of it.
    A trip belongs to the day on which it began; all else is split at midnight.
    """

    bouts: Mapping[str, Bouts]
    step_times_s: FloatArray
    strides: Moments  # of level or sloping walking
    rises: Moments
    minute_start_s: FloatArray  # of each clock minute that lies wholly inside the recording
    minute_steps: IntArray
    midnights_s: FloatArray

    @classmethod
    def of(cls, timeline: Timeline, clock: Clock, rest: Labels) -> "Movement":
        duration_s = float(timeline.end_s[-1])
        midnights_s = clock.midnights_s(duration_s)
        rows = {activity: timeline.activity == activity for activity in Activity}

        def any_of(activities: tuple[Activity, ...]) -> BoolArray:
            return np.logical_or.reduce([rows[activity] for activity in activities])

        stepping, underfoot = any_of(STEPPING), ground(timeline.surface)
        kinds: dict[str, BoolArray] = {
            **{activity: rows[activity] for activity in _ALONE},
            Activity.WALKING: any_of(WALKING),
            Activity.STAIRS: any_of(STAIRS),
            "stepping": stepping,
            "other": ~any_of(_TIMED),
            **{kind: stepping & (underfoot == kind) for kind in (HARD, SOFT)},
            **{f"{way}_possible": timeline.possible == way for way in STAIRS},
        }
        bouts = {kind: Bouts.where(timeline, wanted, midnights_s) for kind, wanted in kinds.items()}
        first, stop = runs(timeline.possible)  # one up and one down are two, even if they touch
        doubtful = timeline.possible[first] != ""
        start_s, end_s = timeline.start_s[first[doubtful]], timeline.end_s[stop[doubtful] - 1]
        bouts["stairs_possible"] = Bouts.between(start_s, end_s, timeline, midnights_s)
        bouts |= {f"{way}_trips": trips for way, trips in trips_of(timeline).items()}

        seated = timeline.spans(any_of(SEDENTARY))
        for kind, spans in (("rest", seated.inside(rest)), ("long_sitting", seated.outside(rest))):
            bouts[kind] = Bouts.between(spans.start_s, spans.end_s, timeline, midnights_s)
        bouts["long_sitting"] = bouts["long_sitting"].over(_LONG_SITTING_S)

        strides = timeline.during(STRIDES, WALKING) if STRIDES in timeline.measured else _NO_STRIDES
        step_times_s = timeline.step_times_s
        edges_s = np.arange(midnights_s[0], duration_s + 1e-6, 60)
        edges_s = edges_s[edges_s >= 0]

        return cls(
            bouts=bouts,
            step_times_s=step_times_s,
            strides=strides,
            rises=rises_of(timeline),
            minute_start_s=edges_s[:-1],
            minute_steps=np.diff(np.searchsorted(step_times_s, edges_s)),
            midnights_s=midnights_s,
        )

    def day(self, index: int) -> "Movement":
        start_s, end_s = midnights_s = self.midnights_s[index : index + 2]
        steps, minutes = (
            slice(*np.searchsorted(times_s, midnights_s))
            for times_s in (self.step_times_s, self.minute_start_s + 30)
        )
        return Movement(
            bouts={kind: bouts.starting_in(start_s, end_s) for kind, bouts in self.bouts.items()},
            step_times_s=self.step_times_s[steps],
            strides=self.strides.clipped(start_s, end_s),
            rises=self.rises.clipped(start_s, end_s),
            minute_start_s=self.minute_start_s[minutes],
            minute_steps=self.minute_steps[minutes],
            midnights_s=midnights_s,
        )

    @cached_property
    def wear_s(self) -> float:
        return sum(self.bouts[kind].total_s for kind in _WORN)

    @cached_property
    def steady_walks(self) -> Bouts:
        return self.bouts[Activity.WALKING].over(STEADY_S)

    @cached_property
    def steady_strides(self) -> Moments:
        """Without those that start or end a walk."""
        return self.strides[self.strides.values["steady"]] if self.strides else self.strides

    @property
    def walk_lengths_m(self) -> FloatArray:
        """Of each stepping bout, leaving out any stairs or running in it."""
        walks, so_far_m = self.bouts["stepping"], np.append(0, np.cumsum(self.strides.values["length_m"]))
        return np.diff(so_far_m[np.searchsorted(self.strides.times_s, (walks.start_s, walks.end_s))], axis=0)[
            0
        ]

    @property
    def usual_rise_s(self) -> float:
        timed_s = self.rises.values["duration_s"][np.isfinite(self.rises.values["duration_s"])]
        return float(np.median(timed_s)) if len(timed_s) else np.nan

    def of_strides(self, name: str, centile: int = 50) -> float:
        values = self.steady_strides.values[name]
        return float(np.percentile(values, centile)) if len(values) >= _LEAST_STRIDES[centile] else np.nan

    def most_steps_in(self, minutes: int) -> float:
        """In any so many minutes on end."""
        times_s = self.step_times_s
        ahead = np.searchsorted(times_s, times_s + (60 * minutes - 1e-6)) - np.arange(len(times_s))
        return ahead.max(initial=0) if self.wear_s >= 60 * minutes else np.nan

    def peak_cadence_spm(self, minutes: int) -> float:
        """The mean of the clock minutes with most steps."""
        return np.sort(self.minute_steps)[-minutes:].mean() if self._holds(minutes) else np.nan

    def minutes_with(self, least: int, under: int) -> float:
        steps = self.minute_steps
        return int(np.sum((steps >= least) & (steps < under))) if self._holds(1) else np.nan

    def _holds(self, minutes: int) -> bool:
        return min(len(self.minute_steps), self.wear_s / 60) >= minutes
