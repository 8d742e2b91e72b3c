"""A skeleton's points on the boundary, as a ring round each section and the two ends."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Array, cross, length, rejection, unit
from ...model.boundary import grid_triangles, ring_values
from ...model.kinds import Model, landmarks
from ...model.skeleton import Skeleton
from ...surface.surface import area_vectors, enclosed_volume

# In sizes of the object: how much a unit of difference between two normals counts as distance. It keeps the two
# faces of a thin part from being neighbours.
NORMAL_LEVER = 0.2


def whole_sections(model: Model) -> Array:
    """The sections that run from crest to crest. An s-rep has others, which only continue its spine."""
    return np.flatnonzero(~np.isnan(landmarks(model)).any(axis=(1, 2, 3)))


def ring_points(model: Model) -> tuple[Array, Array]:
    """The boundary points (sections × ring + 2, 3), and the sheet (sections, positions, 3).

    A ring starts on the crest at position 0, runs over the up tips to the other crest, and back over the down tips.
    """
    grid = landmarks(model)
    ends = model.ends if isinstance(model, Skeleton) else grid[[0, -1], grid.shape[1] // 2, 1]
    grid = grid[whole_sections(model)]
    rings = np.concatenate([grid[:, :, 2], grid[:, -2:0:-1, 0]], axis=1)
    return np.r_[rings.reshape(-1, 3), ends], grid[:, :, 1]


def spread(model: Model, values: Array) -> Array:
    """Values at `ring_points`, at the points of the model's boundary."""
    if isinstance(model, Skeleton):
        return ring_values(model, values[:-2].reshape(model.sections, -1), values[-2:])
    return values[cdist(model.boundary()[0], ring_points(model)[0]).argmin(axis=1)]


@dataclass(frozen=True, eq=False)
class Rings:
    """The geometry of one right-handed shape, usually a mean. `points` are as those of `ring_points`."""

    points: Array
    sections: int

    @property
    def around(self) -> int:
        return (len(self.points) - 2) // self.sections

    @property
    def spokes(self) -> int:
        """Pairs of spokes in a section."""
        return self.around // 2 - 1

    @cached_property
    def index(self) -> Array:
        """(sections, around) into `points`."""
        return np.arange(len(self.points) - 2).reshape(self.sections, -1)

    @property
    def up(self) -> Array:
        return self.index[:, 1 : self.spokes + 1]

    @property
    def down(self) -> Array:
        return self.index[:, : self.spokes + 1 : -1]

    @property
    def crest(self) -> Array:
        return self.index[:, :: self.spokes + 1]

    @cached_property
    def section_of(self) -> Array:
        """Of each point. The ends are sections −1 and `sections`."""
        return np.r_[np.repeat(np.arange(self.sections), self.around), -1, self.sections]

    @cached_property
    def triangles(self) -> Array:
        closed = np.c_[self.index, self.index[:, 0]]
        ends = [np.full_like(closed[:1], len(self.points) - back) for back in (2, 1)]
        return grid_triangles(np.r_[ends[0], closed, ends[1]])

    @cached_property
    def size(self) -> float:
        """The side of a cube of the same volume, in mm."""
        return float(abs(enclosed_volume(self.points, self.triangles)) ** (1 / 3))

    @property
    def area(self) -> float:
        return float(length(area_vectors(self.points, self.triangles)).sum())

    @cached_property
    def normals(self) -> Array:
        return unit(self._area_vectors)

    @cached_property
    def weights(self) -> Array:
        """Each point's share of the area."""
        return length(self._area_vectors) / length(self._area_vectors).sum()

    @cached_property
    def centres(self) -> Array:
        """(sections, 3)"""
        return self.points[self.index].mean(axis=1)

    @cached_property
    def stations(self) -> Array:
        """(sections,) mm along the centres."""
        return np.r_[0, np.cumsum(length(np.diff(self.centres, axis=0)))]

    @cached_property
    def axes(self) -> Array:
        """(3, sections, 3): unit vectors along rising sections, rising positions, and up."""
        along = unit(np.gradient(self.centres, axis=0))
        up = unit(rejection((self.points[self.up] - self.points[self.down]).sum(axis=1), along))
        return np.array([along, cross(up, along), up])

    def from_sections(self, values: Array) -> Array:
        """Values (sections, ...) at all points."""
        return values[np.clip(self.section_of, 0, self.sections - 1)]

    def from_spokes(self, values: Array) -> Array:
        """Values (sections, spokes, ...) at both tips of each pair, and at the crest and the ends beside them."""
        rings = np.concatenate([values[:, :1], values, values[:, -1:], values[:, ::-1]], axis=1)
        return np.r_[rings.reshape(-1, *values.shape[2:]), values[[0, -1]].mean(axis=1)]

    def bumps(self, width: float, centres: Array) -> Array:
        """(points, centres): Gaussians over the surface, whose σ is `width` sizes of the object."""
        places = np.c_[self.points / self.size, NORMAL_LEVER * self.normals]
        return np.exp(-cdist(places, places[centres], "sqeuclidean") / (2 * width**2))

    def motions(self) -> Array:
        """(points, 6): how far each point moves outward under the rigid motions."""
        return np.c_[self.normals, cross(self.points - self.weights @ self.points, self.normals) / self.size]

    def fitted(self, fields: Array, patterns: Array) -> Array:
        """The coefficients (..., k) of `patterns` (points, k) that come nearest to `fields` (..., points)."""
        root = np.sqrt(self.weights)
        return fields @ (np.linalg.pinv(patterns * root[:, None], 1e-8) * root).T

    def without_motion(self, fields: Array) -> Array:
        return fields - self.fitted(fields, self.motions()) @ self.motions().T

    @cached_property
    def _area_vectors(self) -> Array:
        sums = np.zeros_like(self.points)
        np.add.at(sums, self.triangles, area_vectors(self.points, self.triangles)[:, None] / 3)
        return sums * np.sign(enclosed_volume(self.points, self.triangles))


def evenly(count: int, most: int) -> Array:
    """At most so many indices, spread evenly from the first to the last."""
    return np.rint(np.linspace(0, count - 1, min(count, most))).astype(int)
