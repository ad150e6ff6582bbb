import numpy as np
import pytest

from stridemap.core.labels import Labels
from stridemap.core.timeline import Timeline
from stridemap.visits.details import Technique, VisitDetails
from stridemap.visits.stairs_check import StairAnswers, StairsCheck, Tally, carried_to, flights_found

CHECKED = StairAnswers(Tally(60, 14), flights={"stairs_up": [1, 1]})
UNREVIEWED = StairAnswers(Tally(60), Tally(3))


@pytest.mark.parametrize(
    ("sure", "to_ask"),
    [(Tally(60), 14), (Tally(60, 14), 0), (Tally(60, 13, 1), 8), (Tally(5, 2), 3), (Tally(60, 10, 0, 4), 4)],
)
def test_a_wrong_trip_lengthens_the_sample(sure, to_ask):
    assert StairsCheck(own=StairAnswers(sure)).to_ask == to_ask


@pytest.mark.parametrize(("wrong_share", "least", "most"), [(0.02, 0.97, 1), (0.2, 0, 0.13), (0.4, 0, 0.01)])
def test_a_simulated_review_seldom_stops_early_when_many_trips_are_wrong(wrong_share, least, most):
    def stops_early(wrong):
        sure = Tally(len(wrong))
        while more := StairsCheck(own=StairAnswers(sure)).to_ask:
            no = int(wrong[: sure.decided + more].sum())
            sure = Tally(len(wrong), sure.decided + more - no, no)
        return sure.unasked > 0

    reviews = np.random.default_rng(0).random((300, 60)) < wrong_share
    assert least <= np.mean([stops_early(wrong) for wrong in reviews]) <= most


def test_it_says_what_was_checked():
    assert StairsCheck(own=UNREVIEWED).text == "The stairs have not been checked on this patient."
    assert StairsCheck(own=StairAnswers(Tally(58, 58), Tally(2, 1, 1))).text == (
        "The clinician confirmed 59 of 60 stair trips. Nobody looked for stairs that the model missed."
    )
    assert StairsCheck(own=StairAnswers(Tally(60, 14), Tally(3, 1, 1)), carried=CHECKED).text == (
        "The clinician confirmed 14 of 14 stair trips, out of the 60 that the model was sure of. "
        "The clinician confirmed 1 of 2 doubtful trips. "
        "Earlier, with the same prosthesis and sensor leg, the clinician confirmed 14 of 14 trips. "
        "The model found 1 of 1 flight that a person saw or labelled, counting other visits. "
        "The review has 1 trip still to ask about."
    )


@pytest.mark.parametrize(
    ("knees", "legs", "to_ask"),
    [
        (["A", "a ", "A"], ["Left"] * 3, 3),
        (["A", "", "A"], ["Left", "", ""], 3),
        (["A", "A", "B"], ["Left"] * 3, 17),
        (["A", "B", "A"], ["Left"] * 3, 17),
        (["A", "B", ""], ["Left"] * 3, 17),
        (["A"] * 3, ["Left", "Left", "Right"], 17),
    ],
)
def test_a_check_carries_until_the_prosthesis_or_the_leg_changes(knees, legs, to_ask):
    first, second, now = (VisitDetails(knee, sensor_leg=leg) for knee, leg in zip(knees, legs, strict=True))
    carried = carried_to(now, [(first, CHECKED), (second, UNREVIEWED)])
    assert StairsCheck(own=UNREVIEWED, carried=carried).to_ask == to_ask


def test_a_flight_proves_only_its_own_direction_and_technique():
    slowly = VisitDetails(technique_up=Technique.ONE_AT_A_TIME, technique_down=Technique.ONE_AT_A_TIME)
    missed = [
        StairsCheck(slowly.one_at_a_time, carried=carried_to(slowly, [(then, CHECKED)])).may_miss_them
        for then in (slowly, VisitDetails())
    ]
    assert missed == [("stairs_down",), ("stairs_up", "stairs_down")]


@pytest.mark.parametrize(
    ("knees", "missed"), [("AA", ()), (" A", ()), *((knees, ("stairs_up",)) for knees in ("AB", "BA", "A "))]
)
def test_a_flight_seen_at_a_later_appointment_counts_for_the_week_but_later_answers_do_not(knees, missed):
    week = VisitDetails("A", technique_up=Technique.ONE_AT_A_TIME)
    between, appointment = (VisitDetails(knee, technique_up=Technique.ONE_AT_A_TIME) for knee in knees)
    carried = carried_to(week, [], [(between, UNREVIEWED), (appointment, CHECKED)])
    check = StairsCheck(week.one_at_a_time, UNREVIEWED, carried)
    assert (check.may_miss_them, check.to_ask) == (missed, 17)


def test_a_trip_that_the_review_turned_round_was_neither_seen_nor_found():
    detected = Timeline.detected([0, 10, 20, 60], ["walking", "stairs_up", "walking"])
    answered, dragged = Labels.of([10], [20], "stairs_down"), Labels.of([9], [21], "stairs_down")
    cases = (answered, False), (answered, True), (dragged, False)
    assert [flights_found(detected, *case)["stairs_down"] for case in cases] == [[0, 0], [0, 1], [0, 1]]


def test_a_confirmed_flight_tests_the_model_only_if_it_was_watched():
    detected = Timeline.detected([0, 10, 20, 60], ["walking", "stairs_up", "walking"])
    labels = Labels.of([10, 30], [20, 40], "stairs_up", origin=["confirmed", "labelled"])
    found = [flights_found(detected, labels, watched)["stairs_up"] for watched in (False, True)]
    assert found == [[0, 1], [1, 2]]
