"""Lengths of time and their units, as people write them."""

import re

from stridemap.importers.text import cells

_UNITS_S = {
    "s|secs?|seconds?": 1.0,
    "ms|msec|millis(econds?)?": 1e-3,
    "us|μs|micros(econds?)?": 1e-6,
    "ns|nanos(econds?)?": 1e-9,
    "mins?|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
}
_STOPWATCH = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d([.,]\d+)?)")
_WITH_UNIT = re.compile(r"(\d{1,9}(?:[.,]\d+)?) ?([a-z]+)\.? ?")


def unit_s(words: list[str]) -> float | None:
    """Seconds in the unit that a heading names. `hh:mm:ss` and `h:mm` name a layout, not a unit."""
    if "mm" in words:
        return None
    return next((unit for word in words for name, unit in _UNITS_S.items() if re.fullmatch(name, word)), None)


def length_s(cell: str, bare_unit_s: float | None, *, colon_s: float | None = None) -> float | None:
    """Reads `90`, `1 h 30 min`, `1:30:00` and `1:30`, whose last part is worth `colon_s`. None if unclear."""
    text = cells.tidy(cell).casefold()
    if (value := cells.number(text)) is not None:
        return None if bare_unit_s is None else value * bare_unit_s
    if watch := _STOPWATCH.fullmatch(text):
        hours, minutes, seconds, fraction = watch.groups()
        last_s = 1 if hours or fraction else colon_s
        total = int(hours or 0) * 3600 + int(minutes) * 60 + float(seconds.replace(",", "."))
        return None if last_s is None else total * last_s
    parts = [(float(count.replace(",", ".")), unit_s([unit])) for count, unit in _WITH_UNIT.findall(text)]
    if not parts or _WITH_UNIT.sub("", text) or any(unit is None for _, unit in parts):
        return None
    return sum(count * (unit or 0) for count, unit in parts)
