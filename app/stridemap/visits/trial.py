"""A trial: two chosen visits, and all else that belongs before or after the change between them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from itertools import takewhile

from stridemap.core.clock import date_text
from stridemap.core.errors import StridemapError
from stridemap.visits.clinic_tests import TestResult
from stridemap.visits.comparison import Difference, main_changes
from stridemap.visits.details import VisitDetails, prosthesis_changes
from stridemap.visits.falls import FallCount
from stridemap.visits.goals import Goal, GoalLine, OwnGoal
from stridemap.visits.result_change import Detectable, Sitting, sittings
from stridemap.visits.visit_summary import VisitSummary

NEAR = timedelta(days=90)  # what lies further from a chosen visit says little of that time
_FOR_FUNDERS = ("distance_m", "fast_speed_mps")  # some ask how far one walks, and whether one can hurry
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Records:
    """What is kept of a patient apart from their visits."""

    results: Sequence[TestResult] = ()
    falls: Sequence[FallCount] = ()
    goals: Sequence[Goal] = ()
    own_goals: Sequence[OwnGoal] = ()
    detectable: Mapping[str, Detectable] = field(default_factory=dict)


@dataclass(frozen=True)
class Side:
    """The chosen visit, and of everything else on its side of the change, whatever is nearest to it."""

    visit: VisitSummary
    visits: Sequence[VisitSummary]  # nearest first
    tests: Mapping[str, Sitting]
    falls: FallCount | None

    @property
    def daily_life(self) -> VisitSummary | None:
        return next((visit for visit in self.visits if visit.days), None)

    @property
    def walking(self) -> VisitSummary | None:
        """Whose stride to draw: daily life's, if that has one."""
        return next((visit for visit in (self.daily_life, *self.visits) if visit and visit.stride), None)


