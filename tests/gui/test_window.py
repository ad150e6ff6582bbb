import shutil
import sys
import threading
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QLabel

from stridemap.clinic.location import log_folder
from stridemap.clinic.store import Clinic
from stridemap.core.activity import activity_colour
from stridemap.core.errors import StridemapError
from stridemap.core.labels import NO_LABELS, Labels
from stridemap.gui.tabs import TABS
from stridemap.importers.datx_writer import write_datx
from stridemap.importers.recordings import read_recording
from stridemap.signals.prepare import Overrides
from stridemap.signals.simulation import simulate
from stridemap.workflows.example.track import simulated_gpx
from stridemap.workflows.setup import Setup
from tests.gui.driver import count_pixels, pixels
from tests.recordings import CIRCUIT, START, circuit_datx


def patients(app):
    """The lines on the left, without the visits that stand under a patient."""
    model = app.window.sidebar.list.model()
    lines = (model.index(row, 0).data() for row in range(model.rowCount()))
    return [line for line in lines if not line.startswith(" ")]


def add_patient(app, name):
    app.click("New patient")
    app.dialog().fields["name"].setText(name)
    app.click("Save")


def test_a_dropped_file_gives_a_result_with_no_question(short_weeks, app, tmp_path):
    assert "Drop a recording here" in app.text()
    app.drop(circuit_datx(tmp_path / "walk.datx"))
    assert app.dialog() is None
    assert "Stairs up\n1 trip" in app.text()
    assert "not a certified medical device" in app.text()
    assert count_pixels(app.tab("Overview").days, activity_colour("stairs_up")) > 500


def test_a_click_on_a_strip_opens_that_moment_in_signals(short_weeks, app, tmp_path):
    app.drop(circuit_datx(tmp_path / "walk.datx"))
    days = app.tab("Overview").days
    app.drag(days, days.band(0).topLeft() + QPoint(round(days.band(0).width() * 220 / 600), 9))
    assert app.window.tabs.tabText(app.window.tabs.currentIndex()) == "Signals"
    assert app.state.selection == pytest.approx((200, 240), abs=2)


@pytest.mark.parametrize(
    "name",
    [
        "hugadb/HuGaDB_v2_various_03_01.txt.gz",
        "activpal/shaker.datx",
        "thigh/har70/501.csv.gz",
        "activpal/Test1-EventsEx.csv",
    ],
)
def test_a_real_file_goes_through_every_tab(app, data, tmp_path, name):
    path = data / name
    if "har70" in name:
        write_datx(path := tmp_path / "501.datx", read_recording(data / name).acceleration_g(), START)
    app.drop(path)
    for title in TABS:
        assert pixels(app.tab(title)).std() > 3
        assert app.dialog() is None
    assert (len(app.case.labels) > 0) == ("hugadb" in name)


def test_another_hugadb_sensor_can_be_chosen(app, data):
    app.drop(data / "hugadb" / "HuGaDB_v2_various_03_01.txt.gz")
    app.click("How the sensor was worn")
    app.dialog().sensor.setCurrentText("Left shin")
    app.click("Analyse again")
    assert app.case.analysis.facts.sensor == "left_shin"
    assert "hold only for a thigh" in app.text()


def test_a_correction_is_told_and_can_be_overruled(app, tmp_path):
    write_datx(tmp_path / "turned.datx", simulate(CIRCUIT) * [-1, -1, 1], START)
    app.drop(tmp_path / "turned.datx")
    assert "worn upside down. This was corrected" in app.text()
    app.click("How the sensor was worn")
    next(iter(app.dialog().orientations.values())).setCurrentText("Worn the right way round")
    app.click("Analyse again")
    assert "set by hand" in app.text()
    assert app.case.analysis.prepared.signal.xyz_g[1400, 0] > 0.9


def test_a_bad_file_is_named_and_the_good_one_beside_it_still_opens(app, tmp_path):
    (tmp_path / "notes.datx").write_bytes(b"not a recording")
    app.drop(tmp_path / "notes.datx", circuit_datx(tmp_path / "walk.datx"))
    assert "notes.datx: " in app.text()
    assert (patients(app), app.case.stored.file_name) == (["No patient: walk.datx"], "walk.datx")


def test_a_track_dropped_with_a_refused_recording_is_not_given_to_the_open_patient(app, tmp_path):
    app.drop(circuit_datx(tmp_path / "first.datx"))
    (tmp_path / "second.datx").write_bytes(b"not a recording")
    (tmp_path / "second.gpx").write_text(simulated_gpx(CIRCUIT, START))
    app.drop(tmp_path / "second.datx", tmp_path / "second.gpx")
    assert "not certain which recording" in app.text(app.window)
    assert app.state.clinic.attachments.of_recording(app.case.stored.id) == []


