"""From the template's skeleton and a warp to a true swept skeleton of the subject, in its solid's frame."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cross, dot, length, rejection, unit
from ..fitting.geometry.solid import Solid
from ..fitting.slicing.curvature_condition import crossing_sections, crossing_spokes, relaxed_planes, relaxed_spokes
from ..fitting.slicing.evening import evened
from ..model.skeleton import Skeleton, local_frames

RELAXING_ROUNDS = 4
# A ray is searched from minus to plus this many of its carried lengths around its carried tip, in so many steps.
SEARCHED, SEARCH_STEPS = 1.0, 41
# No spoke or vein shrinks below this share of its carried length, because the statistics take logarithms.
SHORTEST_SHARE = 0.2
# A spoke's tail stays at least this share of the thickness from either face.
LEAST_DEPTH = 0.2


@dataclass(frozen=True, eq=False)
class Carried:
    """`valid`: neither sections nor spokes cross. `missed`: the share of spokes that found no surface."""

    skeleton: Skeleton
    valid: bool
    relaxed: bool
    missed: float


def carry(template: Skeleton, warp: Callable[[Array], Array], solid: Solid, mirrored: bool, even: bool) -> Carried:
    """`mirrored` is that of the result. With `even`, each tip stands for the patch of surface around it."""
    sheet, ends, up, down = map(warp, (template.sheet, template.ends, template.up_tips, template.down_tips))
    normals = _carried_normals(template, warp, up - down)
    planes, directions = _planes(np.concatenate([sheet, up, down], axis=1), sheet[:, sheet.shape[1] // 2]), up - down
    inner = sheet[[0, -1], sheet.shape[1] // 2]
    ends = inner + (ends - inner) * np.maximum(_exits(solid, inner, ends - inner)[0], SHORTEST_SHARE)[:, None]
    for attempt in range(RELAXING_ROUNDS + 1):
        spokes = unit(rejection(directions, planes[:, None])) * length(up - down)[..., None]
        curves, up_tips, down_tips, missed = _with_spokes(solid, _veins(solid, sheet, planes), spokes)
        skeleton = Skeleton(curves, ends, up_tips, down_tips, local_frames(curves, ends, normals), mirrored)
        skeleton = evened(solid, skeleton) if even else skeleton
        sections_cross, spokes_cross = len(crossing_sections(skeleton, planes)), len(crossing_spokes(skeleton))
        if not (sections_cross or spokes_cross):
            return Carried(skeleton, True, attempt > 0, missed)
        planes = relaxed_planes(skeleton, planes) if sections_cross else planes
        directions = relaxed_spokes(skeleton) if spokes_cross else directions
    return Carried(skeleton, False, True, missed)


def _carried_normals(template: Skeleton, warp: Callable[[Array], Array], upward: Array) -> Array:
    step, tails = template.spine_length / template.sections / 2, template.tails
    along, across = (warp(tails + d) - warp(tails - d) for d in step * np.moveaxis(template.frames, -1, 0)[1:])
    normals = unit(cross(along, across))
    return normals * np.sign(dot(normals, upward).sum())


def _planes(rings: Array, spine: Array) -> Array:
    """The forward normals of the planes through the spine that lie closest to the carried sections."""
    offsets = rings - spine[:, None]
    normals = np.linalg.eigh(offsets.transpose(0, 2, 1) @ offsets)[1][..., 0]
    return normals * np.where(dot(normals, np.gradient(spine, axis=0)) < 0, -1, 1)[:, None]


def _veins(solid: Solid, sheet: Array, planes: Array) -> Array:
    """The centre curves in their planes, out to the subject's crest."""
    middle = sheet.shape[1] // 2
    origins = sheet[:, middle, None]
    flat = origins + rejection(sheet - origins, planes[:, None])
    veins = np.stack([flat[:, middle::-1], flat[:, middle:]])

    def at(shares: Array) -> Array:
        index = np.clip(np.floor(shares * middle), 0, middle - 1).astype(int)[..., None]
        start, stop = (np.take_along_axis(veins, i, axis=2) for i in (index, index + 1))
        return start + (shares[..., None] * middle - index) * (stop - start)

    reach = _outward_crossings(solid.distance(at(np.broadcast_to(_shares(), (*veins.shape[:2], SEARCH_STEPS)))))[0]
    reach = np.maximum(reach, SHORTEST_SHARE)[..., None]
    # The inner points keep their places, unless the crest comes within half a step of them.
    inner = np.arange(middle) / middle * np.minimum(reach / (1 - 0.5 / middle), 1)
    low, high = at(np.concatenate([inner, reach], axis=2))
    return np.concatenate([low[:, :0:-1], high], axis=1)


def _with_spokes(solid: Solid, curves: Array, spokes: Array) -> tuple[Array, Array, Array, float]:
    """Cast twin spokes, whose carried sum is `spokes`. A tail that lies outside, or nearly, moves inward."""
    tails = curves[:, 1:-1]
    (above, found_up), (below, found_down) = (_exits(solid, tails - way, 2 * way) for way in (spokes / 2, -spokes / 2))
    top, bottom = above - 0.5, 0.5 - below
    centre, thickness = (top + bottom) / 2, np.maximum(top - bottom, SHORTEST_SHARE)
    leeway = (0.5 - LEAST_DEPTH) * thickness
    curves = curves.copy()
    curves[:, 1:-1] = tails + np.clip(0, centre - leeway, centre + leeway)[..., None] * spokes
    up, down = (tails + (centre + way * thickness)[..., None] * spokes for way in (0.5, -0.5))
    return curves, up, down, float(1 - (found_up & found_down).mean())


def _exits(solid: Solid, origins: Array, vectors: Array) -> tuple[Array, Array]:
    return _outward_crossings(solid.distance(origins[..., None, :] + _shares()[:, None] * vectors[..., None, :]))


def _shares() -> Array:
    return np.linspace(1 - SEARCHED, 1 + SEARCHED, SEARCH_STEPS)


def _outward_crossings(distances: Array) -> tuple[Array, Array]:
    """Where each ray leaves the solid nearest to its carried tip, which is at 1; and whether it does at all.

    The nearest exit, unlike the first, does not jump when a ray grazes a pit on its way.
    """
    before, after = distances[..., :-1], distances[..., 1:]
    leaves = (before < 0) & (after >= 0)
    places = _shares()[:-1] + np.diff(_shares()) * before / np.where(leaves, before - after, 1)
    nearest = np.where(leaves, np.abs(places - 1), np.inf).argmin(axis=-1)[..., None]
    found = np.asarray(leaves.any(axis=-1))
    return np.where(found, np.take_along_axis(places, nearest, axis=-1)[..., 0], 1.0), found
