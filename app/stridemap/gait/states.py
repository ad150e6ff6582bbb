"""What the person is doing, as far as a pair of legs needs to know."""

from enum import StrEnum

import numpy as np

from stridemap.core.activity import STEPPING, Activity, activity_colour
from stridemap.core.arrays import TextArray


class LegState(StrEnum):
    UNKNOWN = ""
    SITTING = "sitting"
    STANDING_UP = "standing_up"
    STANDING = "standing"
    MOVING = "moving"
    SITTING_DOWN = "sitting_down"


def state_title(state: str) -> str:
    return state.replace("_", " ").capitalize() or "Unknown"


def state_colour(state: str) -> str:
    return activity_colour(Activity.WALKING if state == LegState.MOVING else state or Activity.UNKNOWN)


def labelled_states(activity: TextArray) -> TextArray:
    """The state that each label implies."""
    known = np.where(np.isin(activity, list(LegState)), activity, LegState.UNKNOWN)
    return np.where(np.isin(activity, STEPPING), LegState.MOVING, known)
