"""The vendor's own classification: Events, EventsXYZ and EventsEx files, as a timeline."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from stridemap.core.activity import Activity
from stridemap.core.arrays import BoolArray, IntArray, TextArray
from stridemap.core.errors import InputError
from stridemap.core.labels import Labels, Origin
from stridemap.core.spans import places_in, runs
from stridemap.core.timeline import Timeline
from stridemap.importers.activpal.event_rows import EventRows, is_header, read_rows
from stridemap.importers.kinds import wrong_kind
from stridemap.importers.limits import MAX_EVENTS_BYTES, check_length
from stridemap.importers.serials import serial_in_name
from stridemap.importers.source import Source
from stridemap.importers.text.document import Document
from stridemap.importers.text.moments import to_datetime

_ACTIVITIES = {
    -1: Activity.UNKNOWN,
    0: Activity.SITTING,  # "sedentary"
    1: Activity.STANDING,
    2: Activity.WALKING,
    2.1: Activity.CYCLING,
    3: Activity.LYING,
    3.1: Activity.LYING,
    3.2: Activity.LYING,
    4: Activity.NOT_WORN,
    5: Activity.SITTING,  # in transport
}
# Longer than anybody keeps one posture, with room for a patient who spends most of the day in bed.
_PLAINLY_NOT_WORN_S = {Activity.STANDING: 6 * 3600, Activity.SITTING: 20 * 3600, Activity.LYING: 20 * 3600}
# In counts a second. In real files a sleeper makes 4 or more, and somebody standing over 100.
_LIVING, _DEAD = 3.0, 0.2
_MOTIONLESS_S = {Activity.STANDING: 15 * 60, Activity.SITTING: 4 * 3600, Activity.LYING: 4 * 3600}
_ROUNDING_S = 0.25  # real files leave 0.1 s between some events
_MOST_STRIDES_PER_S = 5


@dataclass(frozen=True)
class Events:
    format: str
    start: datetime  # the sensor's local clock
    timeline: Timeline  # as the vendor has it, so that its totals can be checked
    not_worn: Labels  # the vendor's non-wear, and what plainly is; lay it over `timeline` for outcomes
    warnings: tuple[str, ...]
    contradictory: bool  # the sensor moves more while sedentary than a resting person could
    serial: str | None  # which only the file's name gives


def is_events_file(path: Path) -> bool:
    """False also for a file that cannot be opened, whose reader will say why."""
    try:
        return bool(Document(Source(path, MAX_EVENTS_BYTES)).tables(is_header))
    except InputError:
        return False


def read_events(path: Path) -> Events:
    source = Source(path, MAX_EVENTS_BYTES)
    document = Document(source)
    table = document.table(is_header)
    if table is None:
        raise wrong_kind(document, "an events file")
    rows = read_rows(table)
    check_length(path, float((rows.start_s + rows.duration_s).max()))
    timeline = _timeline(source, rows)
    not_worn = _not_worn(timeline, rows)
    variant = (
        "EventsEx" if "eventtype" in table.keys else "EventsXYZ" if "sumabsdiffx" in table.keys else "Events"
    )
    return Events(
        f"activPAL {variant}",
        to_datetime(rows.origin_s),
        timeline,
        not_worn,
        tuple(source.warnings),
        _contradictory(rows),
        serial_in_name(path.name),
    )


def _timeline(source: Source, rows: EventRows) -> Timeline:
    if not np.isin(rows.code, list(_ACTIVITIES)).all():
        source.warn("Events with a code that Stridemap does not know are shown as unknown.")
    activity = np.array([_ACTIVITIES.get(code, Activity.UNKNOWN) for code in rows.code.tolist()])
    end_s = np.round(rows.start_s + rows.duration_s, 3)
    spare_s = np.append(rows.start_s[1:] - end_s[:-1], 0)
    if spare_s.min() < -_ROUNDING_S:
        source.warn("Some events run on into the next one, and were shortened.")
    is_gap = spare_s > _ROUNDING_S
    if is_gap.any():
        source.warn(
            f"No events cover {spare_s[is_gap].sum():,.0f} s of the file; that time is shown as unknown."
        )
    end_s = np.where(is_gap, end_s, np.append(rows.start_s[1:], end_s[-1]))
    steps = 2 * _strides(source, rows, activity, follows_gap=np.append(True, is_gap[:-1]))
    place = places_in(steps)
    step_s = (end_s - rows.start_s) / np.maximum(steps, 1)
    footfalls_s = np.repeat(rows.start_s, steps) + (place + 0.5) * np.repeat(step_s, steps)

    after_gap = np.flatnonzero(is_gap) + 1
    start_s = np.insert(rows.start_s, after_gap, end_s[is_gap])
    activity = np.insert(activity, after_gap, Activity.UNKNOWN)
    first, _ = runs(activity)
    return Timeline.detected(np.append(start_s[first], end_s[-1]), activity[first], footfalls_s=footfalls_s)


def _strides(source: Source, rows: EventRows, activity: TextArray, follows_gap: BoolArray) -> IntArray:
    """One for each stepping event, or as many as the vendor's count rises by where events were merged."""
    rise = np.diff(rows.stride_count, prepend=0)
    stepping = activity == Activity.WALKING
    plausible = (rise >= 0) & (rise <= np.maximum(1, _MOST_STRIDES_PER_S * rows.duration_s))
    trusted = plausible & ~(follows_gap & (rows.start_s > 0))
    if (stepping & ~plausible & ~follows_gap).any():
        source.warn(
            "The file's step count jumps or restarts. There, each stepping event counts as one stride."
        )
    outside = np.isin(activity, [Activity.SITTING, Activity.STANDING, Activity.LYING]) & ~follows_gap
    if stray := 2 * int(rise[outside & plausible].sum()):
        source.warn(f"The file counts {stray:,} steps outside its stepping events. They are left out.")
    if pedalled := 2 * int(rise[(activity == Activity.CYCLING) & trusted].sum()):
        source.warn(
            f"The vendor counts {pedalled:,} steps while cycling. They are left out of the steps here."
        )
    return np.where(stepping, np.where(trusted, rise, 1), 0).astype(np.int64)


def _not_worn(timeline: Timeline, rows: EventRows) -> Labels:
    """Where the file says how much the sensor moved, that decides; otherwise only the length can."""
    moved = np.bincount(timeline.index_at(rows.start_s), rows.movement, len(timeline)) / timeline.duration_s
    off = timeline.activity == Activity.NOT_WORN
    for activity, longest_s in _PLAINLY_NOT_WORN_S.items():
        too_long = (timeline.duration_s >= longest_s) & (
            (activity == Activity.STANDING) | ~(moved >= _LIVING)
        )
        motionless = (timeline.duration_s >= _MOTIONLESS_S[activity]) & (moved < _DEAD)
        off |= (timeline.activity == activity) & (too_long | (motionless & (np.nansum(moved) > 0)))
    return Labels.of(
        timeline.start_s[off], timeline.end_s[off], Activity.NOT_WORN, origin=Origin.DETECTED
    ).merged()


def _contradictory(rows: EventRows) -> bool:
    """People sit far more quietly than they stand, and stand far more quietly than they step."""
    seated, standing, stepping = (
        rows.movement[rows.code == code].sum() / max(rows.duration_s[rows.code == code].sum(), 1)
        for code in (0, 1, 2)
    )
    return bool(stepping > 0 and seated > max(standing, 0.25 * stepping))
