import itertools
from dataclasses import replace

import numpy as np
import pytest

from stridemap.core.errors import InputError, StridemapError
from stridemap.core.labels import Labels, Origin
from stridemap.core.progress import Cancelled, Progress
from stridemap.core.timeline import Timeline
from stridemap.evaluation import checking
from stridemap.evaluation.check import Check
from stridemap.signals.simulation import scene_labels
from stridemap.workflows.case import open_case
from stridemap.workflows.importing import import_recording
from stridemap.workflows.models import (
    export_model,
    import_model,
    model_check,
    model_for,
    models_to_choose,
    saved_check,
)
from stridemap.workflows.teach.needs import needs_of
from stridemap.workflows.teach.queue import questions
from stridemap.workflows.teach.training import check_on_patient, teach
from stridemap.workflows.teach.words import findings, headline, percent, warning
from tests.recordings import circuit_datx
from tests.teaching import HILL, only, share_called, shuffled

LABELS = scene_labels(HILL)


@pytest.fixture
def visit(clinic, tmp_path):
    seeds = itertools.count()

    def add(labels=LABELS, patient_id=None):
        path = circuit_datx(tmp_path / f"{(seed := next(seeds))}.datx", HILL, seed=seed)
        case = open_case(clinic, import_recording(clinic, path, patient_id).recording.id)
        case.label("label", labels)
        return case.stored

    return add


def check_of(clinic, stored):
    return saved_check(clinic, stored.patient_id, teach(clinic, [stored.patient_id])).check


def test_a_model_applies_to_later_visits_once_chosen_and_the_report_says_how_it_did(clinic, visit):
    patient_id = visit().patient_id
    assert "has not been checked" in model_check(clinic, patient_id)
    model = teach(clinic, [patient_id])
    assert model_for(clinic, patient_id).name.startswith("Built-in")
    assert "weakest on uphill: it found 0%" in model_check(clinic, patient_id)

    clinic.models.use(patient_id, model.id)
    analysis = open_case(clinic, visit(Labels.of(), patient_id).id).analysis
    assert analysis.model_name == model.name
    assert share_called(analysis.detected, 84, 146, "uphill") > 0.9
    assert "on walking, uphill, stairs up and stairs down" in model_check(clinic, patient_id)
    assert "(built-in model: " in model_check(clinic, patient_id)


def test_labels_from_all_of_a_patients_recordings_teach_together(clinic, visit):
    first = visit(only(LABELS, "walking"))
    second = visit(only(LABELS, "uphill"), first.patient_id)
    check = check_of(clinic, first)
    assert check.scores.f1_of("uphill") > 0.9
    assert check.moments("uphill", "walking", before=True)[0][0] == second.id
    clinic.recordings.move(second.id, clinic.patients.add(name="Someone else").id)
    assert "has not been checked" in model_check(clinic, first.patient_id)


def test_the_check_never_teaches_on_or_beside_what_it_judges(clinic, visit, monkeypatch):
    taught_rows, adapt = [], checking.adapt
    monkeypatch.setattr(checking, "adapt", lambda *given: taught_rows.append(len(given[1])) or adapt(*given))
    check = check_of(clinic, visit(Labels.of([15, 85], [75, 145], ["walking", "uphill"])))
    assert len(check.frame) == 240
    np.testing.assert_allclose(taught_rows, [2 * (80 - 13), 2 * (80 - 26), 2 * (80 - 13)], atol=2)


def test_labels_that_mean_nothing_are_not_praised(clinic, visit):
    check = check_of(clinic, visit(shuffled(Labels.of([0, 110], [110, 220], ["uphill", "downhill"]), 5, 0)))
    assert check.scores.accuracy < 0.65


def test_accepted_detections_teach_but_are_not_judged(clinic, visit):
    accepted = replace(
        LABELS, origin=np.where(LABELS.activity == "uphill", Origin.CONFIRMED, Origin.LABELLED)
    )
    stored = visit(accepted)
    model = teach(clinic, [stored.patient_id])
    clinic.models.use(stored.patient_id, model.id)
    assert ("uphill", "") in model_for(clinic, stored.patient_id).classes
    assert "uphill" not in saved_check(clinic, stored.patient_id, model).check.labelled
    assert needs_of(clinic, stored.patient_id).accepted_s == 70


@pytest.mark.parametrize(
    "labels",
    [only(LABELS, "uphill"), LABELS.clipped(70, 90), replace(LABELS, origin=np.full(6, "confirmed"))],
)
def test_too_few_labels_are_said_to_be_too_few(clinic, visit, labels):
    stored = visit(labels)
    assert "too few labels to judge" in headline(check_of(clinic, stored))
    assert "too few labels" in model_check(clinic, stored.patient_id)


