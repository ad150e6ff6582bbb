"""The promised interface. A change that breaks one of these breaks somebody's program."""

import json
from datetime import datetime

import pytest

from stridemap import api
from stridemap.cli.main import main
from tests.recordings import circuit_datx, circuit_table


def test_a_recording_has_its_promised_attributes(tmp_path):
    recording = api.read_recording(str(circuit_datx(tmp_path / "a.datx")), sensor=None)
    assert isinstance(recording, api.Recording)
    assert (recording.format, recording.rate_hz, recording.duration_s, len(recording)) == (
        "activPAL .datx",
        20,
        600,
        12_000,
    )
    assert (recording.start, recording.warnings) == (datetime(2025, 3, 4, 10), ())
    assert (recording.acceleration_g().shape, recording.times_s()[20]) == ((12_000, 3), 1)


def test_a_result_has_its_promised_attributes_and_equals_the_commands_files(tmp_path):
    path = circuit_datx(tmp_path / "a.datx")
    result = api.analyse(path, model=None, sensor=None)
    timeline = result.timeline
    assert isinstance(timeline, api.Timeline)
    assert {
        len(column)
        for column in (
            timeline.start_s,
            timeline.end_s,
            timeline.activity,
            timeline.steps,
            timeline.confidence,
        )
    } == {len(timeline)}
    assert len(timeline.step_times_s) == result.summary["total"]["steps"] > 500
    result.write(tmp_path / "python")
    main(["analyse", str(path), "--out", str(tmp_path)])
    for name in ("timeline.csv", "daily.csv", "summary.json"):
        assert (tmp_path / "python" / name).read_bytes() == (tmp_path / "a" / name).read_bytes()
    assert result.summary == json.loads((tmp_path / "a" / "summary.json").read_bytes())
    assert (tmp_path / "python" / "report.pdf").read_bytes().startswith(b"%PDF")


def test_a_taught_model_is_given_by_its_file(tmp_path):
    path = circuit_table(tmp_path / "a.csv")
    main(["train", str(path), "--out", str(tmp_path / "m"), "--name", "Mine"])
    assert api.analyse(path, model=tmp_path / "m").summary["model"] == "Mine"


def test_a_refused_file_raises_with_its_path_cause_and_remedy(tmp_path):
    with pytest.raises(api.InputError) as refused:
        api.analyse(tmp_path / "missing.datx")
    assert isinstance(refused.value, api.StridemapError)
    assert str(refused.value) == f"{refused.value.path.name}: {refused.value.cause} {refused.value.remedy}"
