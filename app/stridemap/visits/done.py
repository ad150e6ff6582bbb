"""One thing that was done at an appointment: what was measured of it, in figures and in words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stridemap.core.activity import (
    SEDENTARY,
    STAIRS,
    UNOBSERVED,
    WALKING,
    Activity,
    activity_title,
    in_display_order,
)
from stridemap.core.arrays import FloatArray
from stridemap.core.clock import duration_text
from stridemap.core.errors import StridemapError
from stridemap.core.labels import Origin
from stridemap.core.signal import RATE_HZ
from stridemap.core.timeline import Moments, Timeline
from stridemap.core.words import counted, time_text
from stridemap.outcomes.summary import Outcomes
from stridemap.outcomes.units import FOOT_M
from stridemap.visits.appointment import KeptTest
from stridemap.visits.clinic_tests import TESTS, read_number
from stridemap.walking.speed import Calibration, built_in_formula
from stridemap.walking.strides import STRIDES
from stridemap.walking.timed_tests import SET, Kind, TimedTest, parts_s
from stridemap.walking.transfers import Worn

# The tests that can be kept from a recording, and what the sensor sees of each.
KINDS = {
    "tug": Kind.TUG,
    "l_test": Kind.TUG,
    "five_rises": Kind.FIVE_RISES,
    "walk_10m": Kind.WALK,
    "walk_2min": Kind.WALK,
    "walk_6min": Kind.WALK,
    "walk_measured": Kind.WALK,
}
SET_TIMES_S = {"walk_2min": 120, "walk_6min": 360}  # their result is a distance
TRACE_RANGE_DEG = (-35, 110)  # every trace is drawn on this scale, so that a small swing looks small
WHAT_IS_TIMED = {
    Kind.TUG: (
        "A Timed Up and Go is timed from leaning forward to sitting back. The thigh moves for about a second "
        "less, and that is allowed for. A stopwatch started on “Go” also counts the time to react."
    ),
    Kind.FIVE_RISES: "Five rises are timed from leaning forward for the first to standing for the fifth.",
    Kind.WALK: "A walk is timed from the first movement to the last. The clinician gives its distance.",
}

_TEN_M, _NEAR_TEN_M = 10, 0.2  # 33 feet is 10.06 m
_NEAR_SET_TIME = 0.1  # a patient takes a few steps more after being told to stop
_LEAST_STRIDES = 3  # for a cadence and a swing
_PACE_FROM_S = 60  # the thirds of a shorter walk differ mostly by where it turns
_HELD = 0.05  # of the pace: a turn more in one third than in another makes this much difference
_TRACE_POINTS = 1200


@dataclass(frozen=True)
class Done:
    kind: Kind
    start_s: float
    end_s: float
    activity: str = ""  # of a walk or a flight
    rises: int = 0  # in the whole set
    steps: int = 0  # of a flight
    confirmed: bool = False  # a flight, by a person
    parts_s: tuple[float, ...] = ()
    cadence_spm: float | None = None
    swing_deg: float | None = None
    pace_change: float | None = None
    trace_deg: tuple[int | None, ...] = field(default=(), repr=False)
    kept: KeptTest | None = None
    in_feet: bool = False

    @classmethod
    def measured(cls, worn: Worn, test: TimedTest) -> "Done":
        start_s, end_s = round(test.start_s, 3), round(test.end_s, 3)
        during = worn.timeline.clipped(start_s, end_s)
        strides = during.during(STRIDES, WALKING)
        steady = strides[strides.values["steady"]].values
        walked = test.kind == Kind.WALK and len(steady["duration_s"]) >= _LEAST_STRIDES
        said_s = during.duration_s[during.is_any(STAIRS) & (during.origin != Origin.DETECTED)].sum()
        rows = slice(round(start_s * RATE_HZ), round(end_s * RATE_HZ))
        return cls(
            test.kind,
            start_s,
            end_s,
            test.activity,
            test.rises,
            steps=int(during.steps.sum()) if test.kind == Kind.STAIRS else 0,
            confirmed=bool(test.kind == Kind.STAIRS and 2 * said_s > test.seconds),
            parts_s=parts_s(test.kind, worn, start_s, end_s),
            cadence_spm=round(120 / float(np.median(steady["duration_s"])), 1) if walked else None,
            swing_deg=round(float(np.median(steady["swing_deg"])), 1) if walked else None,
            pace_change=_pace_change(strides, start_s, end_s) if walked else None,
            trace_deg=outline_deg(worn.angle.read(worn.signal, rows)),
        )

    @classmethod
    def of_kept(cls, kept: KeptTest) -> "Done":
        return cls(
            KINDS[kept.test],
            kept.start_s,
            kept.end_s,
            parts_s=kept.parts_s,
            cadence_spm=kept.cadence_spm,
            swing_deg=kept.swing_deg,
            pace_change=kept.pace_change,
            trace_deg=kept.trace_deg,
            kept=kept,
        )

    def as_result(
        self, test: str, distance_m: float | None, stopwatch_s: float | None, calibration: Calibration | None
    ) -> KeptTest:
        seconds = stopwatch_s or self.seconds
        if self.kind != Kind.WALK:
            value, distance_m = stopwatch_s or round(seconds, 1), None  # as it was shown
        elif not distance_m:
            raise StridemapError("Give the distance that was walked.")
        elif test == "walk_10m" and abs(distance_m - _TEN_M) > _NEAR_TEN_M:
            raise StridemapError("A 10 m walk is 10 m, or 33 ft. Keep another distance as a measured walk.")
        else:
            value = distance_m if test in SET_TIMES_S else distance_m / seconds
        value = TESTS[test].checked(round(value, 3), TESTS[test].unit)
        gait = self.cadence_spm, self.swing_deg, self.pace_change
        timed = test, self.start_s, self.end_s, value, stopwatch_s, distance_m
        return KeptTest(*timed, self.parts_s, *gait, calibration, self.trace_deg)

    def likely_test(self, distance_m: float | None = None) -> str:
        """What one press keeps it as."""
        if self.kept or self.kind != Kind.WALK:
            return self.kept.test if self.kept else str(self.kind)
        for test, set_s in SET_TIMES_S.items():
            if abs(self.seconds / set_s - 1) <= _NEAR_SET_TIME:
                return test
        return "walk_10m" if distance_m and abs(distance_m - _TEN_M) <= _NEAR_TEN_M else "walk_measured"

    @property
    def seconds(self) -> float:
        return round(self.end_s - self.start_s, 3)

    @property
    def stands(self) -> bool:
        """Whether a person has said that it was what it seems."""
        return self.confirmed or self.kept is not None

    @property
    def title(self) -> str:
        if self.kept or self.kind in (Kind.TUG, Kind.FIVE_RISES):
            return TESTS[self.likely_test()].title
        return "Walk" if self.activity == Activity.WALKING else activity_title(self.activity)

    @property
    def figure(self) -> str:
        """A kept test's result, or else how long it took."""
        if self.kept and (self.kind == Kind.WALK or self.kept.stopwatch_s):
            return TESTS[self.kept.test].for_clinic(self.in_feet).text(self.kept.value)
        return _seconds_text(self.kept.value if self.kept else self.seconds)

    @property
    def details(self) -> str:
        sentences = [self._parts_text, self._walk_text, self._pace_text]
        if self.kind == Kind.STAIRS:
            sentences.append(f"About {counted(self.steps, 'step')}.")
        if self.rises > SET:
            sentences.append(f"These are the first five of {self.rises}.")
        if self.kept and self.kept.stopwatch_s:
            sentences.append(f"By stopwatch; the sensor has {_seconds_text(self.seconds)}.")
        return " ".join(filter(None, sentences))

    @property
    def doubt(self) -> str:
        """Why a kept test may not be what it is said to be."""
        if self.kept and self.kind == Kind.WALK and self.kept.calibration is None:
            return (
                "The steps do not bear this distance out, so speed does not go by it. Check it, and the ends."
            )
        if self.kept and self.kind != Kind.WALK and not self.parts_s:
            return "The thigh’s angle does not show this test between these ends."
        return ""

    @property
    def marks(self) -> list[float]:
        """Where one part gives way to the next, from 0 at the start to 1 at the end."""
        return [float(at / sum(self.parts_s)) for at in np.cumsum(self.parts_s)[:-1]]

    def to_json(self) -> dict[str, Any]:
        kept = self.kept
        return {
            "kind": str(self.kind),
            "start_s": self.start_s,
            "end_s": self.end_s,
            "seconds": self.seconds,
            "activity": self.activity or None,
            "parts_s": list(self.parts_s),
            "cadence_spm": self.cadence_spm,
            "swing_deg": self.swing_deg,
            "pace_change": self.pace_change,
            "confirmed": self.stands,
            "result": kept
            and {
                "test": kept.test,
                "value": kept.value,
                "unit": TESTS[kept.test].unit,
                "source": kept.source,
                "stopwatch_s": kept.stopwatch_s,
                "distance_m": kept.distance_m,
            },
        }

    @property
    def _parts_text(self) -> str:
        times = [f"{part_s:.1f}" for part_s in self.parts_s]
        if self.kind == Kind.TUG and times:
            return "Rise {} s, walk and turns {} s, sitting down {} s.".format(*times)
        return f"Each in turn: {', '.join(times)} s." if times else ""

    @property
    def _walk_text(self) -> str:
        parts, kept = [], self.kept
        if kept and kept.distance_m and kept.test not in SET_TIMES_S:
            parts.append(f"{length_text(kept.distance_m, self.in_feet)} in {_seconds_text(kept.seconds)}")
        elif kept and kept.distance_m and self.seconds < (1 - _NEAR_SET_TIME) * SET_TIMES_S[kept.test]:
            parts.append(f"Stopped after {duration_text(self.seconds)}")
        if self.cadence_spm and self.swing_deg:
            parts.append(f"{self.cadence_spm:.0f} steps a minute, swing about {self.swing_deg:.0f}°")
        return f"{', '.join(parts)}." if parts else ""

    @property
    def _pace_text(self) -> str:
        if self.pace_change is None:
            return ""
        if abs(self.pace_change) < _HELD:
            return "The pace held."
        way = "slower" if self.pace_change < 0 else "faster"
        return f"The last third was about {abs(self.pace_change):.0%} {way} than the first."


