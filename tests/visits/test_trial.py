"""What belongs before a change, and what after it."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from stridemap.core.errors import StridemapError
from stridemap.reports.content import Letterhead, Person, TrialSummary
from stridemap.reports.sections.trial import trial_page
from stridemap.visits.appointment import KeptTest
from stridemap.visits.clinic_tests import TESTS, ClinicTest
from stridemap.visits.clinic_tests import TestResult as Result
from stridemap.visits.details import Technique, VisitDetails
from stridemap.visits.done import Done
from stridemap.visits.falls import FallCount
from stridemap.visits.goals import Goal, Outcome, OwnGoal
from stridemap.visits.result_change import Detectable, ResultChange, Sitting, read_detectable
from stridemap.visits.trends import result_trends
from stridemap.visits.trial import Records, Trial, trial_pair
from tests.reports.made_up import report_of, usual_day

WEEK, MINUTES = report_of(usual_day() * 7).visit, report_of([("walking", 60, 100)]).visit
OLD = VisitDetails("Old knee", "One stick", "Left", False, Technique.ONE_AT_A_TIME, Technique.ONE_AT_A_TIME)
NEW = replace(OLD, prosthesis="New knee", technique_down=Technique.STEP_OVER_STEP)


def day(number):
    return date(2025, 1, 1) + timedelta(number - 1)


def visit(kind, number, details):
    return replace(kind, id=number, date=day(number), details=details)


def typed(number, value, key="tug"):
    return Result(1, day(number), TESTS[key], value)


def timed(at, value, stopwatch_s=None):
    return Result(0, at.date, TESTS["tug"], value, KeptTest("tug", 0, value, value, stopwatch_s), at.id)


VISITS = [visit(WEEK, 1, OLD), visit(MINUTES, 10, OLD), visit(WEEK, 60, NEW), visit(MINUTES, 70, NEW)]


def trial(first=0, second=2, changed=None, visits=VISITS, **records):
    return Trial(visits, visits[first], visits[second], Records(**records), changed and day(changed))


def values(found):
    return [side.tests["tug"].value if side.tests else None for side in (found.before, found.after)]


@pytest.mark.parametrize("chosen", [(0, 2), (1, 3), (0, 3)])
def test_each_side_has_the_week_and_the_tests_of_its_own_prosthesis_whichever_visit_is_chosen(chosen):
    results = [*(timed(VISITS[1], each) for each in (17, 18, 18.4)), timed(VISITS[3], 12.1)]
    found = trial(*chosen, results=results)
    assert (found.before.daily_life, found.after.daily_life) == (VISITS[0], VISITS[2])
    assert values(found) == [17.8, 12.1]
    assert found.before.tests["tug"].manner == "mean of 3, by sensor"


@pytest.mark.parametrize(
    ("changed", "wanted", "unplaced"),
    [(None, [None, None], [40]), (45, [15, None], []), (30, [None, 15], []), (40, [None, None], [40])],
)
def test_a_result_between_the_two_prostheses_waits_for_the_date_of_the_change(changed, wanted, unplaced):
    found = trial(changed=changed, results=[typed(40, 15)])
    assert (values(found), found.unplaced) == (wanted, list(map(day, unplaced)))


@pytest.mark.parametrize(("number", "wanted", "unplaced"), [(-2, [9, None], []), (40, [None, None], [40])])
def test_the_tests_of_a_visit_that_names_no_prosthesis_go_by_their_date(number, wanted, unplaced):
    unnamed = visit(MINUTES, number, VisitDetails())
    visits = sorted([*VISITS, unnamed], key=lambda each: each.date)
    found = Trial(visits, VISITS[0], VISITS[2], Records([timed(unnamed, 9)]))
    assert (values(found), found.unplaced) == (wanted, list(map(day, unplaced)))


def test_a_visit_that_names_no_prosthesis_between_two_with_the_same_one_cuts_nothing_off():
    visits = [*VISITS[:3], visit(MINUTES, 65, VisitDetails()), VISITS[3]]
    found = [values(trial(visits=visits, results=[timed(at, 12)])) for at in visits[3:]]
    assert found == [[None, 12]] * 2


def test_a_change_in_feet_is_between_the_figures_as_they_are_printed():
    walk = TESTS["walk_2min"].for_clinic(in_feet=True)
    before, after = (Sitting((Result(1, day(1), walk, metres),)) for metres in (86, 116))
    texts = before.text, after.text, ResultChange(before, after, None).change_text
    assert texts == ("282 ft", "381 ft", "+99 ft")
    listed = replace(Done.of_kept(KeptTest("walk_2min", 0, 120, 116, None, 116)), in_feet=True)
    assert listed.figure == after.text


def test_a_test_that_was_left_out_is_never_said_not_to_have_been_done():
    def page(*results):
        found = trial(results=results)
        return found.has_undated_results, str(
            list(trial_page(TrialSummary(found, Person(), Letterhead(), "")))
        )

    after, undated = timed(VISITS[3], 12), timed(visit(MINUTES, 5, OLD), 9)
    assert "Not done beforehand" in page(after)[1]
    for left_out, is_undated in ((typed(-200, 9), False), (undated, True)):
        said, text = page(left_out, after)
        assert (said, "Not done" in text, "Not compared" in text) == (is_undated, False, True)


def test_a_date_of_change_that_the_visits_contradict_is_not_used():
    assert [trial(changed=number).changed_on for number in (9, 10, 60, 61)] == [None, day(10), day(60), None]


def test_two_knees_on_one_day_are_told_apart_by_their_recordings():
    visits = [visit(MINUTES, 10, OLD), replace(visit(MINUTES, 10, NEW), id=11)]
    found = trial(0, 1, visits=visits, results=[timed(visits[0], 18), timed(visits[1], 12), typed(10, 15)])
    assert (values(found), found.unplaced) == ([18, 12], [day(10)])


def test_nothing_is_taken_from_the_time_of_a_third_prosthesis_or_from_long_ago():
    visits = [*VISITS, visit(WEEK, 90, OLD)]
    found = trial(visits=visits, results=[typed(-100, 30), typed(91, 19), timed(visits[4], 20)])
    assert values(found) == [None, None]


def test_without_a_new_prosthesis_things_go_to_the_nearer_visit():
    visits = [visit(WEEK, 1, OLD), visit(MINUTES, 50, OLD), visit(WEEK, 61, OLD)]
    found = trial(visits=visits, results=[typed(20, 18), timed(visits[1], 14)])
    assert (values(found), found.unplaced) == ([18, 14], [])


def test_what_changed_is_dated_and_the_two_ways_on_stairs_are_apart():
    visits = [*VISITS[:3], visit(MINUTES, 70, replace(NEW, walking_aid="None"))]
    assert list(trial(0, 3, changed=20, visits=visits).changes) == [
        ("Prosthesis", "Old knee", "New knee", "On 20 Jan 2025"),
        ("Walking aid", "One stick", "None", "By 11 Mar 2025"),
        ("Going up stairs", "One at a time", "One at a time", "No change"),
        ("Going down stairs", "One at a time", "Step over step", "By 1 Mar 2025"),
    ]


def test_falls_told_on_the_day_of_the_change_are_before_it_and_a_period_across_it_is_marked():
    counts = [FallCount(day(20), 4, 2, 9), FallCount(day(30), 4, 1), FallCount(day(70), 4, 0, 1)]
    found = trial(changed=20, falls=counts)
    assert (found.before.falls, found.after.falls, found.falls_straddle) == (counts[0], counts[2], False)
    assert trial(changed=20, falls=counts[:2]).falls_straddle
    assert [count.text for count in counts[1:]] == [
        "1 fall in the 4 weeks to 30 Jan 2025",
        "No falls and 1 stumble in the 4 weeks to 11 Mar 2025",
    ]


def test_only_the_goals_that_stood_during_the_trial_are_told():
    own = [
        OwnGoal("Done long ago", day(-300), Outcome.MET, day(-200)),
        OwnGoal("The shop", day(10), Outcome.MET, day(70)),
        OwnGoal("The hill", day(10), Outcome.MET, day(400)),
        OwnGoal("Next year’s", day(400)),
    ]
    goals = [Goal("steps", 1000, start=day(10)), Goal("stepping_s", 60, start=day(100))]
    assert [line[1:3] for line in trial(own_goals=own, goals=goals).goals] == [
        ("“The shop”", "Met, 11 Mar 2025"),
        ("“The hill”", "Still working on it"),
        ("1,000 steps a day", "Met on 7 of 7 days"),
    ]


def test_a_trial_needs_two_dated_visits_in_order():
    for first, second in ((2, 0), (1, 1)):
        with pytest.raises(StridemapError, match="earlier visit"):
            trial(first, second)
    with pytest.raises(StridemapError, match="dates of both"):
        Trial(VISITS, replace(WEEK, date=None), VISITS[2])
    assert trial_pair([OLD, OLD, VisitDetails(), NEW, NEW]) == (1, 4)


@pytest.mark.parametrize(
    ("after", "least", "verdict"),
    [
        (typed(60, 12.1), None, "Not judged"),
        (typed(60, 12.1), 3.5, "Clearly faster"),
        (typed(60, 21.3), 3.5, "Clearly slower"),
        (typed(60, 14.4), 3.5, "No clear change"),
        (timed(VISITS[3], 12.1), 3.5, "Not judged: timed differently"),
        (timed(VISITS[3], 12.1, stopwatch_s=12.1), 3.5, "Clearly faster"),
    ],
)
def test_a_result_is_judged_only_against_a_detectable_change_and_if_timed_alike(after, least, verdict):
    change = ResultChange(Sitting((typed(1, 17.8),)), Sitting((after,)), least and Detectable(least))
    assert change.verdict == verdict


def test_a_chart_has_one_point_for_an_occasions_trials_and_says_what_changed():
    results = [typed(1, 17), typed(1, 18.6), typed(1, 54, "abc"), typed(60, 12.1), typed(60, 76, "abc")]
    tug, abc = result_trends(results, detectable={"tug": Detectable(3.5)})
    assert [(point.text, point.days) for point in tug.points] == [("17.8 s", (17, 18.6)), ("12.1 s", ())]
    assert tug.change_text == "–5.7 s since 1 Jan 2025. Clearly faster: the detectable change is 3.5 s."
    assert abc.change_text == "+22 points since 1 Jan 2025. Not judged: no detectable change is set."


def test_a_detectable_change_is_a_plain_number_that_the_test_has_room_for():
    assert read_detectable(TESTS["tug"], "1,5", " Our  own ") == Detectable(1.5, "Our own")
    assert read_detectable(ClinicTest("Hop", "Hop"), "2", "").amount == 2
    for typed_in in ("0", "-2", "ten", "101", "nan"):
        with pytest.raises(StridemapError, match="ABC"):
            read_detectable(TESTS["abc"], typed_in, "")
