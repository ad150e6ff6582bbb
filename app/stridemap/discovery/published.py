"""The stair finder of Jamieson et al. 2023. docs/map.md lists the departures from the paper."""

import numpy as np

from stridemap.core.activity import Activity
from stridemap.core.arrays import FloatArray, IntArray
from stridemap.discovery.clusters import NO_CLUSTER, Clusters
from stridemap.discovery.options import ClusterSettings

_RANK_STEP = 0.05
_MOST_PAIRED = 2000  # a larger cluster's median distance comes from this many of its points


def published_clusters(xy: FloatArray, settings: ClusterSettings) -> Clusters:
    """DBSCAN on a t-SNE map. With fewer than two clusters, no stairs can be separated."""
    from sklearn.cluster import DBSCAN

    member = DBSCAN(eps=settings.eps, min_samples=settings.min_points).fit_predict(xy)
    sizes = np.bincount(member[member != NO_CLUSTER])
    activities = [Activity.WALKING] * len(sizes)
    if len(sizes) > 1:
        walking = int(sizes.argmax())
        others = np.delete(np.arange(len(sizes)), walking)
        activities[others[stair_scores(xy, member, walking, others).argmax()]] = Activity.STAIRS
    return Clusters.numbered(member, activities)


def stair_scores(xy: FloatArray, member: IntArray, walking: int, others: IntArray) -> FloatArray:
    """The product in Equation 2, whose probability is 1 - 1 / score."""
    from scipy.spatial.distance import pdist
    from sklearn.mixture import GaussianMixture

    points = [xy[member == cluster].astype(np.float64) for cluster in others]
    gaussian = GaussianMixture(1, random_state=0).fit(xy[member == walking].astype(np.float64))
    surprise = -gaussian.score_samples([cluster.mean(axis=0) for cluster in points])
    spread = np.array([np.median(pdist(cluster[:: len(cluster) // _MOST_PAIRED + 1])) for cluster in points])
    looser_clusters = (spread > spread[:, None]).sum(axis=1)
    return surprise * (1 + _RANK_STEP * looser_clusters)
