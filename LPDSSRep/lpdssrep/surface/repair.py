"""From any mesh to one clean closed surface: repair what is small, and refuse what would change the object."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkTriangleFilter

from ..arrays import Array, length
from ..errors import InputError
from ..words import counted
from .cleanup import Cleanup
from .handles import report_handles
from .limits import check_mesh_size
from .mending import unpinched, welded, with_holes_filled, wound_alike
from .pieces import largest_piece
from .polydata import from_polydata
from .surface import Surface, area_vectors, enclosed_volume
from .topology import edges_of, without_unused_points

# Volume over area^1.5. A sphere has 0.094, and a coin a thousand times wider than thick has 0.0004.
LEAST_PLUMPNESS = 1e-4
# In mm. Beyond this, squares of areas overflow; only a damaged file has such numbers.
LARGEST_COORDINATE = 1e30

NO_FACES = "The mesh has no faces, and a skeleton needs a closed surface. Give a surface model or a label map."
BAD_INDICES = "Faces of the mesh refer to points that it does not have. It is damaged: export it again."


def surface_from_mesh(points: Array, triangles: Array) -> Surface:
    """The closed, outward-wound surface of points (n, 3) in RAS mm and triangles (m, 3), with a record of repairs."""
    points, triangles = _checked(points, triangles)
    cleanup = Cleanup()
    edges = edges_of(triangles)
    if not edges.closed or (triangles == triangles[:, [1, 2, 0]]).any():
        points, triangles = welded(points, triangles, cleanup)
        edges = edges_of(triangles)
    if not edges.opposed.all():
        triangles = wound_alike(triangles, edges, cleanup)
    points, triangles = largest_piece(points, triangles, edges, cleanup)
    if edges.crowded:
        cleanup.notes.append(f"Separated the faces at {counted(edges.crowded, 'non-manifold edge')}.")
    if not edges.closed:
        points, triangles = with_holes_filled(*unpinched(points, triangles), cleanup)
        mended = edges_of(triangles)
        if not (mended.closed and mended.opposed.all()):
            raise InputError("The faces of the mesh are too tangled to close. Make it again from a label map.")
    volume = enclosed_volume(points, triangles)
    if abs(volume) <= LEAST_PLUMPNESS * length(area_vectors(points, triangles)).sum() ** 1.5:
        raise InputError("The mesh is flat: it encloses no volume. A skeleton needs the surface of a solid object.")
    if volume < 0:
        triangles = np.ascontiguousarray(triangles[:, ::-1])
        cleanup.notes.append("The faces were wound inward, and were turned outward.")
    report_handles(points, triangles, cleanup)
    return cleanup.surface(points, triangles)


def surface_from_polydata(polydata: Any) -> Surface:
    """As `surface_from_mesh`, for a vtkPolyData of triangles, strips or other polygons, in RAS mm."""
    if polydata is None or polydata.GetNumberOfPolys() + polydata.GetNumberOfStrips() == 0:
        raise InputError(NO_FACES)
    polygons, strips = polydata.GetPolys(), polydata.GetStrips()
    triangle_count = sum(check_cells(cells, polydata.GetNumberOfPoints()) for cells in (polygons, strips))
    check_mesh_size(polydata.GetNumberOfPoints(), triangle_count)
    if strips.GetNumberOfCells() or polygons.IsHomogeneous() != 3:
        splitter = vtkTriangleFilter()
        splitter.SetInputData(polydata)
        splitter.PassLinesOff()
        splitter.PassVertsOff()
        splitter.Update()
        polydata = splitter.GetOutput()
    return surface_from_mesh(*from_polydata(polydata))


def check_cells(cells: Any, point_count: int) -> int:
    """Refuse a vtkCellArray that would crash VTK's filters, and return the number of triangles that it makes."""
    if cells.GetNumberOfCells() == 0:
        return 0
    indices, offsets = vtk_to_numpy(cells.GetConnectivityArray()), vtk_to_numpy(cells.GetOffsetsArray())
    sizes = np.diff(offsets)
    if offsets[0] != 0 or offsets[-1] != len(indices) or sizes.min() < 0:
        raise InputError(BAD_INDICES)
    if len(indices) and (indices.min() < 0 or indices.max() >= point_count):
        raise InputError(BAD_INDICES)
    return int(np.maximum(sizes - 2, 0).sum())


def _checked(points: Any, triangles: Any) -> tuple[Array, Array]:
    try:
        points, triangles = np.asarray(points, dtype=float), np.asarray(triangles)
    except (TypeError, ValueError):
        raise InputError("A mesh must be two arrays of numbers: points (n, 3) and triangles (m, 3).") from None
    if triangles.size == 0:
        raise InputError(NO_FACES)
    if points.shape[1:] != (3,) or triangles.shape[1:] != (3,) or triangles.dtype.kind not in "iu":
        raise InputError(
            f"A mesh must be points (n, 3) and triangles (m, 3) of whole numbers, "
            f"not {points.shape} and {triangles.shape} of {triangles.dtype}."
        )
    check_mesh_size(len(points), len(triangles))
    if triangles.min() < 0 or triangles.max() >= len(points):
        raise InputError(BAD_INDICES)
    points, triangles = without_unused_points(points.copy(), triangles.astype(np.int64))
    if unusable := int((~(np.abs(points) < LARGEST_COORDINATE)).any(axis=1).sum()):
        raise InputError(
            f"The mesh has NaN or infinite coordinates at {counted(unusable, 'point')}. It is damaged: export it again."
        )
    return points, triangles
