"""From a closed contour or a one-slice mask to an outline in its own plane."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...arrays import Array, dot, length, transformed
from ...errors import InputError
from ...model.boundary import grid_triangles
from ...surface.smoothing import DEFAULT_SIGMA, LEAST_SIGMA, blur_and_resample
from ..geometry.loops import closed, perimeter, zero_loops
from .outline import Outline, left_of, outline_of, signed_area

FEWEST_PIXELS = 12
SAMPLES_INSIDE = 4000
# Shares of the object: above the first a removal is worth a warning, and above the second it is another object.
ROUTINE_SHARE, GREATEST_SHARE = 0.02, 0.2
# As shares of the perimeter, and of its square.
MOST_WARP = 0.005
LEAST_AREA = 1e-4


@dataclass(frozen=True, eq=False)
class Contour:
    """A closed curve (n, 3) in RAS millimetres, and what was done to the input to get it."""

    points: Array
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Plane:
    """Flat coordinates: `axes` (2, 3) are orthonormal."""

    origin: Array
    axes: Array

    def to_world(self, points: Array) -> Array:
        return self.origin + points @ self.axes

    def to_flat(self, points: Array) -> Array:
        return (points - self.origin) @ self.axes.T


def contour_from_points(points: Array) -> Contour:
    try:
        points = np.array(points, dtype=float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] not in (2, 3) or len(points) < 3 or not np.isfinite(points).all():
        raise InputError("A contour must be at least three finite points, (n, 2) or (n, 3), in order round the object.")
    return Contour(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))))


def contour_from_slice(mask: Array, affine: Array, smoothing: float | None) -> Contour:
    """The smooth contour, of the same area, around an object in mask[i, j, k] that is one voxel thick."""
    box = ndimage.find_objects((mask != 0).astype(np.uint8))[0]
    mask, corner = mask[box], np.array([side.start for side in box])
    if min(mask.shape) > 1:
        raise InputError(f"The object spans {min(mask.shape)} slices, and a 2D object lies in one. Fit it in 3D.")
    flat_axis = int(np.argmin(mask.shape))
    in_plane = [axis for axis in range(3) if axis != flat_axis]
    pixels, notes, warnings = _one_piece(mask.take(0, flat_axis) != 0)
    spacing, count = np.linalg.norm(affine[:3, in_plane], axis=0), int(pixels.sum())
    pixel = np.sqrt(spacing.prod())
    step = pixel * np.sqrt(count / SAMPLES_INSIDE)
    wanted = DEFAULT_SIGMA * max(pixel, step) if smoothing is None else smoothing
    sigmas, steps = np.maximum(wanted, LEAST_SIGMA * np.maximum(spacing, step)) / spacing, step / spacing
    if (sigmas > np.array(pixels.shape)).all():
        raise InputError(f"A smoothing of {wanted:g} mm is wider than the object. Use less, or leave it unset.")
    firsts, weights = zip(*map(blur_and_resample, pixels.shape, sigmas, steps))
    values = weights[0] @ pixels @ weights[1].T
    level = np.quantile(values, 1 - SAMPLES_INSIDE / values.size)
    grid = np.moveaxis(np.indices(values.shape), 0, -1).reshape(-1, 2) * steps + firsts
    triangles = grid_triangles(np.arange(values.size).reshape(values.shape))
    area_per_level = max(np.count_nonzero(np.abs(values - level) < 0.1), 1) * steps.prod() / 0.2
    for _ in range(3):
        loops = zero_loops(grid, triangles, level - values.ravel())
        level += (sum(abs(signed_area(loop)) for loop in loops) - count) / area_per_level
    if not loops or abs(signed_area(loops[0])) < (1 - ROUTINE_SHARE) * count:
        raise InputError("The object falls apart when it is smoothed. Use less smoothing, or a finer image.")
    return Contour(transformed(affine, corner + np.insert(loops[0], flat_axis, 0, axis=1)), notes, warnings)


def flattened(contour: Contour) -> tuple[Outline, Plane]:
    """The outline in coordinates that follow the object, so that its pose does not matter."""
    points = contour.points[length(contour.points - np.roll(contour.points, 1, axis=0)) > 0]
    no_area = InputError("The contour encloses no area. Give its points in order round the object.")
    if len(points) < 3:
        raise no_area
    steps = length(np.diff(closed(points), axis=0))
    centre = np.average(points, axis=0, weights=steps + np.roll(steps, 1))
    axes = np.linalg.svd(points - centre, full_matrices=False)[2]
    if (warp := np.abs((points - centre) @ axes[2]).max()) > MOST_WARP * perimeter(points):
        raise InputError(f"The contour leaves its plane by {warp:.2g} mm. Draw it in one slice.")
    plane = Plane(centre, axes[:2])
    loop = plane.to_flat(np.roll(points, -int(length(points - centre).argmax()), axis=0))
    if abs(signed_area(loop)) < LEAST_AREA * perimeter(loop) ** 2:
        raise no_area
    outline = outline_of(loop)
    if _crosses_itself(outline):
        raise InputError("The contour crosses itself. Give its points in order, once round the object.")
    return outline, plane


def _crosses_itself(outline: Outline) -> bool:
    sideways = left_of(outline.edges)
    beside = sideways @ closed(outline.points).T - dot(sideways, outline.points)[:, None]
    straddles = beside[:, :-1] * beside[:, 1:] < -1e-9 * dot(sideways, sideways).max() ** 2
    return bool((straddles & straddles.T).any())


def _one_piece(pixels: Array) -> tuple[Array, tuple[str, ...], tuple[str, ...]]:
    """The largest piece without holes, with notes and warnings."""
    pieces = ndimage.label(pixels, np.ones((3, 3)))[0]
    largest = pieces == np.bincount(pieces[pixels]).argmax()
    filled = ndimage.binary_fill_holes(largest)
    if filled.sum() < FEWEST_PIXELS:
        raise InputError(f"The object has only {filled.sum()} pixels, too few to have a shape. Check the label.")
    notes: list[str] = []
    warnings: list[str] = []
    for done, part, share in (
        ("Removed", "islands", 1 - largest.sum() / pixels.sum()),
        ("Filled", "holes", 1 - largest.sum() / filled.sum()),
    ):
        if share > GREATEST_SHARE:
            raise InputError(f"The object has {part} ({share:.0%} of its area). Edit it into one solid piece.")
        if share > 0:
            (warnings if share > ROUTINE_SHARE else notes).append(f"{done} {part} ({share:.1%} of the area).")
    return filled, tuple(notes), tuple(warnings)
