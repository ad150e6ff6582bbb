"""The default stair finder: the person's windows are grouped by likeness, and the network names each group.

A vote within a group overrules the network's stray mistakes, and a flight must then hold together in time.
Nothing here looks at the map, so its layout and scale cannot change the answer.
"""

import numpy as np

from stridemap.core.activity import Activity
from stridemap.core.arrays import BoolArray, FloatArray, IntArray
from stridemap.core.spans import runs
from stridemap.discovery.clusters import NO_CLUSTER, Clusters
from stridemap.discovery.options import ClusterSettings
from stridemap.discovery.survey import KINDS, Survey
from stridemap.features.windows import WINDOW_S

_GROUPS_PER_ROOT = 2  # groups grow with the recording, but slowly, so that rare stairs keep their own
_WINDOWS_PER_CLUSTER = 30  # a minute; with less, splitting would only describe noise
_WALKING = KINDS.index(Activity.WALKING)


def alike_groups(features: FloatArray, seed: int) -> IntArray:
    """Many small groups of similar windows, numbered from 0. This is the slow step, and has no settings."""
    from sklearn.cluster import KMeans

    count = min(int(_GROUPS_PER_ROOT * np.sqrt(len(features))), len(np.unique(features[:, 0])))
    found = KMeans(count, n_init=1, max_iter=30, random_state=seed).fit_predict(features)
    return np.unique(found, return_inverse=True)[1]


def auto_clusters(survey: Survey, group: IntArray, settings: ClusterSettings) -> Clusters:
    vote, centres = _means(survey.leaning, group), _means(survey.features, group)
    on_stairs = vote[:, _WALKING] < 0.5
    kind = np.where(on_stairs, 1 + vote[:, 1:].argmax(axis=1), _WALKING)

    least_gain = settings.split_share * len(centres) * centres.var(axis=0).sum()
    cluster_of, activities = np.zeros(len(centres), dtype=np.int64), list[str]()
    for code in np.unique(kind):
        most = np.count_nonzero(kind[group] == code) // _WINDOWS_PER_CLUSTER
        parts = _split(centres[kind == code], least_gain, int(most))
        cluster_of[kind == code] = len(activities) + parts
        activities += [KINDS[code]] * (parts.max() + 1)

    certainty = 1 - vote[group, _WALKING]
    stray = on_stairs[group] & ~_in_flights(on_stairs[group], certainty, survey.bout, settings)
    return Clusters.numbered(np.where(stray, NO_CLUSTER, cluster_of[group]), activities)


def _means(values: FloatArray, group: IntArray) -> FloatArray:
    return np.column_stack([np.bincount(group, column) for column in values.T]) / np.bincount(group)[:, None]


def _split(centres: FloatArray, least_gain: float, most: int) -> IntArray:
    """Ward's tree of the groups, cut where a split stops lowering the sum of squares by `least_gain`."""
    from scipy.cluster.hierarchy import fcluster, ward

    if min(len(centres), most) < 2:
        return np.zeros(len(centres), dtype=np.int64)
    tree = ward(centres)
    count = min(1 + int(np.count_nonzero(tree[:, 2] ** 2 / 2 > least_gain)), most)
    return fcluster(tree, count, "maxclust") - 1


def _in_flights(
    on_stairs: BoolArray, certainty: FloatArray, bout: IntArray, settings: ClusterSettings
) -> BoolArray:
    """Whether each window's unbroken run is long and sure enough to be a flight."""
    first, stop = runs(on_stairs, bout)
    long = (stop - first) * WINDOW_S >= settings.shortest_flight_s
    sure = np.maximum.reduceat(certainty, first) >= settings.certainty
    return np.repeat(long & sure, stop - first)
