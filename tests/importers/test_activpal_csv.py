import numpy as np
import pytest

from stridemap.core.errors import InputError
from stridemap.importers.recordings import read_recording
from tests.importers.made_up import START, csv_text, new_export, old_export, said, stamps, walk_counts, walk_g

pytestmark = pytest.mark.usefixtures("small_blocks")

COUNTS = walk_counts(600)
WALK_G = walk_g(np.arange(600) / 20)


@pytest.mark.parametrize("export", [old_export, new_export])
@pytest.mark.parametrize(
    ("values", "dtype"),
    [(COUNTS, np.uint8), (np.rint(WALK_G * 128 + 512).astype(int), np.uint16), (WALK_G, np.float32)],
)
def test_counts_of_either_width_and_g_give_the_same_acceleration(saved, export, values, dtype):
    recording = read_recording(saved(export(values)))
    np.testing.assert_allclose(recording.acceleration_g(), WALK_G, atol=0.01)
    assert (recording.start, recording.rate_hz, recording.samples.dtype) == (START, 20, dtype)
    assert recording.warnings == ()


def test_g_that_begins_with_whole_numbers_is_still_g(saved):
    text = new_export(np.concatenate([np.tile([0, 0, 1], (2000, 1)), WALK_G])).replace(".0;", ";")
    acceleration_g = read_recording(saved(text.replace(".0\n", "\n"))).acceleration_g()
    assert acceleration_g[0].tolist() == [0, 0, 1]
    np.testing.assert_allclose(acceleration_g[2000:], WALK_G, atol=1e-6)


def test_a_compressed_export_repeats_the_row_before_each_jump(saved):
    lengths = np.append(np.random.default_rng(0).choice([1, 1, 2, 254], 599), 1)
    recording = read_recording(saved(new_export(COUNTS, np.cumsum(lengths) - lengths)))
    assert np.array_equal(recording.samples, np.repeat(COUNTS, lengths, axis=0))
    assert (recording.rate_hz, recording.warnings) == (20, ())


def test_a_wider_range_is_told_from_gravity(saved):
    recording = read_recording(saved(new_export(np.rint(WALK_G * 31.5 + 127).astype(int))))
    np.testing.assert_allclose(recording.acceleration_g(), WALK_G, atol=0.02)
    assert said(recording, "±4 g")


@pytest.mark.parametrize("lines_removed", [0, 4, 5])
def test_the_old_exports_padding_and_tail_are_cut(saved, lines_removed):
    values = [*COUNTS, *[COUNTS[-1]] * 21, [116, 97, 105], [108, 0, 0], *[[43, 194, 0]] * 100]
    text = old_export(values).split("\n", lines_removed)[-1] + "0,0,0,0\n"
    recording = read_recording(saved(text))
    assert np.array_equal(recording.samples, COUNTS)
    assert recording.warnings == ()


def test_rows_lost_from_the_old_export_do_not_shift_the_rest(saved):
    slots = np.delete(np.arange(600), [50, *range(200, 300)])
    slots = np.insert(slots, 10, 9)
    recording = read_recording(saved(old_export(COUNTS[slots], slots)))
    kept = np.delete(np.arange(600), range(200, 300))
    np.testing.assert_allclose(recording.times_s(), kept / 20, atol=1e-3)
    assert np.array_equal(recording.samples[51:], COUNTS[kept[51:]])


def test_times_rounded_by_excel_still_give_the_rate(saved, monkeypatch):
    monkeypatch.setattr("stridemap.importers.source.BLOCK_BYTES", 2**20)
    recording = read_recording(saved(old_export(COUNTS, decimals=5)))
    assert (recording.rate_hz, len(recording), len(recording.segment_first)) == (20, 600, 1)
    assert said(recording, "rounded")


@pytest.mark.parametrize("layout", ["#%Y-%m-%d %H:%M:%S#", "%d/%m/%Y %H:%M:%S.%f"])
def test_times_written_as_text_are_read(saved, layout):
    text = csv_text('"Time (serial)","X","Y","Z"', stamps(np.arange(600) / 20, layout), *COUNTS.T)
    recording = read_recording(saved(text))
    assert (recording.start, recording.rate_hz, len(recording)) == (START, 20, 600)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (new_export(COUNTS, [*range(300), *range(300)]), "index goes back"),
        (old_export(COUNTS, [*range(300), *range(300)]), "time goes back"),
        (new_export(COUNTS[:4], [0, 1, 2, 10**9]), "more than 90 days"),
        (old_export(COUNTS, decimals=2), "do not give a sample rate"),
        (new_export(COUNTS[:0]), "no samples"),
    ],
    ids=range(5),
)
def test_an_export_that_makes_no_sense_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_recording(saved(text))
