"""Reading mesh files, in the coordinate system that Slicer would take them to be in."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkIOGeometry import vtkOBJReader, vtkSTLReader
from vtkmodules.vtkIOLegacy import vtkPolyDataReader, vtkUnstructuredGridReader
from vtkmodules.vtkIOPLY import vtkPLYReader
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

from ...surface.repair import check_cells
from ..reading import damaged, native_name
from .headers import check_mesh_file, header_of

READERS = {
    ".vtk": vtkPolyDataReader,
    ".vtp": vtkXMLPolyDataReader,
    ".stl": vtkSTLReader,
    ".ply": vtkPLYReader,
    ".obj": vtkOBJReader,
}
MESH_SUFFIXES = tuple(READERS)


def read_mesh(path: Path, suffix: str) -> tuple[Any, str]:
    """The file's vtkPolyData as stored, and its tag: "RAS", "LPS", or "" if it has none."""
    check_mesh_file(path, suffix)
    header = header_of(path)
    unstructured = suffix == ".vtk" and re.search(rb"(?im)^DATASET\s+UNSTRUCTURED_GRID", header)
    reader = vtkUnstructuredGridReader() if unstructured else READERS[suffix]()
    with native_name(path, suffix) as name, _vtk_messages() as messages:
        reader.SetFileName(name)
        reader.Update()
    if complaint := _first_error(messages.GetOutput()):
        raise damaged(f"a {suffix} mesh", complaint)
    mesh = _outer_faces(reader.GetOutput()) if unstructured else reader.GetOutput()
    return mesh, _space_in_field(mesh) or _space_in_comment(header, suffix)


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
    return value if value in ("RAS", "LPS") else ""


def _space_in_comment(header: bytes, suffix: str) -> str:
    found = None if suffix == ".vtp" else re.search(rb"SPACE=(RAS|LPS)", header)
    return found[1].decode() if found else ""
