"""Moving the sheet from the CVS to the midpoints of its own spokes.

The CVS follows the crest, which wanders where a section is round. The spokes' midpoints depend on the solid alone.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter

from ...arrays import Array, cross, unit
from ...model.settings import HIGHEST_DEGREE
from ..geometry.solid import Solid
from .flat_sheet import FlatGrid
from .flattening import Flattening
from .polynomial import SheetData

PASSES = 6
# In mean thicknesses: bends shorter than the first are ironed out, and shifts beyond the second count less,
# because such a spoke runs along a fold.
STIFFNESS = 0.14
TYPICAL_SHIFT = 0.05
# Strict tidiness judges the sharpest turn, so the sheet is stiffened where its curvature, per mean thickness, is high.
SHARP_CURVATURE = 0.14
MOST_STIFFENING = 3.0
# CVS and crest keep this weight, which holds the sheet's rim on the crest and its tip in a thin tail.
CVS_SHARE = 0.1
FEWEST_SITES = 40


def mid_surface(solid: Solid, flattening: Flattening, grid: FlatGrid) -> SheetData:
    cvs, plane = flattening.data, flattening.plane
    data = replace(cvs, stiffness=STIFFNESS * solid.thickness)
    # The black squares of a chessboard are dense enough.
    cells = np.argwhere(grid.trusted & (np.indices(grid.trusted.shape).sum(axis=0) % 2 == 0))
    sites = grid.sites[tuple(cells.T)]
    for _ in range(PASSES):
        sheet = data.sheet(HIGHEST_DEGREE)
        points, du, dv = sheet.with_slopes(sites)
        depth = -solid.distance(points)
        inside = depth > 0
        if inside.sum() < FEWEST_SITES:
            break
        points, normals = points[inside], unit(cross(du[inside], dv[inside]))
        up, down = solid.reach_both_ways(points, normals)
        shift = (up - down) / 2
        middles = points + shift[:, None] * normals
        weights = np.minimum(depth[inside], 1) / np.hypot(1, shift / (TYPICAL_SHIFT * solid.thickness))
        weights *= _slenderness(cells[inside], up + down, solid.thickness)
        data = replace(
            data,
            sites=np.r_[sites[inside] if plane is None else middles @ plane[:2].T, cvs.sites],
            points=np.r_[middles, cvs.points],
            weights=np.r_[weights / weights.sum(), CVS_SHARE * cvs.weights],
        )
        sharpness = sheet.curvature(data.sites) * solid.thickness / SHARP_CURVATURE
        stiffening = np.minimum((1 + sharpness**4) ** 0.25, MOST_STIFFENING)
        data = replace(data, stiffness=STIFFNESS * solid.thickness * stiffening)
    return data


def _slenderness(cells: Array, thicknesses: Array, scale: float) -> Array:
    """A weight that grows where little of the object is near, because the sheet has little room there."""
    bulk = np.zeros(cells.max(axis=0) + 1)
    bulk[tuple(cells.T)] = thicknesses
    bulk = gaussian_filter(bulk, scale, truncate=2.5, mode="constant")[tuple(cells.T)]
    return 1 / np.sqrt(bulk / bulk.mean() + 0.1)
