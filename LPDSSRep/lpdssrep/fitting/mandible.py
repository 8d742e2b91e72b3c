"""Splitting a mandible into two hemimandibles, which are regular objects (paper, supplement on irregular objects)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree
from vtkmodules.vtkCommonDataModel import vtkPlane, vtkPlaneCollection
from vtkmodules.vtkFiltersGeneral import vtkClipClosedSurface

from ..arrays import Array, transformed, unit
from ..errors import FitError
from ..surface.polydata import isosurface, to_polydata
from ..surface.repair import surface_from_polydata
from ..surface.surface import Surface
from .geometry.solid import Solid, solid_of
from .numbering import LEAST_COSINE, RIGHT

MIRROR_SAMPLES = 1500
MIRROR_PASSES = 30
# In mean thicknesses: how far the mirror image may lie from the object, on average, without and with a warning.
ROUTINE_ASYMMETRY, GREATEST_ASYMMETRY = 0.5, 1.5


def hemimandibles(surface: Surface) -> tuple[Surface, Surface]:
    """The left and the right half, cut at the plane of mirror symmetry and closed flat."""
    solid = solid_of(surface)
    origin, normal, asymmetry = _midplane(solid)
    origin, normal = transformed(solid.to_world, origin), unit(solid.to_world[:3, :3] @ normal)
    normal *= 1 if normal @ RIGHT >= 0 else -1
    warnings = list(surface.warnings)
    if asymmetry > ROUTINE_ASYMMETRY:
        warnings.append("The two sides of the jaw differ much, so the cut may miss the midline. Look at both halves.")
    if normal @ RIGHT < LEAST_COSINE:
        warnings.append("The jaw does not lie across the left-right axis, so the halves' names may be swapped.")
    halves = []
    for name, way in (("left", -1), ("right", 1)):
        half = _clipped(surface, origin, way * normal)
        note = f"This is the {name} half of a jaw that was cut at its plane of symmetry."
        notes = (*surface.notes, note, *half.notes)
        halves.append(replace(half, notes=notes, warnings=(*warnings, *half.warnings), voxel_size=surface.voxel_size))
    return halves[0], halves[1]


def _midplane(solid: Solid) -> tuple[Array, Array, float]:
    """A point and the normal of the mirror plane that passes between the two arms, and the mean mismatch."""
    centroid = (np.array(solid.field.shape) - 1) / 2
    if solid.distance(centroid[None])[0] < 0:
        raise FitError("The object is not U-shaped like a mandible, so it has no midline to cut at. Fit it whole.")
    points = isosurface(solid.field, 0.0)[0]
    tree, samples = cKDTree(points), points[:: max(1, len(points) // MIRROR_SAMPLES)]
    found = []
    for normal in np.eye(3):
        origin = centroid
        for _ in range(MIRROR_PASSES):
            misses, nearest = tree.query(samples - 2 * np.outer((samples - origin) @ normal, normal))
            origin = (samples.mean(axis=0) + points[nearest].mean(axis=0)) / 2
            products = (samples - origin).T @ (points[nearest] - origin)
            normal = np.linalg.eigh(products + products.T)[1][:, 0]  # noqa: PLW2901
        # A flat arch is also its own mirror image top to bottom, but that plane cuts all along it.
        cut = np.mean(np.abs((points - origin) @ normal) < solid.thickness)
        found.append((misses.mean() / solid.thickness, cut, origin, normal))
    asymmetry, _, origin, normal = min(found, key=lambda plane: plane[0] + 5 * plane[1])
    if asymmetry > GREATEST_ASYMMETRY:
        raise FitError("The object has no plane of symmetry to cut at. Check that it is a whole mandible.")
    return origin, normal, float(asymmetry)


def _clipped(surface: Surface, origin: Array, normal: Array) -> Surface:
    plane, planes, clip = vtkPlane(), vtkPlaneCollection(), vtkClipClosedSurface()
    plane.SetOrigin(*origin)
    plane.SetNormal(*normal)
    planes.AddItem(plane)
    clip.SetInputData(to_polydata(surface.points, surface.triangles))
    clip.SetClippingPlanes(planes)
    clip.Update()
    return surface_from_polydata(clip.GetOutput())