def test_an_import_does_not_change_the_recording_under_an_open_dialog(app, tmp_path):
    app.drop(circuit_datx(tmp_path / "first.datx"))
    app.window.intake.take([circuit_datx(tmp_path / "second.datx", seed=1)])
    app.click("How the sensor was worn")
    assert app.case.stored.file_name == "first.datx"
    app.click("Cancel")
    app.qtbot.waitUntil(lambda: bool(app.case and app.case.stored.file_name == "second.datx"), timeout=30_000)


def test_an_edit_during_a_new_analysis_keeps_the_recording_and_its_undo(app, tmp_path):
    app.drop(circuit_datx(tmp_path / "walk.datx"))
    app.state.label("label", Labels.of(0, 10, "lying"))
    setup = Setup(overrides=Overrides(calibrate=False))
    app.state.change_records(lambda: setup.save(app.state.clinic, app.case.stored.id))
    app.state.change_records(lambda: app.state.clinic.activities.add("Squats"))
    app.settle()
    assert (app.case.stale, app.case.to_undo.name) == (False, "label")


def test_a_file_imported_twice_is_noticed(app, tmp_path):
    app.drop(circuit_datx(tmp_path / "walk.datx"))
    app.drop(circuit_datx(tmp_path / "copy.datx"))
    assert "copy.datx was added before, and is still waiting for its patient" in app.text()
    assert patients(app) == ["No patient: walk.datx"]


def test_a_second_file_never_lands_on_the_open_patient_by_accident(app, tmp_path):
    add_patient(app, "Patient A")
    app.drop(circuit_datx(tmp_path / "first.datx"))
    assert app.case.patient.name == "Patient A"
    app.drop(circuit_datx(tmp_path / "second.datx", seed=1))
    assert patients(app) == ["No patient: second.datx", "Patient A"]
    app.click("Someone on the list")
    app.dialog().chooser.search.setText("patient")
    app.click("Move")
    assert (patients(app), app.case.patient.name) == (["Patient A"], "Patient A")
    assert app.window.state.recording.file_name == "second.datx"


def test_a_name_stays_text_and_is_searched_and_deleted_after_confirmation(app, tmp_path):
    add_patient(app, "Other")
    add_patient(app, "<b>Zoë</b> & '--")
    app.drop(circuit_datx(tmp_path / "walk.datx"))
    showing = [label for label in app.window.findChildren(QLabel) if "Zoë" in label.text()]
    assert {label.textFormat() for label in showing} == {Qt.TextFormat.PlainText}
    app.window.sidebar.search.setText("zoe")
    assert patients(app) == ["<b>Zoë</b> & '--"]
    app.window.sidebar.search.clear()
    copy = app.case.stored.path
    for answer, left in (("Cancel", 2), ("Delete patient", 1)):
        app.menu("Delete this patient")
        app.click(answer)
        assert len(patients(app)) == left
    assert (app.case, copy.exists()) == (None, False)


def test_another_windows_changes_show_here(app, tmp_path):
    app.drop(circuit_datx(tmp_path / "walk.datx"))
    with Clinic.open(app.state.clinic.folder) as other:
        other.labels.save(app.case.stored.id, NO_LABELS, Labels.of(0, 10, "lying"))
        app.qtbot.waitUntil(lambda: len(app.case.labels) == 1, timeout=30_000)
        other.patients.delete(app.case.stored.patient_id)
        app.qtbot.waitUntil(lambda: app.case is None, timeout=30_000)
    assert patients(app) == []


def test_a_backup_restores_into_another_folder(app, tmp_path):
    app.drop(circuit_datx(tmp_path / "walk.datx"))
    app.will_choose(tmp_path / "backup.zip")
    app.menu("Back up")
    for box, typed in zip(
        (app.dialog().first, app.dialog().second), ("a long secret", "a long secrte"), strict=True
    ):
        box.setText(typed)
    app.click("Choose where")
    assert "The two differ" in app.text()
    app.dialog().second.setText("a long secret")
    app.click("Choose where")
    app.click("OK")
    app.will_choose(tmp_path / "backup.zip", folder=tmp_path)  # which is far from empty
    with app.qtbot.waitSignal(app.window.switch_requested, timeout=30_000) as asked:
        app.menu("Restore a backup")
        app.dialog().first.setText("a long secret")
        app.click("Choose where")
    with Clinic.open(asked.args[0]) as restored:
        assert (
            restored.recordings.get(app.case.stored.id).path.read_bytes()
            == (tmp_path / "walk.datx").read_bytes()
        )


