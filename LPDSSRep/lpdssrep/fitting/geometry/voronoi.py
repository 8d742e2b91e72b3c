"""The Voronoi diagram of boundary samples, as the dual of their Delaunay triangulation."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.spatial import Delaunay

from ...arrays import Array

# Samples of a symmetric object are cospherical. A fixed shake, relative to their spread, decides the ties.
SHAKE = 1e-5


def triangulate(samples: Array) -> tuple[Any, Array]:
    """The Delaunay triangulation, and each simplex's circumcentre: the vertices of the Voronoi diagram."""
    shake = np.random.default_rng(0).normal(size=samples.shape) * SHAKE * samples.std(axis=0).max()
    delaunay = Delaunay(samples + shake)
    # Read off the lifted facets, which stays finite for flat simplices.
    slopes, rise = delaunay.equations[:, :-2], delaunay.equations[:, -2:-1]
    return delaunay, -slopes / (2 * delaunay.paraboloid_scale * np.minimum(rise, -1e-12))
