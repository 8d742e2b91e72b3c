"""Picking an object out of a label map, and recognising images that are not label maps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..arrays import Array, transformed
from ..errors import InputError
from .label_choice import Label, Labels, label_values, numbers_of, parse_label
from .limits import check_image_size, check_object_size

__all__ = ["Label", "Labels", "label_values", "parse_label", "select_label"]

Box = tuple[slice, ...]

# Labels stored as scaled floats miss their whole numbers by less than this.
LABEL_TOLERANCE = 1e-3
# Voxels compared at a time: few enough to stay in the processor's cache.
SLAB_VOXELS = 1 << 19
SAMPLED_VOXELS = 1 << 19
# In a label map most voxels repeat their neighbour, even with hundreds of labels; in a scan few do.
LEAST_SHARE_OF_EQUAL_NEIGHBOURS = 0.35
FEWEST_GREY_VALUES = 12
MOST_LABELS_LISTED = 120


def select_label(values: Array, affine: Array, label: Label | None = None) -> tuple[Array, Array]:
    """The mask of `label` in `values[i, j, k]`, and the mask's own affine.

    The mask is cropped with one empty voxel on each side, except where the image ends there.
    Without `label`, the image must hold only one.
    """
    values, affine, choice = _checked_image(values), _checked_affine(affine), label_values(label)
    wanted = None if choice is None else [number for part in choice for number in numbers_of(part)]
    box = _bounding_box(values, wanted)
    if box is None:
        if wanted is None:
            raise InputError("The segmentation is empty: every voxel is 0. Segment the object first.")
        raise _missing(values, wanted)
    near = values[box]
    _check_is_label_map(near)
    present = _labels_in(near)
    if wanted is None and len(present) > 1:
        raise InputError(
            f"The image holds {len(present)} labels: {_listed(present)}. Choose one (--label {present[0]}), "
            f"or several that together make the object (--label {present[0]},{present[1]})."
        )
    if wanted is not None and (absent := [value for value in wanted if value not in present]):
        raise _missing(values, absent)
    check_object_size(near.shape)
    shifted = affine.copy()
    shifted[:3, 3] = transformed(affine, np.array([side.start for side in box]))
    return _matches(near, wanted), shifted


def _checked_image(values: Any) -> Array:
    values = np.asarray(values)
    while values.ndim > 3 and values.shape[-1] == 1:
        values = values[..., 0]
    if values.ndim != 3 or values.size == 0:
        raise InputError(f"A label map must be one 3D volume, but this has the shape {values.shape}.")
    if values.dtype.kind not in "biuf":
        raise InputError(f"A label map must hold whole numbers, but this holds {values.dtype} values.")
    check_image_size(values.shape)
    return values


def _checked_affine(affine: Any) -> Array:
    try:
        matrix = np.array(affine, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.shape != (4, 4) or not np.isfinite(matrix).all() or not np.allclose(matrix[3], [0, 0, 0, 1]):
        raise InputError("The affine must be a finite 4 × 4 matrix from voxel indices to RAS mm, ending in 0 0 0 1.")
    if np.linalg.matrix_rank(matrix[:3, :3]) < 3:
        raise InputError("The voxels have no volume: a spacing is 0, or two axes are parallel. Correct the geometry.")
    return matrix


def _matches(values: Array, wanted: Sequence[int] | None) -> Array:
    """Not-a-number counts as background, which is how SPM writes it."""
    if values.dtype.kind == "f":
        if wanted is None:
            return (values > LABEL_TOLERANCE) | (values < -LABEL_TOLERANCE)
        values = np.rint(values)
    if wanted is None:
        return values != 0
    inside = values == wanted[0]
    for value in wanted[1:]:
        inside |= values == value
    return inside


def _memory_order(values: Array) -> Array:
    """The axes, from the slowest in memory to the fastest."""
    return np.argsort([-abs(stride) for stride in values.strides], kind="stable")


def _slabs(values: Array) -> Iterator[tuple[int, Array]]:
    step = max(1, SLAB_VOXELS // values[0].size)
    return ((start, values[start : start + step]) for start in range(0, len(values), step))


def _bounding_box(values: Array, wanted: Sequence[int] | None) -> Box | None:
    order = _memory_order(values)
    stack = values.transpose(order)
    layers, shadow = np.zeros(len(stack), bool), np.zeros(stack.shape[1:], bool)
    for start, slab in _slabs(stack):
        inside = _matches(slab, wanted)
        if inside.any():
            layers[start : start + len(slab)] = inside.any(axis=(1, 2))
            shadow |= inside.any(axis=0)
    if not layers.any():
        return None
    used = [np.flatnonzero(line) for line in (layers, shadow.any(axis=1), shadow.any(axis=0))]
    return tuple(slice(max(int(used[axis][0]) - 1, 0), int(used[axis][-1]) + 2) for axis in np.argsort(order))


def _labels_in(values: Array) -> list[int]:
    found: set[int] = set()
    for _, slab in _slabs(values.transpose(_memory_order(values))):
        flat = slab.ravel()
        starts_of_runs = np.unique(np.r_[flat[:1], flat[1:][flat[1:] != flat[:-1]]])
        found.update(round(value) for value in starts_of_runs[np.isfinite(starts_of_runs)].tolist())
    return sorted(found - {0})


def _check_is_label_map(values: Array) -> None:
    stack = values.transpose(_memory_order(values))
    step = -(-stack.size // SAMPLED_VOXELS)
    sample = stack[min(step, len(stack)) // 2 :: step]
    if sample.dtype.kind == "f":
        sample = np.where(np.isfinite(sample), sample, 0)
        if np.abs(sample - np.rint(sample)).max() > LABEL_TOLERANCE:
            raise _not_labels(sample, "fractions")
    distinct, counts = np.unique(sample, return_counts=True)
    if len(distinct) < FEWEST_GREY_VALUES:
        return
    # The background and a saturated core are flat in any image, so they say nothing.
    telling = ~np.isin(sample, distinct[np.argsort(counts)[-2:]])
    equal = np.r_[
        (sample[:, 1:] == sample[:, :-1])[telling[:, 1:]], (sample[..., 1:] == sample[..., :-1])[telling[..., 1:]]
    ]
    if equal.size and equal.mean() < LEAST_SHARE_OF_EQUAL_NEIGHBOURS:
        raise _not_labels(sample, "values that change from voxel to voxel")


def _not_labels(sample: Array, content: str) -> InputError:
    lowest, highest = float(sample.min()), float(sample.max())
    found = f"not a label map: it holds {content}, from {lowest:.3g} to {highest:.4g}."
    if lowest >= -LABEL_TOLERANCE and highest <= 1 + LABEL_TOLERANCE:
        return InputError(f"This looks like a probability map, {found} Threshold it, usually at 0.5.")
    return InputError(
        f"This looks like a grey-value scan, {found} Give its segmentation instead. "
        "If these are resampled labels, resample them again with nearest-neighbour interpolation."
    )


def _missing(values: Array, absent: Sequence[int]) -> InputError:
    _check_is_label_map(values)
    present = _labels_in(values)
    if not present:
        return InputError("The segmentation is empty: every voxel is 0. Segment the object first.")
    return InputError(f"No voxel has the label {_listed(absent)}. Choose from: {_listed(present)}.")


def _listed(labels: Sequence[int]) -> str:
    more = len(labels) - MOST_LABELS_LISTED
    return ", ".join(map(str, labels[:MOST_LABELS_LISTED])) + (f" and {more:,} more" if more > 0 else "")
