"""Particular cases of what `test_any_order.py` tries at random, and what it does not try."""

import shutil
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from stridemap.clinic.errors import JoinedError, StaleEditError
from stridemap.core.errors import InputError, StridemapError
from stridemap.core.labels import Labels
from stridemap.days.validity import DayChoice
from stridemap.signals.simulation import scene_labels
from stridemap.visits.details import VisitDetails
from stridemap.workflows import cache
from stridemap.workflows import case as case_module
from stridemap.workflows.analysis import Analysis
from stridemap.workflows.case import cache_path, open_case
from stridemap.workflows.importing import Drop, import_recording, sort_out
from stridemap.workflows.models import import_model
from stridemap.workflows.periods import mark_period
from stridemap.workflows.records import ClinicDetails, change_clinic_details, change_visit, move_recording
from stridemap.workflows.report.content import case_report, sign
from stridemap.workflows.report.files import Export, save_report
from stridemap.workflows.report.outcomes import case_outcomes, choose_day
from stridemap.workflows.report.settings import change_report_choices, report_choices
from stridemap.workflows.setup import Setup, change_setup
from stridemap.workflows.stairs_review import Answer, answer, cards_of
from stridemap.workflows.teach.training import teach
from stridemap.workflows.visit_files import join_visits, separate_visits
from tests.recordings import CIRCUIT, START, circuit_datx
from tests.workflows.clinic_records import differences, files_holding, records
from tests.workflows.test_any_order import TAUGHT


@pytest.fixture
def add(clinic, tmp_path):
    patient = clinic.patients.add(name="Qzfirst", born="1961-04-03")

    def added(start=START, patient_id=patient.id):
        path = circuit_datx(tmp_path / f"{start:%m%d%H%M}.datx", start=start)
        return open_case(clinic, import_recording(clinic, path, patient_id).recording.id)

    return added


def describe(case, name="", **details):
    change_visit(case.clinic, case.stored, name, case.stored.visit_date, VisitDetails(**details))
    case.refresh()


@pytest.fixture
def pair(add):
    """Two files of one wearing, each with something of everything."""
    cases = add(), add(START + timedelta(seconds=700))
    for case, word in zip(cases, ("early", "late"), strict=True):
        describe(case, word, prosthesis=f"{word} knee", note=f"{word} note")
        change_report_choices(case, comment=f"{word} comment")
        choose_day(case, 0, DayChoice(True, word))
        case.label("label", Labels.of(10.1, 20.3, "lying"))
        mark_period(case, "Gym", 100.7, 200.9)
        for card, said in zip(cards_of(case), (Answer.NO, Answer.CANNOT_TELL), strict=True):
            answer(case, card, said)
    change_setup(
        cases[1],
        Setup(),
        Setup(overrides=replace(Setup().overrides, orientation_at={5: "+x+z"}, calibrate=False)),
    )
    for case, word in zip(cases, ("early", "late"), strict=True):
        sign(case, f"{word} signer")
    save_report(cases[1], Export.PATIENT_PDF, cases[1].clinic.folder.parent / "late.pdf")
    return cases


def test_joined_visits_keep_the_words_of_both_and_separate_as_they_were(clinic, pair):
    before = records(clinic)
    whole = open_case(clinic, join_visits(clinic, pair[1].stored.id, pair[0].stored.id))
    assert whole.stored.details.note == "early note\nlate note"
    assert (report_choices(whole).comment, case_report(whole).clinician) == (
        "early comment\nlate comment",
        "",
    )
    assert sorted(card.answer for card in cards_of(whole)) == sorted([Answer.NO, Answer.CANNOT_TELL] * 2)
    assert [bool(each.chosen) for each in whole.analysis.prepared.placements] == [False, True]
    assert len(clinic.reports.of_recording(whole.stored.id)) == 1
    with pytest.raises(StridemapError, match="separate them first"):
        whole.go_to(0)
    separate_visits(whole)
    assert differences(before, records(clinic)) == {}
    for case in pair:
        (reopened := open_case(clinic, case.stored.id)).go_to(0)
        assert (len(reopened.labels), reopened.periods) == (0, ())


