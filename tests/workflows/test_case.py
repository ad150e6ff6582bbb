import shutil
from dataclasses import asdict, replace
from datetime import timedelta

import numpy as np
import pytest

from stridemap.clinic.attachments import AttachmentKind
from stridemap.clinic.errors import StaleEditError
from stridemap.clinic.walks import STOP
from stridemap.core.clock import Clock
from stridemap.core.errors import InputError
from stridemap.core.labels import Labels
from stridemap.core.progress import Cancelled, Progress
from stridemap.days.validity import ValidDayRule
from stridemap.signals.prepare import Overrides
from stridemap.signals.simulation import Scene
from stridemap.workflows import attaching
from stridemap.workflows import case as case_module
from stridemap.workflows.analysis import analyse
from stridemap.workflows.case import open_case
from stridemap.workflows.clinic_walk import apply_walk, walks_for
from stridemap.workflows.example.track import simulated_gpx
from stridemap.workflows.importing import import_recording
from stridemap.workflows.opening import open_to_show
from stridemap.workflows.quality import quality_notes
from stridemap.workflows.records import move_recording
from stridemap.workflows.report.outcomes import case_outcomes, set_valid_day_rule
from stridemap.workflows.setup import Setup
from stridemap.workflows.tracks import slope_at
from tests.recordings import START, circuit_datx
from tests.reports.made_up import analysis_of


@pytest.fixture
def case(clinic, tmp_path):
    return open_case(
        clinic, import_recording(clinic, circuit_datx(tmp_path / "walk.datx"), None).recording.id
    )


def test_remembered_figures_follow_labels_undo_and_the_valid_day_rule(clinic, case):
    shown = open_to_show(clinic, case.stored.id)
    before = case_outcomes(shown)
    assert case_outcomes(shown) is before
    shown.label("label", Labels.of(0, shown.duration_s, "sitting"))
    assert case_outcomes(shown).total["steps"] == 0
    shown.undo()
    assert case_outcomes(shown).total["steps"] == before.total["steps"] > 0
    set_valid_day_rule(clinic, ValidDayRule(0))
    assert (before.days[0].valid, case_outcomes(shown).days[0].valid) == (False, True)


def test_a_stored_recording_reopens_from_its_cache_with_the_same_results(clinic, case, monkeypatch):
    fresh = analyse(case.stored.path)
    monkeypatch.setattr(case_module, "analyse_together", None)
    cached = open_case(clinic, case.stored.id).analysis
    assert (cached.facts, cached.model_classes, cached.prepared.placements) == (
        fresh.facts,
        fresh.model_classes,
        fresh.prepared.placements,
    )
    np.testing.assert_equal(asdict(cached.detected), asdict(fresh.detected))
    np.testing.assert_equal(vars(cached.prepared.signal), vars(fresh.prepared.signal))


@pytest.mark.parametrize("harm", ["deleted", "cut short", "overwritten"])
def test_a_lost_or_damaged_cache_costs_only_time(clinic, case, harm):
    for path in case.cache_folder.iterdir():
        content = path.read_bytes()
        path.write_bytes(
            content[:5000] if harm == "cut short" else content[:-90_000] + bytes(500) + content[-89_500:]
        )
    if harm == "deleted":
        shutil.rmtree(case.cache_folder.parent)
    reopened = open_case(clinic, case.stored.id).analysis
    np.testing.assert_equal(asdict(reopened.detected), asdict(case.analysis.detected))
    np.testing.assert_equal(reopened.prepared.signal.xyz_g, case.analysis.prepared.signal.xyz_g)


def test_an_override_changes_the_analysis_and_is_told(clinic, case):
    Setup(overrides=Overrides(orientation_at={5: "-x+z"})).save(clinic, case.stored.id)
    assert case.stale
    case.adopt(case.reanalysed())
    assert not case.stale
    assert case.timeline.activity_at(70) != "standing"
    assert "set by hand as worn upside down" in quality_notes(case.analysis, case.clock)[-1].text


def test_a_refused_or_cancelled_import_leaves_nothing(clinic, tmp_path):
    def cancel_late(fraction, _message):
        if fraction >= 0.9:
            raise Cancelled

    (tmp_path / "notes.txt").write_text("not a recording")
    with pytest.raises(InputError, match=r"notes\.txt"):
        import_recording(clinic, tmp_path / "notes.txt", None)
    with pytest.raises(Cancelled):
        import_recording(clinic, circuit_datx(tmp_path / "walk.datx"), None, Progress(cancel_late))
    assert clinic.patients.all() == []


