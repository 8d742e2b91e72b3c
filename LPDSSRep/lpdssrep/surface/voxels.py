"""Islands, cavities and tunnels of a binary mask.

Voxels of the object are joined by faces, edges or corners, and those of the background by faces only.
Masks here have an empty rim.
"""

from __future__ import annotations

from itertools import product

import numpy as np
from scipy import ndimage

from ..arrays import Array
from .cleanup import ROUTINE_VOLUME_SHARE, Cleanup

ALL_NEIGHBOURS = np.ones((3, 3, 3), bool)
# As a share of the cube root of the object's volume: 3 mm in a hippocampus, the width of a sulcal cyst.
WIDEST_PLUGGED_TUNNEL = 0.2


def without_islands(mask: Array, cleanup: Cleanup) -> Array:
    pieces, count = ndimage.label(mask, ALL_NEIGHBOURS)
    if count == 1:
        return mask
    sizes = np.bincount(pieces[mask])
    cleanup.removed_pieces(count - 1, 1 - sizes.max() / sizes.sum(), "island")
    return pieces == sizes.argmax()


def without_cavities(mask: Array, cleanup: Cleanup) -> Array:
    spaces, count = ndimage.label(~mask)
    if count == 1:
        return mask
    filled = spaces != spaces[0, 0, 0]
    cleanup.filled_cavities(count - 1, 1 - np.count_nonzero(mask) / np.count_nonzero(filled))
    return filled


def without_narrow_tunnels(mask: Array, spacing: Array, cleanup: Cleanup) -> Array:
    """Of what a morphological closing would add to a solid piece, add only the parts that shut a tunnel."""
    before = left = 1 - euler_number(mask)
    if before == 0:
        return mask
    volume = np.count_nonzero(mask)
    widest = WIDEST_PLUGGED_TUNNEL * np.cbrt(volume * spacing.prod())
    # The allowance keeps rounding in the spacing from deciding between two box sizes.
    boxes = [np.maximum(np.floor(width / spacing + 1e-3), 1).astype(int) + 1 for width in (widest / 3, widest)]
    margin = int(boxes[-1].max())
    plugged = np.pad(mask, margin)
    for box in boxes:
        if left > 0:
            _plug(plugged, box, ROUTINE_VOLUME_SHARE * volume)
            left = 1 - euler_number(plugged)
    if left >= before:
        return mask
    cleanup.plugged_tunnels(before - max(left, 0), 1 - volume / np.count_nonzero(plugged))
    return plugged[(slice(margin, -margin),) * 3]


def euler_number(mask: Array) -> int:
    """Pieces − tunnels + cavities, from the corners, edges, faces and cubes of the voxels."""
    total = 0
    for shared_along in product((False, True), repeat=3):
        cells = mask
        for axis in np.flatnonzero(shared_along):
            cells = cells.swapaxes(0, axis)
            cells = (cells[1:] | cells[:-1]).swapaxes(0, axis)
        total += (-1) ** (3 - sum(shared_along)) * int(np.count_nonzero(cells))
    return total


def _plug(mask: Array, box: Array, largest_plug: float) -> None:
    closed = ndimage.grey_closing(mask.view(np.uint8), size=tuple(box)).view(bool)
    additions, _ = ndimage.label(closed & ~mask, ALL_NEIGHBOURS)
    for number, tight in enumerate(ndimage.find_objects(additions), start=1):
        around = tuple(slice(max(side.start - 1, 0), side.stop + 1) for side in tight)
        plug, near = additions[around] == number, mask[around]
        if np.count_nonzero(plug) <= largest_plug and euler_number(np.pad(near | plug, 1)) > euler_number(
            np.pad(near, 1)
        ):
            near |= plug
