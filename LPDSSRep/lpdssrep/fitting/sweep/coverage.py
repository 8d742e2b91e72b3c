"""Volume coverage: the Jaccard index of the object and the implied boundary (paper, section 6.1).

Both solids are cut by the same parallel lines in the object's own frame, and the lengths that they share
are summed exactly. Unlike a Monte Carlo estimate, this has no noise to hide small differences.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ..geometry.crossings import Crossings, crossings
from ..geometry.solid import Solid


class Coverage:
    """Measures closed meshes, given in the solid's frame, against one solid."""

    def __init__(self, solid: Solid) -> None:
        self._shape = solid.field.shape
        # All lines are laid end to end, so that one running total serves them all.
        places = self._places(solid.columns)
        order = np.argsort(places)
        self._knots = places[order]
        inside = np.cumsum(-solid.columns.sign[order]) > 0
        self._inside_so_far = np.r_[0, np.cumsum(np.diff(self._knots) * inside[:-1])]

    def of(self, points: Array, triangles: Array) -> float:
        found = crossings(np.clip(points, 0.1, np.array(self._shape) - 1.1), triangles, axis=2)
        places = self._places(found)
        order = np.argsort(places)
        places, inside = places[order], np.cumsum(-found.sign[order])[:-1] > 0
        shared = np.diff(np.interp(places, self._knots, self._inside_so_far)) @ inside
        return float(shared / (self._inside_so_far[-1] + np.diff(places) @ inside - shared))

    def _places(self, found: Crossings) -> Array:
        return (found.first * self._shape[1] + found.second) * self._shape[2] + found.height
