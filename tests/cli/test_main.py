import json
import os
import subprocess
import sys

import numpy as np
import pytest

from stridemap.cli.main import main
from stridemap.core.clock import Clock
from stridemap.importers.datx_writer import write_datx
from stridemap.importers.label_files import read_annotations
from stridemap.importers.tracks import read_track
from stridemap.signals.alignment import align_track
from stridemap.workflows.analysis import analyse
from stridemap.workflows.quality import quality_notes
from tests.recordings import START, circuit_datx, circuit_table


def test_inspect_gives_the_promised_keys(tmp_path, capsys):
    assert main(["inspect", str(circuit_datx(tmp_path / "a.datx")), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert [facts[key] for key in ("format", "rate_hz", "samples", "start", "duration_s", "warnings")] == [
        "activPAL .datx", 20, 12_000, "2025-03-04T10:00:00", 600, [],
    ]  # fmt: skip


def test_a_file_without_a_date_has_an_unknown_start(tmp_path, capsys):
    main(["inspect", str(circuit_table(tmp_path / "a.csv")), "--json"])
    assert json.loads(capsys.readouterr().out)["start"] is None


@pytest.mark.parametrize("content", [None, b"", b"hello"])
def test_a_refused_file_is_named_on_standard_error(tmp_path, capsys, content):
    if content is not None:
        (tmp_path / "bad file.datx").write_bytes(content)
    assert main(["inspect", str(tmp_path / "bad file.datx")]) == 1
    assert capsys.readouterr().err.startswith("stridemap: bad file.datx: ")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_window_is_refused_in_words(monkeypatch, capsys):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert main(["week.datx"]) == 1
    assert "no display" in capsys.readouterr().err


def test_a_datx_becomes_a_pdf_without_qt_or_the_slow_libraries(tmp_path):
    script = "import sys; from stridemap.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "analyse", circuit_datx(tmp_path / "a.datx"), "--out", tmp_path]
    loaded = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())
    assert (tmp_path / "a" / "report.pdf").read_bytes().startswith(b"%PDF")
    assert not loaded & {"PySide6", "polars", "scipy", "sklearn", "torch"}


def test_a_processor_that_polars_would_crash_on_gets_a_reason(tmp_path):
    script = (
        "import sys; from stridemap.cli.main import main; sys.path.insert(0, sys.argv.pop()); "
        "sys.exit(main())"
    )
    (tmp_path / "polars.py").write_text(
        "import os, warnings; warnings.warn('Missing required CPU features.', RuntimeWarning); os._exit(132)"
    )
    command = [sys.executable, "-c", script, "inspect", circuit_table(tmp_path / "a.csv"), tmp_path]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 1
    assert "lacks AVX2" in ended.stderr


def test_running_a_network_leaves_no_telemetry_behind(tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    environment = {name: os.environ[name] for name in ("SYSTEMROOT", "PYTHONPATH") if name in os.environ}
    script = "import sys; from stridemap import api; api.analyse(sys.argv[1])"
    subprocess.run(
        [sys.executable, "-c", script, circuit_datx(tmp_path / "a.datx")],
        env=environment | {"HOME": str(home)},
        check=True,
    )
    assert list(home.iterdir()) == []


def test_the_example_is_a_marked_week_whose_labels_and_track_fit_it(tmp_path):
    assert main(["example", "--out", str(tmp_path)]) == 0
    analysis = analyse(tmp_path / "simulated-week.datx")
    notes = " ".join(note.text for note in quality_notes(analysis, Clock(analysis.facts.start)))
    assert analysis.facts.duration_s == 7 * 86_400
    assert all(words in notes for words in ("simulated", "motionless for 3 h", "worn upside down from Fri"))
    labels = read_annotations(tmp_path / "simulated-walk-labels.csv").labels(start=analysis.facts.start)
    stairs = labels[np.isin(labels.activity, ["stairs_up", "stairs_down"])]
    assert (analysis.detected.activity_at(stairs.start_s + 10) == stairs.activity).all()
    alignment = align_track(
        read_track(tmp_path / "simulated-walk.gpx"), analysis.detected, analysis.facts.start
    )
    assert alignment.offset_s == pytest.approx(labels.start_s[0], abs=3)


def test_a_few_rows_cannot_describe_months(tmp_path, capsys):
    rows = [f"{day * 86_400 + tick / 20},-1,0,0.0{tick}" for day in (0, 80) for tick in range(9)]
    (tmp_path / "a.csv").write_text("\n".join(["time,x,y,z", *rows]))
    assert main(["analyse", str(tmp_path / "a.csv"), "--out", str(tmp_path)]) == 1
    assert "spans 80 days" in capsys.readouterr().err


def test_a_recording_of_nothing_but_impossible_readings_is_unknown(tmp_path, capsys):
    write_datx(tmp_path / "a.datx", np.random.default_rng(0).normal(0, 0.05, (2000, 3)), START)
    assert main(["analyse", str(tmp_path / "a.datx"), "--out", str(tmp_path)]) == 0
    assert (tmp_path / "a" / "timeline.csv").read_text().splitlines()[1:] == [
        "0.0,100.0,unknown,0,,2025-03-04 10:00:00.000,2025-03-04 10:01:40.000"
    ]
    assert main(["discover", str(tmp_path / "a.datx"), "--out", str(tmp_path)]) == 0
    assert capsys.readouterr().err.count("readings are impossible") == 2
