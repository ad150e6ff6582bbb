"""The figures that lead the Overview tab and the report's first page, and the tables below them, as text."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import isnan

from stridemap.core.activity import STAIRS
from stridemap.core.words import NO_VALUE, counted, time_text
from stridemap.days.doubts import Doubt
from stridemap.days.validity import Day
from stridemap.outcomes.measures import GAIT, NOT_ASSESSED, PERIOD, TILE, Measure, shown_at
from stridemap.outcomes.movement import STEADY_S
from stridemap.outcomes.reach import doubted_days
from stridemap.outcomes.summary import Coverage, Outcomes

_SPEED, _LONGEST = "walking_speed_mps", "longest_walk_s"
_PERIOD_CAPTION = "Totals over the whole recording, valid days or not. Periods may overlap."
_MEASURED_SHARE = 0.75  # of a walk's steps. Running and stairs have no length, so a run would read as metres.


@dataclass(frozen=True)
class Headline:
    title: str
    value: str
    caption: str
    key: str = field(default="", compare=False)  # the measure that it shows
    doubt: str = ""  # what has to be settled before it can be believed
    change: str = ""  # since an earlier visit
    change_note: str = ""  # how far to trust that
    goals: tuple[tuple[str, float], ...] = ()  # each in words, and how nearly it was met, from 0 to 1


def headlines(
    outcomes: Outcomes, doubts: Sequence[Doubt] = (), may_miss_stairs: Sequence[str] = ()
) -> tuple[Headline, ...]:
    """To be shown under `outcomes.basis`."""
    figures = tuple(_headline(outcomes, measure) for measure in outcomes.shown_at(TILE))
    if not outcomes.total["wear_s"]:
        return tuple(Headline(figure.title, NO_VALUE, "unknown") for figure in figures)
    reach = [(doubt.brief, day, keys) for doubt in doubts for day, keys in doubted_days(doubt, outcomes)]
    figures = tuple(_in_doubt(figure, reach, outcomes) for figure in figures)
    missed = [f"{way}_trips" for way in may_miss_stairs]
    return tuple(_perhaps_missed(figure) if figure.key in missed else figure for figure in figures)


def _perhaps_missed(figure: Headline) -> Headline:
    value = "None seen" if figure.value == counted(0, "trip") else figure.value
    return replace(figure, value=value, doubt="One at a time: may be missed")


def _in_doubt(
    figure: Headline, reach: Sequence[tuple[str, Day, frozenset[str]]], outcomes: Outcomes
) -> Headline:
    if figure.key == _LONGEST:  # which is of all the days, and no mean
        longest_s = outcomes.counted_bouts("stepping").duration_s.max(initial=0)
        reach = [each for each in reach if each[1].figures[_LONGEST] >= longest_s]
    briefs = list(dict.fromkeys(brief for brief, _, keys in reach if figure.key in keys))
    more = f", +{len(briefs) - 1}" if len(briefs) > 1 else ""
    return replace(figure, doubt=f"In doubt: {briefs[0]}{more}") if briefs else figure


def _headline(outcomes: Outcomes, measure: Measure) -> Headline:
    key, (_, title) = measure.key, measure.at(TILE)
    if measure.needs in STAIRS:
        return _stairs(outcomes, str(measure.needs), title, outcomes.per)
    if key == _LONGEST:
        return Headline(title, *_longest_walk(outcomes), key)
    if measure.of_gait:
        return _pace(outcomes, measure)
    return Headline(title, outcomes.text(key), outcomes.per + _beside(outcomes, measure.beside), key)


def _beside(outcomes: Outcomes, key: str) -> str:
    if key == "rest_s" and outcomes.on_prosthesis:
        return ", with the prosthesis on"
    if not key or isnan(outcomes.quoted[key]):
        return ""
    if key == "rest_s" and not outcomes.quoted[key]:
        return "; no night was found, so it may include sleep" if outcomes.per_day else ""
    if outcomes.gauge.measure(key).is_estimate:
        return f"; {'each ' if key == 'rise_s' else ''}{outcomes.gauge.about(key, outcomes.quoted)}"
    # A day on which the sensor went on or came off holds only part of its time in bed.
    at_least = "at least " * (key == "rest_s" and any(day.partial for day in outcomes.valid_days))
    return f"; {outcomes.title(key).lower()} {at_least}{outcomes.text(key)}"


def _pace(outcomes: Outcomes, measure: Measure) -> Headline:
    """Speed, with the cadence under it; or where there is no signal to give a speed, cadence alone."""
    figures, gauge, text = outcomes.quoted, outcomes.gauge, outcomes.text("walking_cadence_spm")
    walked = not isnan(figures["walking_cadence_spm"])
    if not outcomes.assessed("swing_deg"):
        caption = measure.unit.unsaid if walked else f"no level walk lasted over {STEADY_S} s"
        return Headline(measure.title, text, caption, measure.key)
    speed, cadence = gauge.measure(_SPEED), f"; cadence {text}" if walked else ""
    _, title = speed.at(TILE)
    if needs_height(outcomes):
        return Headline(title, "Unknown", f"without a height{cadence}", _SPEED)
    if isnan(figures[_SPEED]):
        return Headline(title, NO_VALUE, "too little level walking to tell", _SPEED)
    if gauge.is_rough(_SPEED, figures):
        return Headline(
            title, speed.text(figures[_SPEED]), f"estimate{cadence}", _SPEED, "Rough at this pace"
        )
    error, _ = gauge.error_text(_SPEED, figures).split()  # its unit is just above
    return Headline(title, outcomes.text(_SPEED), f"estimate {error}{cadence}", _SPEED)


def needs_height(outcomes: Outcomes) -> bool:
    return outcomes.assessed("swing_deg") and not outcomes.assessed(_SPEED)


def _stairs(outcomes: Outcomes, way: str, title: str, per: str) -> Headline:
    coverage = outcomes.coverage[f"{way}_bouts"]
    if coverage == Coverage.NOT_ASSESSED:
        either_way = outcomes.assessed("stairs_bouts")
        why = f"{counted(outcomes.quoted['stairs_trips'], 'trip')} either way {per}" if either_way else ""
        return Headline(title, NOT_ASSESSED.capitalize(), why or "stairs were not looked for")
    figures, per = (
        (outcomes.quoted, per) if coverage == Coverage.THROUGHOUT else (outcomes.total, "labelled in all")
    )
    caption = f"{per}; {counted(figures[f'{way}_steps'], 'step')}"
    if possible := len(outcomes.counted_bouts(f"{way}_possible")):
        caption += (
            f". Not counted: {counted(possible, 'possible flight')}{' in all' if outcomes.per_day else ''}"
        )
    return Headline(title, counted(figures[f"{way}_trips"], "trip"), caption, f"{way}_trips")


def _longest_walk(outcomes: Outcomes) -> tuple[str, str]:
    """The longest of all, on the days that count, and its caption."""
    longest = outcomes.counted_bouts("stepping").longest
    if not longest:
        return "None", "no walking was found"
    caption = counted(longest.steps[0], "step")
    if outcomes.assessed("longest_walk_m"):
        strides = outcomes.movement.strides.clipped(longest.start_s[0], longest.end_s[0])
        figures = outcomes.quoted | {"longest_walk_m": strides.values["length_m"].sum()}
        if strides and 2 * len(strides) >= _MEASURED_SHARE * longest.steps[0]:
            caption += f", {outcomes.gauge.about('longest_walk_m', figures)}"
    elif len(outcomes.valid_days) > 1:
        caption += f"; a day’s longest averages {outcomes.text('longest_walk_s')}"
    return time_text(longest.total_s), caption


def period_table(outcomes: Outcomes) -> list[list[str]]:
    """The headings, then a row for each period."""
    columns = [each for each in shown_at(PERIOD) if outcomes.text(each.key, outcomes.total) != NOT_ASSESSED]
    rows = [["Period", *(each.at(PERIOD)[1] for each in columns), "Steps an hour"]]
    for name, figures in outcomes.by_period.items():
        if figures["wear_s"]:
            hourly = f"{3600 * figures['steps'] / figures['wear_s']:,.0f}"
            rows.append([name, *(outcomes.text(each.key, figures) for each in columns), hourly])
        else:
            rows.append([name, "not worn", *[NO_VALUE] * len(columns)])
    return rows


def period_caption(outcomes: Outcomes) -> str:
    return f"{_PERIOD_CAPTION} {outcomes.gauge.caveat(outcomes.total)}".strip()


def estimate_title(outcomes: Outcomes, key: str) -> str:
    measure = outcomes.gauge.measure(key)
    is_daily_amount = outcomes.per_day and not (measure.of_gait or measure.daily_title)
    return outcomes.title(key) + (" a day" if is_daily_amount else "")


def gait_table(outcomes: Outcomes) -> list[list[str]]:
    """The headings, then a row for each estimate that there is."""
    figures, gauge, rows = outcomes.quoted, outcomes.gauge, [["", "Estimate", "May be out by"]]
    for measure in shown_at(GAIT):
        key = measure.key
        if figures[key] > 0:
            error = "unknown" if gauge.is_rough(key, figures) else gauge.error_text(key, figures)
            rows.append([estimate_title(outcomes, key), outcomes.text(key), error])
    return rows


def scale_text(outcomes: Outcomes) -> str:
    """What the estimates in `gait_table` rest on."""
    gauge = outcomes.gauge
    if needs_height(outcomes):
        basis = "Speed and distance are unknown without the patient’s height."
    elif walk := gauge.scale.calibration:
        pace = gauge.measure(_SPEED).text(walk.speed_mps)
        basis = f"Speed and distance are calibrated by a measured walk at {pace}."
    else:
        basis = "Speed and distance go by the patient’s height. One measured walk makes them closer."
    rough = gauge.rough_text if gauge.is_rough("distance_m", outcomes.quoted) else ""
    limits = "Nine estimates in ten were this close in studies, none with a real sensor on a prosthesis."
    return " ".join(filter(None, [basis, rough, limits]))
