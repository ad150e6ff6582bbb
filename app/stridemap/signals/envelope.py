"""The outline of a long trace at any zoom, at a cost that depends on the pixels and not on the samples."""

from collections.abc import Callable

import numpy as np

from stridemap.core.arrays import FloatArray
from stridemap.core.progress import SILENT, Progress

_FINEST = 32  # rows in the smallest stored bin; closer views are worked out from the trace itself
_BLOCK_ROWS = _FINEST * 4096


class Envelope:
    """Keeps the lowest and highest value of each bin, so that no peak is lost however far one zooms out."""

    def __init__(
        self, read: Callable[[slice], FloatArray], length: int, rate_hz: float, progress: Progress = SILENT
    ) -> None:
        """`read` gives some rows of the trace as (rows, channels), with NaN for gaps."""
        self._read, self._length, self._rate_hz = read, length, rate_hz
        lows, highs = [], []
        for first in range(0, length, _BLOCK_ROWS):
            progress.report(first / length, "Drawing the signals")
            block = read(slice(first, first + _BLOCK_ROWS))
            lows.append(_binned(block, _FINEST, np.fmin))
            highs.append(_binned(block, _FINEST, np.fmax))
        low, high, size = np.concatenate(lows), np.concatenate(highs), _FINEST
        self._levels = {size: (low, high)}
        while len(low) > 1:
            low, high, size = _binned(low, 2, np.fmin), _binned(high, 2, np.fmax), 2 * size
            self._levels[size] = low, high

    def outline(self, start_s: float, end_s: float, pixels: int) -> tuple[FloatArray, FloatArray]:
        """Times and values to draw: the samples themselves, or each bin's low and high in turn."""
        first = min(max(int(start_s * self._rate_hz), 0), self._length)
        stop = min(max(int(end_s * self._rate_hz) + 2, first), self._length)
        if stop - first <= 2 * pixels:
            return np.arange(first, stop) / self._rate_hz, self._read(slice(first, stop))
        # Bins lie on a fixed grid, so the outline does not shimmer as it is panned.
        size = min(2 ** int(np.ceil(np.log2((stop - first) / pixels))), max(self._levels))
        bins = slice(first // size, -(-stop // size))
        if size in self._levels:
            low, high = (extreme[bins] for extreme in self._levels[size])
        else:
            rows = self._read(slice(bins.start * size, bins.stop * size))
            low, high = _binned(rows, size, np.fmin), _binned(rows, size, np.fmax)
        times_s = (bins.start + 0.25 + np.arange(2 * len(low)) / 2) * size / self._rate_hz
        return times_s, np.stack([low, high], axis=1).reshape(-1, low.shape[1])


def _binned(values: FloatArray, size: int, extreme: np.ufunc) -> FloatArray:
    """Reduce each `size` rows (a power of two) by halving, far faster than `reduce` on a short axis."""
    channels = values.shape[1]
    if short := -len(values) % size:
        values = np.pad(values, ((0, short), (0, 0)), mode="edge")
    bins = values.reshape(-1, size * channels)
    while bins.shape[1] > channels:
        bins = extreme(*np.hsplit(bins, 2))
    return bins
