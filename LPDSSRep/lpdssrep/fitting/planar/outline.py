"""The boundary of a 2D object."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array, dot, length, unit
from ..geometry.loops import closed, evenly_spaced, perimeter

SAMPLE_LIMITS = (128, 512)
SAMPLES_ACROSS_WIDTH = 6


@dataclass(frozen=True, eq=False)
class Outline:
    """A simple polygon (n, 2), counter-clockwise, with evenly spaced corners."""

    points: Array

    @cached_property
    def edges(self) -> Array:
        return np.roll(self.points, -1, axis=0) - self.points

    @property
    def normals(self) -> Array:
        """Outward, at the corners."""
        return -left_of(unit(self.edges + np.roll(self.edges, 1, axis=0)))

    @property
    def area(self) -> float:
        return signed_area(self.points)

    def hits(self, origins: Array, directions: Array) -> Array:
        """(lines, edges): the signed distance along each line to each edge, NaN where it misses."""
        sideways = left_of(directions)
        beside = sideways @ closed(self.points).T - dot(origins, sideways)[:, None]
        line, edge = np.nonzero((beside[:, :-1] > 0) != (beside[:, 1:] > 0))
        share = beside[line, edge] / (beside[line, edge] - beside[line, edge + 1])
        distances = np.full((len(origins), len(self.points)), np.nan)
        distances[line, edge] = dot(
            self.points[edge] + share[:, None] * self.edges[edge] - origins[line], directions[line]
        )
        return distances

    def chords(self, origins: Array, directions: Array) -> tuple[Array, Array]:
        """Distances to the outline, forward and backward from each origin; both 0 for an origin outside."""
        hits = self.hits(origins, directions)
        ahead = hits > 0
        inside = ahead.sum(axis=1) % 2 == 1
        forward, backward = np.where(ahead, hits, np.inf).min(axis=1), np.where(hits <= 0, -hits, np.inf).min(axis=1)
        return np.where(inside, forward, 0), np.where(inside, backward, 0)

    def contains(self, points: Array) -> Array:
        return (self.hits(points, np.broadcast_to([0.6, 0.8], points.shape)) > 0).sum(axis=1) % 2 == 1

    def distance(self, points: Array) -> Array:
        offsets = points[:, None] - self.points
        share = np.clip(dot(offsets, self.edges) / dot(self.edges, self.edges), 0, 1)
        return length(offsets - share[..., None] * self.edges).min(axis=1)

    def nearest(self, points: Array) -> Array:
        """The index of the corner nearest to each point."""
        return length(points[:, None] - self.points).argmin(axis=1)


def outline_of(loop: Array) -> Outline:
    """A closed contour resampled evenly, the more finely the more slender it is."""
    area, around = signed_area(loop), perimeter(loop)
    count = int(np.clip(SAMPLES_ACROSS_WIDTH * around**2 / (2 * abs(area)), *SAMPLE_LIMITS))
    return Outline(evenly_spaced(closed(loop)[:: 1 if area > 0 else -1], count + 1)[:-1])


def signed_area(loop: Array) -> float:
    centred = loop - loop[0]
    return float(dot(left_of(centred[:-1]), centred[1:]).sum() / 2)


def left_of(vectors: Array) -> Array:
    """2D vectors turned a quarter turn counter-clockwise."""
    return vectors[..., ::-1] * [-1, 1]