def test_moving_a_dropped_recording_removes_only_a_stand_in_patient(clinic, case):
    first, second = clinic.patients.add(identifier="P1"), clinic.patients.add(identifier="P2")
    move_recording(clinic, case.stored, first.id)
    move_recording(clinic, clinic.recordings.get(case.stored.id), second.id)
    assert clinic.patients.all() == [first, second]


def test_an_edit_over_another_windows_is_refused_and_theirs_is_shown(clinic, case):
    other = open_case(clinic, case.stored.id)
    other.label("label", Labels.of(0, 10, "lying"))
    with pytest.raises(StaleEditError):
        case.label("label", Labels.of(5, 15, "cycling"))
    assert case.labels == other.labels == clinic.labels.get(case.stored.id)


def test_attaching_moving_and_removing_a_track_can_each_be_undone(case, tmp_path):
    def offsets():
        return [track.offset_s for track in attaching.attached(case, AttachmentKind.TRACK)]

    path = tmp_path / "hill.gpx"
    path.write_text(simulated_gpx([Scene("walking", 150), Scene("uphill", 150)], START))
    attaching.attach(case, AttachmentKind.TRACK, path, 10)
    path.unlink()
    attaching.line_up(case, attaching.attached(case, AttachmentKind.TRACK)[0], 100)
    np.testing.assert_allclose(
        slope_at(case, np.array([50, 170, 330, 450])), [np.nan, 0, 5, np.nan], atol=0.7
    )
    attaching.detach(case, attaching.attached(case, AttachmentKind.TRACK)[0])
    seen = [offsets()]
    for step in [case.undo] * 3 + [case.redo] * 2:
        step()
        seen.append(offsets())
    assert seen == [[], [100], [10], [], [10], [100]]


def test_a_clinic_walk_can_be_moved_without_leaving_its_old_labels(clinic, case):
    walk = clinic.walks.begin(case.stored.patient_id, START, "walking")
    clinic.walks.press(walk.id, START + timedelta(seconds=30), STOP)
    clinic.walks.press(
        clinic.walks.begin(case.stored.patient_id, START.replace(year=2020), "walking").id, START, STOP
    )
    apply_walk(case, *walks_for(case), 100)
    case.label("label", Labels.of(100, 105, "shuffling"))
    apply_walk(case, *walks_for(case), 110)
    assert case.labels == Labels.of([100, 110], [105, 140], ["shuffling", "walking"])
    for _ in range(3):
        case.undo()
    assert (len(case.labels), walks_for(case)[0].recording_id) == (0, None)


def test_moving_a_clinic_walk_keeps_corrections_and_gives_back_what_it_covered(clinic, case):
    walk = clinic.walks.begin(case.stored.patient_id, START, "stairs_up")
    clinic.walks.press(walk.id, START + timedelta(seconds=30), STOP)
    case.label("label", Labels.of(90, 115, "walking", "grass"))
    apply_walk(case, *walks_for(case), 100)
    case.label("label", Labels.of(120, 130, "stairs_down"))
    apply_walk(case, *walks_for(case), 115)
    activities = ["walking", "stairs_up", "stairs_down", "stairs_up"]
    assert case.labels == Labels.of(
        [90, 115, 120, 130], [115, 120, 130, 145], activities, ["grass", "", "", ""]
    )


@pytest.mark.parametrize(("night", "warned"), [("sitting", True), ("not_worn", False)])
def test_a_prosthesis_that_never_comes_off_is_doubted(night, warned):
    analysis = analysis_of([(night, 8 * 3600), ("sitting", 15 * 3600), ("standing", 3600)] * 2)
    said = [
        "stayed on for 48 h" in str(quality_notes(replace(analysis, on_prosthesis=on), Clock(START)))
        for on in (True, False)
    ]
    assert said == [warned, False]


def test_an_events_file_is_a_recording_without_a_signal(clinic, data):
    case = open_case(
        clinic, import_recording(clinic, data / "activpal" / "Test1-EventsEx.csv", None).recording.id
    )
    assert case.analysis.prepared is None
    assert case.timeline.steps.sum() > 10_000
    assert any(
        "stairs needs the raw recording" in note.text for note in quality_notes(case.analysis, case.clock)
    )
