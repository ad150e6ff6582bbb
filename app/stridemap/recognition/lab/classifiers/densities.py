"""Classifiers that model each class's density: naive Bayes and discriminant analysis."""

from collections.abc import Callable

import numpy as np

from stridemap.core.arrays import FloatArray
from stridemap.recognition.archive import Arrays
from stridemap.recognition.lab.classifiers.training import Settings, Training
from stridemap.recognition.model import softmax

_GRID_POINTS = 128
_LEAST_DENSITY = 1e-9
_RIDGE = 1e-4  # of the mean variance, so that a class with fewer windows than features still works
# Each with unit variance.
_KERNELS: dict[str, Callable[[FloatArray], FloatArray]] = {
    "gaussian_kernel": lambda u: np.exp(-np.minimum(u * u, 100) / 2) / np.sqrt(2 * np.pi),
    "box_kernel": lambda u: (np.abs(u) < np.sqrt(3)) / np.sqrt(12),
    "triangle_kernel": lambda u: np.maximum(1 - np.abs(u) / np.sqrt(6), 0) / np.sqrt(6),
    "epanechnikov_kernel": lambda u: np.maximum(1 - u * u / 5, 0) * 0.75 / np.sqrt(5),
}


def fit_bayes(training: Training, settings: Settings) -> Arrays:
    """Each feature's log density in each class, tabulated at that feature's quantiles."""
    grid = np.quantile(training.x, np.linspace(0, 1, _GRID_POINTS), axis=0).T
    table = np.empty((training.classes, *grid.shape))
    for code in range(training.classes):
        training.report(code / training.classes)
        for feature, values in enumerate(training.x[training.y == code].T):
            width = values.std() + 1e-3 * np.ptp(grid[feature]) + 1e-9
            if settings["density"] == "normal":
                kernel, values = _KERNELS["gaussian_kernel"], values.mean(keepdims=True)
            else:
                kernel, width = _KERNELS[settings["density"]], 1.06 * width * len(values) ** -0.2  # Silverman
            table[code, feature] = kernel((grid[feature, :, None] - values) / width).mean(axis=1) / width
    return {"grid": grid, "log_density": np.log(table + _LEAST_DENSITY), "log_prior": _log_prior(training)}


def predict_bayes(arrays: Arrays, settings: Settings, x: FloatArray) -> FloatArray:
    scores = [
        np.sum(list(map(np.interp, x.T, arrays["grid"], table)), axis=0) for table in arrays["log_density"]
    ]
    return softmax(np.column_stack(scores) + arrays["log_prior"])


def fit_discriminant(training: Training, settings: Settings) -> Arrays:
    classes = [training.x[training.y == code].astype(np.float64) for code in range(training.classes)]
    centred = [part - part.mean(axis=0) for part in classes]
    scatter = np.array([part.T @ part / len(part) for part in centred])
    if settings["boundary"] == "linear":
        scatter[:] = np.average(scatter, axis=0, weights=list(map(len, classes)))
    sizes, directions = np.linalg.eigh(scatter)
    sizes = sizes.clip(0) + _RIDGE * training.x.var(axis=0).mean() + 1e-12
    return {
        "means": np.array([part.mean(axis=0) for part in classes]),
        "whitening": directions / np.sqrt(sizes[:, None]),
        "offsets": _log_prior(training) - np.log(sizes).sum(axis=1) / 2,
    }


def predict_discriminant(arrays: Arrays, settings: Settings, x: FloatArray) -> FloatArray:
    whitened = (x - arrays["means"][:, None]) @ arrays["whitening"]
    return softmax(arrays["offsets"] - (whitened**2).sum(axis=2).T / 2)


def _log_prior(training: Training) -> FloatArray:
    return np.log(np.bincount(training.y) / len(training.y))
