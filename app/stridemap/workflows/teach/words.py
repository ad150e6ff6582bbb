"""A check in plain words, for the Teach tab, the command line and the report."""

import numpy as np

from stridemap.core.activity import STAIRS, activity_title
from stridemap.core.clock import duration_text
from stridemap.evaluation.check import ENOUGH_S, Check
from stridemap.evaluation.scores import Confusion
from stridemap.recognition.classes import FRAME_S

TOO_FEW = (
    f"There are too few labels to judge this model. That takes {ENOUGH_S:g} s each of at least two "
    "activities, not counting accepted detections."
)
_FEWEST_BOUTS = 4


def percent(share: float) -> str:
    """Never 100% for something that was sometimes wrong."""
    if np.isnan(share):
        return "–"
    return f"{share if share == 1 else min(share, 0.99):.0%}"


def listed(activities: list[str]) -> str:
    titles = [activity_title(name) for name in activities]
    *others, last = (
        name if name == title else title.lower() for name, title in zip(activities, titles, strict=True)
    )
    return f"{', '.join(others)} and {last}" if others else last


def headline(check: Check, *, built_in: bool = False) -> str:
    if not check.judged:
        return TOO_FEW
    before = "" if built_in else f" (built-in model: {percent(check.scores_before.accuracy)})"
    return (
        f"It was right {percent(check.scores.accuracy)} of the time{before} on "
        f"{duration_text(check.duration_s)} of labelled movement that it had not seen."
    )


def findings(check: Check) -> list[str]:
    """What follows the headline of a check that can be judged."""
    scores, lines = check.scores, []
    weakest = min(check.judged, key=scores.f1_of)
    row = scores.classes.index(weakest)
    if scores.f1[row] < 0.9:
        said = (
            ""
            if np.isnan(scores.precision[row])
            else f", and {percent(scores.precision[row])} of what it called that was right"
        )
        lines.append(f"It is weakest on {listed([weakest])}: it found {percent(scores.recall[row])}{said}.")
    found, bouts = check.bouts_found(STAIRS)
    if bouts >= _FEWEST_BOUTS:
        lines.append(f"It found {found} of {bouts} labelled stretches of stairs.")
    on_ground = check[check.labelled_ground != ""]
    ground = Confusion.of(on_ground.labelled_ground, on_ground.after_ground)
    for name, support, recall, precision in zip(
        ground.classes, ground.support, ground.recall, ground.precision, strict=True
    ):
        if support * FRAME_S >= ENOUGH_S:
            said = "" if np.isnan(precision) else f", and {percent(precision)} of what it called {name} was"
            lines.append(f"It found {percent(recall)} of the {name} ground{said}.")
        elif support:
            lines.append(f"There is too little {name} ground to judge.")
    labelled = [name for name, support in zip(scores.classes, scores.support, strict=True) if support]
    if thin := [name for name in labelled if name not in check.judged]:
        lines.append(f"There are too few labels to judge {listed(thin)}.")
    return lines


def warning(check: Check, in_use: Check | None = None) -> str:
    """Empty unless the model is worse than the built-in one, or than the one in use was in its own check."""
    advice = "Look for wrong labels, or add more, before you use it."
    if worse := check.worse_than(check.scores_before):
        return f"This model is worse than the built-in one at {listed(worse)}. {advice}"
    if in_use and (worse := [name for name in check.worse_than(in_use.scores) if name in in_use.judged]):
        return (
            f"This model scored lower at {listed(worse)} than the one in use did in its own check. {advice}"
        )
    return ""
