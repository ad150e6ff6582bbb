"""From windows on a map to labels."""

import numpy as np
from numpy.typing import ArrayLike

from stridemap.core.activity import WALKING, Activity
from stridemap.core.arrays import FloatArray
from stridemap.core.labels import Labels, Origin
from stridemap.core.timeline import Timeline
from stridemap.features.windows import WINDOW_S


def window_labels(start_s: FloatArray, activity: ArrayLike, origin: Origin) -> Labels:
    """One label for each run of windows, which are in order of time."""
    texts = (
        np.broadcast_to(np.asarray(text, dtype=np.str_), len(start_s)) for text in (activity, "", "", origin)
    )
    return Labels(start_s, start_s + WINDOW_S, *texts).merged()


def lassoed(start_s: FloatArray, activity: str, existing: Labels) -> Labels:
    """A person's own word. Labels that already agree are left alone, with their surface and camber."""
    return window_labels(start_s, activity, Origin.LABELLED).outside(existing[existing.activity == activity])


def accepted(start_s: FloatArray, activity: str, existing: Labels) -> Labels:
    """Proposed stairs, wherever there is no label yet."""
    return window_labels(start_s, activity, Origin.CONFIRMED).outside(existing)


def rejected(start_s: FloatArray, detected: Timeline, existing: Labels) -> Labels:
    """Walking that is not stairs, so that stairs detected there leave the report. A detected slope stays."""
    found = detected.activity_at(start_s + WINDOW_S / 2)
    activity = np.where(np.isin(found, WALKING), found, Activity.WALKING)
    return window_labels(start_s, activity, Origin.CONFIRMED).outside(existing)
