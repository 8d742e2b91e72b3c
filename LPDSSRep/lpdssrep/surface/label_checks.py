"""Recognising images that are not label maps, and choices that are the background."""

from __future__ import annotations

from itertools import product

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .label_scan import LABEL_TOLERANCE, memory_order, starts_of_runs

SAMPLED_VOXELS = 1 << 19
# In a label map most voxels repeat their neighbour, even with hundreds of labels; in a scan few do.
LEAST_SHARE_OF_EQUAL_NEIGHBOURS = 0.35
FEWEST_GREY_VALUES = 12
# The steps into which nibabel and MINC divide an image's range, to store it in one byte or in two.
STEPS_IN_A_BYTE, STEPS_IN_TWO_BYTES = 255, 65535
MOST_SCALED_VALUES = 20_000
# Shares of the image's corners and of its sides. Even a closely cropped object leaves the corners free.
BACKGROUND_CORNERS, BACKGROUND_SIDES = 0.75, 0.6


class FractionsError(InputError):
    """Values that are no whole numbers, but may be close to them."""


def check_is_label_map(values: Array) -> None:
    stack = values.transpose(memory_order(values))
    step = -(-stack.size // SAMPLED_VOXELS)
    sample = stack[min(step, len(stack)) // 2 :: step]
    if sample.dtype.kind == "f":
        sample = np.where(np.isfinite(sample), sample, 0)
        if np.abs(sample - np.rint(sample)).max() > LABEL_TOLERANCE:
            raise FractionsError(str(_not_labels(sample, "fractions")))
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


def are_scaled_labels(values: Array) -> bool:
    """Whether every value misses a whole number by at most half a step of the type that its range was spread over."""
    distinct = np.empty(0)
    for starts in starts_of_runs(values):
        if len(distinct := np.union1d(distinct, starts)) > MOST_SCALED_VALUES:
            return False
    spread, whole = float(np.ptp(np.r_[distinct, 0])), np.rint(distinct)
    step = spread / (STEPS_IN_A_BYTE if spread <= STEPS_IN_A_BYTE else STEPS_IN_TWO_BYTES)
    miss = np.abs(distinct - whole).max()
    # Any number is near a whole one if the steps are wide. Labels then still have one value each.
    return bool(step <= 1 and miss <= step / 2 + LABEL_TOLERANCE and (miss < 0.25 or np.diff(whole).all()))


def is_background(mask: Array) -> bool:
    mask = mask.squeeze()
    corners = [mask[corner] for corner in product((0, -1), repeat=mask.ndim)]
    if mask.ndim < 2 or np.mean(corners) < BACKGROUND_CORNERS or mask.all():
        return False
    sides = [np.take(mask, end, axis).mean() for axis in range(mask.ndim) for end in (0, -1)]
    return bool(np.mean(sides) >= BACKGROUND_SIDES)


def _not_labels(sample: Array, content: str) -> InputError:
    lowest, highest = float(sample.min()), float(sample.max())
    found = f"not a label map: it holds {content}, from {lowest:.3g} to {highest:.4g}."
    if lowest >= -LABEL_TOLERANCE and highest <= 1 + LABEL_TOLERANCE:
        return InputError(f"This looks like a probability map, {found} Threshold it, usually at 0.5.")
    return InputError(
        f"This looks like a grey-value scan, {found} Give its segmentation instead. "
        "If these are resampled labels, resample them again with nearest-neighbour interpolation."
    )
