from datetime import timedelta

import pytest

from stridemap.clinic.backup import restore_backup
from stridemap.clinic.store import Clinic
from stridemap.core.errors import StridemapError
from stridemap.days.validity import DayChoice
from stridemap.importers.datx_writer import write_datx
from stridemap.reports.pdf import Edition, render_pdf
from stridemap.reports.plain_words import summary_text
from stridemap.reports.tables import summary
from stridemap.reports.workbook import report_sheets
from stridemap.visits.comparison import compare
from stridemap.visits.done import read_length
from stridemap.visits.goals import Goal
from stridemap.workflows.case import open_case
from stridemap.workflows.example.appointment import Script, simulated_appointment
from stridemap.workflows.example.patient import example_patient_id
from stridemap.workflows.importing import import_recording
from stridemap.workflows.opening import notes_on
from stridemap.workflows.report.content import analysis_report, case_report
from stridemap.workflows.report.outcomes import choose_day
from stridemap.workflows.timed_tests import (
    Said,
    done_at,
    done_in_selection,
    ends_for,
    keep_as_found,
    keep_test,
    say_what_it_was,
    take_back_flight,
)
from stridemap.workflows.visit_files import join_visits, separate_visits
from stridemap.workflows.visits import refresh_visits, set_goals, stairs_check, stored_visits
from tests.recordings import START
from tests.reports.made_up import pages_of


@pytest.fixture
def visit(clinic, tmp_path):
    patient = clinic.patients.add(name="A")

    def add(xyz_g=None, after_s=0):
        path = tmp_path / f"{after_s}.datx"
        write_datx(
            path, simulated_appointment() if xyz_g is None else xyz_g, START + timedelta(seconds=after_s)
        )
        return open_case(clinic, import_recording(clinic, path, patient.id).recording.id)

    return add


def results(case):
    return case.clinic.results.of_patient(case.stored.patient_id)


def test_a_walk_becomes_the_test_that_its_distance_or_time_says(visit):
    case = visit()
    short, long = (each for each in done_at(case) if each.kind == "walk")
    assert [short.likely_test(metres) for metres in (10, 10.06, 12)] == [
        "walk_10m",
        "walk_10m",
        "walk_measured",
    ]
    assert keep_as_found(case, short, 10).value == pytest.approx(10 / 10.5, abs=0.03)
    kept = keep_as_found(case, long, 115)
    assert (kept.test, kept.value, kept.seconds) == ("walk_2min", 115, pytest.approx(120))
    assert kept.cadence_spm == pytest.approx(100, abs=3)
    assert len(done_at(case)) == 8


def test_a_rest_in_the_last_third_shows_in_the_pace(visit):
    case = visit(Script().wait(10).rise().wait(8.5).go(90).wait(20).go(10).wait(20).xyz_g)
    assert keep_test(case, Said("walk_2min", 20, 140, 95)).pace_change == pytest.approx(-0.5, abs=0.07)
    assert [each.title for each in done_at(case)] == ["2-minute walk"]


@pytest.mark.parametrize(
    ("said", "why"),
    [
        (Said("tug", 35, 50), "overlaps the Timed Up and Go"),
        (Said("tug", 80, 75), "must end after"),
        (Said("tug", 480, 600), "within the recording"),
        (Said("tug", 72, 84, stopwatch_s=1240), "not a possible result"),
        (Said("walk_10m", 228, 239), "Give the distance"),
        (Said("walk_10m", 228, 239, 14), "10 m, or 33 ft"),
        (Said("walk_2min", 258, 380, 1150), "not a possible result"),
    ],
)
def test_what_cannot_be_right_is_refused(visit, said, why):
    case = visit()
    keep_as_found(case, done_at(case)[0])
    with pytest.raises(StridemapError, match=why):
        keep_test(case, said)
    assert len(results(case)) == 1


def test_a_typed_unit_overrules_the_clinics():
    assert [read_length(text, True) for text in ("100", "10 m", " 7,5FT", "")] == [30.48, 10, 2.286, None]
    for text in ("0", "-3", "1,200", "m", "nan", "1e3"):
        with pytest.raises(StridemapError):
            read_length(text, False)


def test_inside_a_week_nothing_is_listed_until_a_rough_selection_is_kept(visit, short_weeks):
    case = visit()
    assert done_at(case) == []
    done = done_in_selection(case, 25, 41)
    assert (done.kind, done.start_s) == ("tug", pytest.approx(30, abs=0.4))
    assert done_in_selection(case, 270, 300).seconds == 30
    kept = keep_as_found(case, done)
    assert [each.kept for each in done_at(case)] == [kept] == [done_in_selection(case, 25, 41).kept]


