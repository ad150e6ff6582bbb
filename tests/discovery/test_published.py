import numpy as np
import pytest
from scipy.stats import multivariate_normal

from stridemap.discovery.options import DEFAULT_SETTINGS
from stridemap.discovery.published import published_clusters, stair_scores


def blobs(*shapes):
    """Each shape is x, y, spread and count."""
    rng = np.random.default_rng(0)
    parts = [rng.normal(size=(count, 2)) for *_, count in shapes]
    xy = [
        (part - part.mean(axis=0)) * spread + (x, y)
        for part, (x, y, spread, _) in zip(parts, shapes, strict=True)
    ]
    return np.concatenate(xy), np.repeat(np.arange(len(shapes)), [count for *_, count in shapes])


def test_the_largest_cluster_is_walking_and_the_farthest_other_is_stairs():
    xy, blob = blobs((20, 0, 0.5, 60), (0, 0, 1.5, 300), (0, 40, 0.5, 20), (90, 90, 0.1, 14))
    clusters = published_clusters(xy, DEFAULT_SETTINGS)
    assert clusters.activities == ("walking", "walking", "stairs")
    assert np.array_equal(clusters.stairs, blob == 2)
    assert (clusters.member[blob == 3] == -1).all()


def test_equation_2_is_the_negative_log_likelihood_times_the_compactness_rank():
    xy, blob = blobs((0, 0, 2, 300), (30, 0, 0.6, 40), (0, 30, 1, 40), (-30, 0, 0.2, 40))
    walking = multivariate_normal(xy[blob == 0].mean(axis=0), np.cov(xy[blob == 0].T, ddof=0))
    expected = -walking.logpdf([(30, 0), (0, 30), (-30, 0)]) * [1.05, 1, 1.1]
    assert stair_scores(xy, blob, 0, np.array([1, 2, 3])) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("spread", [1, 1000])
def test_one_cluster_or_none_separates_no_stairs(spread):
    assert not published_clusters(blobs((0, 0, spread, 200))[0], DEFAULT_SETTINGS).stairs.any()
