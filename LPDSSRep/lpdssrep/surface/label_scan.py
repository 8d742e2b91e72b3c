"""Finding labels in a large image, a slab at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Array

Box = tuple[slice, ...]

# Labels stored as scaled floats miss their whole numbers by less than this.
LABEL_TOLERANCE = 1e-3
# Voxels compared at a time: few enough to stay in the processor's cache.
SLAB_VOXELS = 1 << 19
# More labels than this are looked up rather than compared one by one.
MOST_COMPARED = 8


def matches(values: Array, wanted: Sequence[int] | None) -> Array:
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


def bounding_box(values: Array, wanted: Sequence[int] | None) -> Box | None:
    order = memory_order(values)
    stack = values.transpose(order)
    layers, shadow = np.zeros(len(stack), bool), np.zeros(stack.shape[1:], bool)
    for start, slab in _slabs(stack):
        inside = matches(slab, wanted)
        if inside.any():
            layers[start : start + len(slab)] = inside.any(axis=(1, 2))
            shadow |= inside.any(axis=0)
    if not layers.any():
        return None
    used = [np.flatnonzero(line) for line in (layers, shadow.any(axis=1), shadow.any(axis=0))]
    return tuple(slice(max(int(used[axis][0]) - 1, 0), int(used[axis][-1]) + 2) for axis in np.argsort(order))


def labels_in(values: Array) -> list[int]:
    return sorted({round(value) for starts in starts_of_runs(values) for value in starts.tolist()} - {0})


def starts_of_runs(values: Array) -> Iterator[Array]:
    """The distinct finite values of each slab."""
    for _, slab in _slabs(values.transpose(memory_order(values))):
        flat = slab.ravel()
        starts = np.unique(np.r_[flat[:1], flat[1:][flat[1:] != flat[:-1]]])
        yield starts[np.isfinite(starts)]


def memory_order(values: Array) -> Array:
    """The axes, from the slowest in memory to the fastest."""
    return np.argsort([-abs(stride) for stride in values.strides], kind="stable")


def _slabs(values: Array) -> Iterator[tuple[int, Array]]:
    step = max(1, SLAB_VOXELS // values[0].size)
    return ((start, values[start : start + step]) for start in range(0, len(values), step))
