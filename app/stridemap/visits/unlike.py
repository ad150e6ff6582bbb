"""Why a difference between two visits may not be the patient's: which figures, and what to do about it."""

from collections.abc import Iterator
from dataclasses import dataclass

from stridemap.core.words import time_text
from stridemap.outcomes.measures import EVERY_KEY, MEASURES, STAIR_KEYS, Need
from stridemap.visits.visit_summary import VisitSummary
from stridemap.walking.speed import Scale

_UNLIKE_WEAR_S = 2 * 3600
_UNLIKE_HEIGHT_M = 0.05  # less can come of shoes and posture, and barely moves a speed
_AMOUNTS = frozenset(key for key, each in MEASURES.items() if not each.of_gait)
_OF_ONE_THIGH = STAIR_KEYS | {key for key, each in MEASURES.items() if each.is_estimate}
_SCALED = frozenset(key for key, each in MEASURES.items() if each.needs == Need.HEIGHT)


@dataclass(frozen=True)
class Unlike:
    reason: str
    remedy: str
    keys: frozenset[str] = EVERY_KEY  # of the measures that it can affect

    @property
    def text(self) -> str:
        return f"{self.reason} {self.remedy}"


def unlike(before: VisitSummary, after: VisitSummary) -> Iterator[Unlike]:
    if before.simulated != after.simulated:
        yield Unlike("One visit is simulated, and says nothing about the patient.", "Compare two real ones.")
    if before.model_name != after.model_name:
        yield Unlike(
            f"The visits used different models ({before.model_name}; {after.model_name}).",
            "Use the raw recording (.datx) of both, with one model.",
        )
    yield from _worn_differently(before, after)
    if _scaled_differently(before.gauge.scale, after.gauge.scale):
        yield Unlike(
            "Speed and distance rest on different heights, or on a measured walk at only one visit.",
            "Check the heights in Visit details, or keep a measured walk with each prosthesis.",
            _SCALED,
        )
    if ways := {*before.may_miss_stairs, *after.may_miss_stairs}:
        yield Unlike(
            "Stairs taken one at a time may have been missed.",
            "Confirm such a flight at an appointment whose details give that technique.",
            frozenset(key for key in STAIR_KEYS if MEASURES[key].needs in (*ways, "stairs")),
        )
    yield from _checked_differently(before, "earlier", after, "later")
    yield from _checked_differently(after, "later", before, "earlier")


def _checked_differently(visit: VisitSummary, its: str, other: VisitSummary, others: str) -> Iterator[Unlike]:
    keys, answers = visit.corrected - other.corrected, other.stairs.own
    has_stairs = other.total["stairs_bouts"] + other.total["stairs_possible_bouts"] > 0
    if keys - STAIR_KEYS:
        yield Unlike(f"Only the {its} visit was corrected by hand.", f"Check the {others} one too.", keys)
    elif keys and has_stairs and not answers.sure.decided + answers.doubtful.decided:
        yield Unlike(f"Only the {its} visit’s stairs were reviewed.", f"Review the {others} one’s too.", keys)
    if visit.doubted:
        yield Unlike(
            f"The {its} visit has a doubt that nobody has settled.",
            "Answer it on that visit’s Overview.",
            visit.doubted,
        )


def _worn_differently(before: VisitSummary, after: VisitSummary) -> Iterator[Unlike]:
    legs = [visit.details.sensor_leg.casefold() for visit in (before, after)]
    if all(legs) and legs[0] != legs[1]:
        yield Unlike(
            f"The sensor was on another leg ({legs[0]}, then {legs[1]}).",
            "Compare visits with it on the same leg.",
            _OF_ONE_THIGH,
        )
    wear_s = before.mean["waking_wear_s"], after.mean["waking_wear_s"]
    if before.details.on_prosthesis != after.details.on_prosthesis:
        yield Unlike(
            "The sensor was on the prosthesis at only one visit.",
            "Compare visits at which it was worn the same way.",
            _AMOUNTS | _OF_ONE_THIGH,
        )
    elif not after.details.on_prosthesis and abs(wear_s[0] - wear_s[1]) >= _UNLIKE_WEAR_S:
        yield Unlike(
            f"Waking wear differs ({time_text(wear_s[0])} a day, then {time_text(wear_s[1])}).",
            "Leave out the short days, under Days included on the Report tab.",
            _AMOUNTS,
        )


def _scaled_differently(before: Scale, after: Scale) -> bool:
    if before.height_m is None or after.height_m is None or (before.calibration and after.calibration):
        return False
    return (
        bool(before.calibration or after.calibration)
        or abs(before.height_m - after.height_m) >= _UNLIKE_HEIGHT_M
    )
