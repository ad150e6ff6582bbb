"""Lay windows out on a plane, so that alike ones lie together."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stridemap.core.arrays import FloatArray, IntArray
from stridemap.discovery.options import Layout, MapOptions, Method
from stridemap.discovery.scaling import principal_components

_PERPLEXITY = 30
_UMAP_NEIGHBOURS = 15
_ITERATIONS_SHOWN = 25
_START_SPREAD = 1e-4
# Exaggeration and iterations. The paper's exaggeration of 4 is MATLAB's, which ends after 99 iterations.
_PHASES = {Method.PUBLISHED: ((4, 99), (1, 500)), Method.AUTO: ((12, 75), (1, 275))}
# Repulsion is interpolated on a grid. The default map takes a coarser one, at half the cost.
_GRID = {Method.PUBLISHED: {}, Method.AUTO: {"ints_in_interval": 1.5, "min_num_intervals": 25}}
_FEWEST_FOR_GRID = 5000


@dataclass(frozen=True, eq=False)
class Positions:
    xy: FloatArray  # (n, 2) float32
    done: float  # 1 once the map has settled


def first_positions(features: FloatArray) -> FloatArray:
    """Ready at once, and where the default map starts from."""
    return principal_components(features, 2).astype(np.float32)


def lay_out(features: FloatArray, options: MapOptions) -> Iterator[Positions]:
    """The map as it settles. The same features and options always give the same map."""
    if options.layout == Layout.TSNE:
        yield from _tsne(features, options)
    elif options.layout == Layout.UMAP:
        yield Positions(_umap(features, options.seed), 1)
    else:
        yield Positions(first_positions(features), 1)


def _tsne(features: FloatArray, options: MapOptions) -> Iterator[Positions]:
    from openTSNE import TSNEEmbedding
    from openTSNE.affinity import PerplexityBasedNN
    from openTSNE.nearest_neighbors import PrecomputedNeighbors

    neighbours = min(3 * _PERPLEXITY, len(features) - 1)
    distances, indices = _nearest(features, neighbours)
    affinities = PerplexityBasedNN(
        perplexity=min(_PERPLEXITY, neighbours / 3), knn_index=PrecomputedNeighbors(indices, distances)
    )
    embedding = TSNEEmbedding(
        _start(features, options),
        affinities,
        negative_gradient_method="fft" if len(features) >= _FEWEST_FOR_GRID else "bh",
        **_GRID[options.method],
    )
    phases = _PHASES[options.method]
    done, total = 0, sum(iterations for _, iterations in phases)
    for exaggeration, iterations in phases:
        for first in range(0, iterations, _ITERATIONS_SHOWN):
            count = min(_ITERATIONS_SHOWN, iterations - first)
            embedding.optimize(count, exaggeration=exaggeration, inplace=True)
            done += count
            yield Positions(np.array(embedding, dtype=np.float32), done / total)


def _start(features: FloatArray, options: MapOptions) -> FloatArray:
    noise = np.random.default_rng(options.seed).normal(0, _START_SPREAD, (len(features), 2))
    if options.method == Method.PUBLISHED:
        return noise
    xy = first_positions(features)
    return xy * _START_SPREAD / max(float(xy[:, 0].std()), _START_SPREAD) + noise / 10


def _nearest(features: FloatArray, count: int) -> tuple[FloatArray, IntArray]:
    """At a week's size, exact neighbours by matrix products come sooner than approximate ones."""
    from sklearn.neighbors import NearestNeighbors

    return NearestNeighbors(n_neighbors=count, algorithm="brute").fit(features).kneighbors()


def _umap(features: FloatArray, seed: int) -> FloatArray:
    count = min(_UMAP_NEIGHBOURS, len(features) - 1)
    distances, indices = _nearest(features, count - 1)
    # UMAP counts each point as its own first neighbour.
    known = np.column_stack([np.arange(len(features)), indices]), np.pad(distances, ((0, 0), (1, 0)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns that a seed costs speed, and of extras that are absent
        from umap import UMAP

        model = UMAP(n_neighbors=count, init="pca", random_state=seed, precomputed_knn=known)
        return np.asarray(model.fit_transform(features), dtype=np.float32)
