from dataclasses import replace
from datetime import date, timedelta

import pytest

from stridemap.clinic.store import Clinic
from stridemap.core.clock import date_text
from stridemap.core.errors import StridemapError
from stridemap.core.labels import Labels
from stridemap.days.validity import DayChoice
from stridemap.reports.pdf import Edition, render_pdf
from stridemap.visits.result_change import Detectable
from stridemap.workflows.case import open_case
from stridemap.workflows.caseload import Caseload
from stridemap.workflows.importing import import_recording
from stridemap.workflows.periods import mark_period
from stridemap.workflows.records import change_visit, move_recording
from stridemap.workflows.report.content import case_report, sign
from stridemap.workflows.report.files import Export, save_report
from stridemap.workflows.report.outcomes import choose_day
from stridemap.workflows.report.settings import change_detectable, change_report_choices
from stridemap.workflows.stairs_review import Answer, answer, cards_of
from stridemap.workflows.visits import refresh_visits
from stridemap.workflows.who_did_what import clinic_history, give_name, patient_history, visit_history
from tests.recordings import START, circuit_datx
from tests.reports.made_up import pages_of
from tests.workflows.clinic_records import files_holding


@pytest.fixture
def case(clinic, tmp_path):
    clinic.journal.person = "First user"
    patient = clinic.patients.add(name="Simulated patient")
    return open_case(
        clinic, import_recording(clinic, circuit_datx(tmp_path / "a.datx"), patient.id).recording.id
    )


def said(lines):
    return [(line.person, line.what, line.detail) for line in lines[::-1]]


def new_knee(case):
    stored = case.stored
    change_visit(
        case.clinic, stored, stored.visit, stored.visit_date, replace(stored.details, prosthesis="Knee")
    )


def test_every_change_names_its_person_and_none_keeps_its_text(clinic, case):
    other = clinic.patients.add(name="Other")
    case.label("label", Labels.of(1, 9, "lying"))
    clinic.journal.person = "Second user"
    for text in ("Qzsecret", "Qzsecret words", "Walks well"):
        change_report_choices(case, comment=text)
    new_knee(case)
    case.undo()
    list(refresh_visits(clinic, [case.stored]))
    move_recording(clinic, case.stored, other.id)
    lines = said(visit_history(clinic, case.stored.id))
    assert [each[:2] for each in lines[:2]] == [("First user", "Added a recording"), ("First user", "Label")]
    assert lines[2:] == [
        ("Second user", "Changed the report", "Comment"),
        ("Second user", "Changed the visit’s details", "Prosthesis"),
        ("Second user", "Undid: label", ""),
        ("Second user", "Moved here from another patient", ""),
    ]
    assert said(patient_history(clinic, case.stored.patient_id)) == [
        ("First user", "Added the patient", ""),
        ("Second user", "Moved a visit to another patient", ""),
    ]
    assert files_holding(clinic.folder, [b"Qzsecret"]) == []
    clinic.patients.delete(other.id)
    assert said(clinic_history(clinic)) == [("Second user", "Deleted a patient", "")]


def test_a_name_is_given_once_for_the_account(clinic):
    assert clinic.journal.person.startswith("Account")
    with pytest.raises(StridemapError, match="Give your name"):
        give_name(clinic, "  ")
    give_name(clinic, " Zoë  <b>User ")
    with Clinic.open(clinic.folder) as again:
        assert again.journal.person == "Zoë <b>User"


def test_the_pdf_prints_the_signer_and_the_date(case, tmp_path):
    def text():
        return " ".join(pages_of(render_pdf(case_report(case), Edition.CLINICAL).content))

    assert "Not signed" in text()
    sign(case, "The signer")
    save_report(case, Export.PDF, tmp_path / "report.pdf")
    list(refresh_visits(case.clinic, [case.stored]))
    assert f"Signed by The signer on {date_text(date.today())}" in text()
    assert case_report(case, anonymous=True).signature == ""


