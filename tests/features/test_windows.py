import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stridemap.core.signal import Signal
from stridemap.features.windows import band_passed_windows, cut_windows, window_starts
from stridemap.signals.filtering import band_pass


@given(st.lists(st.integers(0, 400), unique=True, max_size=12), st.integers(1, 60), st.integers(1, 60))
def test_every_window_that_fits_a_stretch_is_cut_and_no_other(edges, rows, step):
    stretches = np.sort(edges)[: len(edges) // 2 * 2].reshape(-1, 2).astype(int)
    expected = [start for first, stop in stretches for start in range(first, stop - rows + 1, step)]
    assert window_starts(stretches, rows, step).tolist() == expected


def test_windows_hold_the_rows_they_start_at():
    xyz_g = np.arange(300.0).reshape(100, 3)
    assert np.array_equal(cut_windows(xyz_g, np.array([0, 60])), [xyz_g[:40], xyz_g[60:]])


@pytest.mark.parametrize("start", [-1, 20, 61])
def test_a_window_over_a_gap_or_an_end_is_refused(start):
    xyz_g = np.zeros((100, 3))
    xyz_g[50] = np.nan
    with pytest.raises(ValueError, match="A window"):
        cut_windows(xyz_g, np.array([start]))


def test_filtering_only_around_the_windows_equals_filtering_everything():
    xyz_g = np.random.default_rng(0).normal(size=(20_000, 3)).astype(np.float32)
    xyz_g[900:1000] = np.nan
    signal = Signal(xyz_g, np.array([[0, 900], [1000, 20_000]]))
    starts = np.array([0, 860, 1000, 9000, 9040, 19_960])
    expected = cut_windows(band_pass(signal), starts)
    assert np.allclose(band_passed_windows(signal, starts), expected, atol=1e-3)
    assert band_passed_windows(signal, starts[:0]).shape == (0, 40, 3)
