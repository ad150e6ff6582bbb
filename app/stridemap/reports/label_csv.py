"""Labels as a CSV file that a spreadsheet opens safely and that imports again without loss."""

import csv
from datetime import datetime, timedelta
from pathlib import Path

from stridemap.core.files import replacing
from stridemap.core.labels import Labels
from stridemap.core.spreadsheet import escape_cell
from stridemap.importers.annotations.own_csv import COLUMNS


def write_labels(path: Path, labels: Labels, start: datetime | None) -> None:
    """`start` is the recording's. It fills two columns of clock times, which are only for people to read."""
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow([*COLUMNS, "start_time", "end_time"])
        for start_s, end_s, *texts in zip(*(column.tolist() for column in labels.columns()), strict=True):
            clock = [_clock_time(start, time_s) for time_s in (start_s, end_s)]
            writer.writerow([start_s, end_s, *map(escape_cell, texts), *clock])


def _clock_time(start: datetime | None, time_s: float) -> str:
    return "" if start is None else (start + timedelta(seconds=time_s)).isoformat(" ", "milliseconds")
