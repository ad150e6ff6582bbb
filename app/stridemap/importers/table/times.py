"""A table's time column, whatever its unit or spelling, as seconds."""

import re
from dataclasses import dataclass

import numpy as np
import polars as pl

from stridemap.core.arrays import FloatArray
from stridemap.core.recording import MIN_RATE_HZ
from stridemap.importers.limits import DAY_S
from stridemap.importers.table.grid import typical_step
from stridemap.importers.table.headings import stated_unit
from stridemap.importers.text import cells
from stridemap.importers.text.columns import TextColumn
from stridemap.importers.text.document import Table
from stridemap.importers.text.moments import SERIAL_DAYS, UNIX_EPOCH_S, Moment, day_readings, moment

_UNITS_S = {
    "s|secs?|seconds?": 1.0,
    "ms|msec|millis(econds?)?": 1e-3,
    "us|μs|micros(econds?)?": 1e-6,
    "ns|nanos(econds?)?": 1e-9,
    "mins?|minutes?": 60.0,
    "hours?": 3600.0,
}
_DECIMAL_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
_UNIX_S = (9e8, 4.1e9)  # the years 1998 to 2099
_SECONDS = r"(\d:\d\d):(\d\d(?:[.,:]\d+)?)"
_HOUR_S = 3600
_UTC = "The file's times are in UTC, so clock times and midnights may differ from the patient's own."


@dataclass(frozen=True)
class Times:
    seconds: FloatArray  # NaN where a row has none
    dated: bool  # if so, they count from `moments.EPOCH`


