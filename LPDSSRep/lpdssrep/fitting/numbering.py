"""Which way round a new fit is numbered. This alone may use the anatomical axes."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, length, unit
from ..model.skeleton import Skeleton

RIGHT, ANTERIOR, SUPERIOR = np.eye(3)
# The first axis within 60° decides, so that a tilt of about 45°, as the hippocampus has, is no borderline case.
LEAST_COSINE = 0.5


def anatomical_numbering(skeleton: Skeleton, vertices: Array | None) -> dict[str, bool]:
    """The changes that put section 0 in front (or at the first vertex) and up on top, right-handed."""
    reverse, upside_down = is_backward(skeleton.ends, vertices), is_upside_down(skeleton.normals.sum(axis=(0, 1)))
    return {"reverse": reverse, "swap_up_down": upside_down, "swap_sides": skeleton.mirrored ^ reverse ^ upside_down}


def is_backward(ends: Array, vertices: Array | None) -> bool:
    if vertices is None:
        return _opposes(ends[0] - ends[1], [ANTERIOR, SUPERIOR, RIGHT])
    return bool(length(ends - vertices).sum() > length(ends[::-1] - vertices).sum())


def is_upside_down(up: Array) -> bool:
    return _opposes(up, [SUPERIOR, RIGHT, ANTERIOR])


def _opposes(direction: Array, axes: list[Array]) -> bool:
    cosines = np.array(axes) @ unit(direction)
    return bool(cosines[np.argmax(np.abs(cosines) >= LEAST_COSINE)] < 0)
