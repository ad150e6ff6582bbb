"""Evening out the classes of a training set."""

import numpy as np

from stridemap.core.arrays import FloatArray, IntArray

_SMOTE_NEIGHBOURS = 5


def balanced(method: str, x: FloatArray, y: IntArray, person: IntArray) -> tuple[FloatArray, IntArray]:
    counts = np.bincount(y)
    if method == "smote":
        from imblearn.over_sampling import SMOTE

        # A class of one window has no neighbour to lean towards, and stays as it is.
        raised = {code: counts.max() for code, count in enumerate(counts) if count > 1}
        neighbours = min(_SMOTE_NEIGHBOURS, counts[list(raised)].min(initial=len(y)) - 1)
        return SMOTE(sampling_strategy=raised, k_neighbors=int(neighbours), random_state=0).fit_resample(x, y)
    if method == "undersample":
        rng = np.random.default_rng(0)
        rows = np.concatenate([rng.permutation(np.flatnonzero(y == c))[: counts.min()] for c in np.unique(y)])
        return x[rows], y[rows]
    if method == "means":
        pairs = np.unique(np.column_stack([y, person]), axis=0)
        return np.array([x[(y == code) & (person == who)].mean(axis=0) for code, who in pairs]), pairs[:, 0]
    return x, y
