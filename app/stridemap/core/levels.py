"""The four levels of detail at which Jamieson et al. (2021, 2023) name walking."""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from stridemap.core.activity import STAIRS, WALKING, Activity, activity_title
from stridemap.core.arrays import TextArray
from stridemap.core.labels import Labels

HARD, SOFT = "hard", "soft"
_GROUND = {HARD: (HARD, "concrete", "stone", "gravel"), SOFT: (SOFT, "grass", "sand", "red_ash")}


class Level(IntEnum):
    WALK_OR_STAIRS = 0
    FIVE_ACTIVITIES = 1  # level, uphill, downhill, stairs up, stairs down
    HARD_OR_SOFT = 2
    FULL_DETAIL = 3


def ground(surface: TextArray) -> TextArray:
    """`hard`, `soft`, or empty for a surface that is neither or was not given."""
    return np.select([np.isin(surface, surfaces) for surfaces in _GROUND.values()], list(_GROUND), "")


def collapsed(labels: Labels, level: Level) -> Labels:
    """The labels with only as much detail as the level has. Only walking keeps its ground."""
    walking, blank = np.isin(labels.activity, WALKING), np.full(len(labels), "")
    activity, surface, camber = labels.activity, blank, blank
    if level == Level.WALK_OR_STAIRS:
        activity = np.select(
            [walking, np.isin(activity, STAIRS)], [Activity.WALKING, Activity.STAIRS], activity
        )
    elif level == Level.HARD_OR_SOFT:
        surface = np.where(walking, ground(labels.surface), "")
    elif level == Level.FULL_DETAIL:
        surface, camber = np.where(walking, labels.surface, ""), np.where(walking, labels.camber, "")
    return replace(labels, activity=activity, surface=surface, camber=camber).merged()


def detail_title(activity: str, surface: str = "", camber: str = "") -> str:
    """Such as `Uphill, red ash, parallel camber`."""
    ground_text = f"{surface} ground" if surface in _GROUND else surface.replace("_", " ")
    return ", ".join(filter(None, [activity_title(activity), ground_text, camber and f"{camber} camber"]))
