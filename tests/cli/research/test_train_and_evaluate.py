import csv
import json
from pathlib import Path

import pytest

from stridemap.cli.main import main
from stridemap.recognition.detection import detect
from stridemap.recognition.model import BuiltInModel
from stridemap.recognition.model_file import load_model
from stridemap.recognition.wearer import Fit, Wearer
from stridemap.reports.label_csv import write_labels
from stridemap.research.lab import comparison
from stridemap.research.lab.presets import PRESETS
from stridemap.research.lab.recordings import person_of
from stridemap.signals.simulation import scene_labels
from tests.recordings import circuit_datx, circuit_table
from tests.teaching import HILL, ROUNDS, WALKS, labelled_recording, share_called


def stridemap(*words):
    return main(list(map(str, words)))


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    return circuit_table(tmp_path_factory.mktemp("hill") / "hill.csv", HILL)


@pytest.fixture(scope="module")
def people(tmp_path_factory):
    folder = tmp_path_factory.mktemp("people")
    return [circuit_table(folder / f"=p{seed}_a.csv", WALKS, seed) for seed in range(3)]


def test_a_trained_model_finds_uphill_in_a_later_datx_and_is_named_in_its_results(hill, tmp_path, capsys):
    assert stridemap("train", hill, "--out", tmp_path / "m", "--name", "Hill model") == 0
    assert "Not enough to tell. Label 2 more separate stretches of walking" in capsys.readouterr().out
    later = circuit_datx(tmp_path / "later.datx", HILL, seed=1)
    assert stridemap("analyse", later, "--model", tmp_path / "m", "--out", tmp_path, "--no-pdf") == 0
    bouts = rows_of(tmp_path / "later" / "timeline.csv")
    uphill_s = sum(
        float(row["end_s"]) - float(row["start_s"]) for row in bouts if row["activity"] == "uphill"
    )
    assert uphill_s == pytest.approx(70, abs=8)
    assert "Hill model" in (tmp_path / "later" / "summary.json").read_text(encoding="utf-8")


def test_the_verdict_is_one_json_object(hill, tmp_path, capsys):
    rounds = circuit_table(tmp_path / "rounds.csv", ROUNDS)
    for words, verdict in (
        ([rounds], "use"),
        ([hill], "not_enough"),
        ([rounds, "--recipe", "circuit-lda"], "not_enough"),
    ):
        assert stridemap("train", *words, "--out", tmp_path / "m", "--json") == 0
        assert json.loads(capsys.readouterr().out)["verdict"] == verdict


def test_a_datx_is_trained_on_with_its_label_file(tmp_path):
    write_labels(tmp_path / "labels.csv", scene_labels(HILL), None)
    recording = circuit_datx(tmp_path / "visit.datx", HILL)
    assert stridemap("train", recording, "--labels", tmp_path / "labels.csv", "--out", tmp_path / "m") == 0
    assert ("uphill", "") in load_model(tmp_path / "m").classes


def test_a_refused_input_is_named_and_the_others_still_teach(hill, tmp_path, capsys):
    bare = circuit_table(tmp_path / "bare.csv", WALKS, labelled=False)
    assert stridemap("train", bare, "--out", tmp_path / "m") == 1
    assert not (tmp_path / "m").exists()
    assert stridemap("train", bare, hill, "--out", tmp_path / "m") == 1
    assert "bare.csv: It has no labels" in capsys.readouterr().err
    assert load_model(tmp_path / "m")


def test_the_model_never_overwrites_an_input(hill, capsys):
    assert stridemap("train", hill, "--out", hill) == 1
    assert "one of the inputs" in capsys.readouterr().err


@pytest.mark.parametrize("preset", [name for name in PRESETS if name not in ("default", "2024-backward")])
def test_any_recipe_becomes_a_model_that_leaves_untaught_activities_to_the_network(preset, hill, tmp_path):
    small = {"lstm": ["units=4", "epochs=1"], "forest": ["trees=10"], "adaboost": ["trees=5"]}
    if PRESETS[preset].classifier == "lstm":
        pytest.importorskip("torch")
    changes = ["activities=walking+uphill", *small.get(PRESETS[preset].classifier, [])]
    options = [word for change in changes for word in ("--set", change)]
    assert stridemap("train", hill, "--recipe", preset, *options, "--out", tmp_path / "m") == 0
    later = labelled_recording(seed=1).prepared
    timeline, before = detect(later, load_model(tmp_path / "m")), detect(later, BuiltInModel())
    assert (
        share_called(timeline, 195, 225, "stairs_down") >= share_called(before, 195, 225, "stairs_down") - 0.1
    )
    if preset.startswith("2021") and "lstm" not in preset:
        assert share_called(timeline, 84, 146, "uphill") > 0.6


