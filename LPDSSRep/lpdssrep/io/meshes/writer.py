"""Writing meshes as Slicer does: in LPS, and tagged so."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkIOLegacy import vtkPolyDataWriter
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

from ...arrays import Array
from ...files import PathLike, replacing
from ...surface.polydata import to_polydata

# The newer legacy format, 5.1, can't be read by tools that are built on VTK 8.
LEGACY_VERSION = 42


def in_lps(vectors: Array) -> Array:
    """From RAS, or back."""
    return vectors * np.array([-1.0, -1.0, 1.0])


def write_mesh(
    path: PathLike,
    points: Array,
    triangles: Array | None = None,
    *,
    lines: Array | None = None,
    point_arrays: Mapping[str, Array] | None = None,
    cell_arrays: Mapping[str, Array] | None = None,
    remark: str = "",
) -> Path:
    """Write RAS `points` as a .vtp file, or else as a legacy .vtk file, atomically.

    The arrays hold one number for each point, or for each line and then each triangle. A .vtk file's header
    holds the `remark`.
    """
    mesh = to_polydata(in_lps(points), triangles, lines)
    _add(mesh.GetPointData(), point_arrays or {}, mesh.GetNumberOfPoints())
    _add(mesh.GetCellData(), cell_arrays or {}, mesh.GetNumberOfCells())
    content = _as_xml(mesh) if Path(path).suffix.lower() == ".vtp" else _as_legacy(mesh, remark)
    # Python writes the bytes, because VTK's writers only log a full disk.
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(path)


def _add(attributes: Any, arrays: Mapping[str, Array], count: int) -> None:
    for name, values in arrays.items():
        if np.shape(values) != (count,):
            raise ValueError(f"The array {name!r} has the shape {np.shape(values)}, not ({count},).")
        kind = np.int32 if np.asarray(values).dtype.kind in "biu" else np.float64
        array = numpy_to_vtk(np.ascontiguousarray(values, dtype=kind), deep=True)
        array.SetName(name)
        attributes.AddArray(array)


def _as_legacy(mesh: Any, remark: str) -> str | bytes:
    writer = vtkPolyDataWriter()
    writer.SetInputData(mesh)
    writer.SetHeader(" ".join(filter(None, ["lpdssrep output.", remark, "SPACE=LPS"])))
    writer.SetFileVersion(LEGACY_VERSION)
    writer.SetFileTypeToBinary()
    writer.WriteToOutputStringOn()
    writer.Write()
    return writer.GetOutputStdString()


def _as_xml(mesh: Any) -> str | bytes:
    space = vtkStringArray()
    space.SetName("SPACE")
    space.InsertNextValue("LPS")
    mesh.GetFieldData().AddArray(space)
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(mesh)
    writer.SetDataModeToBinary()
    writer.WriteToOutputStringOn()
    writer.Write()
    return writer.GetOutputString()