class TimeColumn:
    """Gathers the time of each row from blocks. Text is parsed once a minute, not once a row."""

    def __init__(self, table: Table, column: int, date_column: int | None = None) -> None:
        self._table, self._column = table, column
        sample = table.sample_of(column)
        self.is_text = 2 * sum(cells.number(cell) is None for cell in sample) > len(sample)
        has_date = any((found := moment(cell)) and found.days for cell in sample[:5])
        self._text_columns = [column] if date_column is None or has_date else [date_column, column]
        self._minutes = TextColumn()
        self._numbers: list[FloatArray] = []

    @property
    def kinds(self) -> dict[int, type[pl.DataType]]:
        return dict.fromkeys(self._text_columns, pl.String) if self.is_text else {self._column: pl.Float64}

    def extend(self, frame: pl.DataFrame) -> None:
        if not self.is_text:
            self._numbers.append(frame[str(self._column)].to_numpy())
            return
        text = frame.select(pl.concat_str(map(str, self._text_columns), separator=" ")).to_series()
        self._minutes.extend(text.str.replace(_SECONDS, "${1}"))
        seconds = text.str.extract(_SECONDS, 2).str.replace("[,:]", ".").cast(pl.Float64, strict=False)
        self._numbers.append(seconds.fill_null(0.0).to_numpy())

    def times(self) -> Times:
        values = np.concatenate(self._numbers)
        self._numbers.clear()
        values[np.isinf(values)] = np.nan
        times = self._from_text(values) if self.is_text else self._from_numbers(values)
        if times.dated:
            self._undo_daylight_saving(times.seconds)
        return times

    def _from_numbers(self, values: FloatArray) -> Times:
        known = values[np.isfinite(values)][:100_000].clip(-1e30, 1e30)
        step = typical_step(known)
        if step == 0:
            return Times(values, dated=False)
        level = np.median(known)
        if SERIAL_DAYS[0] <= level < SERIAL_DAYS[1] and step < 9e-4:
            return Times(values * DAY_S, dated=True)
        for unit_s in _DECIMAL_UNITS_S:
            # A counter since power-on can be as large as a Unix time, but then its steps do not fit.
            if _UNIX_S[0] <= level * unit_s <= _UNIX_S[1] and step * unit_s < 1.5:
                self._table.source.warn(_UTC)
                return Times(values * unit_s + UNIX_EPOCH_S, dated=True)
        values *= self._stated_unit_s() or self._evident_unit_s(step)
        return Times(values, dated=False)

    def _stated_unit_s(self) -> float | None:
        words = stated_unit(self._table, self._column)
        return next(
            (unit for name, unit in _UNITS_S.items() if any(re.fullmatch(name, w) for w in words)), None
        )

    def _evident_unit_s(self, step: float) -> float:
        if abs(step - 1) < 0.01:
            raise self._table.source.error(
                "Its time column counts 1, 2, 3, which could be rows, seconds or milliseconds.",
                f"Give the time in seconds, at {MIN_RATE_HZ} samples a second or more, or name the column time_ms.",
            )
        for unit_s, name in ((1e-3, "milliseconds"), (1e-6, "microseconds"), (1e-9, "nanoseconds")):
            if 1e-3 <= step * unit_s < 1:
                self._table.source.warn(
                    f"The time column names no unit. It was read as {name}, which gives "
                    f"{1 / (step * unit_s):.3g} samples a second."
                )
                return unit_s
        return 1.0

    def _from_text(self, seconds: FloatArray) -> Times:
        moments = {code: self._moment(text) for text, code in self._minutes.codes.items()}
        known = {code: found for code, found in moments.items() if found is not None}
        minute_s = np.full(len(moments), np.nan)
        zones_s = np.array([found.zone_s or 0 for found in known.values()])
        minute_s[list(known)] = (
            np.array([found.clock_s or 0 for found in known.values()]) - zones_s + zones_s[:1]
        )
        if known and all(found.zone_s == 0 for found in known.values()):
            self._table.source.warn(_UTC)
        dated = False
        if any(found.days for found in known.values()):
            days, dated = self._days(list(known.values()))
            minute_s[list(known)] += days * DAY_S
        seconds += minute_s[self._minutes.rows()]
        if not any(found.days for found in known.values()):
            self._table.source.warn(
                "The file gives times of day but no date, so times are shown from its start."
            )
            timed = np.isfinite(seconds)
            seconds[timed] = np.unwrap(seconds[timed], period=DAY_S, discont=0.9 * DAY_S)
        return Times(seconds, dated)

    def _moment(self, text: str) -> Moment | None:
        found = moment(text)
        if found is not None or re.match(cells.MISSING, text.strip()):
            return found
        if re.fullmatch(r"\s*\d\d:\d\d[.,]\d\s*", text):
            raise self._table.source.error(
                f"Its times, such as “{text.strip()}”, have lost their date and hour, as when Excel saves a CSV.",
                "Use the file as it was first exported.",
            )
        raise self._table.source.error(
            f"“{cells.tidy(text)[:40]}” under “{self._table.header[self._column]}” is not a time.",
            "Give times in seconds, or like 2024-01-31 14:05:00.250.",
        )

    def _days(self, moments: list[Moment]) -> tuple[FloatArray, bool]:
        readings = day_readings(moments) if all(found.days for found in moments) else []
        if not readings:
            raise self._table.source.error(
                "Its dates are not all written the same way.", "Write them like 2024-01-31."
            )
        if len(readings) > 1:
            self._table.source.warn(
                "The file's date could be day/month or month/day, so it was left out and times are shown "
                "from the start. For dates and clock times, save it with dates like 2024-01-31."
            )
        return readings[0], len(readings) == 1

    def _undo_daylight_saving(self, seconds: FloatArray) -> None:
        """A jump of exactly an hour, on the hour, in the small hours, is the clock's and not the patient's."""
        steps_s = np.diff(seconds)
        for row in np.flatnonzero(np.abs(np.abs(steps_s) - _HOUR_S) <= 1)[::-1]:
            hour, past_s = divmod((seconds[row] + 1.5) % DAY_S, _HOUR_S)
            if hour <= 4 and past_s <= 1.5:
                seconds[row + 1 :] -= np.sign(steps_s[row]) * _HOUR_S
                self._table.source.warn(
                    "The file's clock changes for daylight saving. Times run on from the start without the change."
                )
