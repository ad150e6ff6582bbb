"""The six time features of Kazemimoghadam and Fey 2022."""

import numpy as np

from stridemap.core.arrays import FloatArray


def six_time_features(windows: FloatArray) -> FloatArray:
    """Minimum, maximum, mean, deviation, first and last sample of each channel of (n, rows, channels)."""
    measures = (np.min, np.max, np.mean, np.std)
    return np.hstack([*(measure(windows, axis=1) for measure in measures), windows[:, 0], windows[:, -1]])
