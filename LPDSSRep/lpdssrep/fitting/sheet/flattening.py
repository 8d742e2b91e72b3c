"""Giving the CVS flat coordinates: by PCA, or by an embedding where it is too curved (paper, 4.2 and supplement)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist, squareform

from ...arrays import Array, dot
from ...errors import InputError
from ..central.cvs import CentralVoronoiSkeleton
from ..geometry.loops import closed, evenly_spaced
from ..geometry.solid import Solid
from .polynomial import SheetData

CREST_POINTS = 150
# The CVS stops short of the crest, so the crest joins the regression with this share of the weight.
CREST_WEIGHT = 0.2
# As a share of the CVS's area that a projection squeezes away.
CLEARLY_FLATTER = 0.03
EMBEDDED_POINTS = 500
NEIGHBOURS = 20
STRESS_PASSES = 60
# High, because at the usual 30 the embedding is lumpy, and no smooth polynomial leads back from it.
TSNE_PERPLEXITY = 100


@dataclass(frozen=True, eq=False)
class Flattening:
    """`data` pairs points of CVS and crest with their flat sites. PCA projects along `plane[2]`."""

    method: str
    data: SheetData
    plane: Array | None = None

    def sites_of(self, points: Array) -> Array:
        if self.plane is not None:
            return points @ self.plane[:2].T
        return self.data.sites[cKDTree(self.data.points).query(points)[1]]


def principal_plane(cvs: CentralVoronoiSkeleton, crest: Array) -> Array:
    """Rows: the principal axes of CVS and crest, right-handed."""
    points, weights = _weighted_points(cvs, crest)
    axes = np.linalg.eigh(np.cov(points.T, aweights=weights))[1].T[::-1]
    axes = axes * np.where(np.diag(axes) < 0, -1, 1)[:, None]
    return np.array([axes[0], np.cross(axes[2], axes[0]), axes[2]])


def steady_plane(cvs: CentralVoronoiSkeleton, crest: Array) -> Array:
    """The solid's own principal plane, which does not move with the crest, unless the CVS clearly lies in another."""
    solids, own = np.eye(3), principal_plane(cvs, crest)
    return own if projection_faults(cvs, own)[1] < projection_faults(cvs, solids)[1] - CLEARLY_FLATTER else solids


def projection_faults(cvs: CentralVoronoiSkeleton, plane: Array) -> tuple[float, float]:
    """The shares of the CVS's area that the projection folds over (so it is not one-to-one) and squeezes away."""
    facing = cvs.normals @ plane[2]
    facing *= np.sign(facing @ cvs.areas)
    return float(np.average(facing < 0, weights=cvs.areas)), float(1 - np.average(facing, weights=cvs.areas))


def projected(cvs: CentralVoronoiSkeleton, crest: Array, plane: Array) -> Flattening:
    points, weights = _weighted_points(cvs, crest)
    return Flattening("pca", SheetData(points @ plane[:2].T, points, weights), plane)


def embedded(solid: Solid, cvs: CentralVoronoiSkeleton, crest: Array, method: str) -> Flattening:
    """Flatten by "isomap", which keeps distances along the sheet, or by "tsne"."""
    points, weights = _thinned(*_weighted_points(cvs, crest))
    kept, distances = _distances_along_sheet(solid, points)
    sites = _distance_preserving(distances)
    if method == "tsne":
        sites = _tsne(distances, sites)
    sites -= sites.mean(axis=0)
    sites = sites @ np.linalg.eigh(sites.T @ sites)[1][:, ::-1]
    sites *= np.where((sites**3).sum(axis=0) < 0, -1, 1)
    return Flattening(method, SheetData(sites, points[kept], weights[kept]))


def _weighted_points(cvs: CentralVoronoiSkeleton, crest: Array) -> tuple[Array, Array]:
    rim = evenly_spaced(closed(crest), CREST_POINTS + 1)[:-1]
    weights = np.r_[(1 - CREST_WEIGHT) * cvs.areas / cvs.areas.sum(), np.full(len(rim), CREST_WEIGHT / len(rim))]
    return np.concatenate([cvs.centres, rim]), weights


def _thinned(points: Array, weights: Array) -> tuple[Array, Array]:
    """An even subset by farthest-point sampling; each point takes the weight of those that it stands for."""
    chosen, apart = [0], np.full(len(points), np.inf)
    for _ in range(min(EMBEDDED_POINTS, len(points)) - 1):
        offsets = points - points[chosen[-1]]
        apart = np.minimum(apart, dot(offsets, offsets))
        chosen.append(int(apart.argmax()))
    return points[chosen], np.bincount(cKDTree(points[chosen]).query(points)[1], weights, len(chosen))


def _distances_along_sheet(solid: Solid, points: Array) -> tuple[Array, Array]:
    """Shortest paths that stay inside the object, among the points that such paths connect."""
    count = min(NEIGHBOURS, len(points) - 1)
    apart, stop = (found[:, 1:].ravel() for found in cKDTree(points).query(points, count + 1))
    start = np.repeat(np.arange(len(points)), count)
    inside = solid.distance((points[start] + points[stop]) / 2) < 0.5
    graph = csr_matrix((apart[inside] + 1e-9, (start[inside], stop[inside])), shape=(len(points),) * 2)
    piece = connected_components(graph, directed=False)[1]
    kept = np.flatnonzero(piece == np.bincount(piece).argmax())
    return kept, dijkstra(graph[kept][:, kept], directed=False)


def _distance_preserving(distances: Array) -> Array:
    """Isomap's classical scaling, then stress majorisation, which gives a narrow strip its width back."""
    squared = distances**2
    gram = (squared.mean(axis=0) + squared.mean(axis=1)[:, None] - squared.mean() - squared) / 2
    values, vectors = eigh(gram, subset_by_index=(len(gram) - 2, len(gram) - 1))
    sites = vectors * np.sqrt(np.maximum(values, 0))
    weights = 1 / (distances + 0.05 * distances.max()) ** 2
    solver = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + weights.mean())
    wanted = weights * distances
    for _ in range(STRESS_PASSES):
        pull = wanted / (squareform(pdist(sites)) + 1e-9)
        sites = solver @ (pull.sum(axis=1)[:, None] * sites - pull @ sites)
    return sites


def _tsne(distances: Array, start: Array) -> Array:
    try:
        from sklearn.manifold import TSNE
        from threadpoolctl import threadpool_limits
    except ImportError:
        raise InputError("Flattening by t-SNE needs scikit-learn. Install it, or choose isomap.") from None
    embedding = TSNE(
        perplexity=min(TSNE_PERPLEXITY, len(start) / 4),
        metric="precomputed",
        # From a collapsed start a strip unfolds with twists in it, so it starts flat and is not contracted.
        init=start / start.std() * 10,
        early_exaggeration=1,
        random_state=0,
    )
    # Its threads would sum in varying order, and spin for minutes on a busy machine.
    with threadpool_limits(1):
        sites = embedding.fit_transform(distances).astype(float)
    # t-SNE has no scale of its own.
    return sites * np.median(squareform(distances, checks=False) / (pdist(sites) + 1e-9))
