"""Moving the sheet from the CVS to the midpoints of its own spokes.

The CVS follows the crest, which wanders where a section is round. The spokes' midpoints depend on the solid alone.
"""

from __future__ import annotations

import numpy as np

from ..arrays import cross, unit
from ..model.settings import HIGHEST_DEGREE
from .flat_sheet import FlatGrid
from .flattening import Flattening
from .sheet import SheetData
from .solid import Solid

PASSES = 8
# In mean thicknesses of the object.
STIFFNESS = 0.3
TILT = 0.0
ROBUST = 0.05
FEWEST_SITES = 40


def mid_surface(solid: Solid, flattening: Flattening, grid: FlatGrid) -> SheetData:
    stiffness, plane = STIFFNESS * solid.thickness, flattening.plane
    data = SheetData(flattening.data.sites, flattening.data.points, flattening.data.weights, stiffness)
    chosen = grid.trusted & (np.indices(grid.trusted.shape).sum(axis=0) % 2 == 0)
    sites = grid.sites[chosen]
    for _ in range(PASSES):
        points, du, dv = data.sheet(HIGHEST_DEGREE).with_slopes(sites)
        depth = -solid.distance(points)
        inside = depth > 0
        if inside.sum() < FEWEST_SITES:
            break
        points, normals = points[inside], unit(cross(du[inside], dv[inside]))
        if plane is not None:
            normals = unit(normals + TILT * plane[2])
        up, down = solid.reach(np.r_[points, points], np.r_[normals, -normals]).reshape(2, -1)
        shift = (up - down) / 2
        middles = points + shift[:, None] * normals
        weights = np.minimum(depth[inside], 1) / np.hypot(1, shift / (ROBUST * solid.thickness))
        data = SheetData(sites[inside] if plane is None else middles @ plane[:2].T, middles, weights, stiffness)
    return data
