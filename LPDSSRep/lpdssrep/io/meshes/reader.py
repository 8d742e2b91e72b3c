"""Reading mesh files, in the coordinate system that Slicer would take them to be in."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkCommonDataModel import vtkCellArray
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkIOGeometry import vtkOBJReader, vtkSTLReader
from vtkmodules.vtkIOLegacy import vtkPolyDataReader, vtkUnstructuredGridReader
from vtkmodules.vtkIOPLY import vtkPLYReader
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader, vtkXMLUnstructuredGridReader

from ...arrays import Array
from ...surface.axes import is_axis_code
from ...surface.polydata import to_polydata
from ...surface.repair import check_cells
from ..isolation import isolated
from ..reading import damaged, native_name
from .headers import check_mesh_file, comments_of, header_of

READERS = {
    ".vtk": vtkPolyDataReader,
    ".vtp": vtkXMLPolyDataReader,
    ".vtu": vtkXMLUnstructuredGridReader,
    ".stl": vtkSTLReader,
    ".ply": vtkPLYReader,
    ".obj": vtkOBJReader,
}
VTK_SUFFIXES = tuple(READERS)


@dataclass(frozen=True, eq=False)
class _Stored:
    """A mesh as arrays, which can pass between processes. Cells are VTK's offsets and connectivity."""

    points: Array
    cells: dict[str, tuple[Array, Array]]
    arrays: dict[tuple[str, str], Array]
    space: str


def read_mesh(path: Path, suffix: str, *, faces_only: bool = False) -> tuple[Any, str]:
    """The file's vtkPolyData as stored, and its tag: such as "RAS", or "" if it has none.

    `faces_only` leaves out lines and data arrays, which VTK's filters would use unchecked.
    """
    check_mesh_file(path, suffix)
    with native_name(path.absolute(), suffix) as name:
        stored = isolated(f"a {suffix} mesh", _read, name, suffix, faces_only)
    mesh = to_polydata(stored.points)
    for kind, cells in stored.cells.items():
        getattr(mesh, f"Set{kind}")(_cell_array(*cells))
    for (owner, key), values in stored.arrays.items():
        array = numpy_to_vtk(values, deep=True)
        array.SetName(key)
        getattr(mesh, f"Get{owner}Data")().AddArray(array)
    return mesh, stored.space or space_in_comments(comments_of(path, suffix))


def space_in_comments(comments: str) -> str:
    return next(filter(is_axis_code, re.findall(r"SPACE ?= ?([A-Z]{3})", comments.upper())), "")


def _read(name: str, suffix: str, faces_only: bool) -> _Stored:
    legacy_grid = suffix == ".vtk" and re.search(rb"(?im)^DATASET\s+UNSTRUCTURED_GRID", header_of(Path(name)))
    reader = vtkUnstructuredGridReader() if legacy_grid else READERS[suffix]()
    with _vtk_messages() as messages:
        reader.SetFileName(name)
        reader.Update()
    if complaint := _first_error(messages.GetOutput()):
        raise damaged(f"a {suffix} mesh", complaint)
    mesh = _outer_faces(reader.GetOutput()) if legacy_grid or suffix == ".vtu" else reader.GetOutput()
    points = _values(mesh.GetPoints().GetData()) if mesh.GetNumberOfPoints() else np.empty((0, 3))
    if points.shape[1:] != (3,):
        raise damaged(f"a {suffix} mesh", "its points do not have three coordinates")
    cells, arrays = {}, {}
    for kind in ("Polys", "Strips") if faces_only else ("Polys", "Strips", "Lines", "Verts"):
        found = getattr(mesh, f"Get{kind}")()
        cells[kind] = _values(found.GetOffsetsArray()), _values(found.GetConnectivityArray())
    for owner in () if faces_only else ("Point", "Cell"):
        data = getattr(mesh, f"Get{owner}Data")()
        numeric = (array for array in map(data.GetArray, range(data.GetNumberOfArrays())) if array is not None)
        arrays.update({(owner, array.GetName()): _values(array) for array in numeric if array.GetDataTypeSize()})
    return _Stored(points, cells, arrays, _space_in_field(reader.GetOutput()))


def _values(array: Any) -> Array:
    return np.array(vtk_to_numpy(array)) if array.GetNumberOfValues() else np.empty(0)


def _cell_array(offsets: Array, connectivity: Array) -> Any:
    cells = vtkCellArray()
    if len(offsets) > 1:
        cells.SetData(
            *(numpy_to_vtkIdTypeArray(a.astype(np.int64).ravel(), deep=True) for a in (offsets, connectivity))
        )
    return cells


@contextmanager
def _vtk_messages() -> Iterator[Any]:
    """VTK's readers report a damaged file only in the log, and return what they have read so far."""
    window, shown, verbosity = vtkStringOutputWindow(), vtkOutputWindow.GetInstance(), vtkLogger.VERBOSITY_INFO
    verbosity = min(verbosity, vtkLogger.GetCurrentVerbosityCutoff())
    vtkOutputWindow.SetInstance(window)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield window
    finally:
        vtkLogger.SetStderrVerbosity(vtkLogger.ConvertToVerbosity(int(verbosity)))
        vtkOutputWindow.SetInstance(shown)


def _first_error(log: str | bytes) -> str:
    for message in (log if isinstance(log, str) else log.decode(errors="replace")).split("\n\n"):
        place, _, text = message.strip().partition("\n")
        if place.startswith("ERROR") or re.search("(?i)error|premature|unexpected", text):
            return " ".join(re.sub(r"^vtk\w+ \(\w+\): ", "", text).split())[:200] or "it can't be parsed"
    return ""


def _outer_faces(grid: Any) -> Any:
    if grid.GetNumberOfCells():
        check_cells(grid.GetCells(), grid.GetNumberOfPoints())
    faces = vtkGeometryFilter()
    faces.SetInputData(grid)
    faces.Update()
    return faces.GetOutput()


def _space_in_field(mesh: Any) -> str:
    tag = mesh.GetFieldData().GetAbstractArray("SPACE")
    value = tag.GetValue(0) if tag is not None and tag.GetNumberOfValues() else ""
    return value if is_axis_code(value) else ""
