"""Speed, distance, swing and rises, from strides whose lengths are given."""

from dataclasses import replace
from math import isnan

import numpy as np
import pytest

from stridemap.core.clock import Clock
from stridemap.core.labels import Labels
from stridemap.core.periods import Period
from stridemap.core.timeline import Moments
from stridemap.outcomes.gauge import Gauge
from stridemap.outcomes.headlines import gait_table, headlines, period_caption, period_table
from stridemap.outcomes.summary import outcomes_of
from stridemap.walking.speed import Calibration, Scale
from tests.reports.made_up import FINDABLE, MIDNIGHT, H, timeline_of

KEYS = ("walking_speed_mps", "fast_speed_mps", "distance_m", "longest_walk_m", "swing_deg", "rise_s")
TALL = Gauge(Scale(1.8))
# A stride a second: 100 of 1 m, 20 on stairs, 10 of 1.5 m, and after a rest 50 of 0.8 m.
BOUTS = [
    ("sitting", 100),
    ("walking", 100, 200),
    ("stairs_up", 20, 40),
    ("walking", 10, 20),
    ("sitting", 70),
    ("walking", 50, 100),
    ("sitting", 50),
]


def measured(shorter=1.0):
    times_s = np.r_[100:230, 300:350] + 0.5
    length_m = shorter * np.repeat([1, 9, 1.5, 0.8], [100, 20, 10, 50])
    swing_deg = np.repeat([40.0, 60, 45, 30], [100, 20, 10, 50])
    values = {
        "length_m": length_m,
        "speed_mps": length_m,
        "swing_deg": swing_deg,
        "curve_deg": np.outer(swing_deg, np.linspace(0, 1, 51)),
        "steady": ~np.isin(times_s, (100.5, 349.5)),
    }
    rises = Moments(np.array([100.0, 300.0]), {"duration_s": np.array([1.2, 2.0])})
    return replace(timeline_of(*BOUTS), measured={"strides": Moments(times_s, values), "rises": rises})


def outcomes(timeline, gauge=TALL, start=MIDNIGHT, **more):
    return outcomes_of(timeline, Clock(start), FINDABLE, gauge=gauge, **more)


def tile(found, key):
    return next(each for each in headlines(found) if each.key == key)


def test_each_estimate_follows_its_definition_and_leaves_out_stairs():
    found = outcomes(measured())
    assert [found.total[key] for key in KEYS] == pytest.approx([1, 1.5, 155, 115, 40, 1.6])
    assert found.stride.count == 158
    assert found.stride.mean_deg[-1] == pytest.approx((99 * 40 + 10 * 45 + 49 * 30) / 158)


def test_the_longest_walk_has_no_distance_if_much_of_it_was_a_run():
    run = measured().with_labels(Labels.of(110, 200, "running"))
    captions = [tile(outcomes(each), "longest_walk_s").caption for each in (measured(), run)]
    assert (captions[0].startswith("260 steps, about 1"), captions[1]) == (True, "260 steps")


def test_labels_and_midnight_decide_which_strides_count_and_where():
    relabelled = measured().with_labels(Labels.of(100, 200, "cycling"))
    assert [outcomes(relabelled).total[key] for key in KEYS[2:4]] == pytest.approx([55, 40])
    days = outcomes(measured(), start=MIDNIGHT.replace(hour=23, minute=57, second=30)).days
    assert [day.figures[key] for day in days for key in KEYS[2:4]] == pytest.approx([50, 50, 105, 65])


def test_a_period_has_its_own_estimates():
    found = outcomes(measured(), periods=(Period(290, 400, "On crutches"),))
    crutches = dict(zip(*period_table(found), strict=True))
    assert [crutches[title] for title in ("Distance", "Speed", "Swing", "Rise")] == [
        "40 m",
        "0.80 m/s",
        "30°",
        "2.0 s",
    ]
    assert "estimates" in period_caption(found)


def test_without_a_height_speed_and_distance_are_unknown_and_never_zero():
    found = outcomes(measured(np.nan), Gauge())
    assert [isnan(found.total[key]) for key in KEYS] == [True] * 4 + [False] * 2
    assert tile(found, "walking_speed_mps").value == "Unknown"
    assert tile(found, "steps").caption == "in total"
    assert [row[0] for row in gait_table(found)[1:]] == ["Thigh swing", "Time to rise"]


def test_without_a_signal_there_are_no_estimates_and_cadence_keeps_its_tile():
    found = outcomes(timeline_of(*BOUTS))
    assert all(isnan(found.total[key]) and found.text(key) == "not assessed" for key in KEYS)
    assert headlines(found)[-1].key == "walking_cadence_spm"
    assert len(headlines(found)) == len(headlines(outcomes(measured()))) == 8


def test_somebody_who_never_walked_has_no_distance_and_no_speed():
    found = outcomes(measured().overlaid(Labels.of(0, H, "sitting")))
    assert [found.total[key] for key in KEYS[2:4]] == [0, 0]
    assert all(isnan(found.total[key]) for key in (*KEYS[:2], *KEYS[4:]))
    assert (found.stride, gait_table(found)[1:], tile(found, "walking_speed_mps").value) == (None, [], "–")


def test_every_estimate_says_how_far_out_it_may_be():
    found, error_mps = outcomes(measured()), TALL.scale.error_mps(1)
    assert f"estimate ±{error_mps:.2f}" in tile(found, "walking_speed_mps").caption
    assert f"about 160 m (±{error_mps:.0%})" in tile(found, "steps").caption
    assert "about 120 m (±" in tile(found, "longest_walk_s").caption
    assert "about 1.6 s (±" in tile(found, "sit_to_stands").caption
    assert [row[2][0] for row in gait_table(found)[1:]] == ["±"] * 6


def test_slow_walking_is_rough_until_a_walk_at_that_pace_is_measured():
    slow = outcomes(measured(0.3))
    assert [slow.text(key).endswith("(rough)") for key in KEYS] == [True] * 4 + [False] * 2
    assert "Rough" in tile(slow, "walking_speed_mps").doubt
    assert "roughly 4" in tile(slow, "steps").caption
    calibrated = outcomes(measured(0.3), Gauge(Scale(1.8, Calibration(1, 0.35))))
    assert calibrated.text("walking_speed_mps") == "0.30 m/s"


@pytest.mark.parametrize(
    ("key", "value", "metric", "in_feet"),
    [
        ("distance_m", 0, "0 m", "0 ft"),
        ("distance_m", 43.4, "43 m", "140 ft"),
        ("distance_m", 612, "610 m", "2,010 ft"),
        ("distance_m", 996, "1.0 km", "0.6 mi"),
        ("distance_m", 3218.7, "3.2 km", "2.0 mi"),
        ("walking_speed_mps", 1.341, "1.34 m/s", "3.00 mph"),
        ("swing_deg", 41.6, "42°", "42°"),
    ],
)
def test_lengths_print_in_the_clinics_units(key, value, metric, in_feet):
    assert [Gauge(in_feet=feet).measure(key).text(value) for feet in (False, True)] == [metric, in_feet]
