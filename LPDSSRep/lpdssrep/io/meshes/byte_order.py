"""Binary .vtk files are big-endian, but FSL and older MRtrix write them little-endian, which crashes VTK."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...arrays import Array
from ..reading import damaged
from .headers import header_of

POINTS = re.compile(rb"\nBINARY\s+DATASET\s+POLYDATA\s+POINTS +(\d{1,9}) +(float|double) *\r?\n")
POLYGONS = re.compile(rb"\s*POLYGONS +(\d{1,9}) +(\d{1,10}) *\r?\n")
LITTLE_ENDIAN_THREE = b"\x03\0\0\0"


def little_endian_mesh(path: Path) -> tuple[Array, Array] | None:
    """The points and triangles of such a file. None for any other."""
    points = POINTS.search(header_of(path))
    if points is None:
        return None
    kind = np.dtype("<f4" if points[2] == b"float" else "<f8")
    end = points.end() + 3 * int(points[1]) * kind.itemsize
    with path.open("rb") as file:
        file.seek(end)
        polygons = POLYGONS.match(after := file.read(256))
    # The first number is the first face's count of corners.
    if polygons is None or not after[polygons.end() :].startswith(LITTLE_ENDIAN_THREE):
        return None
    count = int(polygons[1])
    faces = np.fromfile(path, "<i4", min(4 * count, path.stat().st_size), offset=end + polygons.end())
    if len(faces) != 4 * count or (faces[::4] != 3).any():
        raise damaged("a .vtk mesh", "its data are little-endian, and not whole triangles; save it as ASCII")
    coordinates = np.fromfile(path, kind, 3 * int(points[1]), offset=points.end())
    return coordinates.reshape(-1, 3), faces.reshape(-1, 4)[:, 1:]
