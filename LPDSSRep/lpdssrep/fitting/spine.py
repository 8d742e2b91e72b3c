"""The spine: a flat centre curve lifted onto the sheet, with slicing planes at equal arc length (paper, 4.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cross, unit
from ..errors import FitError
from .loops import arc_lengths, interpolated
from .planar.centre_curve import OVERSHOOT
from .sheet import Sheet
from .solid import Solid

# If a stretch this long, relative to the spine, is inside the object again, the spine has cut a corner.
LONGEST_LOST_STRETCH = 0.15
# In grid steps of the solid.
SHORTEST_SPINE = 4.0
SHALLOWEST_SPINE = 0.02


@dataclass(frozen=True, eq=False)
class Spine:
    """Ends (2, 3), and for each section its flat site (s, 2), point (s, 3) and the plane's forward normal (s, 3)."""

    ends: Array
    sites: Array
    points: Array
    normals: Array


def lift(solid: Solid, sheet: Sheet, curve: Array, sections: int, chords: Array | None = None) -> Spine:
    """The longest stretch of a dense, extended flat `curve` inside the object.

    Planes are normal to the spine, or hold the flat directions `chords`, given at each point of the curve.
    """
    points = sheet.at(curve)
    along, distances = arc_lengths(points), solid.distance(points)
    distances[[0, -1]] = np.abs(distances[[0, -1]])
    before = np.flatnonzero((distances[:-1] < 0) != (distances[1:] < 0))
    share = distances[before] / (distances[before] - distances[before + 1])
    stretches = (along[before] + share * np.diff(along)[before]).reshape(-1, 2)
    lengths = np.diff(stretches).ravel()
    if not len(lengths) or lengths.max() < SHORTEST_SPINE:
        raise FitError("The spine misses the object.")
    # Far beyond its ends the curve may run into another limb of the object, which is no fault.
    overshoot = round(len(curve) * OVERSHOOT / (1 + 2 * OVERSHOOT))
    on_curve = np.diff(np.clip(stretches, along[overshoot], along[-overshoot - 1])).ravel()
    if on_curve.sum() - on_curve[lengths.argmax()] > LONGEST_LOST_STRETCH * lengths.max():
        raise FitError("The spine leaves the object on its way.")

    stations = np.linspace(*stretches[lengths.argmax()], sections + 2)
    sites = interpolated(stations, along, curve)
    points, du, dv = sheet.with_slopes(sites)
    if (solid.distance(points[1:-1]) > -SHALLOWEST_SPINE).any():
        raise FitError("The spine grazes the object's surface.")
    heading = interpolated(stations, along, np.gradient(curve, axis=0))
    normals = unit(heading[:, :1] * du + heading[:, 1:] * dv)
    if chords is not None:
        across = interpolated(stations, along, chords)
        normals = unit(cross(across[:, :1] * du + across[:, 1:] * dv, cross(du, dv)))
    return Spine(points[[0, -1]], sites[1:-1], points[1:-1], normals[1:-1])
