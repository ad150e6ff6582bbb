"""Putting a sensor's clock right. The recordings are simulated."""

import json
from datetime import date, datetime, timedelta

import pytest

from stridemap import api
from stridemap.cli.main import main
from stridemap.clinic.errors import StaleEditError
from stridemap.core.activity import IN_BED
from stridemap.core.errors import StridemapError
from stridemap.core.labels import Labels
from stridemap.core.periods import Period
from stridemap.days.validity import DayChoice
from stridemap.reports.pdf import render_pdf
from stridemap.workflows import case as cases
from stridemap.workflows.case import open_case
from stridemap.workflows.clock_correction import correct_clock, diaries_in, rest_by_signal
from stridemap.workflows.importing import import_recording
from stridemap.workflows.periods import mark_period
from stridemap.workflows.report.anonymous import anonymised
from stridemap.workflows.report.content import case_report
from stridemap.workflows.report.outcomes import case_outcomes, choose_day, day_choices
from stridemap.workflows.sources import remove_source
from stridemap.workflows.visit_files import join_visits, separate_visits
from stridemap.workflows.visits import refresh_visits, stored_visits
from tests.importers.made_up import table_text
from tests.recordings import START, circuit_datx
from tests.reports.made_up import pages_of
from tests.whole_days import MONDAY, Patient, written

H, HOUR = 3600, timedelta(hours=1)
NEVER_SET = datetime(2000, 1, 1, 0, 5)


@pytest.fixture(scope="module")
def ahead(tmp_path_factory):
    """Two days from midnight, by a sensor that was set up five hours ahead."""
    return written(tmp_path_factory.mktemp("clock") / "ahead.datx", [Patient().day()] * 2, MONDAY + 5 * HOUR)


@pytest.fixture
def opened(clinic):
    patient = clinic.patients.add(name="Ann")
    return lambda path: open_case(clinic, import_recording(clinic, path, patient.id).recording.id)


def again(case):
    case.adopt(case.reanalysed())
    return case


def test_a_shift_puts_the_days_right_and_undo_takes_it_back(opened, ahead, monkeypatch):
    case = opened(ahead)
    case.label("label", label := Labels.of(8 * H, 8 * H + 60, "cycling"))
    wrong = case_outcomes(case).mean["steps"]
    monkeypatch.setattr(cases, "analyse_together", None)  # nothing needs analysing again
    assert correct_clock(case, MONDAY)
    outcomes = case_outcomes(again(case))
    assert (case.stored.start, len(outcomes.days), len(outcomes.valid_days), case.labels) == (
        MONDAY,
        2,
        2,
        label,
    )
    assert outcomes.mean["steps"] == pytest.approx(8000, rel=0.02) != wrong
    assert "start is now Mon 3 Mar 2025, 00:00, 5 h earlier" in " ".join(
        pages_of(render_pdf(case_report(case)).content)
    )
    assert case.to_undo.summary == "From Mon 3 Mar 2025, 05:00 to Mon 3 Mar 2025, 00:00"
    assert not correct_clock(case, MONDAY)
    case.undo()
    assert (case_outcomes(again(case)).mean["steps"], case.stored.start) == (wrong, MONDAY + 5 * HOUR)
    assert "corrected by hand" not in " ".join(case_report(case).notes)


def test_a_diary_keeps_its_clock_times_while_a_drawn_period_stays_with_its_signal(opened, ahead):
    case = opened(ahead)
    found = case.account.rest
    case.edit("import a diary", periods=(Period(18 * H, 26 * H, IN_BED),), source="diary.csv")
    mark_period(case, "Gym", 9 * H, 10 * H)
    before = case.periods
    assert (rest_by_signal(case), case.account.rest != found) == (found, True)
    correct_clock(case, MONDAY, diaries_in(case))
    assert case.periods == ((9 * H, 10 * H, "Gym"), (23 * H, 31 * H, IN_BED))
    remove_source(again(case), "diary.csv")
    assert case.periods == ((9 * H, 10 * H, "Gym"),)
    case.undo()
    case.undo()
    assert case.periods == before


