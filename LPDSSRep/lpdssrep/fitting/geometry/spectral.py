"""Spectral clustering of a boundary by its normals, in two or three dimensions (paper, section 4.1).

The paper's affinity exp(δ⟨nᵢ, nⱼ⟩d) grows without bound and depends on the unit of d. Here d is scaled to
the object, pairs beyond `REACH` have no affinity, and each sample counts by its share of the boundary.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import ArpackNoConvergence, eigsh

from ...arrays import Array, dot
from ...errors import FitError
from ...model.settings import DELTA_LIMITS

REACH = 10.0
EIGENVECTORS = 6
DELTA_FACTORS = (1, 1.4, 1 / 1.4, 2, 1 / 2, 3)
# In a top/bottom division, at least this share of the boundary lies across the thickness from the other part.
LEAST_FACING = 0.7
# Where two eigenvalues cross, the second eigenvector is a slanted division. A blend then faces better by this much.
LEAST_GAIN = 0.05
# A vector is opposite on opposite sides if its correlation across the thickness is below this.
MOST_AGREEMENT = -0.3
# Stray pieces up to this share of the boundary are noise along the crest, not a broken division.
MOST_STRAY = 0.002


@dataclass(frozen=True, eq=False)
class Clusters:
    """The sign of `values` is the division. It is `sound` if its two parts face each other."""

    values: Array
    delta: float
    sound: bool


def cluster(neighbours: Any, normals: Array, sizes: Array, opposite: Array, delta: float) -> Clusters:
    """Try δ, then values around it, until both parts are connected and face each other.

    `neighbours` holds sparse distances on the scale of `REACH`. `opposite` is the sample across the thickness.
    """
    best: tuple[float, Array, float] | None = None
    for tried, values in _proposals(dijkstra(neighbours, limit=REACH), normals, sizes, opposite, delta):
        joined = two_parts(values, neighbours, sizes)
        facing = _facing(joined, sizes, opposite)
        if facing >= LEAST_FACING and sizes[joined != values].sum() <= MOST_STRAY * sizes.sum():
            return Clusters(joined, tried, sound=True)
        if best is None or facing > best[0]:
            best = (facing, joined, tried)
    if best is None or best[0] == 0:
        raise FitError("The boundary can't be divided into a top and a bottom. Check the object, or try another delta.")
    return Clusters(best[1], best[2], sound=best[0] >= LEAST_FACING)


def two_parts(values: Array, adjacency: Any, sizes: Array) -> Array:
    """`values`, with the sign turned in all but the largest piece of each sign."""
    values = values.copy()
    for positive in (True, False):
        members = np.flatnonzero((values > 0) == positive)
        if len(members):
            piece = connected_components(adjacency[members][:, members], directed=False)[1]
            values[members[piece != np.bincount(piece, sizes[members]).argmax()]] *= -1
    return values


def _proposals(
    distances: Array, normals: Array, sizes: Array, opposite: Array, delta: float
) -> Iterator[tuple[float, Array]]:
    """Values of δ, each with a vector whose sign may be the division. In a near tie the paper's choice comes first."""
    rows, columns = np.nonzero(distances <= REACH)
    exponents = dot(normals[rows], normals[columns]) * distances[rows, columns]
    weights, count = sizes[rows] * sizes[columns], len(sizes)
    starts = np.searchsorted(rows, np.arange(count + 1))
    for factor in DELTA_FACTORS:
        tried = float(np.clip(delta * factor, *DELTA_LIMITS))
        affinity = weights * np.exp(tried * exponents)
        scale = 1 / np.sqrt(np.bincount(rows, affinity, count))
        normalised = csr_matrix((affinity * scale[rows] * scale[columns], columns, starts), shape=(count, count))
        start = np.random.default_rng(0).normal(size=count)
        try:
            smoothness, vectors = eigsh(normalised, EIGENVECTORS + 1, which="LA", v0=start, tol=1e-8, maxiter=300)
        except ArpackNoConvergence:
            continue
        vectors = vectors[:, -2::-1] * scale[:, None]
        second, blend = vectors[:, 0], _smoothest_facing_blend(vectors, smoothness[-2::-1], sizes, opposite)
        gain = _facing(blend, sizes, opposite) - _facing(second, sizes, opposite)
        for values in (blend, second) if gain > LEAST_GAIN else (second, blend):
            yield tried, values


def _facing(values: Array, sizes: Array, opposite: Array) -> float:
    """The share of the boundary that lies across the thickness from the other part."""
    return float(np.average((values > 0) != (values[opposite] > 0), weights=sizes))


def _smoothest_facing_blend(vectors: Array, smoothness: Array, sizes: Array, opposite: Array) -> Array:
    """Of the mixes of the next eigenvectors that are opposite on opposite sides, the one that varies least.

    On a long or forked object the second eigenvector parts end from end, and top from bottom is spread over several.
    A mix whose top changes sides halfway along is just as opposite, but it varies more.
    """
    weighted = vectors.T * sizes
    across = weighted @ vectors[opposite]
    agreement, mixes = eigh((across + across.T) / 2, weighted @ vectors)
    facing = mixes[:, agreement <= max(MOST_AGREEMENT, agreement[0])]
    return vectors @ facing @ eigh((facing.T * smoothness) @ facing, facing.T @ facing)[1][:, -1]