def in_all_text(outcomes: Outcomes, timeline: Timeline) -> str:
    """Of a whole appointment, with the time in each activity that was not rest."""
    total, active = (
        outcomes.total,
        set(timeline.activity.tolist()) - {*SEDENTARY, *UNOBSERVED, Activity.STANDING},
    )
    times = (
        f"{activity_title(name)}: {time_text(timeline.duration_s[timeline.activity == name].sum())}."
        for name in in_display_order(active)
    )
    return " ".join(
        [
            f"{counted(total['steps'], 'step')} and {counted(total['sit_to_stands'], 'rise')} from a seat,",
            f"in {time_text(total['wear_s'])} with the sensor on.",
            *times,
            "An appointment does not count towards daily life.",
        ]
    )


def length_text(metres: float, in_feet: bool) -> str:
    """One that was measured, and so is not rounded as an estimate is."""
    return f"{round(metres / FOOT_M, 1):,g} ft" if in_feet else f"{round(metres, 1):,g} m"


def read_length(typed: str, in_feet: bool) -> float | None:
    """In metres, or None for no text. A unit that is typed overrules the clinic's."""
    number, unit = _number_and_unit(typed, {"m": 1, "ft": FOOT_M}, "distance", "10 or 112.5")
    return number and round(number * (unit or (FOOT_M if in_feet else 1)), 3)


