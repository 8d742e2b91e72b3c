"""Everything that a user can choose about a fit."""

from __future__ import annotations

import os
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

import numpy as np

from ..errors import InputError
from ..surface.axes import is_axis_code

HIGHEST_DEGREE = 7
SECTION_LIMITS = (5, 201)
VEIN_FRAME_LIMITS = (1, 20)
DELTA_LIMITS = (0.01, 5.0)
SMOOTHING_LIMITS_MM = (0.0, 100.0)
CHOICES = {
    "score": ("strict", "average"),
    "method": ("refined", "paper"),
    "slicing": ("normal", "chordal", "both"),
    "flattening": ("auto", "pca", "isomap", "tsne"),
}


@dataclass(frozen=True)
class Settings:
    """Settings of a fit. Give them by keyword.

    Attributes
    ----------
    delta : where the boundary division starts; it is adjusted if the two parts are not connected
    sections : number of cross-sections, odd
    vein_frames : frames on each vein
    degrees : (sheet, spine), to fit one candidate instead of the sweep
    degree_range : lowest and highest polynomial degree of the sweep
    score : "strict" or "average", the tidiness that picks the best candidate
    smoothing : sigma in mm of the Gaussian that smooths a label map; None follows the voxel size
    method : "refined", or "paper" for the plain method
    slicing : "normal" or "chordal" sections, or "both" to let the sweep compare them
    flattening : "auto", "pca", "isomap" or "tsne"
    vertices : two RAS points that the spine shall end at; section 0 is next to the first
    coordinate_system : where x, y and z point in a file that does not say, such as "RAS" or "LPS"
    label_table : path of a colour table or dseg.tsv, in which the names of labels are looked up
    """

    delta: float = 0.5
    sections: int = 21
    vein_frames: int = 3
    degrees: tuple[int, int] | None = None
    degree_range: tuple[int, int] = (1, HIGHEST_DEGREE)
    score: str = "strict"
    smoothing: float | None = None
    method: str = "refined"
    slicing: str = "normal"
    flattening: str = "auto"
    vertices: tuple[tuple[float, ...], ...] | None = None
    coordinate_system: str | None = None
    label_table: str | None = None

    def __post_init__(self) -> None:
        # Lists and NumPy numbers become plain values, so that settings compare equal and can be saved.
        plain = {
            "delta": _number("delta", self.delta, DELTA_LIMITS),
            "sections": _whole("sections", self.sections, SECTION_LIMITS),
            "vein_frames": _whole("vein_frames", self.vein_frames, VEIN_FRAME_LIMITS),
            "degrees": None if self.degrees is None else _degree_pair("degrees", self.degrees),
            "degree_range": _degree_pair("degree_range", self.degree_range),
            "smoothing": None if self.smoothing is None else _number("smoothing", self.smoothing, SMOOTHING_LIMITS_MM),
            "vertices": None if self.vertices is None else _two_points(self.vertices),
            "coordinate_system": None if self.coordinate_system is None else _axis_code(self.coordinate_system),
            "label_table": None if self.label_table is None else _absolute(self.label_table),
        }
        for name, value in plain.items():
            object.__setattr__(self, name, value)
        if self.sections % 2 == 0:
            raise InputError(f"sections must be odd, so that one lies mid-spine. Try {self.sections + 1}.")
        if self.degree_range[0] > self.degree_range[1]:
            raise InputError(f"degree_range must give the lower degree first, not {self.degree_range}.")
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {getattr(self, name)!r}.")

    @property
    def sheet_degrees(self) -> range:
        return self._swept(0)

    @property
    def spine_degrees(self) -> range:
        return self._swept(1)

    def _swept(self, which: int) -> range:
        lowest, highest = self.degree_range if self.degrees is None else (self.degrees[which],) * 2
        return range(lowest, highest + 1)


def _number(name: str, value: Any, limits: tuple[float, float]) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and limits[0] <= value <= limits[1]):
        raise InputError(f"{name} must be a number from {limits[0]:g} to {limits[1]:g}, not {value!r}.")
    return float(value)


def _whole(name: str, value: Any, limits: tuple[int, int]) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not limits[0] <= int(value) <= limits[1]:
        raise InputError(f"{name} must be a whole number from {limits[0]} to {limits[1]}, not {value!r}.")
    return int(value)


def _degree_pair(name: str, value: Any) -> tuple[int, int]:
    try:
        first, second = value
    except (TypeError, ValueError):
        raise InputError(f"{name} must be two whole numbers, such as (4, 4), not {value!r}.") from None
    return _whole(f"Each of {name}", first, (1, HIGHEST_DEGREE)), _whole(f"Each of {name}", second, (1, HIGHEST_DEGREE))


def _axis_code(value: Any) -> str:
    code = value.strip().upper() if isinstance(value, str) else ""
    if not is_axis_code(code):
        raise InputError(
            f"coordinate_system must be three letters for where x, y and z point, such as RAS or LPS, not {value!r}."
        )
    return code


def _absolute(value: Any) -> str:
    """Workers may have another working folder, and a saved fit may come from another system."""
    if not isinstance(value, (str, os.PathLike)) or not (text := str(value)):
        raise InputError(f"label_table must be the path of a colour table, not {value!r}.")
    return (
        text if PurePosixPath(text).is_absolute() or PureWindowsPath(text).is_absolute() else str(Path(text).absolute())
    )


def _two_points(value: Any) -> tuple[tuple[float, ...], ...]:
    try:
        points = np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.shape != (2, 3) or not np.isfinite(points).all():
        raise InputError(f"vertices must be two points of three RAS coordinates each, not {value!r}.")
    return tuple(tuple(point) for point in points.tolist())
