"""What is held against a norm, or against another object."""

from __future__ import annotations

import numpy as np

from ...arrays import Array
from ..measures.rings import Rings
from ..measures.shapes import Shapes

# Each has the people along its first axis, or none for one person.
Measures = dict[str, Array]

WHOLE, SURFACE, THICKNESS, WIDTH = "whole", "surface", "thickness", "width"
# The columns of `WHOLE`, which holds their logarithms.
WHOLES = ("volume", "length", "thickness", "width")


def measures_of(shapes: Shapes) -> Measures:
    """The mean thickness is that through the spine, as in a fit's own measures."""
    spine = shapes.thicknesses[:, :, shapes.rings.spokes // 2]
    return {
        WHOLE: np.log(np.c_[shapes.volumes, shapes.lengths, spine.mean(axis=1), shapes.widths.mean(axis=1)]),
        SURFACE: shapes.displacements,
        THICKNESS: shapes.thicknesses.reshape(len(spine), -1),
        WIDTH: shapes.widths,
    }


def counts_of(rings: Rings) -> dict[str, int]:
    return {WHOLE: len(WHOLES), SURFACE: len(rings.points), THICKNESS: rings.up.size, WIDTH: rings.sections}


def rows_of(measures: Measures, rows: Array | int) -> Measures:
    return {name: values[rows] for name, values in measures.items()}


def difference(one: Measures, other: Measures) -> Measures:
    return {name: one[name] - other[name] for name in one}


def at_points(rings: Rings, name: str, values: Array) -> Array:
    """One person's values of a local measure, at the rings' points."""
    if name == THICKNESS:
        return rings.from_spokes(values.reshape(rings.up.shape))
    return rings.from_sections(values) if name == WIDTH else values


def along_spine(rings: Rings, name: str, values: Array) -> Array:
    """(sections,) of the thickness or the width."""
    return values.reshape(rings.up.shape)[:, rings.spokes // 2] if name == THICKNESS else values
