"""Change between visits: before and after, and the trend over all of them."""

from collections.abc import Iterator, Sequence
from math import isnan, nan

from stridemap.core.activity import Activity
from stridemap.outcomes.measures import MEASURES, NO_VALUE, counted
from stridemap.outcomes.summary import Outcomes
from stridemap.reports import blocks
from stridemap.reports.blocks import Bar, Block
from stridemap.reports.content import Report, Visit, date_text
from stridemap.reports.sections.walking import titled

_COMPARED = (
    "steps",
    "stepping_s",
    "standing_s",
    "sitting_s",
    "sit_to_stands",
    "stairs_up_bouts",
    "stairs_down_bouts",
    "stairs_steps",
    "walking_bouts_over_60s",
    "longest_walk_s",
    "best_6min_steps",
    "walking_cadence_spm",
    "cadence_sd_spm",
    "peak_30min_cadence_spm",
    "waking_wear_s",
)
_TRENDS = (
    (("steps", "Steps a day", Activity.WALKING), ("stairs_bouts", "Stair bouts a day", Activity.STAIRS)),
    (
        ("best_6min_steps", "Steps in the best 6 minutes", Activity.WALKING),
        ("walking_cadence_spm", "Walking cadence (steps/min)", Activity.WALKING),
    ),
)
_MOST_SIDE_BY_SIDE = 6


def change_between_visits(report: Report) -> Iterator[Block]:
    trend = [visit for visit in report.visits if visit.outcomes.per_day]
    trend = trend if len(trend) > 1 else []
    pair = [report.earlier, report.visit] if report.earlier else []
    if not pair and not trend:
        return
    yield blocks.heading("Change between visits")
    yield from map(blocks.warning, unlike([*pair, *trend]))
    if pair:
        yield from _before_and_after(*pair)
    if trend:
        yield from _trend(report, trend)


def unlike(visits: Sequence[Visit]) -> Iterator[str]:
    """Reasons why a difference between these visits may not be the patient's."""
    models = list(dict.fromkeys(visit.source.model_name for visit in visits))
    if len(models) > 1:
        yield (
            f"These visits used different models ({'; '.join(models)}). "
            "Some of the change may come from the model and not from the patient."
        )
    if len({visit.source.simulated for visit in visits}) > 1:
        yield "Some of these visits are simulated, and say nothing about the patient."


def _when(visit: Visit) -> str:
    return date_text(visit.date) if visit.date else "Undated"


def _described(visit: Visit) -> str:
    days = counted(len(visit.outcomes.valid_days), "valid day") if visit.outcomes.per_day else "no valid day"
    simulated = "simulated" if visit.source.simulated else ""
    return "; ".join(filter(None, [_when(visit), visit.name, days, visit.source.model_name, simulated]))


def _before_and_after(before: Visit, after: Visit) -> Iterator[Block]:
    yield blocks.facts([("Before", _described(before)), ("After", _described(after))])
    old, new = before.outcomes, after.outcomes
    if old.per_day and new.per_day:
        keys = [key for key in _COMPARED if key != "sitting_s" or old.title(key) == new.title(key)]
        yield blocks.table(
            ["Daily mean", "Before", "Range of days", "After", "Range of days", "Change"],
            (
                [titled(new, key), *_with_range(old, key), *_with_range(new, key), _change(old, new, key)]
                for key in keys
            ),
        )
        yield blocks.caption("A change that is small beside the range of days may be ordinary variation.")
    else:
        keys = [key for key in MEASURES if key.endswith("_spm") and not key.startswith("peak")]
        yield blocks.table(
            ["", "Before", "After", "Change"],
            ([titled(new, key), old.text(key), new.text(key), _change(old, new, key)] for key in keys),
        )
        yield blocks.caption(
            "Without a valid day at both visits, amounts cannot be compared; only cadence is."
        )


def _with_range(outcomes: Outcomes, key: str) -> tuple[str, str]:
    low, high = outcomes.extremes(key)
    varies = outcomes.assessed(key) and len(outcomes.valid_days) > 1 and not isnan(low)
    return outcomes.text(key), f"{MEASURES[key].text(low)} to {MEASURES[key].text(high)}" if varies else ""


def _change(old: Outcomes, new: Outcomes, key: str) -> str:
    difference = new.quoted[key] - old.quoted[key]
    if isnan(difference):
        return NO_VALUE
    size = MEASURES[key].text(abs(difference))
    if size.startswith(("0 ", "under")) or size == "0":
        return size if difference and size != "0" else "none"
    sign = "+" if difference > 0 else "−"
    return sign + size + (f" ({sign}{abs(difference) / old.quoted[key]:.0%})" if old.quoted[key] else "")


def _trend(report: Report, visits: Sequence[Visit]) -> Iterator[Block]:
    def chart(key: str, title: str, activity: str) -> list[Block]:
        items = [
            Bar(
                f"{visit.date.day} {visit.date:%b}\n{visit.date.year}" if visit.date else "Undated",
                visit.outcomes.mean[key] if visit.outcomes.assessed(key) else nan,
                visit.outcomes.text(key),
                hollow=visit is not report.visit,
            )
            for visit in visits
        ]
        return [blocks.heading(title, minor=True), blocks.bars(items, height_mm=19, activity=activity)]

    for left, right in _TRENDS:
        if len(visits) <= _MOST_SIDE_BY_SIDE:
            yield blocks.beside(chart(*left), chart(*right))
        else:
            yield from (blocks.together(*chart(*trend)) for trend in (left, right))
    solid = " The solid bar is this visit." if report.visit in visits else ""
    yield blocks.caption(f"Daily means for every visit that has a valid day.{solid}")
