"""What a patient is working towards: a figure such as 3,000 steps a day, or something in their own words."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from typing import NamedTuple, Self

from stridemap.core.clock import date_text
from stridemap.core.words import counted
from stridemap.outcomes.gauge import Gauge
from stridemap.outcomes.measures import COMPARISON, MEASURES, STAIR_KEYS, Measure, shown_at
from stridemap.visits.visit_summary import VisitSummary

# The measures that a goal can be set for.
GOAL_RANGES = {each.key: each.goal for each in shown_at(COMPARISON) if each.goal}


class Outcome(StrEnum):
    OPEN = "open"
    MET = "met"
    PARTLY_MET = "partly_met"
    NOT_MET = "not_met"
    SET_ASIDE = "set_aside"

    @property
    def words(self) -> str:
        return "Still working on it" if self == Outcome.OPEN else self.replace("_", " ").capitalize()


class GoalLine(NamedTuple):
    """Either kind of goal, as it is listed."""

    outcome: Outcome
    goal: str
    result: str
    since: str  # empty if nobody knows when it was set


@dataclass(frozen=True)
class Goal:
    key: str
    amount: float
    days_a_week: int = 7
    start: date | None = None  # release 0.2 kept none, and such a goal holds for every visit

    @property
    def measure(self) -> Measure:
        return MEASURES[self.key]

    def title(self, gauge: Gauge) -> str:
        what = GOAL_RANGES[self.key].words.format(gauge.measure(self.key).text(self.amount))
        what = "Stairs" if what == "1 stair trips" else what
        daily = "every day" if self.measure.of_gait or what == "Stairs" else "a day"
        when = daily if self.days_a_week == 7 else f"on {self.days_a_week} days of 7"
        return f"{what} {when}"

    def text(self, visit: VisitSummary, lead: str = "Goal") -> str:
        return f"{lead}: {self.title(visit.gauge)}; {self.progress(visit)}."

    def days_met(self, visit: VisitSummary) -> tuple[int, int]:
        """And of how many valid days since its start."""
        values, ceiling = visit.values(self.key, since=self.start), self.measure.less_is_better
        return sum(value <= self.amount if ceiling else value >= self.amount for value in values), len(values)

    def share(self, visit: VisitSummary) -> float | None:
        """The days on which it was met, over those on which it should have been; at most 1."""
        met, days = self.days_met(visit)
        return min(7 * met / (self.days_a_week * days), 1) if days else None

    def progress(self, visit: VisitSummary) -> str:
        """Such as `met on 4 of 6 days`."""
        met, days = self.days_met(visit)
        if not days:
            return "not measured since it was set" if visit.values(self.key) else "not measured"
        rough = "rough " if visit.gauge.is_rough(self.key, visit.mean) else ""
        basis = f", by {rough}estimate" if self.measure.is_estimate else ""
        missed = ", though stairs may be missed" if self._may_be_missed(visit) else ""
        return f"met on {met} of {counted(days, 'day')}{basis}{missed}"

    def line(self, visit: VisitSummary) -> GoalLine:
        share = self.share(visit)
        if share is None or self._may_be_missed(visit):
            outcome = Outcome.OPEN
        else:
            outcome = Outcome.MET if share == 1 else Outcome.PARTLY_MET if share else Outcome.NOT_MET
        return GoalLine(
            outcome, self.title(visit.gauge), self.progress(visit).capitalize(), _since(self.start)
        )

    def line_before_any_visit(self, gauge: Gauge) -> GoalLine:
        return GoalLine(Outcome.OPEN, self.title(gauge), "Not measured yet", _since(self.start))

    def _may_be_missed(self, visit: VisitSummary) -> bool:
        return self.key in STAIR_KEYS and bool(visit.may_miss_stairs) and self.share(visit) != 1


@dataclass(frozen=True)
class OwnGoal:
    """In the patient's words. No sensor can judge it, so the clinician records how it turned out."""

    words: str
    start: date
    outcome: Outcome = Outcome.OPEN
    judged: date | None = None  # of any outcome but `OPEN`
    key: str = ""  # tells it from the patient's others, once it is stored

    def as_of(self, day: date) -> Self:
        return replace(self, outcome=Outcome.OPEN, judged=None) if self.judged and self.judged > day else self

    @property
    def line(self) -> GoalLine:
        when = f", {date_text(self.judged)}" if self.judged else ""
        return GoalLine(self.outcome, f"“{self.words}”", self.outcome.words + when, _since(self.start))


def _since(start: date | None) -> str:
    return f"Set {date_text(start)}" if start else ""


@dataclass(frozen=True)
class GoalField:
    """How a goal's amount is asked for. What is typed counts in `size`s of the measure's own unit."""

    measure: Measure
    prefix: str
    suffix: str
    size: float
    decimals: int
    usual: float
    most: float

    @property
    def least(self) -> float:
        return 10.0**-self.decimals


def goal_fields(gauge: Gauge) -> Iterator[GoalField]:
    for key, (_, usual, most) in GOAL_RANGES.items():
        measure = gauge.measure(key)
        size, symbol, decimals, _ = tick = measure.unit.tick(usual)
        prefix = "at most " if measure.less_is_better else "at least "
        suffix = tick.with_symbol("") if symbol else f" {measure.unit.unsaid}".rstrip()
        yield GoalField(measure, prefix, suffix, size, decimals, usual / size, most / size)
