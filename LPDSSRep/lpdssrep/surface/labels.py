"""Picking an object out of a label map, and recognising images that are not label maps."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ..arrays import Array, transformed
from ..errors import InputError
from ..words import listing
from .freesurfer import NEVER_IN_ASEG
from .label_choice import Label, LabelNames, Labels, is_name, label_values, numbers_of, parse_label
from .limits import check_image_size, check_object_size

__all__ = ["Label", "Labels", "Selection", "label_values", "parse_label", "select_label", "selection_of"]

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
# More labels than this are looked up rather than compared one by one.
MOST_COMPARED = 8
# The steps into which nibabel and MINC divide an image's range, to store it in one byte or in two.
STEPS_IN_A_BYTE, STEPS_IN_TWO_BYTES = 255, 65535
MOST_SCALED_VALUES = 20_000
# Shares of the image's corners and of its sides. Even a closely cropped object leaves the corners free.
BACKGROUND_CORNERS, BACKGROUND_SIDES = 0.75, 0.6
# So many labels that FreeSurfer does not use show that another atlas numbered the image.
FEWEST_FOREIGN_LABELS = 3
ROUNDED = "The labels were stored with a scale factor, and were rounded to whole numbers."


@dataclass(frozen=True, eq=False)
class Selection:
    """A cropped mask with its affine, and remarks. `lacking` is why it is only a part of what was chosen."""

    mask: Array
    affine: Array
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    lacking: str = ""

    def complete(self) -> tuple[Array, Array]:
        """For callers that pass on no warnings."""
        if self.lacking:
            raise InputError(self.lacking)
        return self.mask, self.affine


class _FractionsError(InputError):
    """Values that are no whole numbers, but may be close to them."""


def select_label(values: Array, affine: Array, label: Label | None = None) -> tuple[Array, Array]:
    """The mask of `label` in `values[i, j, k]`, and the mask's own affine.

    The mask is cropped with one empty voxel on each side, except where the image ends there.
    Without `label`, the image must hold only one.
    """
    return selection_of(values, affine, label).complete()


def selection_of(
    values: Array, affine: Array, label: Label | None = None, names: LabelNames | None = None
) -> Selection:
    """As `select_label`, but of several labels some may be absent. Without `names`, FreeSurfer's apply."""
    values, affine, choice = _checked_image(values), _checked_affine(affine), label_values(label)
    parts = {part: numbers_of(part, names) for part in choice or ()}
    wanted = sorted({number for numbers in parts.values() for number in numbers}) or None
    notes, warnings = [], []
    try:
        box, present = _found(values, wanted, parts)
    except _FractionsError as error:
        if not _are_scaled_labels(values):
            raise InputError(str(error)) from None
        values = np.rint(values)
        box, present = _found(values, wanted, parts)
        notes.append(ROUNDED)
    check_object_size(values[box].shape)
    mask = _matches(values[box], wanted)
    if mask.shape == values.shape and _is_background(mask):
        raise InputError(
            "The chosen voxels are the background: they fill the sides and corners of the image. Choose the object's "
            "label. If the object is 0, invert or threshold the image, so that it is 1 and the background 0."
        )
    for part, numbers in parts.items():
        if isinstance(part, str) and (found := [number for number in numbers if number in present]):
            whose = "FreeSurfer's " if is_name(part) and names is None else ""
            notes.append(f"{part} was taken as {whose}label{'s' * (len(found) > 1)} {_listed(found)}.")
    if (
        names is None
        and any(map(is_name, parts))
        and len(NEVER_IN_ASEG & {*_labels_in(values)}) >= FEWEST_FOREIGN_LABELS
    ):
        warnings.append(
            "The label's name was looked up in FreeSurfer's list, but this image seems to be numbered by another "
            "atlas. Give its colour table with --label-table, or choose by number."
        )
    absent = {part: numbers for part, numbers in parts.items() if present.isdisjoint(numbers)}
    if absent:
        warnings.append(f"No voxel has the label {listing(map(str, absent))}, so the object is made of the others.")
    shifted = affine.copy()
    shifted[:3, 3] = transformed(affine, np.array([side.start for side in box]))
    return Selection(
        mask, shifted, tuple(notes), tuple(warnings), _absence(_labels_in(values), absent) if absent else ""
    )


