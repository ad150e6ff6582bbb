import re
from datetime import datetime

import numpy as np
import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QProgressBar

from stridemap.core.activity import activity_colour
from stridemap.core.labels import Labels
from stridemap.gui import memory
from stridemap.gui.patient.chart import TrendChart
from stridemap.gui.report import printing
from stridemap.visits.details import Technique, VisitDetails
from stridemap.workflows import visits as visit_workflows
from stridemap.workflows.speed import IN_FEET
from tests.gui.driver import count_pixels
from tests.recordings import circuit_datx
from tests.reports.made_up import pages_of
from tests.whole_days import Patient, asleep, written


def three_days(path, start, walks_min):
    patient = Patient()

    def day(walk_min):
        hour = np.vstack(
            [
                patient.does("sitting", 55 - walk_min),
                patient.does("walking", walk_min),
                patient.does("standing", 5),
            ]
        )
        return np.vstack([asleep(7), np.tile(hour, (16, 1)), asleep(1)])

    return written(path, list(map(day, walks_min)), start)


def charts(app):
    return {chart.trend.key: chart for chart in app.window.findChildren(TrendChart) if chart.isVisible()}


@pytest.fixture
def named(app, tmp_path):
    app.drop(circuit_datx(tmp_path / "first.datx"))
    app.state.change_records(lambda: app.state.clinic.patients.update(app.case.patient.id, name="A <b>Name"))
    return app.case.patient


def test_only_days_that_follow_on_are_offered_for_joining_and_an_earlier_visit_asks_for_its_knee(
    app, tmp_path
):
    def add(path):
        app.window.sidebar.open_patient(1)
        app.drop(path)
        return "swapped" in app.text(), "names no prosthesis" in app.text()

    app.state.clinic.patients.add(name="Patient A")
    assert add(three_days(tmp_path / "first.datx", datetime(2025, 3, 3), (1,))) == (False, False)
    app.click("Visit details")
    app.dialog().prosthesis.setCurrentText("Old knee")
    app.click("Save")
    assert add(circuit_datx(tmp_path / "fitting.datx", start=datetime(2025, 3, 1))) == (False, True)
    assert add(circuit_datx(tmp_path / "back.datx", start=datetime(2025, 3, 4), seed=1)) == (False, False)
    assert add(three_days(tmp_path / "second.datx", datetime(2025, 3, 4, 1), (2,))) == (True, False)
    app.click("Join them")
    assert app.case.analysis.facts.files == 2
    app.menu("Separate the files")
    assert "swapped" not in app.text()


def test_deleting_a_recording_warns_of_the_reports_that_go_with_it(app, named):
    app.state.clinic.reports.add(app.case.stored.id, named.id, "Trial summary, saved", b"%PDF")
    app.menu("Delete this recording")
    assert "its labels, tracks and 1 saved report?" in app.text()
    app.dialog().reject()


def test_from_two_dropped_files_to_a_compared_and_signed_report(app, tmp_path, monkeypatch):
    app.drop(three_days(tmp_path / "before.datx", datetime(2025, 3, 3), (1, 1.1, 0.9)))
    app.click("A new patient")
    app.dialog().fields["name"].setText("Test Patient")
    app.dialog().fields["born"].setText("31 january 1960")
    app.click("Save")
    app.click("Visit details")
    app.dialog().prosthesis.setCurrentText("Old knee")
    app.click("Save")
    patient_id, first_id = app.case.patient.id, app.case.stored.id
    app.window.sidebar.open_patient(patient_id)
    app.drop(three_days(tmp_path / "after.datx", datetime(2025, 6, 2), (2, 2.2, 1.9)))
    app.click("Change them")
    assert app.dialog().prosthesis.currentText() == "Old knee"
    app.dialog().prosthesis.setCurrentText("New knee")
    app.click("Save")
    assert "copied from another visit" not in app.text()
    assert "with the change since 3 Mar 2025" in app.text()
    assert re.search(r"\+1,\d{3}: clearly more", app.text())

    tab = app.tab("Report")
    tab.comment.setPlainText("For the notes only.")
    tab.message.setPlainText("Well done.")
    tab.signing.name.setCurrentText("The clinician")
    app.click("Sign")
    app.will_choose(tmp_path / "report.pdf")
    app.click("Save PDF")
    saved = (tmp_path / "report.pdf").read_bytes()
    first_page = pages_of(saved)[0]
    for words in (
        "31 Jan 1960",
        "New knee",
        "with “Old knee”",
        "clearly more than the 1,6",
        "Signed by The clinician on",
    ):
        assert words in first_page
    app.click("Copy summary")
    assert "clearly more than" in QGuiApplication.clipboard().text()

    tab.edition.setCurrentIndex(1)
    monkeypatch.setattr(
        printing,
        "choose_printer",
        lambda printer, *_: not printer.setOutputFileName(str(tmp_path / "paper.pdf")),
    )
    app.click("Print")
    reports = app.state.clinic.reports
    printed, kept = (reports.pdf(each.id) for each in reports.of_recording(app.case.stored.id))
    [for_patient] = pages_of(printed)
    assert ("Well done." in for_patient, "notes only" in for_patient) == (True, False)
    assert len(pages_of((tmp_path / "paper.pdf").read_bytes())) == 1
    assert kept == saved
    app.menu("Earlier reports")
    assert app.dialog().choice.count() == 2
    app.click("Close")

    app.window.sidebar.open_patient(patient_id)
    app.settle()
    assert "clearly rose" in app.text()
    steps = charts(app)["steps"]
    assert [(len(point.days), point.new_prosthesis) for point in steps.trend.points] == [
        (3, False),
        (3, True),
    ]
    assert count_pixels(steps, activity_colour("walking")) > 100
    app.click("Goals")
    goal = app.dialog().rows["steps"]
    goal.wanted.setChecked(True)
    goal.amount.setValue(3100)
    app.click("Save")
    assert "3,100 steps a day; not measured since it was set" in app.text()
    app.click("Goals")
    app.dialog().rows["steps"].start.setText("1 Jun 2025")
    app.click("Save")
    assert "3,100 steps a day; met on 2 of 3 days" in app.text()
    app.window.sidebar.open(app.state.clinic.recordings.of_patient(patient_id)[1].id)
    app.settle()
    assert app.tab("Overview").findChild(QProgressBar).value() == 67
    assert app.state.clinic.recordings.get(first_id).details.prosthesis == "Old knee"


