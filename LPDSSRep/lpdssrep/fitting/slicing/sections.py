"""Cross-sections: veins where the slicing planes cut the sheet, and spokes within the planes (paper, 4.2 and 5.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Array, cross, dot, length, rejection, unit
from ..geometry.solid import Solid
from ..planar.outline import left_of
from ..sheet.polynomial import Sheet

# In grid steps of the solid.
VEIN_STEP = 1.0
# No length may be zero, because the statistics take logarithms.
SHORTEST = 0.02


@dataclass(frozen=True, eq=False)
class Sections:
    """Any number n of sections.

    Attributes
    ----------
    curves : (n, 2v + 3, 3) centre curves, crest to crest
    normals, up_tips, down_tips : (n, 2v + 1, 3) the sheet's normals and the spokes' tips
    """

    curves: Array
    normals: Array
    up_tips: Array
    down_tips: Array

    def __getitem__(self, rows: slice) -> Sections:
        return Sections(self.curves[rows], self.normals[rows], self.up_tips[rows], self.down_tips[rows])


def cut(solid: Solid, sheet: Sheet, sites: Array, planes: Array, vein_frames: int) -> Sections:
    """The sections through the sheet's points at `sites` (n, 2), with unit plane normals `planes` (n, 3)."""
    count, origins = len(sites), sheet.at(sites)
    both_ways = np.r_[sites, sites], np.r_[origins, origins], np.r_[-planes, planes]
    veins = _veins(solid, sheet, *both_ways, vein_frames + 1)
    grid = np.concatenate([veins[:count, ::-1], sites[:, None], veins[count:]], axis=1)
    origins, planes = origins[:, None], planes[:, None]
    points, du, dv = sheet.with_slopes(grid)
    grid = grid + _step_into_plane(points - origins, du, dv, planes)[0]
    points, du, dv = sheet.with_slopes(grid)
    curves = origins + rejection(points - origins, planes)

    normals = unit(cross(du, dv))[:, 1:-1]
    # The sheet's normal leans out of the plane, so the spokes take the vein's normal within it.
    return with_spokes(solid, curves, normals, unit(rejection(normals, planes)))


def with_spokes(solid: Solid, curves: Array, normals: Array, up: Array) -> Sections:
    """Cast twin spokes along and against the unit directions `up`."""
    tails = curves[:, 1:-1]
    reach = solid.reach_both_ways(tails.reshape(-1, 3), up.reshape(-1, 3))
    reach = np.maximum(reach, SHORTEST).reshape(2, *up.shape[:2], 1)
    return Sections(curves, normals, tails + reach[0] * up, tails - reach[1] * up)


def _step_into_plane(offsets: Array, du: Array, dv: Array, planes: Array) -> tuple[Array, Array]:
    """Newton's flat step back into the plane, and the flat direction that stays in it."""
    gradient = np.stack([dot(du, planes), dot(dv, planes)], axis=-1)
    size = np.maximum(dot(gradient, gradient), 1e-2)
    return -gradient * np.clip(dot(offsets, planes) / size, -1, 1)[..., None], left_of(gradient)


def _veins(solid: Solid, sheet: Sheet, sites: Array, origins: Array, planes: Array, steps: int) -> Array:
    """(n, steps, 2): sites at equal arc length along each vein, the last on the crest. Veins run to the left."""
    here, running = sites.copy(), np.arange(len(sites))
    along, last_point = np.zeros(len(sites)), origins.copy()
    depth, crest = np.full(len(sites), -1e-9), np.zeros(len(sites))
    path, stations = [], []
    for _ in range(int(sum(solid.field.shape) / VEIN_STEP)):
        points, du, dv = sheet.with_slopes(here[running])
        back, onward = _step_into_plane(points - origins[running], du, dv, planes[running])
        here[running] += back
        points = points + back[:, :1] * du + back[:, 1:] * dv
        distance, step = solid.distance(points), length(points - last_point[running])
        inside = distance < 0
        share = np.where(inside, 1, depth[running] / np.minimum(depth[running] - distance, -1e-12))
        crest[running] = along[running] + share * step
        along[running] += step
        path.append(here.copy())
        stations.append(along.copy())
        speed = np.maximum(length(onward[:, :1] * du + onward[:, 1:] * dv), 1e-3)
        here[running] += inside[:, None] * onward * (VEIN_STEP / speed)[:, None]
        last_point[running], depth[running] = points, distance
        running = running[inside]
        if not len(running):
            break

    trail, marks = np.stack([*path, path[-1]], axis=1), np.stack([*stations, stations[-1] + 1], axis=1)
    wanted = np.maximum(crest, SHORTEST * steps)[:, None] * np.arange(1, steps + 1) / steps
    index = np.clip((marks[:, None] < wanted[..., None]).sum(axis=2), 1, len(path))
    rows = np.arange(len(sites))[:, None]
    low, high = marks[rows, index - 1], marks[rows, index]
    share = ((wanted - low) / np.maximum(high - low, 1e-9))[..., None]
    return trail[rows, index - 1] + share * (trail[rows, index] - trail[rows, index - 1])
