"""How far a patient's stairs have been checked, and how many more answers would be enough.

Every doubtful trip is asked about. Of those that the model is sure of, a sample is enough once it makes it
unlikely that a fifth of them are wrong. Answers carry on until the prosthesis or the sensor leg changes.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, takewhile
from math import comb
from typing import Any, NamedTuple

import numpy as np

from stridemap.core.activity import STAIRS, Activity
from stridemap.core.arrays import BoolArray
from stridemap.core.labels import Labels, Origin
from stridemap.core.timeline import Timeline
from stridemap.core.words import counted
from stridemap.visits.details import VisitDetails

_TOO_MANY_WRONG = 0.2
_CHANCE = 0.05  # at each look. Over all the looks of one review, that makes about 0.1.
_LEAST_FLIGHT_S = 3  # a step or two is no test of the model
_ENOUGH_FOUND = 2 / 3


class Tally(NamedTuple):
    """Of some trips that the model proposed. The wrong direction counts as a no."""

    proposed: int = 0
    yes: int = 0
    no: int = 0
    cannot_tell: int = 0

    @property
    def decided(self) -> int:
        return self.yes + self.no

    @property
    def unasked(self) -> int:
        return self.proposed - self.decided - self.cannot_tell


def _total(*counts: Sequence[int]) -> list[int]:
    return [sum(each) for each in zip(*counts, strict=True)]


@dataclass(frozen=True)
class StairAnswers:
    """What people have said of one visit's stairs, or of several visits'."""

    sure: Tally = field(default_factory=Tally)
    doubtful: Tally = field(default_factory=Tally)
    # By direction: how many of the flights that a person saw the model found, and of how many.
    flights: Mapping[str, Sequence[int]] = field(default_factory=dict)
    learnt: bool = False  # the model was taught on these answers, so it no longer proposes what was refused

    def __add__(self, other: "StairAnswers") -> "StairAnswers":
        return self.with_all([other])

    def with_all(self, others: Sequence["StairAnswers"]) -> "StairAnswers":
        every = self, *others
        return StairAnswers(
            Tally(*_total(*(each.sure for each in every))),
            Tally(*_total(*(each.doubtful for each in every))),
            {way: _total(*(each.flights.get(way, (0, 0)) for each in every)) for way in STAIRS},
            any(each.learnt for each in every),
        )

    @property
    def confirmed(self) -> tuple[int, int]:
        """How many trips, and of how many that were decided."""
        return self.sure.yes + self.doubtful.yes, self.sure.decided + self.doubtful.decided

    def found(self, *ways: str) -> Sequence[int]:
        return _total(*(self.flights.get(way, (0, 0)) for way in ways))

    @classmethod
    def from_json(cls, kept: Mapping[str, Any]) -> "StairAnswers":
        return cls(Tally(*kept["sure"]), Tally(*kept["doubtful"]), kept["flights"], kept["learnt"])


@dataclass(frozen=True)
class StairsCheck:
    one_at_a_time: tuple[str, ...] = ()  # the directions in which the patient takes stairs so
    own: StairAnswers = field(default_factory=StairAnswers)
    carried: StairAnswers = field(default_factory=StairAnswers)  # from other visits

    @property
    def proposed(self) -> int:
        return self.own.sure.proposed + self.own.doubtful.proposed

    @property
    def sample_to_ask(self) -> int:
        """Of the sure trips, if each answer from now on is yes."""
        both = (self.own + self.carried).sure
        return min(max(_enough_for(both.no) - both.decided, 0), self.own.sure.unasked)

    @property
    def to_ask(self) -> int:
        return self.own.doubtful.unasked + self.sample_to_ask

    @property
    def may_miss_them(self) -> tuple[str, ...]:
        """In which directions. Somebody who climbs one stair at a time barely lifts the trailing thigh."""
        counts = {way: (self.own + self.carried).found(way) for way in self.one_at_a_time}
        return tuple(
            way for way, (found, seen) in counts.items() if not found or found < _ENOUGH_FOUND * seen
        )

    @property
    def caveat(self) -> str:
        ways = " and ".join(way.removeprefix("stairs_") for way in self.may_miss_them)
        return (
            f"This patient goes {ways} stairs one at a time, which the sensor can miss altogether. Check it "
            "on a flight at an appointment: until then, a low count is not a finding."
            if self.may_miss_them
            else ""
        )

    @property
    def text(self) -> str:
        """What was checked."""
        found, seen = (self.own + self.carried).found(*STAIRS)
        said = [*self._of_this_visit(), *self._of_earlier_visits()]
        if seen:
            where = ", counting other visits" if self.carried.found(*STAIRS)[1] else ""
            flights = counted(seen, "flight")
            said.append(f"The model found {found} of {flights} that a person saw or labelled{where}.")
        elif said:
            said.append("Nobody looked for stairs that the model missed.")
        if said and self.to_ask:
            said.append(f"The review has {counted(self.to_ask, 'trip')} still to ask about.")
        return " ".join(said) or "The stairs have not been checked on this patient."

    def _of_this_visit(self) -> Iterator[str]:
        sure, doubtful = self.own.sure, self.own.doubtful
        if sure.decided + doubtful.decided == self.proposed > 0:
            trips = counted(self.proposed, "stair trip")
            yield f"The clinician confirmed {sure.yes + doubtful.yes} of {trips}."
            return
        if sure.decided:
            among = f", out of the {sure.proposed}" if sure.decided < sure.proposed else ""
            trips = counted(sure.decided, "stair trip")
            yield f"The clinician confirmed {sure.yes} of {trips}{among} that the model was sure of."
        if doubtful.decided:
            yield f"The clinician confirmed {doubtful.yes} of {counted(doubtful.decided, 'doubtful trip')}."

    def _of_earlier_visits(self) -> Iterator[str]:
        yes, decided = self.carried.confirmed
        if decided:
            trips = counted(yes, "trip") if self.carried.learnt else f"{yes} of {counted(decided, 'trip')}"
            yield f"Earlier, with the same prosthesis and sensor leg, the clinician confirmed {trips}."


Answered = tuple[VisitDetails, StairAnswers]


def carried_to(
    details: VisitDetails, earlier: Sequence[Answered], later: Sequence[Answered] = ()
) -> StairAnswers:
    """Both are earliest first. Looking back, a prosthesis or leg that nobody named is taken to be unchanged.

    Of later visits only the flights that were seen count, as the appointment often follows the week.
    """
    carried, fitting = [], _fitting(details)
    for before, answers in reversed(earlier):
        if _differ(fitting, _fitting(before)):
            break
        fitting = tuple(now or then for now, then in zip(fitting, _fitting(before), strict=True))
        carried.append(replace(answers, flights=_taken_alike(details, before, answers)))
    for after, answers in takewhile(lambda each: not _differ(_fitting(each[0]), _fitting(details)), later):
        if _fitting(after) == _fitting(details):
            carried.append(StairAnswers(flights=_taken_alike(details, after, answers)))
    return StairAnswers().with_all(carried)


def _taken_alike(details: VisitDetails, other: VisitDetails, its: StairAnswers) -> dict[str, Sequence[int]]:
    """A flight found step over step says nothing of one taken a stair at a time."""
    unlike = set(details.one_at_a_time) - set(other.one_at_a_time)
    return {way: counts for way, counts in its.flights.items() if way not in unlike}


def flights_found(detected: Timeline, labels: Labels, watched: bool) -> dict[str, list[int]]:
    """An answer in the review counts only if the flight was `watched`: otherwise the model chose it."""
    seen = labels[watched | ((labels.origin == Origin.LABELLED) & ~_turned_round(detected, labels))]
    found = {}
    for way in STAIRS:
        spans = seen[seen.activity == way]
        flights = Labels.of(spans.start_s, spans.end_s, way).merged()
        flights = flights[flights.duration_s >= _LEAST_FLIGHT_S]
        right = STAIRS if way == Activity.STAIRS else (way, Activity.STAIRS)
        agreed = detected.spans(detected.is_any(right)).inside(flights)
        agreed_s = np.bincount(flights.index_at(agreed.start_s), agreed.duration_s, len(flights))
        found[str(way)] = [int(np.sum(2 * agreed_s > flights.duration_s)), len(flights)]
    return found


def _turned_round(detected: Timeline, labels: Labels) -> BoolArray:
    """Which labels lie exactly on a flight that the model proposed, and say that it was something else."""
    rows = detected.index_at((labels.start_s + labels.end_s) / 2)
    proposed = np.where(detected.possible[rows] == "", detected.activity[rows], detected.possible[rows])
    apart_s = abs(detected.start_s[rows] - labels.start_s) + abs(detected.end_s[rows] - labels.end_s)
    return np.isin(proposed, STAIRS) & (proposed != labels.activity) & (apart_s < 0.001)


def _fitting(details: VisitDetails) -> tuple[str, ...]:
    return details.prosthesis.strip().casefold(), details.sensor_leg.strip().casefold()


def _differ(one: Sequence[str], other: Sequence[str]) -> bool:
    return any(mine and theirs and mine != theirs for mine, theirs in zip(one, other, strict=True))


def _enough_for(wrong: int) -> int:
    """The fewest answers among which so few wrong ones would be unlikely, were too many wrong."""

    def chance(asked: int) -> float:
        p = _TOO_MANY_WRONG
        return sum(comb(asked, k) * p**k * (1 - p) ** (asked - k) for k in range(wrong + 1))

    if wrong > 40:  # nobody goes on so far, and the sum would be slow
        return round(2 * wrong / _TOO_MANY_WRONG)
    return next(asked for asked in count(round(wrong / _TOO_MANY_WRONG)) if chance(asked) <= _CHANCE)
