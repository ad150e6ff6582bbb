"""How much of each activity a patient has labelled, and what is worth labelling next."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from stridemap.clinic.store import Clinic
from stridemap.core.activity import SLOPES, Activity, activity_title, in_display_order
from stridemap.core.labels import Origin
from stridemap.core.levels import HARD, SOFT, Level
from stridemap.recognition.kinds import teachable

WANTED_S = 60.0  # of each activity; see the curve in docs/teach.md
_ALWAYS = (Activity.WALKING, Activity.STAIRS_UP, Activity.STAIRS_DOWN, *SLOPES)
_STILL = (Activity.SITTING, Activity.STANDING)


@dataclass(frozen=True)
class Need:
    title: str
    activity: str  # whose colour it takes
    labelled_s: float

    @property
    def missing_s(self) -> float:
        return max(WANTED_S - self.labelled_s, 0.0)


@dataclass(frozen=True)
class Needs:
    rows: tuple[Need, ...]
    accepted_s: float  # of the labelled time, how much is accepted detections
    advice: str


def needs_of(clinic: Clinic, patient_id: int) -> Needs:
    """Over all the patient's recordings. Sitting and standing are left out, as they need no teaching."""
    activities: Counter[str] = Counter()
    grounds: Counter[str] = Counter()
    accepted_s = 0.0
    for stored in clinic.recordings.of_patient(patient_id):
        labels = teachable(clinic.labels.get(stored.id), Level.HARD_OR_SOFT)
        labels = labels[~np.isin(labels.activity, _STILL)]
        for totals, names in ((activities, labels.activity), (grounds, labels.surface)):
            totals.update({name: labels.duration_s[names == name].sum() for name in set(names.tolist())})
        accepted_s += labels.duration_s[labels.origin == Origin.CONFIRMED].sum()
    rows = [
        Need(activity_title(name), name, activities[name])
        for name in in_display_order({*_ALWAYS, *activities})
    ]
    if grounds[HARD] or grounds[SOFT]:
        rows += [
            Need(f"{name.capitalize()} ground", Activity.WALKING, grounds[name]) for name in (HARD, SOFT)
        ]
    return Needs(tuple(rows), float(accepted_s), _advice(activities, grounds))


def _advice(activities: Counter[str], grounds: Counter[str]) -> str:
    if not activities:
        return (
            "In Signals, label a minute of each activity that this patient does, or answer the moments here."
        )
    if activities[Activity.WALKING] < WANTED_S:
        return "Label a minute of level walking: it is what everything else is told from."
    if bool(grounds[HARD]) != bool(grounds[SOFT]):
        return f"To learn the ground, also label walking on {SOFT if grounds[HARD] else HARD} ground."
    return "Leave out what this patient never does. Slopes are found only once labelled."