def _found(values: Array, wanted: Sequence[int] | None, parts: Mapping[Any, Sequence[int]]) -> tuple[Box, set[int]]:
    """The box round the chosen voxels, and the labels in it."""
    box = _bounding_box(values, wanted)
    if box is None:
        if wanted is not None:
            _check_is_label_map(values)
        raise InputError(_absence([] if wanted is None else _labels_in(values), parts))
    _check_is_label_map(values[box])
    present = _labels_in(values[box])
    if wanted is None and len(present) > 1:
        raise InputError(
            f"The image holds {len(present)} labels: {_listed(present)}. Choose one (--label {present[0]}), "
            f"or several that together make the object (--label {present[0]},{present[1]})."
        )
    return box, set(present)


def _are_scaled_labels(values: Array) -> bool:
    """Whether every value misses a whole number by at most half a step of the type that its range was spread over."""
    distinct = np.empty(0)
    for starts in _starts_of_runs(values):
        if len(distinct := np.union1d(distinct, starts)) > MOST_SCALED_VALUES:
            return False
    spread, whole = float(np.ptp(np.r_[distinct, 0])), np.rint(distinct)
    step = spread / (STEPS_IN_A_BYTE if spread <= STEPS_IN_A_BYTE else STEPS_IN_TWO_BYTES)
    miss = np.abs(distinct - whole).max()
    # Any number is near a whole one if the steps are wide. Labels then still have one value each.
    return bool(step <= 1 and miss <= step / 2 + LABEL_TOLERANCE and (miss < 0.25 or np.diff(whole).all()))


def _is_background(mask: Array) -> bool:
    mask = mask.squeeze()
    corners = [mask[corner] for corner in product((0, -1), repeat=mask.ndim)]
    if mask.ndim < 2 or np.mean(corners) < BACKGROUND_CORNERS or mask.all():
        return False
    sides = [np.take(mask, end, axis).mean() for axis in range(mask.ndim) for end in (0, -1)]
    return bool(np.mean(sides) >= BACKGROUND_SIDES)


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
    if len(wanted) > MOST_COMPARED:
        inside = (values >= wanted[0]) & (values <= wanted[-1])
        inside[inside] = np.isin(values[inside], wanted)
        return inside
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


def _starts_of_runs(values: Array) -> Iterator[Array]:
    """The distinct finite values of each slab."""
    for _, slab in _slabs(values.transpose(_memory_order(values))):
        flat = slab.ravel()
        starts = np.unique(np.r_[flat[:1], flat[1:][flat[1:] != flat[:-1]]])
        yield starts[np.isfinite(starts)]


def _labels_in(values: Array) -> list[int]:
    return sorted({round(value) for starts in _starts_of_runs(values) for value in starts.tolist()} - {0})


def _check_is_label_map(values: Array) -> None:
    stack = values.transpose(_memory_order(values))
    step = -(-stack.size // SAMPLED_VOXELS)
    sample = stack[min(step, len(stack)) // 2 :: step]
    if sample.dtype.kind == "f":
        sample = np.where(np.isfinite(sample), sample, 0)
        if np.abs(sample - np.rint(sample)).max() > LABEL_TOLERANCE:
            raise _FractionsError(str(_not_labels(sample, "fractions")))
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


def _absence(present: Sequence[int], absent: Mapping[Any, Sequence[int]]) -> str:
    if not present:
        return "The segmentation is empty: every voxel is 0. Segment the object first."
    shown = ", ".join(f"{part} ({numbers[0]})" if is_name(part) else str(part) for part, numbers in absent.items())
    return f"No voxel has the label {shown}. Choose from: {_listed(present)}."


def _listed(labels: Sequence[int]) -> str:
    more = len(labels) - MOST_LABELS_LISTED
    return ", ".join(map(str, labels[:MOST_LABELS_LISTED])) + (f" and {more:,} more" if more > 0 else "")
