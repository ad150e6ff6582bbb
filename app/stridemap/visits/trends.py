"""A figure from visit to visit, ready for the window or the report to draw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil, floor, log10

from stridemap.core.activity import IN_BED, STAIRS, Activity
from stridemap.outcomes.measures import MEASURES, TREND, Measure, shown_at
from stridemap.outcomes.units import FOOT_M
from stridemap.visits.clinic_tests import ClinicTest, TestResult
from stridemap.visits.details import prosthesis_changes
from stridemap.visits.goals import Goal
from stridemap.visits.references import REFERENCES, Reference
from stridemap.visits.result_change import Detectable, latest_change, sittings
from stridemap.visits.visit_summary import VisitSummary

_MISSED = "Stairs taken one at a time may have been missed."


@dataclass(frozen=True)
class Point:
    day: date | None
    value: float
    text: str
    days: tuple[float, ...] = ()  # behind a mean
    new_prosthesis: bool = False  # since the point before

    @property
    def label(self) -> str:
        return f"{self.day.day} {self.day:%b %y}" if self.day else "Undated"


@dataclass(frozen=True)
class Trend:
    key: str
    title: str
    activity: str  # whose colour it takes; empty for a clinic's test
    points: tuple[Point, ...]
    ticks: tuple[tuple[float, str], ...]  # from the bottom of the axis to its top
    goal: float | None = None
    goal_text: str = ""
    caveat: str = ""
    accuracy: str = ""  # of the latest value, if it is an estimate
    goal_from: float = 0  # how far across the chart the goal starts, from 0 to 1
    change_text: str = ""  # of a test, since the occasion before

    @property
    def reference(self) -> Reference | None:
        return REFERENCES.get(self.key)

    def height(self, value: float) -> float:
        """From 0 at the bottom of the axis to 1 at its top."""
        return (value - self.ticks[0][0]) / (self.ticks[-1][0] - self.ticks[0][0])


def sensor_trends(visits: Sequence[VisitSummary], goals: Sequence[Goal] = ()) -> list[Trend]:
    """Of each figure that any visit has, unless another stands in for it at all of them; and of any goal."""
    aims = {goal.key: goal for goal in goals}
    having = {key: {at for at, visit in enumerate(visits) if visit.values(key)} for key in MEASURES}
    followed: dict[int, list[str]] = {}
    for measure in shown_at(TREND):
        rank, _ = measure.at(TREND)
        kept = (key for key in followed.get(rank, ()) if key in aims or having[key] - having[measure.key])
        followed[rank] = [*kept, measure.key]
    keys = dict.fromkeys([*(key for rivals in followed.values() for key in rivals), *aims])
    return [_trend(visits[-1].gauge.measure(key), visits, aims.get(key)) for key in keys if having[key]]


def _trend(measure: Measure, visits: Sequence[VisitSummary], goal: Goal | None) -> Trend:
    key, changes = measure.key, prosthesis_changes([visit.details for visit in visits])
    places = [at for at, visit in enumerate(visits) if visit.values(key)]
    points = tuple(
        Point(
            visits[at].date,
            visits[at].mean[key],
            visits[at].gauge.text(key, visits[at].mean),
            tuple(visits[at].values(key)),
            any(before < change <= at for change in changes),
        )
        for before, at in zip([places[0], *places], places, strict=False)
    )
    top = max(*(value for point in points for value in point.days), goal.amount if goal else 0, 1)
    tick, last = measure.unit.tick(top), visits[places[-1]]
    ticks = [
        (n * tick.size, tick.with_symbol(f"{n:,g}") if n else "0") for n in round_ticks(0, top / tick.size)
    ]
    error = last.gauge.error_text(key, last.mean)
    missed = measure.needs in STAIRS and any(visit.may_miss_stairs for visit in visits)
    return Trend(
        key,
        measure.name,
        IN_BED if measure.colour == Activity.SITTING else measure.colour,  # which is too pale for a line
        points,
        tuple(ticks),
        goal.amount if goal else None,
        goal.text(last) if goal else "",
        _MISSED if missed else "",
        "A rough estimate." if error == "rough" else f"An estimate, {error}." if error else "",
        goal_from=min(sum(not goal.days_met(visits[at])[1] for at in places) / len(places), 0.9)
        if goal
        else 0,
    )


def result_trends(
    results: Sequence[TestResult],
    visits: Sequence[VisitSummary] = (),
    detectable: Mapping[str, Detectable] = {},
) -> list[Trend]:
    """Several trials on one occasion make one point, with the trials behind it."""
    changes = prosthesis_changes([visit.details for visit in visits])
    changed_on = [day for at in changes if (day := visits[at].date)]
    trends = []
    for key, own in sittings(results).items():
        points = tuple(
            Point(
                now.day,
                now.value,
                now.text,
                tuple(each.value for each in now.trials) if len(now.trials) > 1 else (),
                any(before.day < day <= now.day for day in changed_on),
            )
            for before, now in zip([own[0], *own], own, strict=False)
        )
        test, change = own[0].test, latest_change(own, detectable)
        ticks = _test_ticks(test, [each.value for sitting in own for each in sitting.trials])
        trends.append(Trend(key, test.title, "", points, ticks, change_text=change.text if change else ""))
    return trends


def _test_ticks(test: ClinicTest, values: list[float]) -> tuple[tuple[float, str], ...]:
    if test.grades:
        return tuple(enumerate(test.grades))
    size = FOOT_M if test.in_feet else 1
    return tuple((n * size, f"{n:,g}") for n in round_ticks(min(0, *values) / size, max(0, *values) / size))


def round_ticks(low: float, high: float, most: int = 4) -> list[float]:
    """Round values that take in a range, which is at most so many steps long."""
    span = (high - low) or 1
    power = 10.0 ** floor(log10(span / most))
    step = next(factor * power for factor in (1, 2, 5, 10) if most * factor * power >= span)
    return [
        round(n * step, 9)
        for n in range(floor(low / step), max(ceil(high / step), floor(low / step) + 1) + 1)
    ]
