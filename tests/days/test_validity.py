from datetime import date, datetime, timedelta
from math import isnan
from zoneinfo import ZoneInfo

import pytest

from stridemap.core.clock import Clock
from stridemap.core.labels import Labels
from stridemap.days.validity import DayChoice, ValidDayRule
from stridemap.outcomes.headlines import Headline, headlines
from stridemap.outcomes.summary import Coverage, outcomes_of
from tests.reports.made_up import FINDABLE, MIDNIGHT, H, timeline_of, usual_day

VENDOR = (("sitting", ""), ("standing", ""), ("walking", ""))


def outcomes(bouts, start=MIDNIGHT, zone=None, findable=FINDABLE, **more):
    return outcomes_of(timeline_of(*bouts), Clock(start, zone), findable, **more)


def test_the_mean_is_over_valid_days_and_the_total_over_all():
    week = outcomes([*usual_day(1000), *usual_day(2000), ("not_worn", 24 * H), ("walking", H, 5000)])
    assert [day.status for day in week.days] == [
        "Valid",
        "Valid",
        "Not valid: not worn",
        "Not valid, partial day: 1 h of waking wear",
    ]
    assert (week.mean["steps"], week.total["steps"]) == (1644, 8288)
    assert week.extremes("steps") == (1144, 2144)
    assert week.basis == "Daily mean over 2 valid days of 4 recorded"
    assert headlines(week)[:2] == (
        Headline("Steps", "1,644", "a day"),
        Headline("Stairs up", "1 trip", "a day; 24 steps"),
    )


def test_the_time_in_bed_is_a_floor_where_a_valid_day_began_after_its_night():
    whole = outcomes(usual_day() * 2)
    from_seven = outcomes([*usual_day()[1:], *usual_day()], MIDNIGHT + timedelta(hours=7))
    said = [
        next(each for each in headlines(days) if "in bed" in each.caption) for days in (whole, from_seven)
    ]
    assert [each.caption for each in said] == ["a day; in bed 8 h", "a day; in bed at least 4 h 30 min"]


