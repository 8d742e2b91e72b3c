"""The implied boundary: a closed surface through the spoke tips, the crest and the spine's ends (paper, section 6.1).

The grid is read as the latitudes and longitudes of a sphere, placed where they fall on an ellipsoid.
Periodic splines in those angles make the crest and the end caps round.
"""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline

from ..arrays import Array
from .skeleton import Skeleton

# Steps of at most this angle keep the flat facets within 0.3% of the spline's volume.
FINEST_ANGLE = np.radians(6.0)


def implied_boundary(skeleton: Skeleton) -> tuple[Array, Array]:
    """Points (n, 3) and outward triangles (m, 3). Skeletons on the same grid share the vertex order."""
    sheet = skeleton.sheet
    rings = np.concatenate([sheet[:, :1], skeleton.up_tips, sheet[:, -1:], skeleton.down_tips[:, ::-1]], axis=1)
    around, along = _closed_spline(sheet.shape[1] - 1), _closed_spline(skeleton.sections + 1)
    rings = around @ rings
    half = rings.shape[1] // 2
    poles = np.broadcast_to(skeleton.ends[:, None], (2, half, 3))
    # A meridian and the one opposite form one closed curve, so the caps have no cusp.
    meridians = np.concatenate([poles[:1], rings[:, :half], poles[1:], rings[::-1, half:]])
    dense = (along @ meridians.reshape(len(meridians), -1)).reshape(-1, half, 3)
    far_pole = len(dense) // 2
    body = np.concatenate([dense[1:far_pole], dense[:far_pole:-1]], axis=1)
    triangles = _sphere_triangles(*body.shape[:2])
    return np.concatenate([body.reshape(-1, 3), skeleton.ends]), triangles[:, ::-1] if skeleton.mirrored else triangles


def boundary_values(skeleton: Skeleton, up: Array, down: Array) -> Array:
    """Values given at the up and down tips (s, 2v + 1), spread linearly over the implied boundary's points."""
    crest = (up[:, [0, -1]] + down[:, [0, -1]]) / 2
    rings = np.concatenate([crest[:, :1], up, crest[:, 1:], down[:, ::-1]], axis=1)
    along, around = _shares(skeleton.sections, skeleton.vein_frames)
    along = along[:, 1:-1] + np.outer(along[:, 0], np.eye(len(up))[0]) + np.outer(along[:, -1], np.eye(len(up))[-1])
    return np.r_[(along @ rings @ around.T).ravel(), rings[0].mean(), rings[-1].mean()]


def ring_values(skeleton: Skeleton, rings: Array, ends: Array) -> Array:
    """As `boundary_values`, for values round each section (s, 4v + 4) from position 0 over the top, and at the ends."""
    along, around = _shares(skeleton.sections, skeleton.vein_frames)
    poles = np.broadcast_to(ends[:, None], (2, rings.shape[1]))
    return np.r_[(along @ np.r_[poles[:1], rings, poles[1:]] @ around.T).ravel(), ends]


def tip_averages(skeleton: Skeleton, values: Array) -> tuple[Array, Array]:
    """Values at the implied boundary's points, averaged around the up and down tips (2, s, 2v + 1) and crest (s, 2)."""
    along, around = _shares(skeleton.sections, skeleton.vein_frames)
    rings = (along / along.sum(axis=0)).T[1:-1] @ values[:-2].reshape(len(along), -1) @ (around / around.sum(axis=0))
    crest = rings.shape[1] // 2
    return np.array([rings[:, 1:crest], rings[:, :crest:-1]]), rings[:, ::crest]


def sheet_surface(skeleton: Skeleton) -> tuple[Array, Array]:
    """Points and triangles of the skeletal sheet, interpolated from the grid out to the crest."""
    sections, width = skeleton.sheet.shape[:2]
    poles = np.broadcast_to(skeleton.ends[:, None], (2, width, 3))
    meridians = np.concatenate([poles[:1], skeleton.sheet, poles[1:], skeleton.sheet[::-1, ::-1]])
    dense = np.tensordot(_closed_spline(sections + 1), meridians, axes=1)
    dense = dense[: len(dense) // 2 + 1]
    dense = CubicSpline(np.arange(width), dense, axis=1)(np.linspace(0, width - 1, 2 * width - 1))
    return dense.reshape(-1, 3), grid_triangles(np.arange(dense[..., 0].size).reshape(dense.shape[:2]))


def grid_triangles(index: Array) -> Array:
    """Two triangles for each cell of a 2D array of point indices."""
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def _angles(intervals: int) -> tuple[Array, Array]:
    """Angles round a circle whose cosines are evenly spaced, closed with 2π, and finer angles that include them."""
    upper = np.arccos(np.linspace(1, -1, intervals + 1))
    knots = np.r_[upper, np.pi + upper[1:]]
    pieces = np.ceil(np.diff(knots) / FINEST_ANGLE - 1e-9).astype(int)
    return knots, np.concatenate([np.linspace(a, b, n, endpoint=False) for a, b, n in zip(knots, knots[1:], pieces)])


@cache
def _shares(sections: int, vein_frames: int) -> tuple[Array, Array]:
    """Linear interpolation to the boundary's rings from ends and sections, and round a ring from crest and tips."""
    knots, angles = _angles(sections + 1)
    along = [np.interp(angles[1 : len(angles) // 2], knots[: sections + 2], one) for one in np.eye(sections + 2)]
    knots, angles = _angles(2 * vein_frames + 2)
    around = [np.interp(angles, knots, np.r_[one, one[0]]) for one in np.eye(len(knots) - 1)]
    return np.transpose(along), np.transpose(around)


@cache
def _closed_spline(intervals: int) -> Array:
    """The matrix that takes 2 × `intervals` points of a closed curve to a denser closed curve."""
    knots, angles = _angles(intervals)
    basis = np.eye(2 * intervals)
    spline = CubicSpline(knots, np.r_[basis, basis[:1]], bc_type="periodic")(angles)
    # The spline carries only what is left after the best ellipse, so that ellipses come out exactly.
    ellipse_at_knots, ellipse = (np.c_[np.ones(len(a)), np.cos(a), np.sin(a)] for a in (knots[:-1], angles))
    return spline + (ellipse - spline @ ellipse_at_knots) @ np.linalg.pinv(ellipse_at_knots)


@cache
def _sphere_triangles(rings: int, around: int) -> Array:
    index = np.arange(rings * around).reshape(rings, around)
    index = np.c_[index, index[:, 0]]
    first, last = np.full(around, rings * around), np.full(around, rings * around + 1)
    triangles = np.concatenate(
        [grid_triangles(index), np.c_[first, index[0, :-1], index[0, 1:]], np.c_[last, index[-1, 1:], index[-1, :-1]]]
    )
    triangles.setflags(write=False)
    return triangles
