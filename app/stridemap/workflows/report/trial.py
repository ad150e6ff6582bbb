"""Gathering, signing and saving a patient's trial summary."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any

from stridemap.clinic.recordings import StoredRecording
from stridemap.clinic.store import Clinic
from stridemap.core.clock import date_text
from stridemap.core.errors import StridemapError
from stridemap.core.files import write_bytes
from stridemap.core.names import safe_name
from stridemap.core.progress import SILENT, Progress
from stridemap.reports.content import Person, TrialSummary
from stridemap.reports.pdf import TRIAL_TITLE, render_trial
from stridemap.reports.sections.trial import trial_page
from stridemap.visits.comparison import reasons
from stridemap.visits.trial import Records, Trial, trial_pair
from stridemap.workflows.report.settings import detectable_changes, letterhead
from stridemap.workflows.report.signing import remember_signer
from stridemap.workflows.self_report import falls_of, own_goals_of
from stridemap.workflows.speed import results_of
from stridemap.workflows.visits import goals_of, refresh_visits, stored_visits

_CHOICES, _SIGNATURE = "trial", "trial_signature"  # a patient's settings


@dataclass(frozen=True)
class TrialChoices:
    """A visit goes by its file's hash, which holds in whatever clinic folder the patient's record is."""

    before: str = ""
    after: str = ""
    changed_on: str = ""  # an ISO date
    recommendation: str = ""

    @property
    def day(self) -> date | None:
        return date.fromisoformat(self.changed_on) if self.changed_on else None


def trial_choices(clinic: Clinic, patient_id: int) -> TrialChoices:
    return TrialChoices(**clinic.settings.of_patient(patient_id).get(_CHOICES, {}))


def change_trial_choices(clinic: Clinic, patient_id: int, **changes: Any) -> None:
    """Change only the fields given, so that another window's changes to the others stand."""
    with clinic.together():
        choices = replace(trial_choices(clinic, patient_id), **changes)
        clinic.settings.of_patient(patient_id).set(_CHOICES, asdict(choices))


def choose_visits(clinic: Clinic, patient_id: int, before_id: int, after_id: int) -> None:
    before, after = (clinic.recordings.get(each).sha256 for each in (before_id, after_id))
    change_trial_choices(clinic, patient_id, before=before, after=after)


def chosen_visits(clinic: Clinic, patient_id: int) -> Sequence[StoredRecording]:
    """Before and after: as chosen, if both are still the patient's; else around the last new prosthesis."""
    recordings, choices = clinic.recordings.of_patient(patient_id), trial_choices(clinic, patient_id)
    if len(recordings) < 2:
        raise StridemapError("A trial summary needs two visits: one before the change, and one after it.")
    by_hash = {stored.sha256: stored for stored in recordings}
    if choices.before in by_hash and choices.after in by_hash:
        return by_hash[choices.before], by_hash[choices.after]
    return [recordings[at] for at in trial_pair([stored.details for stored in recordings])]


def trial_summary(clinic: Clinic, patient_id: int, progress: Progress = SILENT) -> TrialSummary:
    """Safe on any thread."""
    problems = tuple(filter(None, refresh_visits(clinic, stored_visits(clinic, patient_id).stale, progress)))
    patient, choices = clinic.patients.get(patient_id), trial_choices(clinic, patient_id)
    visits = {visit.id: visit for visit in stored_visits(clinic, patient_id).every}
    first, second = (visits.get(stored.id) for stored in chosen_visits(clinic, patient_id))
    if first is None or second is None:
        raise StridemapError(" ".join(["One of the two visits could not be opened.", *problems]))
    records = Records(
        results_of(clinic, patient_id),
        falls_of(clinic, patient_id),
        goals_of(clinic, patient_id),
        own_goals_of(clinic, patient_id),
        detectable_changes(clinic),
    )
    details = (("Amputation", patient.amputation), ("Condition", patient.condition))
    summary = TrialSummary(
        Trial([visit for visit in visits.values() if visit.date], first, second, records, choices.day),
        Person(patient.name, patient.identifier, patient.birth_date, details),
        letterhead(clinic),
        choices.recommendation.strip(),
        left_out=problems,
    )
    return _with_signature(summary, clinic.settings.of_patient(patient_id).get(_SIGNATURE))


