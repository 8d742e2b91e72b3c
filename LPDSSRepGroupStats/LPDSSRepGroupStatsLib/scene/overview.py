"""Several structures in their places, coloured where they differ."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import vtk
from vtkmodules.util.numpy_support import vtk_to_numpy

from lpdssrep.arrays import Array
from lpdssrep.report import MAPS_MESH
from LPDSSRepLib.scene.drawing import Piece

from ..jobs.structures import overviewIn
from .maps import coloredPiece
from .store import StoredOverview
from .words import PER_UNIT, plain

LPS_TO_RAS = np.array([-1, -1, 1])


def isOnDisk(overview: StoredOverview) -> bool:
    found = overviewIn(Path(overview.folder))
    return found is not None and found["digest"] == overview.digest


def overviewMaps(overview: StoredOverview) -> tuple[Piece, Array, dict[str, Array]] | None:
    """The map, its points, and where to name the structures that are coloured."""
    path = Path(overview.folder) / MAPS_MESH
    if not (isOnDisk(overview) and path.is_file()):
        return None
    reader = vtk.vtkPolyDataReader()
    reader.SetFileName(str(path))
    reader.ReadAllScalarsOn()
    reader.Update()
    mesh = reader.GetOutput()
    arrays = [mesh.GetPointData().GetArray(name) for name in ("shown_mm", "structure")]
    if None in arrays:
        return None
    shown, numbers = map(vtk_to_numpy, arrays)
    points = vtk_to_numpy(mesh.GetPoints().GetData()) * (LPS_TO_RAS if "SPACE=LPS" in reader.GetHeader() else 1.0)
    triangles = vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    marks = {}
    for number, structure in enumerate(overview.structures, 1):
        # Of a pair, only the side that is compared with the other has a map.
        if len(own := points[(numbers == number) & (shown != 0)]):
            marks[plain(structure["name"])] = own[own[:, 2].argmax()]
    units = "mm/unit" if PER_UNIT in overview.contrast else "mm"
    return coloredPiece(points, triangles, shown, "displacement", 0.0, units), points, marks
