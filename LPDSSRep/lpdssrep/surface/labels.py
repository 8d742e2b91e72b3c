"""Picking an object out of a label map."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, transformed
from ..errors import InputError
from ..words import listing
from .freesurfer import NEVER_IN_ASEG
from .label_checks import FractionsError, are_scaled_labels, check_is_label_map, is_background
from .label_choice import Label, LabelNames, Labels, is_name, label_values, numbers_of, parse_label
from .label_scan import Box, bounding_box, labels_in, matches
from .limits import check_image_size, check_object_size

__all__ = ["Label", "Labels", "Selection", "label_values", "parse_label", "select_label", "selection_of"]


MOST_LABELS_LISTED = 120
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
    except FractionsError as error:
        if not are_scaled_labels(values):
            raise InputError(str(error)) from None
        values = np.rint(values)
        box, present = _found(values, wanted, parts)
        notes.append(ROUNDED)
    check_object_size(values[box].shape)
    mask = matches(values[box], wanted)
    if mask.shape == values.shape and is_background(mask):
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
        and len(NEVER_IN_ASEG & {*labels_in(values)}) >= FEWEST_FOREIGN_LABELS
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
        mask, shifted, tuple(notes), tuple(warnings), _absence(labels_in(values), absent) if absent else ""
    )


def _found(values: Array, wanted: Sequence[int] | None, parts: Mapping[Any, Sequence[int]]) -> tuple[Box, set[int]]:
    """The box round the chosen voxels, and the labels in it."""
    box = bounding_box(values, wanted)
    if box is None:
        if wanted is not None:
            check_is_label_map(values)
        raise InputError(_absence([] if wanted is None else labels_in(values), parts))
    check_is_label_map(values[box])
    present = labels_in(values[box])
    if wanted is None and len(present) > 1:
        raise InputError(
            f"The image holds {len(present)} labels: {_listed(present)}. Choose one (--label {present[0]}), "
            f"or several that together make the object (--label {present[0]},{present[1]})."
        )
    return box, set(present)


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


def _absence(present: Sequence[int], absent: Mapping[Any, Sequence[int]]) -> str:
    if not present:
        return "The segmentation is empty: every voxel is 0. Segment the object first."
    shown = ", ".join(f"{part} ({numbers[0]})" if is_name(part) else str(part) for part, numbers in absent.items())
    return f"No voxel has the label {shown}. Choose from: {_listed(present)}."


def _listed(labels: Sequence[int]) -> str:
    more = len(labels) - MOST_LABELS_LISTED
    return ", ".join(map(str, labels[:MOST_LABELS_LISTED])) + (f" and {more:,} more" if more > 0 else "")
