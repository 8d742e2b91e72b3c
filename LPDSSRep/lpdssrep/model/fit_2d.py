"""The result of fitting a 2D object (paper, section 4.1 and the supplement on straightening)."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array, length
from ..files import PathLike, write_text
from ..version import __version__

FORMAT_VERSION_2D = 1
SUFFIX_2D = ".lpdssrep2d.json"
CURVES_2D = ("outline", "cvs", "centre_curve", "envelope", "skeleton")


@dataclass(frozen=True, eq=False, repr=False)
class Fit2D:
    """The swept skeleton of a flat object. All points are RAS millimetres; a contour given as (x, y) has z = 0.

    Attributes
    ----------
    outline : (n, 3) the object's boundary, closed without repeating a point
    cvs, centre_curve : (k, 3) the CVS and the relaxed CVS, from vertex to vertex
    envelope : (m, 3) the implied boundary, which wraps the circles inscribed along `centre_curve`
    skeleton : (s + 2, 3) a vertex, the chords' midpoints, the other vertex
    chords : (s, 2, 3) the lower and the upper end of each quasi-chord. They stand at equal arc length,
        so chord i of one object corresponds to chord i of another.
    skeleton_length : of the quasi-chordal skeleton, in mm
    degree : of the centre curve
    jaccard : the Jaccard index of the object and the envelope
    area : of the object, in mm²
    """

    outline: Array
    cvs: Array
    centre_curve: Array
    envelope: Array
    skeleton: Array
    chords: Array
    skeleton_length: float
    degree: int
    jaccard: float
    area: float
    name: str = ""
    source: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    software_version: str = __version__

    @property
    def chord_lengths(self) -> Array:
        return length(self.chords[:, 1] - self.chords[:, 0])

    def straightened(self) -> Array:
        """(s + 2, 2, 2): the chords' (x, y) ends when the skeleton is laid along x; first and last are the vertices."""
        stations = np.linspace(0, self.skeleton_length, len(self.skeleton))
        halves = np.r_[0, self.chord_lengths / 2, 0]
        return np.stack([np.c_[stations, -halves], np.c_[stations, halves]], axis=1)

    def dumps(self) -> str:
        """The text of a `.lpdssrep2d.json` file."""
        values = {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in vars(self).items()}
        document = {"format_version": FORMAT_VERSION_2D, "dimensions": 2, "coordinate_system": "RAS", **values}
        return json.dumps(document, allow_nan=False, separators=(",", ":")) + "\n"

    def save(self, path: PathLike) -> Path:
        return write_text(path, self.dumps())

    def __repr__(self) -> str:
        return f"<Fit2D {self.name!r}: degree {self.degree}, Jaccard index {self.jaccard:.3f}>"
