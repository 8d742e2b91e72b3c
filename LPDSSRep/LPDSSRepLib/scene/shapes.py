"""Surfaces, tubes, arrows and balls as vtkPolyData. Tubes are used because many graphics cards ignore line widths."""

from __future__ import annotations

from typing import Any

import numpy as np
import vtk
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from lpdssrep.arrays import Array, length, unit
from lpdssrep.surface import to_polydata

TUBE_SIDES = 8
# In radii of the shaft.
ARROWHEAD_RADIUS, ARROWHEAD_LENGTH = 2.4, 7.0


def surface(points: Array, triangles: Array) -> Any:
    """Smoothly shaded, with the points in the given order."""
    normals = vtk.vtkPolyDataNormals()
    normals.SplittingOff()
    normals.ConsistencyOff()
    return _through(normals, to_polydata(points, triangles))


def polygons(loops: Array) -> Any:
    """One flat face for each of (n, k, 3) closed loops."""
    faces = to_polydata(loops, np.arange(loops[..., 0].size).reshape(loops.shape[:2]))
    return _through(vtk.vtkTriangleFilter(), faces)


def tubes(curves: Array, radius: float, values: Array | None = None, name: str = "") -> Any:
    """Round curves (..., k, 3). With `values`, one for each curve, they carry a point array called `name`."""
    curves = curves.reshape(-1, *curves.shape[-2:])
    lines = _lines(curves)
    if values is not None:
        withValues(lines, np.repeat(np.ravel(values), curves.shape[1]), name)
    return _through(_tubeFilter(radius), lines)


def rods(tails: Array, tips: Array, radius: float, values: Array | None = None, name: str = "") -> Any:
    return tubes(np.stack([tails, tips], axis=-2), radius, values, name)


def loop(points: Array, radius: float) -> Any:
    return tubes(np.r_[points, points[:1]], radius)


def contour(points: Array, triangles: Array, values: Array, level: float, radius: float) -> Any:
    """Tubes along the line of a surface where its values cross the level."""
    lines = vtk.vtkContourFilter()
    lines.SetValue(0, level)
    lines.ComputeScalarsOff()
    found = _through(lines, withValues(to_polydata(points, triangles), values, "values"))
    return _through(_tubeFilter(radius), _through(vtk.vtkStripper(), found))


def arrows(tails: Array, tips: Array, radius: float) -> Any:
    tails, tips = tails.reshape(-1, 3), tips.reshape(-1, 3)
    necks = tips - unit(tips - tails) * np.minimum(ARROWHEAD_LENGTH * radius, length(tips - tails) / 2)[:, None]
    heads = _lines(np.stack([necks, tips], axis=1))
    withValues(heads, np.tile([ARROWHEAD_RADIUS * radius, 0.05 * radius], len(tips)), "radius")
    cones = _tubeFilter(radius)
    cones.SetVaryRadiusToVaryRadiusByAbsoluteScalar()
    return joined(rods(tails, necks, radius), _through(cones, heads))


def balls(centres: Array, radius: float) -> Any:
    sphere, glyphs = vtk.vtkSphereSource(), vtk.vtkGlyph3D()
    sphere.SetRadius(radius)
    sphere.SetPhiResolution(12)
    sphere.SetThetaResolution(16)
    glyphs.SetSourceConnection(sphere.GetOutputPort())
    return _through(glyphs, to_polydata(centres))


def joined(*meshes: Any) -> Any:
    append = vtk.vtkAppendPolyData()
    for mesh in meshes:
        append.AddInputData(mesh)
    append.Update()
    return append.GetOutput()


def withValues(mesh: Any, values: Array, name: str) -> Any:
    array = numpy_to_vtk(np.ascontiguousarray(values, dtype=float), deep=True)
    array.SetName(name)
    mesh.GetPointData().SetScalars(array)
    return mesh


def signedDistances(points: Array, surfacePoints: Array, triangles: Array) -> Array:
    """From each point to a closed surface: positive outside."""
    distance, found = vtk.vtkImplicitPolyDataDistance(), vtk.vtkDoubleArray()
    distance.SetInput(to_polydata(surfacePoints, triangles))
    distance.FunctionValue(numpy_to_vtk(np.ascontiguousarray(points, dtype=float), deep=True), found)
    return np.array(vtk_to_numpy(found))


def _lines(curves: Array) -> Any:
    return to_polydata(curves, lines=np.arange(curves[..., 0].size).reshape(curves.shape[:2]))


def _tubeFilter(radius: float) -> Any:
    tube = vtk.vtkTubeFilter()
    tube.SetRadius(radius)
    tube.SetNumberOfSides(TUBE_SIDES)
    tube.CappingOn()
    return tube


def _through(algorithm: Any, mesh: Any) -> Any:
    algorithm.SetInputData(mesh)
    algorithm.Update()
    return algorithm.GetOutput()