@pytest.mark.parametrize(
    "edit",
    [
        lambda case: change_report_choices(case, comment="And a colleague's addition"),
        lambda case: change_report_choices(case, message="Well done"),
        lambda case: case.label("label", Labels.of(1, 2, "sitting")),
        lambda case: mark_period(case, "Gym", 1, 50),
        lambda case: choose_day(case, 0, DayChoice(False, "Ill")),
        lambda case: move_recording(case.clinic, case.stored, case.clinic.patients.add(name="Other").id),
        new_knee,
    ],
)
def test_an_edit_takes_the_signature_off(clinic, case, edit):
    sign(case, "The signer")
    assert clinic.signatures.signed() == {case.stored.id}
    edit(case)
    report = case_report(open_case(clinic, case.stored.id))
    assert (report.clinician, clinic.signatures.signed()) == ("", set())
    assert "the visit has been edited since" in report.lapsed


def test_undo_returns_to_what_was_signed_and_no_further(case):
    case.label("one", Labels.of(1, 2, "lying"))
    sign(case, "The signer")
    case.label("two", Labels.of(3, 4, "lying"))
    signers = []
    for step in (case.undo, case.undo, lambda: case.label("three", Labels.of(5, 6, "lying")), case.undo):
        step()
        signers.append(case_report(case).clinician)
    assert signers == ["The signer", "", "", ""]


def test_a_signature_is_not_printed_under_other_figures(clinic, case):
    def seen():
        home.catch_up(analysing=True)
        report, waiting = case_report(case), home.get(case.stored.patient_id).standing.unsigned
        return report.clinician, "its figures have changed" in report.lapsed, waiting

    home = Caseload(clinic)
    for change in (
        lambda: clinic.results.add(case.stored.patient_id, case.stored.visit_date, "tug", "12.5", "s"),
        lambda: change_detectable(clinic, {}, {"tug": Detectable(3.6)}),
    ):
        sign(case, "The signer")
        assert seen() == ("The signer", False, [])
        change()
        assert seen() == ("", True, [case.stored.id])


def test_stairs_that_are_checked_at_another_visit_take_the_signature_off(clinic, case, tmp_path):
    sign(case, "The signer")
    path = circuit_datx(tmp_path / "b.datx", start=START + timedelta(days=9), seed=1)
    later = open_case(clinic, import_recording(clinic, path, case.stored.patient_id).recording.id)
    assert case_report(case).clinician == "The signer"
    answer(later, cards_of(later)[0], Answer.YES)
    report = case_report(case)
    assert ("counting other visits" in report.stairs.text, report.clinician) == (True, "")


def test_a_signature_holds_no_words_and_takes_no_figures_to_another_patient(clinic, case):
    clinic.results.add(case.stored.patient_id, case.stored.visit_date, "Own hop", "12.5", "s")
    sign(case, "The signer")
    signed = clinic.signatures.get(case.stored.id).figures
    assert signed["figures"]["steps"] > 0
    assert "Own hop" not in str(signed)
    move_recording(clinic, case.stored, clinic.patients.add(name="Another").id)
    moved = clinic.signatures.get(case.stored.id)
    assert (moved.figures, moved.stands) == ({}, False)


def test_what_a_colleague_adds_during_the_signing_is_not_signed(clinic, case):
    colleague = open_case(clinic, case.stored.id)
    colleague.label("label", Labels.of(1, 2, "lying"))
    with pytest.raises(StridemapError, match="Read the report again"):
        sign(case, "The signer")
    assert clinic.signatures.get(case.stored.id) is None


def test_going_back_through_many_edits_is_one_change(clinic, case):
    states = [(case.labels, case.periods)]
    for number in range(30):
        case.label(
            "label", Labels.of(number * 7 % 50, number * 7 % 50 + 12, ["lying", "cycling"][number % 2])
        )
        states.append((case.labels, case.periods))
        mark_period(case, "Gym", number * 3, number * 3 + 5)
        states.append((case.labels, case.periods))
    ids = [0, *(entry.id for entry in case.history())]
    for place in (17, 41, 0, 60, 1):
        case.go_to(ids[place])
        stored = open_case(clinic, case.stored.id)
        assert (case.labels, case.periods) == (stored.labels, stored.periods) == states[place]
    assert visit_history(clinic, case.stored.id)[0].what == "Undid: 59 edits"