def test_a_test_with_a_long_halt_is_timed_from_seat_to_seat_once_it_is_named(visit):
    case = visit(Script().wait(20).rise().go(8).wait(10).go(8).sit().wait(20).xyz_g)
    first, _ = done_at(case)
    assert ends_for(case, "tug", first.start_s, 45) == pytest.approx((20, 49.2), abs=0.4)
    assert ends_for(case, "walk_6min", 22, 30) == (22, case.duration_s)


def test_a_kept_test_comes_back_from_a_backup_and_goes_with_its_patient(clinic, visit, tmp_path):
    case = visit()
    keep_as_found(case, done_at(case)[0])
    clinic.back_up(tmp_path / "backup")
    restore_backup(tmp_path / "backup", tmp_path / "restored")
    with Clinic.open(tmp_path / "restored") as restored:
        assert restored.results.of_patient(case.stored.patient_id) == results(case)
        restored.patients.delete(case.stored.patient_id)
        assert restored.results.kept_in(case.stored.id) == []


def test_flights_that_were_seen_check_the_stairs_of_the_next_visit(clinic, visit):
    case = visit()
    *_, walk, _, up, down = done_at(case)
    say_what_it_was(case, up, up.activity)
    say_what_it_was(case, down, "walking")
    say_what_it_was(case, walk, "stairs_up")
    assert [each.title for each in done_at(case) if each.stands] == ["Stairs up"] * 2
    assert results(case) == []
    list(refresh_visits(clinic, stored_visits(clinic, case.stored.patient_id).stale))
    later = visit(Script().wait(60).xyz_g, 9 * 86_400)
    assert stairs_check(later).carried.found("stairs_up") == [1, 2]
    for flight in (each for each in done_at(case) if each.stands):
        take_back_flight(case, flight)
    assert set(case.labels.activity) == {"walking"}


def test_an_appointment_is_no_daily_life_even_if_its_day_is_included(clinic, visit):
    case = visit()
    choose_day(case, 0, DayChoice(True, "By mistake"))
    list(refresh_visits(clinic, stored_visits(clinic, case.stored.patient_id).stale))
    visits = stored_visits(clinic, case.stored.patient_id)
    assert (len(visits.every), visits.summaries) == (1, [])


def test_kept_tests_survive_joining_and_separating(clinic, visit):
    first, later = visit(), visit(simulated_appointment(0.8, seed=1), 600)
    kept = [keep_as_found(case, done_at(case)[0]) for case in (first, later)]
    whole = open_case(clinic, join_visits(clinic, first.stored.id, later.stored.id))
    assert [each.kept for each in results(whole)] == [kept[0], kept[1].shifted(600)]
    added = keep_as_found(whole, done_at(whole)[9])
    separate_visits(whole)
    assert clinic.results.kept_in(first.stored.id) == kept[:1]
    assert clinic.results.kept_in(later.stored.id) == [kept[1], added.shifted(-600)]
    open_case(clinic, later.stored.id).undo()
    assert [each.kept for each in results(first)] == kept


def test_an_appointments_report_has_what_was_kept_in_place_of_days(clinic, visit):
    set_goals(clinic, (earlier := visit(simulated_appointment(0.7))).stored.patient_id, [Goal("steps", 5000)])
    keep_as_found(earlier, done_at(earlier)[0])
    case = visit(after_s=30 * 86_400)
    kept = [keep_as_found(case, done) for done in done_at(case)[:2]]
    report = case_report(case)
    clinical, own = (" ".join(pages_of(render_pdf(report, edition).content)) for edition in Edition)
    assert f"Timed Up and Go: {kept[0].value:.1f} s" in clinical
    assert "the average of 2 tries. On 4 Mar 2025 it was 1" in own
    for text in (clinical, own, summary_text(report)):
        assert not [words for words in ("Five rises:", "valid day", "5,000") if words in text]
    for exported in map(summary, (report, case_report(case, anonymous=True))):
        assert [test["result"]["value"] for test in exported["tests"]] == [each.value for each in kept]
        assert (exported["appointment"], exported["valid_days"]) == (True, 0)
        assert exported["total"]["steps"] > 250
    assert len(report_sheets(report)["What was done"].rows) == 2


def test_outside_a_clinic_the_report_says_that_nobody_confirmed_the_tests(visit):
    report = analysis_report(visit().analysis, "a.datx")
    assert [test["confirmed"] for test in summary(report)["tests"]] == [False] * 8
    assert "nobody has said that they were tests" in " ".join(pages_of(render_pdf(report).content))


def test_the_example_has_its_tests_before_and_after_and_nothing_to_warn_of(clinic):
    patient_id = example_patient_id(clinic)
    for stored in clinic.recordings.of_patient(patient_id):
        case = open_case(clinic, stored.id)
        report = case_report(case)
        assert [note for note in notes_on(case) if note.warning] == []
        assert (report.warnings, report.stairs.caveat) == ((), "")
        assert [each.doubt for each in report.done] == [""] * 8 * stored.is_appointment
    assert not any(each.unlike for each in compare(report.earlier, report.visit))
