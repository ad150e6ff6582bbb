from tests.recordings import circuit_datx


def verdicts(dialog):
    items = map(dialog.list.topLevelItem, range(dialog.list.topLevelItemCount()))
    return {item.text(0): item.text(3).split(".")[0] for item in items}


def test_a_folder_is_processed_from_the_window_and_a_rerun_skips_what_is_done(app, tmp_path):
    study = tmp_path / "study"
    circuit_datx(study / "a.datx")
    app.menu("Process a folder")
    app.will_choose(study)
    app.click("Choose the recordings")
    app.click("Start")
    assert verdicts(app.dialog()) == {"a.datx": "Done"}
    assert "1 recording analysed, 0 refused" in app.text()
    assert (study / "Stridemap results" / "a" / "report.pdf").exists()
    assert (study / "Stridemap results" / "cohort.xlsx").exists()
    (study / "broken.csv").write_text("nothing")
    app.click("Start")
    assert verdicts(app.dialog()) == {"a.datx": "Done before", "broken.csv": "Refused"}
    assert not app.state.clinic.patients.all()


def test_an_empty_folder_is_explained(app, tmp_path):
    (tmp_path / "empty").mkdir()
    app.menu("Process a folder")
    app.will_choose(tmp_path / "empty")
    app.click("Choose the recordings")
    app.click("Start")
    assert "There are no recordings in this folder" in app.text()