def test_the_page_opens_no_recording_until_one_has_changed_elsewhere(short_weeks, app, named, monkeypatch):
    opened, real = [], visit_workflows.open_case
    monkeypatch.setattr(visit_workflows, "open_case", lambda *given: opened.append(given[1]) or real(*given))
    case = app.case
    visit_workflows.keep_summary(case)
    for edit, wanted in ((False, 0), (True, 1), (False, 1)):
        app.press("Ctrl+0")
        if edit:
            case.label("label", Labels.of(80, 120, "sitting"))
        app.window.sidebar.open_patient(named.id)
        app.settle()
        assert len(opened) == wanted
    assert "No visit has a valid day" in app.text()


def test_a_result_is_checked_then_charted_beside_what_was_published(app, named):
    app.window.sidebar.open_patient(named.id)
    app.settle()
    app.click("Test results")
    dialog = app.dialog()
    dialog.test.setCurrentText("2-minute walk")
    QTest.keyClicks(dialog.value, "950")
    app.click("Add")
    assert "not a possible result" in app.text()
    app.click("OK")
    dialog.value.setText("95")
    app.click("Done")
    assert charts(app)["walk_2min"].trend.points[0].text == "95 m"
    assert "Gaunaurd 2020" in app.text()


def test_a_clinic_that_prefers_feet_types_and_reads_a_timed_walk_in_feet(app, named):
    app.state.clinic.settings.set(IN_FEET, True)
    app.state.clinic.results.add(named.id, datetime(2025, 1, 1).date(), "walk_2min", "91.44", "m")
    app.window.sidebar.open_patient(named.id)
    app.settle()
    app.click("Test results")
    app.dialog().test.setCurrentText("2-minute walk")
    app.dialog().value.setText("400")
    app.click("Done")
    trend = charts(app)["walk_2min"].trend
    assert [point.text for point in trend.points] == ["300 ft", "400 ft"]
    assert (trend.change_text[:7], trend.ticks[-1]) == ("+100 ft", (pytest.approx(121.92), "400"))


def test_deleting_a_patient_warns_of_another_patients_reports_on_a_moved_recording(app, named):
    clinic = app.state.clinic
    clinic.reports.add(app.case.stored.id, clinic.patients.add(name="First").id, "Trial summary", b"%PDF")
    app.menu("Delete this patient")
    assert "1 saved report of theirs will go with it" in app.text()
    app.dialog().reject()


def test_add_goes_to_the_open_visits_patient(app, named, tmp_path):
    app.will_choose(circuit_datx(tmp_path / "second.datx", seed=1))
    app.click("Add a recording")
    assert (app.case.stored.file_name, app.state.clinic.patients.all()) == ("second.datx", [named])


def test_no_stairs_is_no_finding_for_a_one_at_a_time_climber_until_checked(app, named):
    details = VisitDetails(technique_up=Technique.ONE_AT_A_TIME)
    app.state.change_records(lambda: app.state.clinic.recordings.set_details(app.case.stored.id, details))
    assert "is not a finding" in app.text()
    app.state.label("label", Labels.of([200, 300], [240, 340], ["stairs_up", "stairs_down"]))
    app.settle()
    assert "is not a finding" not in app.text()


def test_the_window_is_remembered_and_opens_on_home(app, named, launch):
    app.window.resize(760, 620)
    memory.remember(app.window)
    again = launch()
    assert memory.restore_geometry(again.window)
    again.settle()
    assert (again.window.height(), again.window.state.patient, again.case) == (620, None, None)
    assert "Who needs me today?" in again.text()


def test_the_example_has_three_visits_and_takes_no_dropped_file(app, tmp_path):
    app.click("Open the example patient")
    assert [point.new_prosthesis for point in charts(app)["steps"].trend.points] == [False, False, True]
    app.drop(circuit_datx(tmp_path / "real.datx"))
    assert not app.case.patient.simulated
