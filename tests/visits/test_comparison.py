from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.stats import ttest_ind

from stridemap.core.errors import StridemapError
from stridemap.core.labels import Labels
from stridemap.outcomes.headlines import headlines
from stridemap.outcomes.measures import MEASURES
from stridemap.reports.tables import difference_records
from stridemap.visits.clinic_tests import TESTS
from stridemap.visits.comparison import (
    Difference,
    Finding,
    change_in,
    change_text,
    compare,
    difference,
    footnotes,
)
from stridemap.visits.details import Technique, VisitDetails, prosthesis_changes
from stridemap.visits.goals import Goal
from stridemap.visits.stairs_check import StairsCheck
from stridemap.visits.trends import sensor_trends
from stridemap.visits.unlike import unlike
from tests.benchmarks.change import share_clear
from tests.reports.made_up import H, report_of, usual_day

STEPS = MEASURES["steps"]


def visit(*walk_steps, **details):
    days = [bout for steps in walk_steps for bout in usual_day(steps)]
    return replace(report_of(days).visit, details=VisitDetails(**details))


def test_for_independent_days_the_interval_is_welchs_and_for_correlated_ones_wider():
    old, new = [3000, 4100, 2500, 3900], [6200, 5400, 7100, 5900, 6600]
    wanted = ttest_ind(new, old, equal_var=False).confidence_interval()
    assert difference(STEPS, old, new, correlation=0).interval == pytest.approx(wanted)
    found = difference(STEPS, old, new)
    assert 1.3 < found.margin / (wanted.high - wanted.low) * 2 < 1.4
    assert (found.finding, difference(STEPS, new, old).finding) == (Finding.MORE, Finding.LESS)


def test_simulated_days_that_follow_each_other_rarely_give_a_false_finding():
    rng = np.random.default_rng(0)
    assert share_clear(rng, 0.3, allowed=0, trials=1500) > 0.09
    assert share_clear(rng, 0.3, allowed=0.3, trials=1500) < 0.06


def test_no_clear_change_says_what_size_could_have_shown():
    before, after = visit(700, 1000, 1300, 900), visit(800, 1300, 1200, 1100)
    steps = change_in("steps", before, after)
    assert steps.cells[-2:] == ["No clear change", "570"]
    assert "there is no clear change in steps, " in change_text(before, after)
    assert "These days could only have shown a change of over 570 in steps" in change_text(before, after)
    (record,) = difference_records([steps])
    assert (record["finding"], round(record["detectable"], -1)) == ("ordinary", 560)


def test_an_interval_reaches_zero_whenever_the_change_is_not_clear():
    speed = Difference(MEASURES["walking_speed_mps"], 0.8, 0.958, margin=0.154)
    (record,) = difference_records([speed])
    assert (record["finding"], record["low"], record["detectable"]) == ("ordinary", 0, 0.158)


def test_stair_steps_are_as_uncertain_as_the_trips_that_they_come_from():
    def with_flights(flights):
        day = [bout for bout in usual_day() if not bout[0].startswith("stairs")]
        flight = [("stairs_up", 35, 12)] if flights else [("standing", 35)]
        return report_of([*day[:3], *flight, *day[3:]] * 3).visit

    before, after = with_flights(False), with_flights(True)
    trips, steps = (change_in(key, before, after) for key in ("stairs_trips", "stairs_steps"))
    assert (trips.change, steps.change, steps.finding) == (1, 12, Finding.ORDINARY)
    assert steps.interval == pytest.approx(12 * np.array(trips.interval))
    assert change_in("stairs_steps", before, before).cells[3:] == ["–", "–", "None at either visit", ""]


def test_under_three_days_on_a_side_claims_nothing():
    before, after = visit(500, 510), visit(1000, 1010, 1020)
    assert {each.finding for each in compare(before, after)} == {Finding.TOO_FEW}
    assert "+" not in " ".join(compare(before, after)[0].cells)
    assert "too few valid days" in change_text(before, after)


@pytest.mark.parametrize(
    ("key", "draw"),
    [
        ("steps", lambda rng: rng.lognormal(8, 0.5, 7)),
        ("stairs_trips", lambda rng: rng.poisson(0.7, 7)),
        ("longest_walk_s", lambda rng: rng.lognormal(5, 1, 7)),
        ("walking_cadence_spm", lambda rng: rng.normal(90, 3, 7)),
    ],
)
def test_a_simulated_week_split_at_random_is_rarely_called_clear(key, draw):
    rng, findings = np.random.default_rng(0), []
    for week in (draw(rng).tolist() for _ in range(40)):
        for part in combinations(range(7), 3):
            sides = [week[at] for at in part], [week[at] for at in range(7) if at not in part]
            findings.append(difference(MEASURES[key], *sides).finding)
    assert np.mean([finding != Finding.ORDINARY for finding in findings]) <= 0.05


