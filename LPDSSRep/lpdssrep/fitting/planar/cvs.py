"""The Central Voronoi Skeleton of a 2D object (paper, section 3)."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ..geometry.voronoi import triangulate
from .outline import Outline


def central_voronoi_curve(outline: Outline, vertices: Array) -> Array:
    """The Voronoi vertices between the top and the bottom part, in order from the first vertex to the second."""
    count = len(outline.points)
    delaunay, centres = triangulate(outline.points)
    onward = (delaunay.simplices - vertices[0]) % count
    top = onward < (vertices[1] - vertices[0]) % count
    central = top.any(axis=1) & ~top.all(axis=1)
    central &= outline.contains(centres) & outline.contains(outline.points[delaunay.simplices].mean(axis=1))
    # These triangles form a strip, and each has moved on along the top, the bottom or both.
    travelled = np.where(top, onward, count - onward)
    progress = sum(
        np.where(part, travelled, 0).max(axis=1) + np.where(part, travelled, count).min(axis=1) for part in (top, ~top)
    )
    path = centres[central][np.argsort(np.asarray(progress)[central], kind="stable")]
    return np.concatenate([outline.points[vertices[:1]], path, outline.points[vertices[1:]]])
