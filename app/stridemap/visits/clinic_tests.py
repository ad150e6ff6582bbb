"""The tests that a clinic does, and their results. Stridemap keeps the numbers, and grades nobody."""

import re
from dataclasses import dataclass, field, replace
from datetime import date
from math import isfinite

from stridemap.core.errors import StridemapError
from stridemap.outcomes.units import FOOT_M
from stridemap.visits.appointment import KeptTest

_NUMBER = re.compile(r"-?[0-9]*(\.[0-9]+|,[0-9]{1,2}|[0-9])")  # not 1,200, which can be read two ways


def read_number(typed: str) -> float | None:
    return float(typed.replace(",", ".")) if _NUMBER.fullmatch(typed.strip()) else None


@dataclass(frozen=True)
class ClinicTest:
    """`low` and `high` only catch slips of the hand or the unit. A grade's value is its place in `grades`."""

    key: str
    title: str
    unit: str = ""
    low: float = -1e9
    high: float = 1e9
    grades: tuple[str, ...] = ()
    other_units: tuple[str, ...] = field(default=(), compare=False)
    in_feet: bool = field(default=False, compare=False)  # it is typed and printed so, and kept in metres

    def for_clinic(self, in_feet: bool) -> "ClinicTest":
        return replace(self, in_feet=in_feet and "ft" in self.other_units)

    @property
    def units(self) -> list[str]:
        """That it can be typed in, the usual one first."""
        return sorted([self.unit, *self.other_units], key=lambda unit: not (self.in_feet and unit == "ft"))

    def text(self, value: float) -> str:
        if self.grades:
            return self.grades[round(value)]
        if self.in_feet:
            return f"{value / FOOT_M:,.0f} ft"
        if self.unit == "m/s":
            return f"{value:.2f} m/s"
        return f"{round(value, 2 if abs(value) < 10 else 1):,g} {self.unit}".strip()

    def read(self, typed: str, unit: str) -> float:
        """What somebody typed, in the test's own unit."""
        typed = typed.strip()
        if self.grades:
            for place, grade in enumerate(self.grades):
                if typed.upper() in (grade, grade.removeprefix("K")):
                    return place
            raise StridemapError(f"{self.title} is one of {', '.join(self.grades)}.")
        if (number := read_number(typed)) is None:
            raise StridemapError("Give the result as a plain number, such as 12.5 or 1200.")
        return self.checked(number, unit)

    def checked(self, value: float, unit: str) -> float:
        if unit not in (self.unit, *self.other_units):
            raise StridemapError(
                f"{self.title} is kept in {self.unit or 'no unit'}, not in {unit or 'no unit'}."
            )
        typed = f"{value:g} {unit}".strip()
        if unit != self.unit:
            value = value * FOOT_M if unit == "ft" else 10 / value if value else 0  # or seconds for 10 m
        if not (isfinite(value) and self.low <= value <= self.high):
            raise StridemapError(
                f"{typed} is not a possible result of {self.title}, which runs from {self.text(self.low)} to "
                f"{self.text(self.high)}. Check the number and its unit."
            )
        return value


_TESTS = (
    ClinicTest("walk_2min", "2-minute walk", "m", 0, 350, other_units=("ft",)),
    ClinicTest("walk_6min", "6-minute walk", "m", 0, 1000, other_units=("ft",)),
    ClinicTest("walk_10m", "10 m walk", "m/s", 0.02, 3.5, other_units=("s",)),
    ClinicTest("walk_measured", "Measured walk", "m/s", 0.02, 3.5),
    ClinicTest("tug", "Timed Up and Go", "s", 3, 600),
    ClinicTest("five_rises", "Five rises", "s", 3, 600),
    ClinicTest("l_test", "L-test", "s", 8, 900),
    ClinicTest("amp_pro", "AMP, with prosthesis", "points", 0, 47),
    ClinicTest("amp_no_pro", "AMP, without prosthesis", "points", 0, 43),
    ClinicTest("plus_m", "PLUS-M", "T-score", 10, 90),
    ClinicTest("abc", "ABC balance confidence", "of 100", 0, 100),
    ClinicTest("socket_comfort", "Socket comfort", "of 10", 0, 10),
    ClinicTest("k_level", "K-level, by the clinician", "", 0, 4, ("K0", "K1", "K2", "K3", "K4")),
    ClinicTest("sigam", "SIGAM grade, by the clinician", "", 0, 5, tuple("ABCDEF")),
)
TESTS = {test.key: test for test in _TESTS}


@dataclass(frozen=True)
class TestResult:
    """One that was typed in has an `id`. One that was kept from a recording has `kept` and `recording_id`."""

    id: int
    day: date
    test: ClinicTest
    value: float
    kept: KeptTest | None = None
    recording_id: int | None = None

    @property
    def source(self) -> str:
        return self.kept.source if self.kept else "typed in"