@pytest.mark.parametrize(
    ("changes", "words", "touched", "untouched"),
    [
        ({"model_name": "Taught"}, "different models", "steps", None),
        ({"details": VisitDetails(sensor_leg="Right")}, "another leg", "stairs_trips", "steps"),
        ({"mean": {"waking_wear_s": 11 * 3600}}, "wear differs", "steps", "walking_cadence_spm"),
        ({"doubted": frozenset({"standing_s"})}, "doubt", "standing_s", "steps"),
        (
            {"details": VisitDetails(technique_down=Technique.ONE_AT_A_TIME)},
            "one at a time",
            "stairs_trips",
            "stairs_up_trips",
        ),
    ],
)
def test_what_makes_two_visits_unlike_touches_only_what_it_can(changes, words, touched, untouched):
    usual = visit(900, 1000, 1100, sensor_leg="Left")
    assert not list(unlike(usual, usual))
    other = replace(usual, **changes | {"mean": usual.mean | changes.get("mean", {})})
    [reason] = change_in(touched, usual, other).unlike
    assert words in reason.reason
    assert untouched is None or not change_in(untouched, usual, other).unlike


@pytest.mark.parametrize(
    ("label", "marked", "note"),
    [
        (
            Labels.of(8 * H + 600, 8 * H + 620, "walking"),
            ["stairs_trips", "stairs_steps"],
            "* Only the later visit’s stairs were reviewed. That can affect stair trips and steps on stairs. "
            "Review the earlier one’s too.",
        ),
        (
            Labels.of(7 * H, 8 * H, "sitting"),
            ["standing_s", "waking_sedentary_s", "sit_to_stands"],
            "by hand",
        ),
        (Labels.of(8 * H, 8 * H + 600, "cycling"), None, "That can affect every figure"),
        (Labels.of(8 * H, 8 * H + 600, "walking"), [], ""),
    ],
)
def test_a_label_at_one_visit_marks_the_figures_that_it_changed_and_names_the_remedy(label, marked, note):
    differences = compare(*(report_of(usual_day() * 3, labels=each).visit for each in (Labels.of(), label)))
    assert marked is None or [each.measure.key for each in differences if each.unlike] == marked
    assert note in " ".join(footnotes(differences))


def test_the_way_up_and_the_way_down_are_told_apart_where_they_differ():
    both = VisitDetails(technique_up=Technique.ONE_AT_A_TIME, technique_down=Technique.ONE_AT_A_TIME)
    new_knee = replace(both, technique_down=Technique.STEP_OVER_STEP)
    assert both.facts == (("Stairs", "One at a time"),)
    assert new_knee.facts == (("Stairs up", "One at a time"), ("Stairs down", "Step over step"))
    tiles = headlines(report_of(usual_day()).outcomes, (), StairsCheck(new_knee.one_at_a_time).may_miss_them)
    assert [tile.title for tile in tiles if tile.doubt] == ["Stairs up"]


def test_a_visit_that_names_no_prosthesis_marks_no_change():
    assert prosthesis_changes(list(map(VisitDetails, ["", "A", "", "a", "B", "", "A"]))) == [4, 6]


def test_goals_are_counted_by_the_day_and_drawn_within_the_chart():
    week = visit(700, 856, 1100)
    assert Goal("steps", 1000).progress(week) == "met on 2 of 3 days"
    assert Goal("prosthesis_use_s", 3600).progress(week) == "not measured"
    steps = sensor_trends([week], [Goal("steps", 9000)])[0]
    assert steps.points[0].days == (844, 1000, 1244)
    assert 0 < steps.height(9000) <= 1


@pytest.mark.parametrize(
    ("key", "typed", "unit", "wanted"),
    [
        ("walk_2min", "100", "ft", 30.48),
        ("walk_10m", "12,5", "s", 0.8),
        ("k_level", "k3", "", 3),
        ("sigam", "d", "", 3),
        ("socket_comfort", "0", "of 10", 0),
    ],
)
def test_a_result_is_kept_in_its_tests_own_unit(key, typed, unit, wanted):
    assert TESTS[key].read(typed, unit) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("key", "typed", "unit"),
    [
        ("walk_2min", "900", "m"),
        ("walk_6min", "1,200", "ft"),
        ("walk_10m", "12", "m/s"),
        ("walk_10m", "0", "s"),
        ("tug", "12", "m"),
        ("tug", "nan", "s"),
        ("tug", "", "s"),
        ("amp_pro", "48", "points"),
        ("k_level", "5", ""),
    ],
)
def test_an_impossible_result_is_refused(key, typed, unit):
    with pytest.raises(StridemapError):
        TESTS[key].read(typed, unit)