def advice(trial: Trial) -> list[str]:
    """What the clinician could still put right before the summary goes out."""
    earliest, latest = map(date_text, trial.changed_between)
    said = []
    if trial.given_day and not trial.changed_on:
        said.append(
            f"The date of the change is not used: by the visits, it lies from {earliest} to {latest}."
        )
    if days := ", ".join(map(date_text, trial.unplaced)):
        remedy = "Correct its date" if trial.changed_on else "Give the date of the change"
        said.append(f"What was entered for {days} is left out: it could be before or after. {remedy}.")
    if trial.has_undated_results:
        said.append("The tests of a visit without a date are left out. Give its date in Visit details.")
    return said + [reason.text for reason in reasons(trial.daily_changes)]


def sign_trial(clinic: Clinic, patient_id: int, shown: TrialSummary, name: str) -> None:
    """The signature is for what was `shown`, and stands for as long as the page says the same."""
    if not (name := name.strip()):
        raise StridemapError("Give the name of whoever signs the summary.")
    with clinic.together():
        signature = {"person": name, "day": date.today().isoformat(), "page": _digest(shown)}
        clinic.settings.of_patient(patient_id).set(_SIGNATURE, signature)
        remember_signer(clinic, name)


def withdraw_trial_signature(clinic: Clinic, patient_id: int) -> None:
    clinic.settings.of_patient(patient_id).delete(_SIGNATURE)


def save_trial(clinic: Clinic, patient_id: int, path: Path, progress: Progress = SILENT) -> str:
    """It is also kept with the patient. Returns a warning for the user, usually empty."""
    summary = trial_summary(clinic, patient_id, progress.part(0, 0.8))
    progress.report(0.8, f"Saving {path.name}")
    pdf = render_trial(summary)
    with clinic.together():
        keep_trial(clinic, patient_id, summary, pdf.content, "saved")
        write_bytes(path, pdf.content)
    return pdf.warning


def keep_trial(clinic: Clinic, patient_id: int, summary: TrialSummary, pdf: bytes, how: str) -> None:
    """Among the later visit's reports."""
    trial = summary.trial
    with clinic.together():
        if any(
            clinic.recordings.get(each.id).patient_id != patient_id for each in (trial.first, trial.second)
        ):
            raise StridemapError("One of the two visits has just been moved to another patient.")
        clinic.reports.add(trial.second.id, patient_id, f"{TRIAL_TITLE}, {how}", pdf)


def suggested_trial_name(clinic: Clinic, patient_id: int) -> str:
    pair = chosen_visits(clinic, patient_id)
    simulated = " simulated" if any(stored.simulated for stored in pair) else ""
    title = safe_name(clinic.patients.get(patient_id).title)
    return f"{title} {pair[1].visit_date}{simulated} trial summary.pdf"


def _with_signature(summary: TrialSummary, signature: dict[str, str] | None) -> TrialSummary:
    if not signature:
        return summary
    person, day = signature["person"], date.fromisoformat(signature["day"])
    if signature["page"] == _digest(summary):
        return replace(summary, clinician=person, signed_on=day)
    return replace(summary, lapsed=f"{person} signed it on {date_text(day)}, but it has changed since.")


def _digest(summary: TrialSummary) -> str:
    """Of the page's words. The stride's curves are left out: another computer's arithmetic may move them."""
    page = json.dumps(list(trial_page(replace(summary, clinician="", signed_on=None))))
    return sha256(json.dumps(json.loads(page, parse_float=lambda _: 0)).encode()).hexdigest()
