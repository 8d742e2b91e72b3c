"""A label map as it was read, and what its file does and does not say of where it lies."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...surface.axes import to_ras
from ..axes import UNPLACED, declared_note


@dataclass(frozen=True, eq=False)
class Image:
    """`layers[layer, i, j, k]`, with the affine from (i, j, k) to RAS mm and the header's own fields.

    `has_axes` and `has_voxel_size` say whether the file states them. `step` is the scale factor of its stored values.
    """

    layers: Array
    affine: Array
    header: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    # Holds the memory that `layers` looks into.
    owner: Any = None
    notes: tuple[str, ...] = ()
    has_axes: bool = True
    has_voxel_size: bool = True
    step: float = 1.0


def with_doubts_told(image: Image, declared: str | None) -> Image:
    """`declared` says where i, j and k point, for a file that does not."""
    sizes = np.linalg.norm(image.affine[:3, :3], axis=0)
    if not image.has_axes and declared:
        affine = np.eye(4)
        affine[:3, :3] = to_ras(declared) * sizes
        affine[:3, 3] = affine[:3, :3] @ np.linalg.pinv(image.affine[:3, :3]) @ image.affine[:3, 3]
        image = replace(image, affine=affine, notes=(*image.notes, declared_note(declared)))
    doubts = [] if image.has_axes or declared else [UNPLACED]
    if not image.has_voxel_size:
        taken = " × ".join(f"{size:g}" for size in sizes)
        doubts.append(f"The file does not fully state its voxel size, or its unit. It was taken as {taken} mm.")
    return replace(image, warnings=(*filter(None, [" ".join(doubts)]), *image.warnings))


def check_shape(size: tuple[int, ...]) -> None:
    if len(size) < 3:
        raise InputError("It is a 2D image, and a skeleton needs a 3D label map. Save the whole volume.")
    if (volumes := math.prod(int(count) for count in size[3:])) != 1:
        raise InputError(f"It holds {volumes} volumes, not one label map. Save the one that you want by itself.")


def cause_in(message: str) -> str:
    """The last line of a library's error, without the place in its source code."""
    last = (message.strip().splitlines() or [""])[-1]
    if "Unable to determine ImageIO" in last:
        return "its header can't be read"
    return re.sub(r"^.*(ERROR: |\(0x[0-9a-fA-F]+\): |\] )", "", last)[:200]
