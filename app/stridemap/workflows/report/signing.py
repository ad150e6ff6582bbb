"""Whether a report is signed: the visit must be as the signer left it, and so must the figures."""

import json
from dataclasses import replace
from hashlib import sha256
from math import isnan
from typing import Any

from stridemap.clinic.signatures import Signature
from stridemap.clinic.store import Clinic
from stridemap.core.activity import STAIRS
from stridemap.core.clock import date_text
from stridemap.outcomes.measures import Figures
from stridemap.reports.content import Report
from stridemap.visits.unlike import unlike
from stridemap.visits.visit_summary import VisitSummary
from stridemap.workflows.report.background import Background

_SIGNERS = "clinicians"  # a clinic's setting
_LISTED = 20
_CLOSE = 0.005  # another computer's arithmetic may move a figure this much, relatively


def signers(clinic: Clinic) -> list[str]:
    """Whoever is at this computer, then those who have signed here, the latest first."""
    return list(dict.fromkeys([clinic.journal.person, *clinic.settings.get(_SIGNERS, [])]))


def put_signature(clinic: Clinic, report: Report, name: str) -> None:
    with clinic.together():
        clinic.signatures.add(report.visit.id, name, _vouched_for(report.visit, report))
        remember_signer(clinic, name)


def remember_signer(clinic: Clinic, name: str) -> None:
    clinic.settings.keep(_SIGNERS, list(dict.fromkeys([name, *clinic.settings.get(_SIGNERS, [])]))[:_LISTED])


def with_signature(report: Report, signature: Signature | None) -> Report:
    if signature is None:
        return report
    if holds(signature, report.visit, report):
        return replace(report, clinician=signature.person, signed_on=signature.day)
    when = f" on {date_text(signature.day)}" if signature.day else ""
    since = "its figures have changed" if signature.stands else "the visit has been edited"
    return replace(report, lapsed=f"{signature.person} signed it{when}, but {since} since.")


def holds(signature: Signature, visit: VisitSummary, report: Report | Background) -> bool:
    return signature.stands and _same(signature.figures, _vouched_for(visit, report))


def _vouched_for(visit: VisitSummary, report: Report | Background) -> dict[str, Any]:
    """What can change from outside the visit: with a model, a clinic's rule, another visit or a release."""

    def known(figures: Figures) -> Figures:
        return {key: float(value) for key, value in figures.items() if not isnan(value)}

    earlier, stairs, tests = report.earlier, visit.stairs, {each.test.key for each in report.results}
    exactly = {
        "goals": sorted([goal.key, goal.amount, goal.days_a_week, str(goal.start)] for goal in report.goals),
        "own_goals": [repr(goal) for goal in report.own_goals],
        "falls": [count.text for count in report.falls],
        "detectable": sorted([key, each.amount] for key, each in report.detectable.items() if key in tests),
        "results": sorted([str(each.day), each.test.key, each.value] for each in report.results),
        "stairs": [visit.may_miss_stairs, stairs.carried.found(*STAIRS), stairs.carried.confirmed],
        "compared_with": earlier
        and [earlier.when, earlier.details.prosthesis, len(list(unlike(earlier, visit)))],
    }
    # As digests, so that nothing is kept here that somebody may want to erase.
    return {
        "figures": known(visit.quoted),
        "earlier": known(earlier.quoted) if earlier else None,
        **{name: sha256(json.dumps(told).encode()).hexdigest() for name, told in exactly.items()},
    }


def _same(signed: Any, now: Any) -> bool:
    """A figure that a later release adds does not count."""
    if isinstance(signed, dict) and isinstance(now, dict):
        return all(key in now and _same(value, now[key]) for key, value in signed.items())
    if isinstance(signed, float) and isinstance(now, float):
        return abs(signed - now) <= _CLOSE * abs(signed)
    return bool(signed == now)
