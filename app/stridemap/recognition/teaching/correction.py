"""Kernel ridge regression of the network's errors.

Near a labelled example it adds what the network got wrong there. Far from every example it adds nothing,
which is why activities that nobody labelled keep working.
"""

from dataclasses import dataclass

import numpy as np

from stridemap.core.arrays import FloatArray, IntArray
from stridemap.recognition.teaching.descriptors import POSTURE_COLUMNS

_MOST_ROWS = 2000  # of one class
_MOST_CENTRES, _MOST_CENTRES_EACH = 480, 120  # the first keeps a week within twice the network's time
_POSTURE_WEIGHT = 2.0
_SHRINKAGE = 3.0  # a minute of strides says little about a covariance of this size
_REACH = 5.5  # squared distance at which an example's pull is 1/e; one activity's own scatter is 1
_ALIKE_S = 7.0  # frames this close share most of their signal, so a short label understates its scatter
_RIDGE = 1e-3


@dataclass(frozen=True, eq=False)
class Correction:
    mean: FloatArray
    whitening: FloatArray
    centres: FloatArray
    weights: FloatArray  # (centres, classes)

    def at(self, strides: FloatArray) -> FloatArray:
        return _kernel((strides - self.mean) @ self.whitening, self.centres) @ self.weights


def fit_correction(strides: FloatArray, errors: FloatArray, code: IntArray, row_s: float) -> Correction:
    """Every class in `code` counts alike, however long it was labelled for. A row stands for `row_s`."""
    rng = np.random.default_rng(0)
    classes = [rng.permutation(np.flatnonzero(code == each))[:_MOST_ROWS] for each in np.unique(code)]
    examples = [strides[rows] for rows in classes]
    reach = _REACH * (1 + _ALIKE_S / (row_s * float(np.median(list(map(len, classes))))))
    mean, whitening = strides.mean(axis=0), _whitening(examples, reach)
    points = [(part - mean) @ whitening for part in examples]
    each = min(_MOST_CENTRES_EACH, max(_MOST_CENTRES // len(classes), 1))
    centres = np.vstack([part[:each] for part in points])

    left = _RIDGE * (_kernel(centres, centres) + 1e-3 * np.eye(len(centres)))
    right = np.zeros((len(centres), errors.shape[1]))
    for rows, part in zip(classes, points, strict=True):
        pull = _kernel(part, centres).astype(np.float64)
        left += pull.T @ pull / len(rows)
        right += pull.T @ errors[rows] / len(rows)
    return Correction(mean, whitening, centres, np.linalg.solve(left, right).astype(np.float32))


def _whitening(examples: list[FloatArray], reach: float) -> FloatArray:
    """A metric in which the ways that one activity varies count for little."""
    scatters = np.array([np.cov(part.T, bias=True) for part in examples])
    scatter = scatters.mean(axis=0) + 1e-9 * np.eye(scatters.shape[1])
    scale = np.sqrt(np.diag(scatter))
    scale[:-POSTURE_COLUMNS] = np.sqrt(np.mean(scale[:-POSTURE_COLUMNS] ** 2))
    scale[-POSTURE_COLUMNS:] /= _POSTURE_WEIGHT
    sizes, directions = np.linalg.eigh(scatter / np.outer(scale, scale))
    whitening = directions / np.sqrt(sizes + _SHRINKAGE * sizes.mean()) / scale[:, None]
    # The median, so that one erratic activity does not widen the reach of all the others.
    typical = np.median(((scatters @ whitening) * whitening).sum(axis=(1, 2)))
    return (whitening / np.sqrt(reach * max(typical, 1e-3))).astype(np.float32)


def _kernel(points: FloatArray, centres: FloatArray) -> FloatArray:
    exponent = points @ (2 * centres.T)
    exponent -= np.einsum("ij,ij->i", points, points)[:, None]
    exponent -= np.einsum("ij,ij->i", centres, centres)
    return np.exp(exponent.clip(-30, 0, out=exponent), out=exponent)  # denormal numbers are slow
