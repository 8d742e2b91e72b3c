"""Whether the object is ellipsoidal: one long axis, one flat side, no branches (paper, sections 1 and 2.2)."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, length
from ..errors import FitError
from ..model.boundary import implied_boundary
from ..model.skeleton import Skeleton
from .geometry.loops import evenly_spaced
from .geometry.solid import Solid

# Ratios of lengths below this leave the direction to chance.
LEAST_ECCENTRICITY = 1.1
BALL_SPHERICITY = 0.75
# A part this many half-widths from the spine is a branch. The half-width is that of a bulky section, given as a
# quantile, so that a caudate's head is not judged by its tail.
BRANCH_REACH = 2.3
BULKY_SECTION = 0.75
# In mean thicknesses of the object.
FARTHEST_UNCOVERED = 2.0
MOST_HOLLOW = 0.01
MOST_TANGLED = 0.001


def refuse_ball(solid: Solid) -> None:
    sphericity = (36 * np.pi * solid.volume**2) ** (1 / 3) / solid.area
    if solid.radii[0] < LEAST_ECCENTRICITY * solid.radii[2] and sphericity > BALL_SPHERICITY:
        raise FitError(
            "The object is as round as a ball, so it has no long axis and no flat side, and any skeleton would be "
            "arbitrary. LPDSSRep is for elongated, flattened structures: check that the right object was chosen."
        )


def doubts(solid: Solid, boundary: Array, skeleton: Skeleton) -> list[str]:
    """Warnings about the best skeleton. It and the `boundary` points are in the solid's frame."""
    found = surface_doubts(solid)
    if skeleton.spine_length < LEAST_ECCENTRICITY * skeleton.widths.max():
        found.append(
            "The object is about as wide as it is long, so the spine's direction is arbitrary. "
            "Place the two vertices by hand if you know where its ends are."
        )
    if np.median(skeleton.widths / skeleton.thicknesses) < LEAST_ECCENTRICITY:
        found.append(
            "The cross-sections are not wider than they are thick, so top and side can't be told apart, "
            "and spokes may not correspond between subjects."
        )
    reach = cKDTree(evenly_spaced(skeleton.spine, 200)).query(boundary)[0].max()
    if reach > BRANCH_REACH * np.quantile(np.maximum(skeleton.widths, skeleton.thicknesses), BULKY_SECTION) / 2:
        found.append(
            f"The object branches: a part reaches {reach * solid.step_mm:.3g} mm from the spine, which one spine "
            "can't describe. Cut the branch off, or fit the parts one by one."
        )
    else:
        found += uncovered_doubts(solid, boundary, skeleton, "placing the vertices by hand may help")
    return found


def surface_doubts(solid: Solid) -> list[str]:
    found = []
    if solid.tangled > MOST_TANGLED:
        found.append(
            f"The surface passes through itself: {solid.tangled:.1%} of the volume is inside out or enclosed twice, "
            "so volume and skeleton may be wrong. Repair the mesh, or fit the label map that it came from."
        )
    if solid.hollow > MOST_HOLLOW:
        found.append(f"The object has hollows ({solid.hollow:.0%} of its volume). The skeleton treats them as solid.")
    return found


def uncovered_doubts(solid: Solid, boundary: Array, skeleton: Skeleton, remedy: str) -> list[str]:
    gap = _farthest_from_model(boundary, skeleton)
    if gap <= FARTHEST_UNCOVERED * solid.thickness:
        return []
    return [
        f"The model leaves out a part of the object, at least {gap * solid.step_mm:.3g} mm away from it. "
        f"Look at the fit; {remedy}."
    ]


def _farthest_from_model(boundary: Array, skeleton: Skeleton) -> float:
    points, triangles = implied_boundary(skeleton)
    # The model's points stand far apart along a slender object, and its surface runs between them.
    longest_edge = length(points[triangles] - points[np.roll(triangles, 1, axis=1)]).max()
    return float(cKDTree(points).query(boundary)[0].max() - longest_edge / 2)
