"""From an outline to its relaxed centre curves, by either method."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...errors import FitError
from .centre_curve import graph_curve, midline
from .cvs import central_voronoi_curve
from .outline import Outline
from .vertices import vertices_by_division, vertices_by_slowest_mode


@dataclass(frozen=True, eq=False)
class RelaxedCVS:
    """The outline, its CVS from vertex to vertex, and a dense centre curve for each degree."""

    outline: Outline
    cvs: Array
    curves: dict[int, Array]


def relax(outline: Outline, degrees: Iterable[int], method: str, delta: float, anchors: Array | None) -> RelaxedCVS:
    """`anchors` (2, 2) are vertices that the user placed."""
    anchored = anchors is not None
    if anchors is not None:
        vertices = outline.nearest(anchors)
    else:
        vertices = vertices_by_division(outline, delta) if method == "paper" else vertices_by_slowest_mode(outline)
    apart = abs(vertices[0] - vertices[1]) / len(outline.points)
    if not 0.1 < apart < 0.9:
        raise FitError("The two vertices are too close together. Place one at each end of the object.")
    cvs = central_voronoi_curve(outline, vertices)
    if anchors is not None:
        cvs = np.concatenate([anchors[:1], cvs[1:-1], anchors[1:]])
    if method == "paper":
        return RelaxedCVS(outline, cvs, {degree: graph_curve(cvs, degree, anchored) for degree in degrees})
    middle = midline(outline, cvs, anchored)
    # All degrees share the vertices, except that a straight line between them would leave a bent object.
    pinned = middle.pinned()
    return RelaxedCVS(outline, cvs, {degree: (pinned if degree > 1 else middle).curve(degree) for degree in degrees})
