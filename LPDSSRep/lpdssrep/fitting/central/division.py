"""Dividing the boundary into a top and a bottom part, which meet at the crest (paper, sections 4.1 and 4.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array
from ...errors import FitError
from ..geometry.loops import perimeter, zero_loops
from ..geometry.solid import Solid
from ..geometry.spectral import cluster, two_parts
from .patches import Patches

# Distances are scaled so that the area is that of a hippocampus in mm², for which the paper chose δ = 0.5.
STANDARD_AREA = 1700.0
SMOOTHING_PASSES = 8
# A second crest this long, relative to the first, goes round a hole that is part of the object's shape.
LONGEST_SECOND_CREST = 0.25


@dataclass(frozen=True, eq=False)
class Division:
    """`top` for each patch and `top_points` for each mesh point. `sound` is false if no δ gave a proper division."""

    top: Array
    top_points: Array
    crest: Array
    delta: float
    sound: bool


def divide(solid: Solid, patches: Patches, delta: float) -> Division:
    scale = np.sqrt(STANDARD_AREA / patches.areas.sum())
    found = cluster(patches.neighbours * scale, patches.normals, patches.areas, _opposite(solid, patches), delta)
    values = found.values if (found.values * patches.areas) @ patches.normals[:, 2] >= 0 else -found.values
    on_points = _spread(patches, values)
    return Division(values > 0, on_points > 0, _crest(patches, on_points), found.delta, found.sound)


def _opposite(solid: Solid, patches: Patches) -> Array:
    starts = patches.centres - patches.normals / 2
    exits = starts - solid.reach(starts, -patches.normals)[:, None] * patches.normals
    return cKDTree(patches.centres).query(exits)[1]


def _spread(patches: Patches, values: Array) -> Array:
    """Patch values on the mesh's points, smooth enough for a crest that does not follow the patches' edges."""
    smooth, valence = values[patches.patch], np.asarray(patches.links.sum(axis=1)).ravel()
    for _ in range(SMOOTHING_PASSES):
        smooth = patches.links @ smooth / valence
    return two_parts(smooth, patches.links, valence)


def _crest(patches: Patches, values: Array) -> Array:
    loops = zero_loops(patches.points, patches.triangles, values)
    if not loops:
        raise FitError("The boundary has no crest between a top and a bottom. Check the object, or try another delta.")
    if len(loops) > 1 and perimeter(loops[1]) > LONGEST_SECOND_CREST * perimeter(loops[0]):
        raise FitError(
            "The object has a large hole through it, like a ring, so its crest is not one curve. "
            "A swept skeleton needs a solid with two ends: close the hole, or cut the ring open."
        )
    return loops[0]
