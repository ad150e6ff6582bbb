"""The units that measures are kept in, and how each prints."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from stridemap.core.words import count_text, rounded_time_s, time_text

FOOT_M, MILE_M = 0.3048, 1609.344


class Tick(NamedTuple):
    """What an axis or a form counts in."""

    size: float = 1  # in the measure's own unit
    symbol: str = ""
    decimals: int = 0
    over: float = 0  # it is for values over this

    def rounded(self, value: float) -> float:
        return round(value / self.size, self.decimals) * self.size

    def text(self, value: float) -> str:
        return self.with_symbol(f"{value / self.size:,.{self.decimals}f}")

    def with_symbol(self, number: str) -> str:
        return f"{number}{self.symbol}" if self.symbol in ("", "°") else f"{number} {self.symbol}"


def _rounded_count(value: float) -> float:
    return round(value, 1) if value < 10 else round(value)


@dataclass(frozen=True)
class Unit:
    name: str  # in a workbook
    text: Callable[[float], str] = count_text
    rounded: Callable[[float], float] = _rounded_count  # the number that `text` shows
    ticks: tuple[Tick, ...] = (Tick(),)  # smallest first
    unsaid: str = ""  # what a reader must be told, where neither the text nor a title says it
    in_feet: "Unit | None" = None  # how it prints in a clinic that prefers feet and miles

    def tick(self, largest: float) -> Tick:
        return [tick for tick in self.ticks if largest > tick.over or tick is self.ticks[0]][-1]


def _plain(name: str, tick: Tick, in_feet: Unit | None = None) -> Unit:
    return Unit(name, tick.text, tick.rounded, (tick,), in_feet=in_feet)


def _length(short: Tick, long: Tick, in_feet: Unit | None = None) -> Unit:
    """To two figures or so, which is all that an estimate has."""

    def rounded(metres: float) -> float:
        if metres > long.over:
            return long.rounded(metres)
        return round(metres / short.size, -1 if metres >= 100 * short.size else 0) * short.size

    def text(metres: float) -> str:
        return (long if rounded(metres) > long.over else short).text(rounded(metres))

    return Unit("metres", text, rounded, (short, long), in_feet=in_feet)


COUNT, STEPS, MINUTES = Unit("count"), Unit("steps"), Unit("minutes")
SECONDS = Unit("seconds", time_text, rounded_time_s, (Tick(60, "min", 1), Tick(3600, "h", 1, over=7200)))
CADENCE = Unit("steps/min", "{:,.0f}".format, round, unsaid="steps a minute")
TENTHS = _plain("seconds", Tick(1, "s", 1))
DEGREES = _plain("degrees", Tick(1, "°"))
SPEED = _plain("m/s", Tick(1, "m/s", 2), _plain("m/s", Tick(MILE_M / 3600, "mph", 2)))
METRES = _length(
    Tick(1, "m"),
    Tick(1000, "km", 1, over=995),
    _length(Tick(FOOT_M, "ft"), Tick(MILE_M, "mi", 1, over=0.49 * MILE_M)),
)