def test_a_cancelled_tasks_result_never_arrives(app):
    results, ended, go = [], [], threading.Event()
    app.state.tasks.start(
        "slow", "Working", lambda _: go.wait(30), results.append, on_end=lambda: ended.append(True)
    )
    app.qtbot.waitUntil(lambda: "Working" in app.text(), timeout=30_000)
    app.click("Cancel")
    go.set()
    app.state.tasks.shut_down()
    app.settle()
    assert (results, ended) == ([], [True])


def test_an_unexpected_error_is_calm_and_its_log_holds_no_patient_data(app):
    app.state.tasks.start("faulty", "Working", lambda _: Path("/Patient Name/week.datx").read_bytes(), print)
    app.settle()
    assert "Your work is saved" in app.text()
    log = (log_folder() / "stridemap.log").read_text()
    assert "FileNotFoundError" in log
    assert "Patient Name" not in log


def test_the_dark_theme_reaches_the_plots(app, tmp_path):
    app.drop(circuit_datx(tmp_path / "walk.datx"))
    assert pixels(app.tab("Signals").plots).mean() > 150
    try:
        app.menu("Dark")
        assert pixels(app.tab("Signals").plots).mean() < 90
    finally:
        app.menu("Light")


def test_the_guide_opens_with_its_pictures(app):
    app.menu("Guide")
    browser = app.dialog().browser
    assert "Signals" in browser.toPlainText()
    bar, most = browser.verticalScrollBar(), 0
    for place in range(0, 4 * bar.pageStep(), bar.pageStep()):
        bar.setValue(place)
        most = max(most, count_pixels(browser, activity_colour("lying")))
    assert most > 1000


def test_a_table_without_times_asks_for_its_rate_and_keeps_it(app, launch, tmp_path):
    np.savetxt(tmp_path / "bare.csv", simulate(CIRCUIT), "%.3f", ",")
    app.drop(tmp_path / "bare.csv")
    app.dialog().rate.setValue(20)
    app.click("Open")
    recording_id = app.case.stored.id
    shutil.rmtree(app.case.cache_folder)
    again = launch()
    again.window.sidebar.open(recording_id)
    again.settle()
    assert again.case.duration_s == 600


def test_a_swapped_sensors_files_are_joined_with_their_labels_and_can_be_separated(app, tmp_path):
    app.state.clinic.patients.add(name="Patient A")
    for name, after_s in (("second", 660), ("first", 0)):
        app.window.sidebar.open_patient(1)
        app.drop(
            circuit_datx(tmp_path / f"{name}.datx", start=START + timedelta(seconds=after_s), seed=after_s)
        )
        app.state.label("label", Labels.of(10, 20, name))
    assert "swapped" not in app.text()  # as both are appointments
    app.menu("second.datx")
    assert (app.case.duration_s, app.case.stored.file_name) == (1260, "first.datx")
    assert app.case.labels == Labels.of([10, 670], [20, 680], ["first", "second"])
    app.drop(tmp_path / "second.datx")
    assert "was added before" in app.text()
    app.click("OK")
    app.menu("Separate the files")
    clinic = app.state.clinic
    assert [
        (each.file_name, each.duration_s, clinic.labels.get(each.id))
        for each in clinic.recordings.of_patient(1)
    ] == [(f"{name}.datx", 600, Labels.of(10, 20, name)) for name in ("first", "second")]
    assert app.case.duration_s == 600


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not let an open folder be renamed")
def test_a_clinic_folder_that_drops_out_is_mentioned_once_and_reconnected(app):
    clinic = app.state.clinic
    away = clinic.folder.rename(clinic.folder.with_name("away"))
    with pytest.raises(StridemapError):
        clinic.patients.add(name="Not saved")
    app.qtbot.waitUntil(lambda: "cannot be reached" in app.text(), timeout=30_000)
    assert (app.dialog(), clinic.folder.exists()) == (None, False)
    away.rename(clinic.folder)
    app.qtbot.waitUntil(lambda: "cannot be reached" not in app.text(), timeout=30_000)
    assert [clinic.patients.add(name="Saved")] == clinic.patients.all()


def test_no_thread_that_ran_a_task_ever_ends(app):
    threads = []
    for _ in range(3):
        app.state.tasks.start("task", "Working", lambda _: threading.current_thread(), threads.append)
        app.settle()
    app.window.close()
    assert [thread.is_alive() for thread in threads] == [True] * 3
