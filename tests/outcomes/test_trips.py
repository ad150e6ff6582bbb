from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from stridemap.core.clock import Clock
from stridemap.core.timeline import Timeline
from stridemap.outcomes.bouts import trips_of
from stridemap.outcomes.summary import outcomes_of
from stridemap.recognition.model import BuiltInModel

UP, DOWN = ("stairs_up", 8), ("stairs_down", 8)


def timeline_of(*bouts):
    """With a step each second."""
    edges_s = np.cumsum([0, *(length_s for _, length_s in bouts)])
    return Timeline.detected(edges_s, [name for name, _ in bouts], footfalls_s=np.arange(0.5, edges_s[-1]))


@pytest.mark.parametrize(
    ("between", "steps"),
    [
        ([("walking", 4)], [16]),
        ([("walking", 3), ("standing", 30), ("walking", 3)], [16]),
        ([("walking", 16)], [8, 8]),
        ([("standing", 46)], [8, 8]),
        ([("sitting", 5)], [8, 8]),
        ([("unknown", 5)], [8, 8]),
        ([DOWN], [8, 8]),
    ],
)
def test_flights_join_across_a_landing_and_nothing_else(between, steps):
    assert trips_of(timeline_of(UP, *between, UP))["stairs_up"].steps.tolist() == steps


def test_one_climb_with_landings_is_one_trip_of_eight_flights_on_the_day_that_it_began():
    timeline = timeline_of(*[UP, ("walking", 3)] * 8, DOWN, ("sitting", 60))
    outcomes = outcomes_of(timeline, Clock(datetime(2025, 1, 1, 23, 59, 16)), BuiltInModel().classes)
    keys = ("stairs_up_trips", "stairs_up_bouts", "stairs_up_steps", "stairs_down_trips", "stairs_trips")
    assert [outcomes.total[key] for key in keys] == [1, 8, 64, 1, 2]
    assert [day.figures["stairs_up_trips"] for day in outcomes.days] == [1, 0]


def test_no_stairs_are_no_trips():
    assert not any(trips_of(timeline_of(("walking", 60))).values())


def test_possible_flights_that_touch_add_up_over_the_two_directions():
    walked = timeline_of(("standing", 60), ("walking", 8), ("walking", 8), ("standing", 60))
    timeline = replace(walked, possible=np.array(["", "stairs_up", "stairs_down", ""]))
    total = outcomes_of(timeline, Clock(None), BuiltInModel().classes).total
    assert [total[f"{way}_possible_bouts"] for way in ("stairs_up", "stairs_down", "stairs")] == [1, 1, 2]