def read_time(typed: str) -> float | None:
    return _number_and_unit(typed, {"s": 1}, "stopwatch’s time in seconds", "12.4")[0]


def _number_and_unit(
    typed: str, units: Mapping[str, float], what: str, example: str
) -> tuple[float | None, float | None]:
    text = typed.strip().lower()
    unit = next((name for name in units if text.endswith(name)), "")
    number = read_number(text.removesuffix(unit))
    if text and not (number and number > 0):
        raise StridemapError(f"Give the {what} as a plain number above 0, such as {example}.")
    return number, units.get(unit)


def outline_deg(degrees: FloatArray) -> tuple[int | None, ...]:
    """In whole degrees. Of a long trace, the lows and highs in turn, which look the same when drawn."""
    if len(degrees) > _TRACE_POINTS:
        edges = np.linspace(0, len(degrees), _TRACE_POINTS // 2, endpoint=False).astype(int)
        degrees = np.column_stack(
            [np.fmin.reduceat(degrees, edges), np.fmax.reduceat(degrees, edges)]
        ).ravel()
    return tuple(None if np.isnan(each) else round(each) for each in degrees.tolist())


def _seconds_text(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 100 else duration_text(seconds)


def _pace_change(strides: Moments, start_s: float, end_s: float) -> float | None:
    """By the ground covered, so a halt counts. The wearer's size cancels out."""
    if end_s - start_s < _PACE_FROM_S:
        return None
    reach, duration_s = built_in_formula().reach(strides.values), strides.values["duration_s"]
    began_s = strides.times_s - strides.values["lead_s"]
    covered = [reach @ ((at_s - began_s) / duration_s).clip(0, 1) for at_s in np.linspace(start_s, end_s, 4)]
    first, _, last = np.diff(covered)
    return round(float(last / first - 1), 3) if first > 0 else None