def made_up_check(before, after):
    labelled, blank = np.repeat(["walking", "stairs_up"], 100), np.full(200, "")
    said = (np.repeat(["walking", "stairs_up"], [200 - found, found]) for found in (before, after))
    return Check(np.ones(200, dtype=int), np.arange(200), labelled, *said, blank, blank)


def test_a_worse_model_is_warned_of():
    assert "worse than the built-in one at walking and stairs up" in warning(made_up_check(100, 60))
    assert "than the one in use" in warning(made_up_check(50, 60), made_up_check(50, 100))
    assert warning(made_up_check(100, 98), made_up_check(50, 100)) == ""


def test_a_check_is_put_into_words_and_moments_and_survives_being_stored():
    check = made_up_check(0, 60)
    assert findings(check) == [
        "It is weakest on stairs up: it found 60%, and 100% of what it called that was right."
    ]
    assert check.moments("stairs_up", "walking") == [(1, 50.0, 70.0)]
    np.testing.assert_equal(Check.from_json(check.to_json()).columns(), check.columns())
    assert (percent(0.999), percent(1), percent(np.nan)) == ("99%", "100%", "–")


def test_a_group_model_is_checked_for_each_member_and_can_be_tried_on_anyone(clinic, visit):
    members, newcomer = [visit(), visit()], visit()
    model = teach(clinic, [each.patient_id for each in members])
    for member in members:
        assert set(saved_check(clinic, member.patient_id, model).check.recording) == {member.id}
    assert models_to_choose(clinic, newcomer.patient_id) == [model]
    assert saved_check(clinic, newcomer.patient_id, model) is None
    check_on_patient(clinic, newcomer.patient_id, model)
    check = saved_check(clinic, newcomer.patient_id, model).check
    assert check.scores.f1_of("uphill") > 0.9 > check.scores_before.f1_of("uphill")


def test_a_shared_model_names_nobody_and_is_never_checked_on_what_taught_it(clinic, visit, tmp_path):
    patient_id = visit().patient_id
    clinic.patients.update(patient_id, name="Morag")
    export_model(teach(clinic, [patient_id]), tmp_path / "shared")
    imported = import_model(clinic, patient_id, tmp_path / "shared")
    assert "Morag" not in imported.name
    with pytest.raises(StridemapError, match="was taught on all"):
        check_on_patient(clinic, patient_id, imported)


def test_a_damaged_model_in_use_is_told_of_and_does_not_lock_the_patient_out(clinic, visit):
    stored = visit()
    model = teach(clinic, [stored.patient_id])
    clinic.models.use(stored.patient_id, model.id)
    model.path.chmod(0o600)
    model.path.write_bytes(b"PK")
    with pytest.raises(InputError, match="back on the built-in model"):
        open_case(clinic, stored.id)
    assert open_case(clinic, stored.id).analysis.model_name.startswith("Built-in")


def test_cancelled_or_refused_training_keeps_nothing(clinic, visit):
    def cancel_at_the_end(_fraction, message):
        if message == "Saving the model":
            raise Cancelled

    with pytest.raises(Cancelled):
        teach(clinic, [visit().patient_id], Progress(cancel_at_the_end))
    with pytest.raises(StridemapError, match="nothing to learn"):
        teach(clinic, [visit(Labels.of()).patient_id])
    assert clinic.models.all() == []


def test_needs_add_up_over_recordings_and_ask_for_the_missing_ground(clinic, visit):
    patient_id = visit(Labels.of([10, 150], [50, 170], ["walking", "stairs_up"], ["grass", ""])).patient_id
    assert "level walking" in needs_of(clinic, patient_id).advice
    visit(Labels.of(10, 40, "walking"), patient_id)
    needs = needs_of(clinic, patient_id)
    missing_s = {need.title: need.missing_s for need in needs.rows}
    assert [missing_s[title] for title in ("Walking", "Stairs up", "Uphill", "Soft ground")] == [
        0,
        40,
        60,
        20,
    ]
    assert "on hard ground" in needs.advice


def test_the_queue_is_unsure_first_varied_and_leaves_out_rest_and_labels():
    activity = ["walking"] * 30 + ["stairs_up", "sitting", "walking"]
    confidence = [*np.linspace(0.5, 0.6, 30), 0.7, 0.1, 0.1]
    timeline = Timeline.detected(np.arange(34) * 1000, activity, confidence)
    asked = questions(timeline.with_labels(Labels.of(32_000, 33_000, "walking")))
    assert [each.activity for each in asked[:3]] == ["walking", "walking", "stairs_up"]
    assert (len(asked), asked[0].start_s, asked[0].end_s) == (12, 495, 505)
    assert max(each.end_s for each in asked) < 31_000
    assert asked[0] not in questions(timeline, skipped=asked[:1])
