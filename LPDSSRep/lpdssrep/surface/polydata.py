"""Between NumPy arrays and VTK's meshes and images."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D

from ..arrays import Array
from .surface import enclosed_volume


def cell_array(cells: Array) -> Any:
    """VTK cells from an (n, k) array of point indices."""
    count, size = cells.shape
    result = vtkCellArray()
    result.SetData(
        numpy_to_vtkIdTypeArray(np.arange(count + 1, dtype=np.int64) * size, deep=True),
        numpy_to_vtkIdTypeArray(np.ascontiguousarray(cells, dtype=np.int64).ravel(), deep=True),
    )
    return result


def to_polydata(points: Array, triangles: Array | None = None, lines: Array | None = None) -> Any:
    """A vtkPolyData that owns copies of the arrays. `lines` is (n, k): n polylines of k points."""
    mesh = vtkPolyData()
    vertices = vtkPoints()
    vertices.SetData(numpy_to_vtk(np.ascontiguousarray(points, dtype=float).reshape(-1, 3), deep=True))
    mesh.SetPoints(vertices)
    if triangles is not None:
        mesh.SetPolys(cell_array(triangles))
    if lines is not None:
        mesh.SetLines(cell_array(lines))
    return mesh


def from_polydata(mesh: Any) -> tuple[Array, Array]:
    """Points and triangles of a vtkPolyData whose polygons are all triangles."""
    if mesh.GetNumberOfPoints() == 0:
        return np.empty((0, 3)), np.empty((0, 3), dtype=np.int64)
    points = vtk_to_numpy(mesh.GetPoints().GetData()).astype(float)
    return points, vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()).astype(np.int64).reshape(-1, 3)


def isosurface(values: Array, level: float) -> tuple[Array, Array]:
    """The outward-wound surface where `values[i, j, k]` equals `level`, in index coordinates."""
    image = vtkImageData()
    image.SetDimensions(*values.shape)
    image.GetPointData().SetScalars(numpy_to_vtk(values.ravel(order="F").astype(np.float64), deep=True))
    contour = vtkFlyingEdges3D()
    contour.SetInputData(image)
    contour.SetValue(0, level)
    contour.ComputeNormalsOff()
    contour.ComputeScalarsOff()
    contour.Update()
    points, triangles = from_polydata(contour.GetOutput())
    if len(triangles) and enclosed_volume(points, triangles) < 0:
        triangles = triangles[:, ::-1]
    return points, triangles
