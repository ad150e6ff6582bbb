"""Putting features on one scale, in NumPy alone: the first picture cannot wait for scikit-learn to load."""

import numpy as np

from stridemap.core.arrays import FloatArray

_FLAT = 1e-6


def standardised(features: FloatArray) -> FloatArray:
    """Mean 0 and standard deviation 1 in each column. A column that never varies becomes 0."""
    centred = _centred(features)
    spread = centred.std(axis=0)
    return np.divide(centred, spread, out=np.zeros_like(centred), where=spread > _FLAT)


def balanced(features: FloatArray) -> FloatArray:
    """Centred, with a total variance of 1, so that sets of features weigh alike whatever their number."""
    centred = _centred(features)
    return centred / max(float(np.sqrt(centred.var(axis=0).sum())), _FLAT)


def principal_components(features: FloatArray, count: int) -> FloatArray:
    """The widest directions first, each signed the same way on every machine."""
    centred = _centred(features)
    axes = np.linalg.eigh((centred.T @ centred).astype(np.float64))[1][:, : -count - 1 : -1]
    axes = axes * np.sign(axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])])
    return centred @ axes.astype(centred.dtype)


def _centred(features: FloatArray) -> FloatArray:
    return features - features.mean(axis=0, dtype=np.float64).astype(features.dtype)
