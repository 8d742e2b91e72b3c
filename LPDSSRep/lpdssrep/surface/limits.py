"""The largest inputs that are taken, so that a wrong file is refused before it fills the memory."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..errors import InputError

# A whole head at 0.2 mm; counted over all layers.
MOST_VOXELS = 1300**3
# Voxels in the box round the chosen label. A hippocampus at 0.1 mm needs about 50 million.
MOST_OBJECT_VOXELS = 640**3
# A hippocampus meshed at 0.1 mm has about 400,000.
MOST_TRIANGLES = 10_000_000
# Each triangle of an STL file has three points of its own.
MOST_POINTS = 3 * MOST_TRIANGLES


def check_image_size(shape: Sequence[int]) -> None:
    if math.prod(int(size) for size in shape) > MOST_VOXELS:
        raise InputError(
            f"The image has {_product(shape)} voxels, and the limit is {MOST_VOXELS:,}. Crop it around the object."
        )


def check_object_size(shape: Sequence[int]) -> None:
    if math.prod(shape) > MOST_OBJECT_VOXELS:
        raise InputError(
            f"The label spans {_product(shape)} voxels, and the limit is {MOST_OBJECT_VOXELS:,}. "
            "Remove stray voxels far from the object, or resample it to larger voxels."
        )


def check_mesh_size(points: int = 0, triangles: int = 0) -> None:
    for count, most, what in ((triangles, MOST_TRIANGLES, "faces"), (points, MOST_POINTS, "points")):
        if count > most:
            raise InputError(f"The mesh has {count:,} {what}, and the limit is {most:,}. Decimate it first.")


def _product(shape: Sequence[int]) -> str:
    return " × ".join(str(size) for size in shape)
