"""Whether a test's result really changed, judged against the clinic's own detectable change for that test.

No published one is built in. The abstracts that could be read give none for any single test.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from statistics import fmean

from stridemap.core.clock import date_text
from stridemap.core.errors import StridemapError
from stridemap.core.words import NO_VALUE
from stridemap.outcomes.units import FOOT_M
from stridemap.visits.clinic_tests import TESTS, ClinicTest, TestResult

_TIMED_UNITS = ("s", "m/s")


@dataclass(frozen=True)
class Detectable:
    """The least change in a test that is more than its own error, in the test's unit."""

    amount: float
    source: str = ""


@dataclass(frozen=True)
class Sitting:
    """All the trials of one test on one occasion."""

    trials: tuple[TestResult, ...]

    @property
    def test(self) -> ClinicTest:
        return self.trials[0].test

    @property
    def day(self) -> date:
        return self.trials[0].day

    @property
    def recording_id(self) -> int | None:
        return self.trials[0].recording_id

    @property
    def value(self) -> float:
        """The mean as it is printed. Grades have none, so the last stands."""
        mean = fmean(each.value for each in self.trials)
        if self.test.in_feet:
            return round(mean / FOOT_M) * FOOT_M
        return self.trials[-1].value if self.test.grades else round(mean, 2 if abs(mean) < 10 else 1)

    @property
    def text(self) -> str:
        return self.test.text(self.value)

    @property
    def by_sensor(self) -> float:
        """The share of its trials that the sensor timed. A stopwatch also counts the time to react."""
        return fmean(each.source == "sensor" and self.test.unit in _TIMED_UNITS for each in self.trials)

    @property
    def manner(self) -> str:
        """Such as `mean of 3, by sensor`."""
        several = f"mean of {len(self.trials)}" if len(self.trials) > 1 and not self.test.grades else ""
        timed = (each.source for each in self.trials if each.kept and self.test.unit in _TIMED_UNITS)
        by = " and ".join(sorted(set(timed)))
        return ", ".join(filter(None, [several, by and f"by {by}"]))


def sittings(results: Iterable[TestResult]) -> dict[str, list[Sitting]]:
    """By test, the standard ones first; and for each, in the order given."""
    tests: dict[str, dict[tuple[date, int | None], list[TestResult]]] = {key: {} for key in TESTS}
    for each in results:
        tests.setdefault(each.test.key, {}).setdefault((each.day, each.recording_id), []).append(each)
    return {key: [Sitting(tuple(trials)) for trials in own.values()] for key, own in tests.items() if own}


@dataclass(frozen=True)
class ResultChange:
    before: Sitting
    after: Sitting
    detectable: Detectable | None

    @property
    def change(self) -> float:
        return round(self.after.value - self.before.value, 6)

    @property
    def change_text(self) -> str:
        test = self.after.test
        sign = "+" if self.change > 0 else "–" if self.change else ""
        return NO_VALUE if test.grades else sign + amount_text(test, abs(self.change))

    @property
    def detectable_text(self) -> str:
        test = self.after.test
        return (
            amount_text(test, self.detectable.amount)
            if self.detectable
            else ""
            if test.grades
            else "none set"
        )

    @property
    def timed_alike(self) -> bool:
        return self.before.by_sensor == self.after.by_sensor

    @property
    def is_judged(self) -> bool:
        return self.detectable is not None and self.timed_alike and not self.after.test.grades

    @property
    def verdict(self) -> str:
        test = self.after.test
        if test.grades:
            return "The clinician’s own grade"
        if not self.timed_alike:
            return "Not judged: timed differently"
        if self.detectable is None:
            return "Not judged"
        if abs(self.change) < self.detectable.amount:
            return "No clear change"
        words = "higher", "lower"
        if test.key in TESTS:  # a time of the clinic's own may be how long something is kept up
            words = {
                "s": ("slower", "faster"),
                "m/s": ("faster", "slower"),
                "m": ("further", "less far"),
            }.get(test.unit, words)
        return f"Clearly {words[self.change < 0]}"

    @property
    def text(self) -> str:
        """For under a chart."""
        change = "" if self.after.test.grades else f"{self.change_text} since {date_text(self.before.day)}. "
        if self.is_judged:
            return f"{change}{self.verdict}: the detectable change is {self.detectable_text}."
        unset = self.timed_alike and not self.after.test.grades
        return f"{change}{self.verdict}{': no detectable change is set' if unset else ''}."


def change_unit(test: ClinicTest) -> str:
    """A difference between two scores is in points, whatever they are out of."""
    return "points" if test.unit.startswith(("of ", "T-")) else test.unit


def amount_text(test: ClinicTest, amount: float) -> str:
    return test.text(amount) if test.in_feet else f"{amount:,g} {change_unit(test)}".strip()


def read_detectable(test: ClinicTest, typed: str, source: str) -> Detectable:
    try:
        amount = replace(test, low=0, high=test.high - test.low).read(typed, test.unit)
    except StridemapError:
        amount = 0
    if not amount:
        raise StridemapError(
            f"{test.title}: “{typed}” is not a possible detectable change. "
            f"Give a plain number over 0, in {change_unit(test) or 'the test’s unit'}, or leave it empty."
        )
    return Detectable(amount, " ".join(source.split()))


def latest_change(own: Sequence[Sitting], detectable: Mapping[str, Detectable]) -> ResultChange | None:
    """Of one test. What was typed in on the day of a recording is no earlier occasion."""
    last = own[-1]
    earlier = [each for each in own[:-1] if each.day < last.day or (each.recording_id and last.recording_id)]
    return ResultChange(earlier[-1], last, detectable.get(last.test.key)) if earlier else None