def test_a_chosen_day_stays_with_its_signal_and_the_visits_date_follows_the_start(opened, ahead):
    case = opened(ahead)
    choose_day(case, 0, ill := DayChoice(False, "Ill"))
    correct_clock(case, MONDAY - 2 * HOUR)
    assert (day_choices(case), case.stored.visit_date) == ({1: ill}, date(2025, 3, 2))
    choose_day(again(case), 2, away := DayChoice(False, "Away"))
    case.undo()
    assert (day_choices(case), case.stored.visit_date) == ({0: ill, 1: away}, MONDAY.date())


def test_a_visits_own_date_is_left_alone_and_its_summary_is_made_again(clinic, opened, tmp_path):
    case = opened(circuit_datx(tmp_path / "a.datx"))
    clinic.recordings.set_visit(case.stored.id, "Fitting", date(2020, 5, 5))
    list(refresh_visits(clinic, [case.stored]))
    correct_clock(case, MONDAY)
    assert (case.stored.visit_date, stored_visits(clinic, case.patient.id).stale) == (
        date(2020, 5, 5),
        [case.stored],
    )


def test_a_sensor_that_was_never_set_is_pointed_out_and_can_be_joined_once_it_is_dated(
    clinic, opened, tmp_path
):
    first = opened(circuit_datx(tmp_path / "a.datx"))
    later = opened(circuit_datx(tmp_path / "b.datx", start=NEVER_SET, seed=1))
    assert "never to have been set" in " ".join(case_report(later).warnings)
    correct_clock(later, START + HOUR)
    report = case_report(again(later))
    told = " ".join([*report.warnings, *anonymised(report, later.analysis, "ab" * 32).notes])
    assert "corrected by hand" in told
    assert not any(words in told for words in ("never", "days later", f"{START.day} {START:%b %Y}"))

    whole = open_case(clinic, join_visits(clinic, later.stored.id, first.stored.id))
    assert (whole.clock.start, whole.duration_s) == (START, H + later.duration_s)
    assert "a later file was corrected" in " ".join(case_report(whole).notes)
    correct_clock(whole, START + 3 * HOUR)
    separate_visits(again(whole))
    first, later = (open_case(clinic, each.stored.id) for each in (first, later))
    assert (first.clock.start, later.clock.start) == (START + 3 * HOUR, START + 4 * HOUR)
    later.undo()
    correct_clock(first, None)
    assert (again(first).clock.start, again(later).clock.start) == (START, START + HOUR)


def test_a_file_without_a_date_is_given_one_and_loses_it_again(opened, tmp_path):
    (path := tmp_path / "walk.csv").write_text(table_text([n / 20 for n in range(400)]))
    case = opened(path)
    with pytest.raises(StridemapError, match="year 1925"):
        correct_clock(case, datetime(1925, 3, 3))
    correct_clock(case, MONDAY)
    assert (again(case).clock.start, case.stored.visit_date) == (MONDAY, MONDAY.date())
    case.undo()
    assert (again(case).clock.start, case.stored.start) == (None, None)
    assert api.analyse(path, start=MONDAY).summary["start"] == MONDAY.isoformat()
    with pytest.raises(api.InputError, match="no clock to shift"):
        api.analyse(path, shift_hours=1)


def test_the_commands_take_a_shift(ahead, tmp_path, capsys):
    assert main(["analyse", str(ahead), "--out", str(tmp_path), "--no-pdf", "--shift-hours", "-5"]) == 0
    summary = json.loads((tmp_path / "ahead" / "summary.json").read_bytes())
    assert (summary["start"], summary["valid_days"]) == (MONDAY.isoformat(), 2)
    assert (
        main(["analyse", str(ahead), str(ahead), "--out", str(tmp_path), "--start", "2025-03-03T00:00"]) == 1
    )
    assert "one recording" in capsys.readouterr().err


def test_a_window_that_still_shows_the_old_clock_places_nothing_by_it(clinic, opened, tmp_path):
    case = opened(circuit_datx(tmp_path / "a.datx"))
    behind = open_case(clinic, case.stored.id)
    correct_clock(case, MONDAY)
    with pytest.raises(StaleEditError):
        mark_period(behind, "Gym", 10, 20)
    assert behind.stale
