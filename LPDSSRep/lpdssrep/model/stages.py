"""What the fit found on its way, kept so that it can be shown."""

from __future__ import annotations

from dataclasses import dataclass

from ..arrays import Array


@dataclass(frozen=True, eq=False)
class Stages:
    """The boundary division and the Central Voronoi Skeleton, in RAS millimetres.

    Attributes
    ----------
    points, triangles : the object's surface, resampled evenly
    top : (n,) whether each point is in the top part
    crest : (k, 3) the closed curve between the parts; the first point is not repeated
    cvs_points, cvs_triangles : the CVS
    delta : the value that gave this division
    """

    points: Array
    triangles: Array
    top: Array
    crest: Array
    cvs_points: Array
    cvs_triangles: Array
    delta: float
