"""The part of a sheet that lies inside the object, seen as a 2D object (paper, section 4.2)."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from ...arrays import Array
from ...errors import FitError
from ...model.boundary import grid_triangles
from ..geometry.loops import zero_loops
from ..geometry.solid import FAR, Solid
from ..planar.outline import Outline, outline_of, signed_area
from .polynomial import Sheet

# A polynomial is trusted this many grid steps beyond the sites that it was regressed on.
TRUSTED_MARGIN = 6
# Where a thin neck cuts off more than this share of the sheet, passing within so many grid steps counts as inside.
SMALLEST_PIECE = 0.01
NEAR_MISS = 0.8
SMALLEST_AREA = 4.0


class FlatGrid:
    """Sites one grid step apart, around those that a sheet was regressed on."""

    def __init__(self, sites: Array) -> None:
        low = np.floor(sites.min(axis=0)) - TRUSTED_MARGIN - 1
        shape = (np.ceil(sites.max(axis=0)) - low + TRUSTED_MARGIN + 2).astype(int)
        self.sites: Array = np.moveaxis(np.indices(shape), 0, -1) + low
        empty = np.ones(shape, dtype=bool)
        empty[tuple(np.rint(sites - low).astype(int).T)] = False
        trusted = ndimage.distance_transform_edt(empty) <= TRUSTED_MARGIN
        self.trusted: Array = ndimage.binary_fill_holes(trusted)

    def outline(self, solid: Solid, sheet: Sheet) -> Outline:
        """Where the sheet meets the object's surface."""
        values = np.full(self.trusted.shape, FAR)
        values[self.trusted] = solid.distance(sheet.at(self.sites[self.trusted]))
        triangles = grid_triangles(np.arange(values.size).reshape(values.shape))
        for level in (0, NEAR_MISS):
            loops = zero_loops(self.sites.reshape(-1, 2), triangles, values.ravel() - level)
            # Holes run clockwise, so their areas are negative.
            areas = np.array([signed_area(loop) for loop in loops])
            if np.count_nonzero(areas > SMALLEST_PIECE * areas.max(initial=0)) == 1:
                break
        if areas.max(initial=0) < SMALLEST_AREA:
            raise FitError("The sheet misses the object.")
        return outline_of(loops[areas.argmax()])
