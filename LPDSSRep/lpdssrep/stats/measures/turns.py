"""Bend and twist, summed over a stretch of the spine.

They are read from how the surface is displaced, not from the frames: a section may slide round a twisted object
without turning, and a short one at an end may turn without the object doing so.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Array, cross, dot
from .rings import Rings

# As shares of the sections: the whole, its halves, and its middle half.
STRETCHES = ((0.0, 1.0), (0.0, 0.5), (0.25, 0.75), (0.5, 1.0))
# The order of the three turns. A positive bend takes both ends to rising positions, or up; a twist is right-handed.
SIDEWAYS, UPWARD, TWIST = range(3)


def stretches(rings: Rings) -> list[tuple[int, int]]:
    """The first and the last section of each."""
    return [(round(start * (rings.sections - 1)), round(stop * (rings.sections - 1))) for start, stop in STRETCHES]


def turn_patterns(rings: Rings, stretch: tuple[int, int], outside: bool = False) -> Array:
    """(points, 3): mm outward for a degree of each turn, spread evenly over the stretch, or over the rest."""
    along, across, up = rings.axes
    hinges = np.flatnonzero(_within(rings, stretch) != outside)
    shares = np.gradient(rings.stations)[hinges]
    sides = np.sign(rings.section_of - hinges[:, None]) / 2 * (shares / shares.sum())[:, None]
    moments = cross(rings.points - rings.centres[hinges, None], rings.normals) * sides[..., None]
    fields = np.array([dot(moments, axis[hinges, None]).sum(axis=0) for axis in (up, -across, along)])
    return np.radians(rings.without_motion(fields)).T


def growth_patterns(rings: Rings) -> Array:
    """(points, 4): the whole grows longer, wider, thicker, or outward alike, and bends no more than before."""
    own = np.clip(rings.section_of, 0, rings.sections - 1)
    offsets, (_, across, up) = rings.points - rings.centres[own], rings.axes[:, own]
    wider, thicker = (dot(offsets, axis)[:, None] * axis for axis in (across, up))
    longer = rings.points - rings.weights @ rings.points - wider - thicker
    return np.c_[dot(np.array([longer, wider, thicker]), rings.normals).T / rings.size, np.ones(len(own))]


def turns_of(rings: Rings, displacements: Array, stretch: tuple[int, int]) -> Array:
    """(..., 3) degrees of each turn from the mean shape, beyond any growth of the whole."""
    return rings.fitted(displacements, _terms(rings, stretch))[..., :3]


def turns_elsewhere(rings: Rings, displacements: Array, stretch: tuple[int, int]) -> Array:
    """As `turns_of`, for the rest of the spine beside a part of it."""
    return rings.fitted(displacements, _terms(rings, stretch))[..., 3:6]


def unexplained(rings: Rings, displacements: Array, stretch: tuple[int, int]) -> Array:
    """What turns and growth of the whole leave of the displacements."""
    terms = _terms(rings, stretch)
    return displacements - rings.fitted(displacements, terms) @ terms.T


def own_bends(rings: Rings) -> Array:
    """(2,) degrees by which the shape itself bends sideways and upward, from end to end."""
    along, across, up = rings.axes
    turning = np.gradient(along, axis=0)[1:-1]
    return np.degrees([dot(turning, axis[1:-1]).sum() for axis in (across, up)])


def _within(rings: Rings, stretch: tuple[int, int]) -> Array:
    return (stretch[0] <= np.arange(rings.sections)) & (np.arange(rings.sections) <= stretch[1])


def _terms(rings: Rings, stretch: tuple[int, int]) -> Array:
    """The rest of the spine may turn too, or a turn there would pass for one of another kind here."""
    rest = [] if _within(rings, stretch).all() else [turn_patterns(rings, stretch, outside=True)]
    return np.column_stack([turn_patterns(rings, stretch), *rest, rings.motions(), growth_patterns(rings)])
