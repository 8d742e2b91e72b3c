"""The object in its own frame, as a signed distance on a grid.

The frame follows the object's moments and the grid step follows its size. So nothing that is computed
from a `Solid` depends on pose, scale, handedness or triangulation. Its unit of length is the grid step.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ...arrays import Array, dot, length, transformed, unit
from ...errors import FitError
from ...surface.surface import Surface, area_vectors
from .crossings import Crossings, crossings, winding_numbers

# The step gives about this many cells on the surface, and at least this many through the mean thickness.
CELLS_ON_SURFACE = 4000
CELLS_THROUGH_THICKNESS = 5
FEWEST_CELLS_THROUGH_THICKNESS = 2
MOST_CELLS = 3_000_000
MARGIN = 3
# Distances are exact only next to the surface. Farther cells hold this value, in grid steps.
FAR = 2.0
NO_VOLUME = "The surface encloses no volume. Give a closed mesh with finite coordinates."


@dataclass(frozen=True, eq=False)
class Solid:
    """A solid whose principal axes, longest first, are x, y and z.

    Attributes
    ----------
    field : signed distance at the grid's nodes, negative inside
    to_world : 4 × 4 similarity from grid indices to RAS millimetres
    radii : of the ellipsoid with the same second moments
    columns : where the grid's z lines cross the input surface
    hollow : the volume of the hollows that `field` counts as inside, as a share of the object's
    tangled : the same of what the surface turns inside out or encloses twice, by passing through itself
    """

    field: Array
    to_world: Array
    radii: Array
    volume: float
    area: float
    columns: Crossings
    hollow: float
    tangled: float

    @property
    def step_mm(self) -> float:
        return float(np.linalg.norm(self.to_world[:3, 0]))

    @property
    def thickness(self) -> float:
        """The thickness of a plate with this volume and area."""
        return 2 * self.volume / self.area

    def distance(self, points: Array) -> Array:
        values = ndimage.map_coordinates(self.field, points.reshape(-1, 3).T, order=1, cval=FAR)
        return values.reshape(points.shape[:-1])

    def reach(self, origins: Array, directions: Array) -> Array:
        """How far rays (n, 3) run from inside until they first meet the surface; 0 if they start outside."""
        near, inside = np.zeros(len(origins)), self.distance(origins)
        outside, running = np.ones(len(origins)), np.flatnonzero(inside < 0)
        started = inside < 0
        while len(running):
            ahead = self.distance(origins[running] + (near[running, None] + 1) * directions[running])
            left = ahead >= 0
            outside[running[left]] = ahead[left]
            running = running[~left]
            near[running] += 1
            inside[running] = ahead[~left]
        inside, far = np.where(started, inside, -1), near + 1
        for _ in range(2):
            guess = near + (far - near) * inside / (inside - outside)
            value = self.distance(origins + guess[:, None] * directions)
            within = value < 0
            near, inside = np.where(within, guess, near), np.where(within, value, inside)
            far, outside = np.where(within, far, guess), np.where(within, outside, value)
        return np.where(started, near + (far - near) * inside / (inside - outside), 0)

    def reach_both_ways(self, origins: Array, directions: Array) -> Array:
        """(2, n): the reach along the directions, and against them."""
        return self.reach(np.r_[origins, origins], np.r_[directions, -directions]).reshape(2, -1)


def solid_of(surface: Surface) -> Solid:
    if not np.isfinite(surface.points).all() or not (volume := surface.volume) > 0:
        raise FitError(NO_VOLUME)
    area, (centre, axes, radii) = surface.area, _own_frame(surface)
    extent = np.abs((surface.points - centre) @ axes).max(axis=0)
    step = min(np.sqrt(area / CELLS_ON_SURFACE), 2 * volume / area / CELLS_THROUGH_THICKNESS)
    step = max(step, (8 * extent.prod() / MOST_CELLS) ** (1 / 3), extent.max() / 500)
    if 2 * volume / area < FEWEST_CELLS_THROUGH_THICKNESS * step:
        raise FitError(
            f"The object is too thin to hold a skeleton: about {2 * volume / area:.2g} mm thick and "
            f"{2 * extent.max():.3g} mm long. Check that the segmentation is a solid, not a sheet or a thread."
        )
    half = np.ceil(extent / step).astype(int) + MARGIN
    to_world = np.eye(4)
    to_world[:3, :3] = axes * step
    to_world[:3, 3] = centre - axes @ (step * (half - 0.5))
    points = transformed(np.linalg.inv(to_world), surface.points)
    triangles = surface.triangles if np.linalg.det(axes) > 0 else surface.triangles[:, ::-1]
    lines = [crossings(points, triangles, axis) for axis in range(3)]
    winding = winding_numbers(lines[2], tuple(2 * half))
    inside = winding > 0
    tangled = np.count_nonzero(winding != inside) / max(inside.sum(), 1)
    filled = _without_hollows(inside)
    field, hollow = _signed_distance(filled, lines, points, triangles), filled.sum() / max(inside.sum(), 1) - 1
    return Solid(field, to_world, radii / step, volume / step**3, area / step**2, lines[2], hollow, tangled)


def _own_frame(surface: Surface) -> tuple[Array, Array, Array]:
    """Centroid, principal axes (columns, each pointing to the side of the longer tail) and equivalent radii."""
    apex = surface.points.mean(axis=0)
    points = surface.points - apex
    corners = points[surface.triangles.T]
    cones = dot(corners[0], area_vectors(points, surface.triangles))
    cones /= cones.sum()
    sums = corners.sum(axis=0)
    centre = cones @ sums / 4
    second = sum((part.T * cones) @ part for part in (*corners, sums)) / 20 - np.outer(centre, centre)
    variances, axes = np.linalg.eigh(second)
    axes = axes[:, ::-1]
    # The third moment of a tetrahedron is the complete cubic polynomial of its corners, over 20.
    a, b, c = corners @ axes - centre @ axes
    d = -centre @ axes
    power_1, power_2, power_3 = a + b + c + d, a * a + b * b + c * c + d * d, a * a * a + b * b * b + c * c * c + d**3
    skew = cones @ (power_1 * (power_1 * power_1 + 3 * power_2) + 2 * power_3)
    return apex + centre, axes * np.where(skew < 0, -1, 1), np.sqrt(5 * np.maximum(variances[::-1], 0))


def _without_hollows(inside: Array) -> Array:
    """Fill what the object encloses along all three axes, such as a bone's canal, so that spokes cross it."""
    enclosed = np.ones_like(inside)
    for axis in range(3):
        enclosed &= np.logical_or.accumulate(inside, axis)
        enclosed &= np.flip(np.logical_or.accumulate(np.flip(inside, axis), axis), axis)
    return enclosed


def _signed_distance(inside: Array, lines: list[Crossings], points: Array, triangles: Array) -> Array:
    band = ndimage.maximum_filter(inside, 3) != ndimage.minimum_filter(inside, 3)

    samples = np.concatenate([np.roll(np.c_[c.height, c.first, c.second], i, axis=1) for i, c in enumerate(lines)])
    normals = unit(area_vectors(points, triangles[np.concatenate([c.triangle for c in lines])]))
    nodes = np.argwhere(band)
    nearest = cKDTree(samples, balanced_tree=False).query(nodes)[1]
    offsets = nodes - samples[nearest]
    # The distance to the nearest sample's facet; beside a sharp edge that can be far too small.
    distances = np.maximum(np.abs(dot(offsets, normals[nearest])), length(offsets) - 1)
    field = np.full(inside.shape, FAR)
    field[band] = np.clip(distances, 1e-3, FAR)
    return np.where(inside, -field, field)