@dataclass(frozen=True, eq=False)
class Trial:
    """With two prostheses, nothing is put down to either unless a visit or `changed_on` places it."""

    visits: Sequence[VisitSummary]  # all that have a date, earliest first
    first: VisitSummary
    second: VisitSummary
    records: Records = field(default_factory=Records)
    given_day: date | None = None  # of the change, as the clinician gave it

    def __post_init__(self) -> None:
        if self.first not in self.visits or self.second not in self.visits:
            raise StridemapError("A trial needs the dates of both visits. Give them in Visit details.")
        if self.visits.index(self.first) >= self.visits.index(self.second):
            raise StridemapError("Choose an earlier visit for before, and a later one for after.")

    @property
    def new_prosthesis(self) -> bool:
        return _prosthesis(self.first) != _prosthesis(self.second)

    @cached_property
    def changed_between(self) -> tuple[date, date]:
        """The last visit before the change, and the first after it."""
        if not self.new_prosthesis:
            return _day(self.first), _day(self.second)
        return _day(self._run(self.first)[-1]), _day(self._run(self.second)[0])

    @property
    def changed_on(self) -> date | None:
        """None if the day that was given does not fit the visits."""
        earliest, latest = self.changed_between
        return self.given_day if self.given_day and earliest <= self.given_day <= latest else None

    @cached_property
    def before(self) -> Side:
        return self._side(self.first)

    @cached_property
    def after(self) -> Side:
        return self._side(self.second)

    @cached_property
    def daily_changes(self) -> list[Difference]:
        before, after = self.before.daily_life, self.after.daily_life
        return main_changes(before, after, also=_FOR_FUNDERS) if before and after else []

    @property
    def unplaced(self) -> list[date]:
        """The days of results and counts of falls that could belong to either side."""
        dated = (each.day for each in self.records.results if each.recording_id in self._placed_by_date)
        days = {day for day in dated if not self._side_of(day)}
        days |= {count.until for count in self.records.falls if not self._side_of_falls(count)}
        earliest, latest = self.changed_between
        return sorted(day for day in days if earliest <= day <= latest)

    @property
    def has_undated_results(self) -> bool:
        """Which are left out."""
        dated = {None, *(visit.id for visit in self.visits)}
        return any(each.recording_id not in dated for each in self.records.results)

    @property
    def falls_straddle(self) -> bool:
        """Whether the later count may take in time before the change."""
        count = self.after.falls
        return count is not None and count.since < (self.changed_on or self.changed_between[1])

    @property
    def changes(self) -> Iterator[tuple[str, str, str, str]]:
        """Of each thing that can be changed: its title, before, after, and when."""
        between = self.visits[self.visits.index(self.first) : self.visits.index(self.second) + 1]
        for title, values in zip(
            ("Prosthesis", "Walking aid", "Going up stairs", "Going down stairs"),
            zip(*map(_changeable, between), strict=True),
            strict=True,
        ):
            old, new = values[0], values[-1]
            since = between[-len(list(takewhile(new.casefold().__eq__, map(str.casefold, values[::-1]))))]
            if not (old and new):
                when = ""
            elif old.casefold() == new.casefold():
                when = "No change"
            elif title == "Prosthesis" and self.changed_on:
                when = f"On {date_text(self.changed_on)}"
            else:
                when = f"By {since.when}"
            yield title, old or "Not recorded", new or "Not recorded", when

    @property
    def goals(self) -> list[GoalLine]:
        """Those that stood at some time in the trial. The sensor's are judged on daily life afterwards."""
        end, week = _last_day(self.second) + NEAR, self.after.daily_life
        own = [
            goal.as_of(end).line
            for goal in self.records.own_goals
            if goal.start <= end and (goal.judged or end) > _day(self.first)
        ]
        return own + [goal.line(week) for goal in self.records.goals if week and goal.days_met(week)[1]]

    def _run(self, visit: VisitSummary) -> Sequence[VisitSummary]:
        """It and its neighbours, for as long as they have its prosthesis or lie between two that do."""
        at, own = self.visits.index(visit), _prosthesis(visit)
        earlier, later = (
            list(takewhile(lambda each: _prosthesis(each) in (own, ""), part))
            for part in (self.visits[at::-1], self.visits[at + 1 :])
        )
        run = earlier[::-1] + later
        named = [place for place, each in enumerate(run) if _prosthesis(each) == own]
        return run[named[0] : named[-1] + 1]

    @cached_property
    def _days(self) -> dict[VisitSummary, tuple[date, date]]:
        """For each chosen visit, the first and last day that is known to be on its side."""
        old, new = self._run(self.first), self._run(self.second)
        others = [visit for visit in self.visits if visit not in (*old, *new) and _prosthesis(visit)]
        start = _day(old[0]) if any(_day(each) <= _day(old[0]) for each in others) else date.min
        end = _last_day(new[-1]) if any(_day(each) >= _day(new[-1]) for each in others) else date.max
        earliest, latest = self.changed_between
        if not self.new_prosthesis:
            turn = self.changed_on or earliest + (latest - earliest + _DAY) / 2
            return {self.first: (start, max(turn - _DAY, earliest)), self.second: (turn, end)}
        old_until, new_from = _last_day(old[-1]), latest
        if self.changed_on and not any(earliest <= _day(each) <= latest for each in others):
            old_until = max(min(old_until, self.changed_on), self.changed_on - _DAY)
            new_from = min(latest, self.changed_on + _DAY)
        return {self.first: (start, old_until), self.second: (new_from, end)}

    @cached_property
    def _placed_by_date(self) -> set[int | None]:
        """Whose results go by their date: those typed in, and visits that say nothing of the prosthesis."""
        placed = (*self._run(self.first), *self._run(self.second))
        return {None, *(visit.id for visit in self.visits if not (_prosthesis(visit) or visit in placed))}

    def _side_of(self, day: date) -> VisitSummary | None:
        sides = [visit for visit, (start, end) in self._days.items() if start <= day <= end]
        return sides[0] if len(sides) == 1 else None

    def _side_of_falls(self, count: FallCount) -> VisitSummary | None:
        """Asked on the day of the change, a patient tells of the time before it."""
        last_old = self.changed_on or self._days[self.first][1]
        return self.first if count.until == last_old else self._side_of(count.until)

    def _side(self, chosen: VisitSummary) -> Side:
        def away(day: date) -> timedelta:
            return max(_day(chosen) - day, day - _last_day(chosen), timedelta(0))

        others = (visit for visit in self._run(chosen) if visit not in (self.first, self.second))
        near = [
            visit
            for visit in others
            if away(_day(visit)) <= NEAR and (self.new_prosthesis or self._side_of(_day(visit)) is chosen)
        ]
        visits = [chosen, *sorted(near, key=lambda visit: away(_day(visit)))]
        ids = {visit.id for visit in visits}

        def belongs(result: TestResult) -> bool:
            if result.recording_id in self._placed_by_date:
                return self._side_of(result.day) is chosen
            return result.recording_id in ids

        results = (each for each in self.records.results if belongs(each) and away(each.day) <= NEAR)
        tests = {
            key: min(
                own, key=lambda each: (each.recording_id != chosen.id, away(each.day), not each.recording_id)
            )
            for key, own in sittings(results).items()
        }
        counts = (each for each in self.records.falls if self._side_of_falls(each) is chosen)
        # The latest, since a count tells of the time before it.
        falls = max(
            (each for each in counts if away(each.until) <= NEAR), key=lambda each: each.until, default=None
        )
        return Side(chosen, visits, tests, falls)


def trial_pair(visits: Sequence[VisitDetails]) -> tuple[int, int]:
    """The places of the last visit with the last prosthesis but one, or else the first; and of the last."""
    changes = prosthesis_changes(visits)
    named = [at for at in range(changes[-1]) if visits[at].prosthesis] if changes else []
    return named[-1] if named else 0, len(visits) - 1


def _prosthesis(visit: VisitSummary) -> str:
    return visit.details.prosthesis.casefold()


def _changeable(visit: VisitSummary) -> tuple[str, ...]:
    details = visit.details
    return details.prosthesis, details.walking_aid, *(technique.words for technique in details.techniques)


def _day(visit: VisitSummary) -> date:
    assert visit.date is not None
    return visit.date


def _last_day(visit: VisitSummary) -> date:
    return _day(visit) + timedelta(days=visit.nights)
