"""The statistical, integral, correlation and eigenvalue features."""

import numpy as np

from stridemap.core.arrays import FloatArray
from stridemap.core.signal import RATE_HZ
from stridemap.features.family import TINY, Family, Feature, entropy_bits, per_axis, ratio, side_by_side

_STATISTICS = {
    "mean": "Mean",
    "median": "Median",
    "variance": "Variance, divided by n − 1",
    "rms": "Root mean square",
    "crest": "Largest magnitude over the root mean square",
    "l1": "Sum of magnitudes",
    "l2": "Root of the sum of squares",
    "skewness": "Sum of cubed deviations over (n − 1) times the cubed standard deviation",
    "kurtosis": "The same with fourth powers",
    "q25": "Lower quartile, at rank (n + 1) / 4",
    "q75": "Upper quartile, at rank 3 (n + 1) / 4",
    "iqr": "Upper quartile minus lower quartile",
    "max": "Maximum",
    "min": "Minimum",
    "range": "Maximum minus minimum",
    "mad": "Mean magnitude of the deviation from the mean",
    "energy": "Sum of squares",
    "power": "Root of the sum of squares, over n",
    "entropy": "Entropy in bits of the samples' shares of the summed magnitude",
}
_PAIRS = ([0, 0, 1], [1, 2, 2])


def _statistical(windows: FloatArray) -> FloatArray:
    count = windows.shape[-1]
    ordered, magnitude, squares = np.sort(windows), np.abs(windows), windows * windows
    q25, median, q75 = (_at_rank(ordered, share * (count + 1)) for share in (0.25, 0.5, 0.75))
    mean, energy, l1 = windows.mean(axis=-1), squares.sum(axis=-1), magnitude.sum(axis=-1)
    deviation = windows - mean[..., None]
    squared = deviation * deviation
    variance = squared.sum(axis=-1) / (count - 1)
    rms, lowest, highest = np.sqrt(energy / count), ordered[..., 0], ordered[..., -1]
    measures = {
        "mean": mean,
        "median": median,
        "variance": variance,
        "rms": rms,
        "crest": ratio(np.maximum(highest, -lowest), rms, TINY**0.5),
        "l1": l1,
        "l2": np.sqrt(energy),
        "skewness": ratio(np.vecdot(squared, deviation) / (count - 1), variance**1.5, TINY**1.5),
        "kurtosis": ratio(np.vecdot(squared, squared) / (count - 1), variance**2, TINY**2),
        "q25": q25,
        "q75": q75,
        "iqr": q75 - q25,
        "max": highest,
        "min": lowest,
        "range": highest - lowest,
        "mad": np.abs(deviation).mean(axis=-1),
        "energy": energy,
        "power": np.sqrt(energy) / count,
        "entropy": entropy_bits(magnitude),
    }
    return np.column_stack(
        [
            side_by_side(np.stack([measures[name] for name in _STATISTICS], axis=-1)),
            np.sqrt(squares.sum(axis=1)).var(axis=-1, ddof=1),
            l1.sum(axis=1) / count,
        ]
    )


def _at_rank(ordered: FloatArray, rank: float) -> FloatArray:
    """Ranks count from 1, and are interpolated."""
    below, fraction = int(rank) - 1, rank % 1
    return ordered[..., below] * (1 - fraction) + ordered[..., below + 1] * fraction


def _integral(windows: FloatArray) -> FloatArray:
    once = _running_integral(windows[:, ::2])
    twice = _running_integral(once)
    means = [part.mean(axis=-1) for part in (once[:, 0], twice[:, 0], once[:, 1])]
    return np.column_stack([*means, *(np.sqrt((part[:, 1] ** 2).mean(axis=-1)) for part in (once, twice))])


def _running_integral(values: FloatArray) -> FloatArray:
    """By the trapezoid rule, from 0 at the first sample."""
    return (np.cumsum(values, axis=-1) - (values + values[..., :1]) / 2) / RATE_HZ


def _covariance(windows: FloatArray) -> FloatArray:
    deviation = windows - windows.mean(axis=-1, keepdims=True)
    return deviation @ deviation.swapaxes(1, 2) / (windows.shape[-1] - 1)


def _correlation(windows: FloatArray) -> FloatArray:
    covariance = _covariance(windows)
    scale = ratio(np.ones(1), np.sqrt(np.diagonal(covariance, axis1=1, axis2=2)), TINY**0.5)
    one, other = _PAIRS
    return covariance[:, one, other] * scale[:, one] * scale[:, other]


def _eigenvalues(windows: FloatArray) -> FloatArray:
    return np.linalg.eigvalsh(_covariance(windows))[:, ::-1].clip(min=0)


STATISTICAL = Family(
    "statistical",
    (
        *per_axis(_STATISTICS),
        Feature("norm_variance", "Variance of the length of the three-axis vector"),
        Feature("sma", "Signal magnitude area: the three axes' mean magnitudes, added"),
    ),
    _statistical,
)
INTEGRAL = Family(
    "integral",
    (
        Feature("integral_mean_x", "Mean of the running integral along the thigh"),
        Feature("double_integral_mean_x", "Mean of the running double integral along the thigh"),
        Feature("integral_mean_z", "Mean of the running integral forwards"),
        Feature("integral_rms_z", "Root mean square of the running integral forwards"),
        Feature("double_integral_rms_z", "Root mean square of the running double integral forwards"),
    ),
    _integral,
)
CORRELATION = Family(
    "correlation",
    tuple(Feature(f"correlation_{pair}", "Pearson's correlation of two axes") for pair in ("xy", "xz", "yz")),
    _correlation,
)
EIGENVALUE = Family(
    "eigenvalue",
    tuple(
        Feature(f"eigenvalue_{rank}", "Eigenvalue of the three axes' covariance, largest first")
        for rank in (1, 2, 3)
    ),
    _eigenvalues,
)
