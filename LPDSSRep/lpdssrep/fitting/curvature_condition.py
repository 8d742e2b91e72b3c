"""The relative curvature condition: neither sections nor spokes may cross inside the object (paper, 2.2 and 4.1)."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, dot, length, rejection, unit
from .sections import Sections
from .spine import Spine

# Neighbouring sections stay apart everywhere by this share of their distance on the spine.
LEAST_GAP = 0.05
# Relaxing aims wider, because the sections change when they are cut again.
RELAXED_GAP = 0.2
RELAXING_PASSES = 80


def crossing_sections(spine: Spine, planes: Array, sections: Sections) -> Array:
    """Indices i for which sections i and i + 1 cross or nearly touch."""
    return np.flatnonzero(_gaps(spine.points, planes, sections.rims - spine.points[:, None]) < LEAST_GAP)


def crossing_spokes(sections: Sections) -> Array:
    """Indices of the sections in which neighbouring spokes cross."""
    tails = sections.curves[:, 1:-1]
    onward, crossed = np.diff(tails, axis=1), np.zeros(len(tails), dtype=bool)
    for tips in (sections.up_tips, sections.down_tips):
        directions = unit(tips - tails)
        # Two spokes cross if each tip has passed the other's line.
        first_passed = dot(tails[:, 1:] - tips[:, :-1], rejection(onward, directions[:, 1:])) < 0
        second_passed = dot(tips[:, 1:] - tails[:, :-1], rejection(onward, directions[:, :-1])) < 0
        crossed |= (first_passed & second_passed).any(axis=1)
    return np.flatnonzero(crossed)


def relaxed_planes(spine: Spine, planes: Array, sections: Sections) -> Array:
    """Tilt crossing planes towards each other, and their neighbours as needed, until the sections clear."""
    offsets = sections.rims - spine.points[:, None]
    reach = length(offsets)[..., None]
    for _ in range(RELAXING_PASSES):
        gaps = _gaps(spine.points, planes, reach * unit(rejection(offsets, planes[:, None])))
        shortfall = np.maximum(RELAXED_GAP - gaps, 0)
        if shortfall.max() < 0.1 * RELAXED_GAP:
            break
        pull = np.diff(planes, axis=0) * (0.5 * shortfall / (1 + shortfall - RELAXED_GAP))[:, None]
        planes = planes.copy()
        planes[:-1] += pull
        planes[1:] -= pull
        planes = unit(planes)
    return planes


def _gaps(origins: Array, planes: Array, offsets: Array) -> Array:
    """The least distance of each section from its neighbour's plane, in spine steps; negative where they cross."""
    steps = np.diff(origins, axis=0)
    ahead = dot(offsets[1:] + steps[:, None], planes[:-1, None]).min(axis=1)
    behind = dot(steps[:, None] - offsets[:-1], planes[1:, None]).min(axis=1)
    return np.minimum(ahead, behind) / length(steps)
