"""The spine: a flat centre curve lifted onto the sheet, with slicing planes at equal arc length (paper, 4.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, cross, unit
from ...errors import FitError
from ..geometry.loops import arc_lengths, interpolated
from ..geometry.solid import Solid
from ..planar.centre_curve import OVERSHOOT
from ..planar.outline import left_of
from ..sheet.polynomial import Sheet

# A spine that follows less of its centre curve than this has left the object on its way.
LEAST_FOLLOWED = 0.85
# A pit or a thin neck up to this share of the curve's length does not end the spine.
LONGEST_BRIDGE = 0.1
# In grid steps of the solid.
SHORTEST_SPINE = 4.0
SHALLOWEST_SPINE = 0.02
CLEAR_OF_PIT = 0.2


@dataclass(frozen=True, eq=False)
class Spine:
    """Ends (2, 3), and each section's flat site (s, 2) and forward plane normal (s, 3)."""

    ends: Array
    sites: Array
    normals: Array
    stops_short: bool


def lift(solid: Solid, sheet: Sheet, curve: Array, sections: int, chords: Array | None = None) -> Spine:
    """The longest stretch of a dense, extended flat `curve` inside the object.

    Planes are normal to the spine, or hold the flat directions `chords`, given at each point of the curve.
    """
    points = sheet.at(curve)
    along, distances = arc_lengths(points), solid.distance(points)
    overshoot = round(len(curve) * OVERSHOOT / (1 + 2 * OVERSHOOT))
    span = along[[overshoot, -overshoot - 1]]
    for bridged in (LONGEST_BRIDGE * (span[1] - span[0]), 0.0):
        stretches = _stretches(along, distances, bridged)
        followed = np.diff(np.clip(stretches, *span)).ravel()
        if followed.max(initial=0) < SHORTEST_SPINE:
            raise FitError("The spine misses the object.")
        start, stop = stretches[followed.argmax()]
        stations = np.linspace(start, stop, sections + 2)
        heading = interpolated(stations, along, np.gradient(curve, axis=0))
        sites = _stepped_inside(solid, sheet, interpolated(stations, along, curve), heading, stations[1] - stations[0])
        if sites is not None:
            break
    else:
        raise FitError("The spine grazes the object's surface.")

    points, du, dv = sheet.with_slopes(sites)
    if chords is None:
        normals = heading[:, :1] * du + heading[:, 1:] * dv
    else:
        across = interpolated(stations, along, chords)
        normals = cross(across[:, :1] * du + across[:, 1:] * dv, cross(du, dv))
    stops_short = bool(followed.max() < LEAST_FOLLOWED * (span[1] - span[0]))
    return Spine(points[[0, -1]], sites[1:-1], unit(normals[1:-1]), stops_short)


def _stretches(along: Array, distances: Array, bridged: float) -> Array:
    """(n, 2): where the curve enters and leaves. Excursions shorter than `bridged` don't count."""
    distances = np.r_[abs(distances[0]), distances[1:-1], abs(distances[-1])]
    before = np.flatnonzero((distances[:-1] < 0) != (distances[1:] < 0))
    share = distances[before] / (distances[before] - distances[before + 1])
    passages = along[before] + share * np.diff(along)[before]
    counted = np.ones(len(passages), dtype=bool)
    counted[1:-1] = np.repeat(np.diff(passages)[1::2] >= bridged, 2)
    return passages[counted].reshape(-1, 2)


def _stepped_inside(solid: Solid, sheet: Sheet, sites: Array, heading: Array, spacing: float) -> Array | None:
    """The sites, with any between the ends that falls in a pit moved sideways past it; None if that is too far."""
    outside = 1 + np.flatnonzero(solid.distance(sheet.at(sites[1:-1])) > -SHALLOWEST_SPINE)
    if not len(outside):
        return sites
    steps = np.outer(np.linspace(0.1, 1, 10), [1, -1]).reshape(-1, 1) * spacing
    tried = sites[outside, None] + steps * left_of(unit(heading[outside]))[:, None]
    inside = solid.distance(sheet.at(tried)) < -CLEAR_OF_PIT
    if not inside.any(axis=1).all():
        return None
    sites[outside] = tried[np.arange(len(outside)), inside.argmax(axis=1)]
    return sites
