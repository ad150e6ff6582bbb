"""A recording's outcomes, under the clinic's valid-day rule and the clinician's choice of days."""

from collections.abc import Mapping
from dataclasses import asdict

from stridemap.clinic.store import Clinic
from stridemap.core.activity import Activity
from stridemap.core.errors import StridemapError
from stridemap.outcomes.days import DayChoice, ValidDayRule
from stridemap.outcomes.summary import Outcomes, outcomes_of
from stridemap.workflows.analysis import Analysis
from stridemap.workflows.case import Case

_RULE = "valid_day_rule"
_DAY_CHOICES = "day_choices"


def case_outcomes(case: Case) -> Outcomes:
    """What the Overview tab, the PDF and every export show: labels win over detections."""
    rule = valid_day_rule(case.clinic)
    return outcomes_of(case.timeline, case.clock, findable(case.analysis), rule, day_choices(case))


def findable(analysis: Analysis) -> tuple[tuple[str, str], ...]:
    """What was looked for throughout. Lying comes from the signal, whichever model was used."""
    lying = () if analysis.prepared is None else ((Activity.LYING, ""),)
    return (*analysis.model_classes, *lying)


def valid_day_rule(clinic: Clinic) -> ValidDayRule:
    return ValidDayRule(**clinic.settings.get(_RULE, {}))


def set_valid_day_rule(clinic: Clinic, rule: ValidDayRule) -> None:
    clinic.settings.set(_RULE, asdict(rule))


def day_choices(case: Case) -> Mapping[int, DayChoice]:
    return {int(index): DayChoice(**choice) for index, choice in case.settings.get(_DAY_CHOICES, {}).items()}


def choose_day(case: Case, index: int, choice: DayChoice | None) -> None:
    """Include or exclude a day, or with None leave it to the rule again."""
    if choice and not choice.reason.strip():
        raise StridemapError("Give a reason for including or excluding the day. It is printed in the report.")
    with case.clinic.together():
        choices = {**day_choices(case), index: choice}
        case.settings.set(_DAY_CHOICES, {day: asdict(chosen) for day, chosen in choices.items() if chosen})