def test_sitting_while_awake_says_so_where_no_night_was_found():
    restless = outcomes([("sitting", H // 2), ("walking", H // 2, 3000)] * 48)
    (sitting,) = (each for each in headlines(restless) if each.key == "waking_sedentary_s")
    assert sitting.caption == "a day; no night was found, so it may include sleep"


def test_without_a_valid_day_the_figures_are_totals_and_are_called_so():
    short = outcomes([("walking", 40, 70)], start=None)
    assert short.basis == "Totals for the whole recording of 40 s (too short for a daily mean)"
    assert headlines(short)[0] == Headline("Steps", "70", "in total")
    assert (short.days[0].date, short.days[0].title) == (None, "Day 1")
    assert isnan(short.mean["steps"])


@pytest.mark.parametrize(("awake_s", "valid"), [(10 * H, True), (10 * H - 1, False)])
def test_ten_hours_of_waking_wear_make_a_day_valid_and_the_night_does_not_count(awake_s, valid):
    (day,) = outcomes([("lying", 8 * H), ("sitting", awake_s), ("not_worn", 16 * H - awake_s)]).days
    assert day.valid == valid
    assert day.shortfall == ("" if valid else "9 h 59 min of waking wear")


@pytest.mark.parametrize("posture", ["lying", "sitting"])
def test_somebody_who_never_gets_up_still_has_valid_days(posture):
    days = outcomes([(posture, 77 * H)]).days[:3]
    assert [(day.valid, day.figures["waking_wear_s"]) for day in days] == [(True, 12 * H)] * 3


def test_a_night_that_reads_as_sitting_is_still_rest():
    bouts = [
        ("standing", H),
        ("sitting", 4 * H),
        ("standing", 300),
        ("sitting", 4 * H - 300),
        ("standing", 5 * H),
    ]
    first, second = outcomes(bouts, datetime(2025, 3, 3, 22), findable=VENDOR).days
    assert (first.figures["waking_wear_s"], second.figures["waking_wear_s"]) == (H, 5 * H + 300)


def test_the_rule_can_be_changed_and_says_what_it_is():
    bouts, start = [("sitting", 11 * H), *usual_day(100), *usual_day(900)], datetime(2025, 3, 3, 13)
    rule = ValidDayRule(8, 500)
    assert [day.shortfall for day in outcomes(bouts, start, rule=rule).days] == ["0 steps", "244 steps", ""]
    assert rule.text == "A valid day has at least 8 h of waking wear and at least 500 steps."
    whole = outcomes(bouts, start, rule=ValidDayRule(whole_days_only=True))
    assert [day.shortfall for day in whole.days] == ["part of a day", "", ""]


def test_the_clinician_overrules_the_rule_either_way():
    choices = {0: DayChoice(False, "In hospital"), 2: DayChoice(True, "Short but usual")}
    week = outcomes([*usual_day(9000), *usual_day(856), ("walking", H, 3000)], choices=choices)
    assert week.mean["steps"] == 2000
    assert week.days[0].status == "Excluded by the clinician: In hospital"
    assert week.counted_bouts("stairs_up").start_s.tolist() == [32 * H + 600]


def test_a_bout_is_split_at_midnight():
    first, second = outcomes([("stairs_up", 30, 30)], datetime(2025, 3, 3, 23, 59, 50)).days
    assert (first.figures["stairs_up_steps"], second.figures["stairs_up_steps"]) == (10, 20)
    assert (first.figures["stairs_up_s"], second.figures["stairs_up_s"]) == (10, 20)
    assert (first.date, second.date) == (date(2025, 3, 3), date(2025, 3, 4))


@pytest.mark.parametrize(
    ("zone", "start", "hours"),
    [
        ("Europe/London", datetime(2025, 3, 29), 23),
        ("Europe/London", datetime(2025, 10, 25), 25),
        ("America/Santiago", datetime(2025, 9, 6), 23),  # where that midnight does not exist
    ],
)
def test_daylight_saving_neither_loses_nor_doubles_time(zone, start, hours):
    total_h = 48 + hours
    days = outcomes([("walking", total_h * H, total_h * 600)], start, ZoneInfo(zone)).days
    assert [day.figures["stepping_s"] / H for day in days] == [24, hours, 24]
    assert [day.figures["steps"] for day in days] == [24 * 600, hours * 600, 24 * 600]
    assert [day.figures["cadence_1_19_min"] for day in days] == [1440, hours * 60, 1440]
    assert not any(day.partial for day in days)


def test_what_was_not_looked_for_is_not_assessed_and_never_zero():
    events = outcomes([("sitting", 12 * H), ("walking", 12 * H, 100)], findable=VENDOR)
    for key in ("stairs_up_bouts", "stairs_s", "uphill_s", "soft_ground_s", "lying_s", "cycling_s"):
        assert events.text(key) == "not assessed"
        assert all(isnan(figures[key]) for figures in (events.mean, events.total, events.days[0].figures))
    assert [headline.value for headline in headlines(events)[1:3]] == ["Not assessed"] * 2
    assert events.title("sitting_s") == "Sitting or lying"


def test_a_labelled_slope_has_a_total_but_no_daily_mean():
    hill = Labels.of(8 * H, 8 * H + 60, "uphill", "grass")
    week = outcomes_of(timeline_of(*usual_day(), *usual_day()).with_labels(hill), Clock(MIDNIGHT), FINDABLE)
    assert week.coverage["uphill_s"] == week.coverage["soft_ground_s"] == Coverage.LABELS_ONLY
    assert (week.total["uphill_steps"], week.days[0].figures["uphill_s"]) == (100, 60)
    assert isnan(week.mean["uphill_s"])
    assert isnan(week.days[1].figures["uphill_s"])
    assert week.coverage["downhill_s"] == Coverage.NOT_ASSESSED


def test_a_model_that_knows_slopes_can_find_none():
    week = outcomes(usual_day(), findable=(*FINDABLE, ("uphill", ""), ("walking", "grass")))
    assert (week.mean["uphill_s"], week.mean["soft_ground_s"]) == (0, 0)


def test_a_sensor_that_was_never_worn_has_no_headline_figures():
    assert {headline.value for headline in headlines(outcomes([("not_worn", 50 * H)]))} == {"–"}


def test_one_flight_in_a_month_does_not_read_as_none():
    month = outcomes([*usual_day(), ("sitting", 29 * 24 * H)])
    assert month.text("stairs_up_bouts") == "under 0.1"
