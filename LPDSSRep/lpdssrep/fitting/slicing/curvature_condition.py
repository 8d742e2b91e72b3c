"""The relative curvature condition: neither sections nor spokes may cross inside the object (paper, 2.2 and 4.1)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Array, dot, length, rejection, unit
from ...model.skeleton import Skeleton

# Neighbouring sections, and spokes, stay apart everywhere by this share of their distance on the skeleton.
LEAST_GAP = 0.05
# Relaxing aims wider, because the sections change when they are cut again.
RELAXED_GAP = 0.2
RELAXING_PASSES = 80


def crossing_sections(skeleton: Skeleton, planes: Array) -> Array:
    """Indices i for which sections i and i + 1 cross or nearly touch. `planes` are their forward normals."""
    return np.flatnonzero(_section_gaps(skeleton.spine[1:-1], planes, _offsets(skeleton)) < LEAST_GAP)


def crossing_spokes(skeleton: Skeleton) -> Array:
    """Indices of the sections in which neighbouring spokes cross or nearly touch."""
    tails = skeleton.tails
    gaps = _spoke_gaps(tails, skeleton.up_tips - tails, skeleton.down_tips - tails)
    return np.flatnonzero((gaps < LEAST_GAP).any(axis=1))


def relaxed_planes(skeleton: Skeleton, planes: Array) -> Array:
    """Plane normals, tilted towards each other until the sections clear."""
    origins, offsets = skeleton.spine[1:-1], _offsets(skeleton)
    reach = length(offsets)[..., None]
    return _relaxed(
        planes, lambda tilted: _section_gaps(origins, tilted, reach * unit(rejection(offsets, tilted[:, None])))
    )


def relaxed_spokes(skeleton: Skeleton) -> Array:
    """Up directions, turned towards each other within their section until the spokes clear."""
    tails, above, below = skeleton.tails, skeleton.up_lengths[..., None], skeleton.down_lengths[..., None]
    return _relaxed(unit(skeleton.up_tips - tails), lambda up: _spoke_gaps(tails, above * up, -below * up))


def _offsets(skeleton: Skeleton) -> Array:
    """(s, points, 3): everything that lies in each section, from its point on the spine."""
    return np.concatenate([skeleton.sheet, skeleton.up_tips, skeleton.down_tips], axis=1) - skeleton.spine[1:-1, None]


def _relaxed(directions: Array, gaps_of: Callable[[Array], Array]) -> Array:
    """Pull each pair of successive directions (..., n, 3) together for as long as their gap is too small."""
    for _ in range(RELAXING_PASSES):
        shortfall = np.maximum(RELAXED_GAP - gaps_of(directions), 0)
        if shortfall.max() < 0.1 * RELAXED_GAP:
            break
        pull = (
            np.diff(directions, axis=-2) * np.minimum(0.5 * shortfall / (1 + shortfall - RELAXED_GAP), 0.4)[..., None]
        )
        directions = directions.copy()
        directions[..., :-1, :] += pull
        directions[..., 1:, :] -= pull
        directions = unit(directions)
    return directions


def _spoke_gaps(tails: Array, up: Array, down: Array) -> Array:
    """How far neighbouring spokes stay from crossing, in vein steps: each tip would pass the other's line."""
    steps, directions = np.diff(tails, axis=1), unit(up)
    to_next, to_previous = unit(rejection(steps, directions[:, 1:])), unit(rejection(steps, directions[:, :-1]))
    gaps = [np.maximum(dot(steps - s[:, :-1], to_next), dot(steps + s[:, 1:], to_previous)) for s in (up, down)]
    return np.minimum(*gaps) / np.maximum(length(steps), 1e-9)


def _section_gaps(origins: Array, planes: Array, offsets: Array) -> Array:
    """The least distance of each section from its neighbour's plane, in spine steps; negative where they cross."""
    steps = np.diff(origins, axis=0)
    ahead = dot(offsets[1:] + steps[:, None], planes[:-1, None]).min(axis=1)
    behind = dot(steps[:, None] - offsets[:-1], planes[1:, None]).min(axis=1)
    return np.minimum(ahead, behind) / length(steps)
