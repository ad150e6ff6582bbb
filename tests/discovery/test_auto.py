"""The clustering alone, on made-up windows: w walks, f walks fast, u and U climb, and d descends."""

from dataclasses import replace

import numpy as np
import pytest

from stridemap.discovery.auto import alike_groups, auto_clusters
from stridemap.discovery.options import DEFAULT_SETTINGS
from stridemap.discovery.survey import Survey

PLACES = {"w": (0, 0, 0), "u": (9, 0, 0), "d": (0, 9, 0), "f": (0, 0, 9), "U": (9, 9, 9)}
LEANINGS = {"w": (1, 0, 0), "u": (0, 1, 0), "d": (0, 0, 1), "f": (1, 0, 0), "U": (0, 1, 0)}
OUTING = "w" * 200 + "u" * 10 + "w" * 100 + "d" * 8 + "w" * 50


def survey_of(script):
    features = np.random.default_rng(0).normal([PLACES[letter] for letter in script], 0.3)
    leaning = np.array([LEANINGS[letter] for letter in script], dtype=float)
    return Survey(np.zeros(len(script), dtype=int), 2.0 * np.arange(len(script)), features, leaning)


def clusters_of(survey, **settings):
    return auto_clusters(survey, alike_groups(survey.features, 1), replace(DEFAULT_SETTINGS, **settings))


def letters(clusters):
    return "".join(
        {"walking": "w", "stairs_up": "u", "stairs_down": "d", "": "-"}[a] for a in clusters.activity
    )


@pytest.mark.parametrize("script", [OUTING, "wwwwuuuwww", "d" * 40, "w" * 6000 + "u" * 5])
@pytest.mark.parametrize("scale", [0.01, 100])
def test_up_is_told_from_down_whatever_the_size_and_scale(script, scale):
    survey = survey_of(script)
    assert letters(clusters_of(replace(survey, features=survey.features * scale))) == script


def test_unusual_walking_gets_its_own_cluster_but_is_not_called_stairs():
    clusters = clusters_of(survey_of("w" * 200 + "f" * 60))
    assert [clusters.title(row) for row in range(len(clusters.activities))] == ["Walking 1", "Walking 2"]
    assert clusters.member.tolist() == [0] * 200 + [1] * 60


def test_two_ways_of_climbing_are_two_stair_clusters():
    clusters = clusters_of(survey_of("w" * 200 + "u" * 50 + "w" * 9 + "U" * 40))
    assert [clusters.title(row) for row in clusters.stair_clusters] == ["Stairs up 1", "Stairs up 2"]


def test_alike_windows_outvote_the_networks_mistakes():
    survey = survey_of(OUTING)
    survey.leaning[50:53] = (0, 1, 0)
    assert letters(clusters_of(survey)) == OUTING


def test_lone_windows_are_no_flight():
    assert not clusters_of(survey_of(("w" * 30 + "d") * 8)).stair_clusters


def test_windows_either_side_of_a_pause_are_no_flight():
    survey = survey_of("w" * 50 + "uu" + "w" * 50)
    survey.start_s[51:] += 60
    assert not clusters_of(survey).stair_clusters


def test_doubtful_stairs_appear_only_when_less_certainty_is_asked_for():
    survey = survey_of(OUTING)
    survey.leaning[:] = 0.6 * survey.leaning + (0.4, 0, 0)
    assert not clusters_of(survey).stair_clusters
    assert letters(clusters_of(survey, certainty=0.55)) == OUTING


@pytest.mark.filterwarnings("error")
def test_identical_windows_are_one_cluster():
    survey = survey_of("w" * 100)
    assert clusters_of(replace(survey, features=0 * survey.features)).activities == ("walking",)
