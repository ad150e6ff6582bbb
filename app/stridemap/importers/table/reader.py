"""Reading any table of time, x, y and z, with its labels and further channels."""

import re

import numpy as np
import polars as pl

from stridemap.core.activity import Activity
from stridemap.core.arrays import FloatArray
from stridemap.core.labels import NO_LABELS, Labels
from stridemap.core.progress import Progress
from stridemap.core.recording import Recording
from stridemap.core.spans import runs
from stridemap.importers.activity_names import activity_named, camber_named, surface_named
from stridemap.importers.gravity import G, Scale, dead_axes, fitting_scale
from stridemap.importers.limits import MAX_LABELS, MAX_NAME_LETTERS, check_length
from stridemap.importers.table.grid import Grid, fit_grid
from stridemap.importers.table.headings import Headings, headings, is_header
from stridemap.importers.table.times import TimeColumn
from stridemap.importers.text import cells
from stridemap.importers.text.columns import TextColumn, read_blocks
from stridemap.importers.text.document import Document, Table
from stridemap.importers.text.moments import to_datetime

_SCALES = {  # by how a heading ends
    r"\b(mg|milli g)$": Scale("mg", 0, 1000),
    r"\b(m s2|m s 2|ms2|ms 2|mps2|m s s)$": Scale("m/s²", 0, 9.80665),
    r"\bg$": G,
}


def read(document: Document, sensor: str | None, progress: Progress) -> Recording | None:
    table = document.table(is_header) or _bare_table(document)
    if table is None:
        return None
    found = headings(table)
    sensor = _chosen_sensor(table, found, sensor)
    axes = found.sensors[sensor]
    time = TimeColumn(table, found.time, found.date)
    texts = {
        column: TextColumn() for column in (found.label, found.surface, found.camber) if column is not None
    }
    taken = {*time.kinds, *axes, *texts}
    extras: dict[int, list[FloatArray]] = {
        column: []
        for column in range(len(table.header))
        if column not in taken and _is_channel(table, column)
    }
    kinds = time.kinds | dict.fromkeys([*axes, *extras], pl.Float32) | dict.fromkeys(texts, pl.String)
    blocks = []
    for frame in read_blocks(
        table, kinds, [*axes, *([] if time.is_text else time.kinds)], progress.part(0, 0.9)
    ):
        time.extend(frame)
        blocks.append(frame.select(map(str, axes)).to_numpy(order="c"))
        check_length(table.source.path, 0, sum(map(len, blocks)))
        for column, text in texts.items():
            text.extend(frame[str(column)])
        for column, values in extras.items():
            values.append(frame[str(column)].to_numpy())
    if not blocks:
        raise table.source.error("It has column names but no samples.", "Export it again.")
    xyz = np.concatenate(blocks)
    blocks.clear()
    times = time.times()
    grid = fit_grid(table.source, times.seconds, xyz)
    samples = grid.interpolated(xyz)
    several = len(found.sensors) > 1
    return Recording(
        format="Table",
        rate_hz=grid.rate_hz,
        samples=samples,
        units_per_g=_scale(table, axes[0], samples, grid.rate_hz).units_per_g,
        start=to_datetime(grid.origin_s) if times.dated else None,
        segment_first=grid.segment_first,
        segment_start_s=grid.segment_start_s,
        labels=_labels(table, found, texts, grid, len(samples)),
        channels={table.header[column]: grid.nearest(np.concatenate(extras[column])) for column in extras},
        sensor=sensor if several else None,
        sensors=tuple(found.sensors) if several else (),
    )


def _bare_table(document: Document) -> Table | None:
    table = document.bare_table(["time", "x", "y", "z", "label"], required=4)
    if table is not None:
        table.source.warn(f"The columns have no names. They were read as {', '.join(table.header)}.")
    return table


def _chosen_sensor(table: Table, found: Headings, wanted: str | None) -> str:
    names = list(found.sensors)
    if len(names) == 1:
        return names[0]
    if wanted is None:
        wanted = min(names, key=lambda name: ("thigh" not in name, name != "", "left" in name))
        columns = ", ".join(table.header[column] for column in found.sensors[wanted])
        table.source.warn(f"The file holds several sensors. The one read is in the columns {columns}.")
    if wanted not in names:
        raise table.source.error(f"It has no sensor called “{wanted}”.", f"Choose from {', '.join(names)}.")
    return wanted


def _is_channel(table: Table, column: int) -> bool:
    sample = table.sample_of(column)
    return bool(table.header[column]) and 2 * sum(cells.number(cell) is not None for cell in sample) > len(
        sample
    )


def _scale(table: Table, column: int, samples: FloatArray, rate_hz: float) -> Scale:
    heading = " ".join(table.unit_words(column))
    stated = next((scale for ending, scale in _SCALES.items() if re.search(ending, heading)), None)
    scale = fitting_scale(samples, rate_hz, list(_SCALES.values()))
    if scale is None:
        if dead := dead_axes(samples):
            raise table.source.error(
                f"Its {dead[0]} axis never changes, and the others do not add up to gravity.",
                "Check the sensor, and export all three axes.",
            )
        raise table.source.error(
            "Its x, y and z do not show gravity in g, mg or m/s². "
            "They may be counts, or have had gravity removed.",
            "Export the unfiltered acceleration in one of those units.",
        )
    if stated not in (None, scale):
        table.source.warn(f"The column names give the wrong unit. Gravity shows that it is {scale.name}.")
    return scale


def _labels(table: Table, found: Headings, texts: dict[int, TextColumn], grid: Grid, count: int) -> Labels:
    if found.label is None:
        return NO_LABELS
    codes = {column: grid.nearest(text.rows()) for column, text in texts.items()}
    first = np.union1d(runs(*codes.values())[0], grid.segment_first)
    if len(first) > MAX_LABELS:
        table.source.warn("The label column changes too often to be activities, and was left out.")
        return NO_LABELS
    named = ((found.label, activity_named), (found.surface, surface_named), (found.camber, camber_named))
    columns = [
        ""
        if column is None
        else np.array([name(text)[:MAX_NAME_LETTERS] for text in texts[column].codes])[codes[column][first]]
        for column, name in named
    ]
    labels = Labels.of(*grid.edges_s(first, np.append(first[1:], count)), *columns)
    if own := sorted(set(labels.activity.tolist()) - {"", *Activity}):
        shown = ", ".join(f"“{name}”" for name in own[:5]) + (" and more" if len(own) > 5 else "")
        table.source.warn(f"Labels that are not Stridemap's activities keep their own names: {shown}.")
    return labels[labels.activity != ""].merged()