def test_joining_again_does_not_repeat_the_later_comment(clinic, pair):
    ids = [case.stored.id for case in pair]
    whole = open_case(clinic, join_visits(clinic, *ids))
    change_report_choices(whole, comment="early comment\nlate comment, and more")
    separate_visits(whole)
    again = open_case(clinic, join_visits(clinic, *ids))
    assert report_choices(again).comment == "early comment\nlate comment, and more"


def test_a_later_comment_that_only_begins_like_a_line_of_the_earlier_one_is_kept(clinic, pair):
    change_report_choices(pair[0], comment="Pain?\nNot today")
    change_report_choices(pair[1], comment="No")
    whole = open_case(clinic, join_visits(clinic, *(case.stored.id for case in pair)))
    assert report_choices(whole).comment == "Pain?\nNot today\nNo"


def test_what_is_done_while_joined_goes_to_the_file_that_it_lies_in_and_can_be_undone_there(clinic, pair):
    whole = open_case(clinic, join_visits(clinic, *(case.stored.id for case in pair)))
    whole.label("across", Labels.of(590, 715, "standing"))
    describe(whole, "both", prosthesis="new knee", note="one note")
    separate_visits(whole)
    first, later = (open_case(clinic, case.stored.id) for case in pair)
    assert (first.labels.end_s[-1], first.labels.activity[-1]) == (600, "standing")
    assert later.labels[:2] == Labels.of([0, 15], [15, 20.3], ["standing", "lying"])
    assert [
        (case.stored.visit, case.stored.details.prosthesis, case.stored.details.note)
        for case in (first, later)
    ] == [
        ("both", "new knee", "one note"),
        ("late", "new knee", "late note"),
    ]
    for case, was in zip((first, later), pair, strict=True):
        assert case.to_undo.name == "across"
        case.undo()
        assert case.labels == was.labels


def test_a_window_that_missed_a_join_or_a_separation_is_refused(clinic, pair):
    whole = open_case(clinic, join_visits(clinic, *(case.stored.id for case in pair)))
    with pytest.raises(JoinedError):
        pair[1].label("label", Labels.of(0, 5, "standing"))
    separate_visits(open_case(clinic, whole.stored.id))
    with pytest.raises(StaleEditError):
        whole.label("label", Labels.of(900, 905, "standing"))


def test_a_spare_sensors_time_on_the_table_does_not_take_the_worn_one_off(clinic, add):
    first, later = add(), add(START + timedelta(seconds=550))
    mark_period(later, "sensor_off", 0, 60)
    before = records(clinic)
    whole = open_case(clinic, join_visits(clinic, first.stored.id, later.stored.id))
    assert whole.timeline.activity_at(549) == "sitting"
    separate_visits(whole)
    assert differences(before, records(clinic)) == {}


def test_answers_on_stairs_stand_under_another_model(clinic, add):
    case = add()
    for card, said in zip(
        sorted(cards_of(case), key=lambda c: c.span), (Answer.NO, Answer.CANNOT_TELL), strict=True
    ):
        answer(case, card, said)
    clinic.models.use(case.patient.id, import_model(clinic, case.patient.id, TAUGHT).id)
    case.adopt(case.reanalysed())
    assert [case_outcomes(case).total[f"stairs_{way}_trips"] for way in ("up", "down")] == [0, 1]
    assert [card.answer for card in cards_of(case) if card.way == "stairs_down"] == [Answer.CANNOT_TELL]


