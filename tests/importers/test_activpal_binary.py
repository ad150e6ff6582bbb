import gzip
import subprocess
import sys
import tracemalloc
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stridemap.core.errors import InputError
from stridemap.importers.datx_writer import write_datx
from stridemap.importers.recordings import read_recording
from tests.importers.made_up import START, binary, said, walk_counts, walk_g

A, B, INVALID = [64, 127, 127], [65, 128, 126], [255, 255, 255]


@pytest.mark.parametrize("name", ["shaker.datx", "shaker.csv.gz"])
def test_the_real_recording_has_the_vendors_samples(data, expected, name):
    recording = read_recording(data / "activpal" / name)
    right = expected[name]
    assert (len(recording), recording.rate_hz, recording.samples.dtype) == (96_187, 20, np.uint8)
    assert recording.samples.sum(axis=0).tolist() == right["sum_counts"]
    np.testing.assert_allclose(recording.acceleration_g()[:3], right["first3_g"], atol=1e-6)
    assert recording.start == datetime.fromisoformat(right.get("start") or right["first_row_time"])
    assert recording.warnings == ()


@pytest.mark.parametrize("dat", [False, True])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_runs_add_up_and_padding_is_dropped(saved, dat, pack):
    recording = read_recording(saved(pack(binary([A, [0, 0, 2], [0, 0, 1], B, INVALID, INVALID], dat=dat))))
    assert recording.samples.tolist() == [A] * 4 + [B]
    assert (recording.format, recording.start) == ("activPAL .dat" if dat else "activPAL .datx", START)
    assert recording.warnings == ()


@pytest.mark.parametrize("tail", [True, False])
def test_a_dat_that_begins_like_a_datx_is_told_by_its_runs(saved, tail):
    records = [A, [0, 0, 2], [64, 116, 97], [105, 108, 127], B]  # spells "tail" where a .datx would have it
    recording = read_recording(saved(binary(records, dat=True, tail=tail, header_bytes=enumerate(b"header"))))
    assert (recording.format, len(recording)) == ("activPAL .dat", 6)


def test_old_firmware_counts_one_more_in_each_run(saved):
    assert len(read_recording(saved(binary([A, [0, 0, 255], B], header_bytes=[(39, 0)])))) == 258


def test_a_long_invalid_stretch_is_a_gap_and_not_stillness(saved, small_blocks):
    recording = read_recording(saved(binary([A, INVALID, B, *[[254] * 3] * 100, A, [0, 0, 1]])))
    assert recording.samples.tolist() == [A, A, B, A, A]
    np.testing.assert_allclose(recording.times_s(), np.array([0, 1, 2, 103, 104]) / 20)
    assert said(recording, "101 of its samples")


def test_a_recording_that_begins_invalid_starts_later(saved):
    recording = read_recording(saved(binary([*[INVALID] * 40, A, B])))
    assert (recording.start, recording.duration_s) == (START + timedelta(seconds=2), 0.1)


@pytest.mark.parametrize("tail", [True, False])
def test_samples_that_spell_tail_do_not_end_the_recording(saved, tail):
    counts = walk_counts(400)
    counts[100:102] = [116, 97, 105], [108, 120, 120]
    assert read_recording(saved(binary(counts, tail=tail))).samples.tolist() == counts.tolist()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_cut_short_opens_up_to_the_cut(saved, pack):
    counts = walk_counts(3000) + np.random.default_rng(0).integers(0, 9, (3000, 3))
    whole = pack(binary(counts))
    recording = read_recording(saved(whole[: len(whole) * 2 // 3]))
    assert len(recording) > 1500
    assert recording.samples.tolist() == counts[: len(recording)].tolist()
    assert said(recording, "cut short")


def test_a_stop_time_that_disagrees_is_a_warning(saved):
    stop = enumerate([10, 30, 0, 25, 3, 24], start=262)
    assert said(read_recording(saved(binary(walk_counts(1200), header_bytes=stop))), "60.0 minutes apart")


def test_the_range_byte_scales_the_counts(saved):
    recording = read_recording(saved(binary([[95, 127, 127], [96, 128, 128]], header_bytes=[(38, 1)])))
    assert recording.acceleration_g()[0, 0] == pytest.approx(-64 / 63)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (binary([A], header_bytes=[(38, 129)]), "10-bit.*CSV"),
        (binary([A], header_bytes=[(280, 1)]), "one axis"),
        (binary([A], header_bytes=[(35, 0)]), "header is damaged"),
        (binary([INVALID]), "no samples"),
        (binary([]), "no samples"),
        (binary([A])[:600], "cut short"),
    ],
    ids=range(6),
)
def test_what_cannot_be_read_is_refused_with_its_cause(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_recording(saved(content))


def test_years_of_runs_are_refused_before_memory_is_taken(saved):
    path = saved(binary(np.tile([A, [0, 0, 253]], (1_500_000, 1))))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="more than 90 days"):
            read_recording(path)
        assert tracemalloc.get_traced_memory()[1] < 60e6  # the samples would take 1,100 MB
    finally:
        tracemalloc.stop()


def test_a_datx_needs_no_heavy_library(saved):
    script = (
        "import sys, pathlib, stridemap.importers.annotations, stridemap.importers.activpal_events as e;"
        "from stridemap.importers.recordings import read_recording; path = pathlib.Path(sys.argv[1]);"
        "e.is_events_file(path); read_recording(path);"
        "print({'polars', 'scipy', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, saved(binary([A, B]))]).strip() == b"set()"


def test_the_writer_clips_packs_and_marks_simulated_data(tmp_path):
    xyz_g = np.concatenate([walk_g(np.arange(200) / 20), [[-5, 5, 0]], np.tile([0.0, 0, 1], (10_000, 1))])
    write_datx(tmp_path / "a.datx", xyz_g, START, code="SIMULATE")
    recording = read_recording(tmp_path / "a.datx")
    np.testing.assert_allclose(recording.acceleration_g(), xyz_g.clip(-2, 2), atol=0.51 / 63)
    assert (recording.simulated, recording.start, recording.warnings) == (True, START, ())
    assert (tmp_path / "a.datx").stat().st_size < 2000


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(st.tuples(*[st.integers(1, 253)] * 3), st.integers(1, 600)), min_size=1, max_size=30)
)
def test_whatever_is_written_reads_back(tmp_path, small_blocks, spells):
    counts = np.repeat([sample for sample, _ in spells], [length for _, length in spells], axis=0)
    write_datx(tmp_path / "a.datx", (counts - 127) / 63, START)
    recording = read_recording(tmp_path / "a.datx")
    assert np.array_equal(recording.samples, counts)
    assert not recording.simulated