def test_a_recipes_stairs_are_not_judged_as_if_they_were_fitted_to_the_wearer(hill, tmp_path):
    assert stridemap("train", hill, "--recipe", "circuit-lda", "--out", tmp_path / "m") == 0
    later, model = labelled_recording(seed=1).prepared, load_model(tmp_path / "m")
    fitted, alone = (detect(later, model, Wearer(fit)) for fit in (Fit.USED, Fit.SWITCHED_OFF))
    assert "stairs_up" in fitted.activity
    assert fitted.confidence == pytest.approx(alone.confidence, nan_ok=True)


def test_evaluate_writes_results_side_by_side(people, tmp_path, capsys):
    options = [
        "--recipe",
        "circuit-lda",
        "--vary",
        "window_s=0.2,2",
        "--protocol",
        "person",
        "--protocol",
        "pooled",
    ]
    assert stridemap("evaluate", *people, *options, "--out", tmp_path) == 0
    assert "optimistic" in capsys.readouterr().out
    scores = rows_of(tmp_path / "scores.csv")
    assert [row["recipe"] for row in scores] == ["circuit-lda window_s=0.2", "circuit-lda window_s=2"] * 2
    assert float(scores[1]["accuracy"]) > float(scores[0]["accuracy"])
    assert scores[0]["walking_after"] == ""  # there is none, so it is unknown and not zero
    assert [row["person"] for row in rows_of(tmp_path / "people.csv")[:3]] == ["'=p0", "'=p1", "'=p2"]
    assert sum(int(row["half_seconds"]) for row in rows_of(tmp_path / "confusion.csv")) == 4 * 3 * 180
    assert len(rows_of(tmp_path / "classes.csv")) == 4 * 3
    assert len(rows_of(tmp_path / "differences.csv")) == 1 + 6
    assert json.loads((tmp_path / "methods.json").read_text())["results"][1]["recipe"]["window_s"] == 2


def test_one_person_is_evaluated_in_blocks_of_time_by_default(hill, tmp_path):
    assert stridemap("evaluate", hill, "--out", tmp_path) == 0
    assert rows_of(tmp_path / "scores.csv")[0]["protocol"] == "Blocked in time"


def test_a_copy_under_another_name_is_refused(people, tmp_path, capsys):
    (tmp_path / "p9.csv").write_bytes(people[0].read_bytes())
    assert stridemap("evaluate", *people, tmp_path / "p9.csv", "--out", tmp_path) == 1
    assert "the same recording" in capsys.readouterr().err


def test_without_the_deep_extra_an_lstm_says_how_to_get_it(people, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(comparison, "can_train_lstm", lambda: False)
    assert stridemap("evaluate", *people, "--recipe", "2021-lstm", "--out", tmp_path) == 1
    assert 'pip install ".[deep]"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "person"),
    [
        ("HuGaDB_v2_various_05_17.txt.gz", "05"),
        ("s01_03.csv", "s01"),
        ("subject_02.csv", "subject_02"),
        ("ann.csv", "ann"),
    ],
)
def test_the_person_is_read_from_the_files_name(name, person):
    assert person_of(Path(name)) == person


def test_hugadb_sites_and_their_fusion_are_compared(data, tmp_path):
    files = [path for person in ("01", "03") for path in sorted(data.glob(f"hugadb/*_{person}_*"))[:3]]
    options = [
        "--recipe",
        "circuit-lda",
        "--set",
        "gyroscope=yes",
        "--vary",
        "sensors=feet,feet+shins+thighs",
    ]
    assert stridemap("evaluate", *files, *options, "--protocol", "time", "--out", tmp_path) == 0
    feet, fused = (float(row["accuracy"]) for row in rows_of(tmp_path / "scores.csv"))
    assert min(feet, fused) > 0.6
    assert feet != fused