def test_a_moved_recordings_report_goes_with_the_patient_it_names_and_its_model_with_either(
    clinic, add, tmp_path
):
    case, other = add(), clinic.patients.add(name="Other")
    save_report(case, Export.PATIENT_PDF, tmp_path / "report.pdf")
    case.label("label", scene_labels(CIRCUIT))
    model = teach(clinic, [case.patient.id])
    move_recording(clinic, case.stored, other.id)
    with pytest.raises(StaleEditError):
        save_report(case, Export.PATIENT_PDF, tmp_path / "misnamed.pdf")
    assert not (tmp_path / "misnamed.pdf").exists()
    assert (clinic.models.of_patient(other.id), clinic.models.tied_to(other.id)) == ([], [model])
    assert len(clinic.reports.of_recording(case.stored.id)) == 1
    clinic.patients.delete(1)
    assert files_holding(clinic.folder, [b"Qzfirst", b"1961-04-03", b"%PDF"]) == []
    assert len(open_case(clinic, case.stored.id).labels) == len(CIRCUIT)


def test_a_stand_ins_report_stays_when_the_recording_finds_its_patient(clinic, add, tmp_path):
    case = add(patient_id=None)
    save_report(case, Export.PATIENT_PDF, tmp_path / "report.pdf")
    move_recording(clinic, case.stored, 1)
    assert [each.patient_id for each in clinic.reports.of_recording(case.stored.id)] == [1]
    assert len(clinic.patients.all()) == 1


def test_details_are_copied_from_the_visit_before_and_never_from_a_later_one(add):
    describe(add(datetime(2024, 9, 2)), prosthesis="September's")
    describe(add(datetime(2024, 12, 2)), prosthesis="December's", on_prosthesis=True)
    october, august = add(datetime(2024, 10, 2)), add(datetime(2024, 8, 2))
    assert (october.stored.details.prosthesis, october.analysis.on_prosthesis) == ("September's", False)
    assert august.stored.details == VisitDetails()


def test_two_windows_change_different_clinic_details(clinic):
    shown = ClinicDetails.of(clinic)
    change_clinic_details(
        clinic, shown, replace(shown, letterhead=replace(shown.letterhead, clinic_name="A"), zone="UTC")
    )
    change_clinic_details(clinic, shown, replace(shown, rule=replace(shown.rule, least_steps=5)))
    now = ClinicDetails.of(clinic)
    assert (now.letterhead.clinic_name, now.zone, now.rule.least_steps) == ("A", "UTC", 5)


@pytest.mark.parametrize("harm", ["damaged", "missing"])
def test_a_lost_copy_is_noticed_and_the_original_repairs_it(clinic, add, tmp_path, harm):
    case = add()
    case.label("label", Labels.of(0, 9, "lying"))
    content = case.stored.path.read_bytes()
    third = len(content) // 3
    case.stored.path.write_bytes(content[:third] + bytes(third) + content[2 * third :])
    if harm == "missing":
        shutil.rmtree(case.stored.path.parent)
    shutil.rmtree(clinic.folder / "cache")
    with pytest.raises(
        InputError, match=rf"{case.stored.file_name}: Its copy in the clinic folder is {harm}"
    ):
        open_case(clinic, case.stored.id)
    original = tmp_path / case.stored.file_name
    assert sort_out(clinic, Drop([original])).repaired == [original]
    repaired = open_case(clinic, case.stored.id)
    assert (repaired.labels, repaired.timeline.steps.sum()) == (case.labels, case.timeline.steps.sum())


def test_a_cache_with_any_byte_changed_is_a_miss_but_a_fault_of_ours_is_not(clinic, add):
    case = add()
    path = cache_path(clinic, case.stored.id)
    content = path.read_bytes()
    assert cache.fetch(path, case.key, Analysis).facts == case.analysis.facts
    with pytest.raises(KeyError):
        cache.fetch(path, case.key, Labels)
    for at in [
        *range(150),
        *np.linspace(0, len(content) - 1, 50, dtype=int),
        *range(len(content) - 150, len(content)),
    ]:
        path.write_bytes(content[:at] + bytes([content[at] ^ 0x10]) + content[at + 1 :])
        assert cache.fetch(path, case.key, Analysis) is None


def test_results_follow_the_built_in_networks_file(add, monkeypatch):
    case = add()
    monkeypatch.setattr(case_module, "built_in_digest", lambda: "of a network that was trained again")
    assert case.stale
