"""A subject as the arrays that `lpdssrep.fit` takes, in world coordinates, and a fingerprint that notices edits."""

from __future__ import annotations

import hashlib
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import slicer
import vtk
from vtkmodules.util.numpy_support import vtk_to_numpy

from lpdssrep import InputError, Settings
from lpdssrep.arrays import Array, transformed
from lpdssrep.io import surface_of
from lpdssrep.surface import (
    NO_FACES,
    check_cells,
    enclosed_volume,
    from_polydata,
    is_name,
    select_label,
    selection_of,
    to_polydata,
)

from .labelNames import labelNames
from .nodes import isA
from .subjects import Subject, labelsIn

BINARY_LABELMAP, CLOSED_SURFACE = "Binary labelmap", "Closed surface"
PROBES = 32
# In mm: far below a voxel, and far above the rounding of a transform in a saved scene.
PROBE_TOLERANCE = 1e-3
# FSL FIRST signs the title line of its meshes, which lies within so many bytes.
FIRST_MARK, TITLE_BYTES = b"fslvtkio", 400
# On the model, because Slicer writes another title when it saves the scene.
FROM_FIRST = "LPDSSRep.FromFirst"
MIRRORED_FIRST = (
    "This model comes from FSL FIRST, whose left-handed coordinates Slicer loads as a mirror image, so anatomical "
    "directions are wrong. Fit FIRST's label map instead, or give the mesh file itself to a study."
)


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A copy of a subject as it is now: a mask with its affine, or points with triangles, before any transform."""

    subject: Subject
    first: Array
    second: Array
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def isMask(self) -> bool:
        return self.first.ndim == 3

    def source(self, smoothing: float | None = None) -> Any:
        """What `lpdssrep.fit` takes, under the node's parent transforms. It can be sent to a worker."""
        placed = self._placed(smoothing)
        if self.subject.part == "slice" or not (self.notes or self.warnings):
            return placed
        surface = surface_of(placed, None, None, None, Settings(smoothing=smoothing))
        return replace(surface, notes=(*self.notes, *surface.notes), warnings=(*self.warnings, *surface.warnings))

    def _placed(self, smoothing: float | None) -> Any:
        parent = self.subject.node.GetParentTransformNode()
        if parent is not None and not parent.IsTransformToWorldLinear():
            return self._warpedSurface(smoothing)
        matrix = vtk.vtkMatrix4x4()
        slicer.vtkMRMLTransformNode.GetMatrixTransformBetweenNodes(parent, None, matrix)
        if self.isMask:
            return self.first, _array(matrix) @ self.second
        return transformed(_array(matrix), self.first), self.second

    def fingerprint(self) -> str:
        """A digest of the shape, then where some of its points lie in the world. See `sameFingerprint`."""
        if self.isMask:
            # Counted from the first voxel, because Slicer crops and pads a segment's extent as it likes.
            voxels = np.flatnonzero(self.first)
            indices = np.array(np.unravel_index(voxels, self.first.shape), dtype=np.int32).T
            content, probes = indices - indices[0], transformed(self.second, _spread(indices))
        else:
            # Sorted, in single precision and without −0, which is all that a model file is sure to keep.
            content = self.first.astype(np.float32) + np.float32(0)
            content = content[np.lexsort(content.T)]
            content, probes = np.append(content, np.float32(len(self.second))), _spread(content)
        digest = hashlib.sha256(np.ascontiguousarray(content).tobytes()).hexdigest()
        return " ".join([digest, *(f"{value:.4f}" for value in toWorld(self.subject.node, probes).ravel())])

    def _warpedSurface(self, smoothing: float | None) -> Any:
        """The surface is warped rather than the voxels, which resampling would coarsen."""
        if self.subject.part == "slice":
            raise InputError("A 2D object is not flat under a non-linear transform. Take it out of the transform.")
        surface = surface_of((self.first, self.second), None, None, None, Settings(smoothing=smoothing))
        points = toWorld(self.subject.node, surface.points)
        if not np.isfinite(points).all():
            raise InputError("The node's transform sends parts of the object nowhere. Correct or remove the transform.")
        winding = 1 if enclosed_volume(points, surface.triangles) > 0 else -1
        notes = (*surface.notes, "The surface was warped by the node's non-linear transform.")
        return replace(surface, points=points, triangles=surface.triangles[:, ::winding], notes=notes)


def snapshotOf(subject: Subject) -> Snapshot:
    if not subject.exists:
        raise InputError("The input has been deleted from the scene.")
    if subject.segmentId:
        return Snapshot(subject, *_segment(subject))
    if isA(subject.node, "vtkMRMLModelNode"):
        return Snapshot(
            subject, *_mesh(subject.node.GetMesh()), warnings=(MIRRORED_FIRST,) * _isFromFirst(subject.node)
        )
    matrix = vtk.vtkMatrix4x4()
    subject.node.GetIJKToRASMatrix(matrix)
    voxels = _voxels(subject.node.GetImageData(), matrix)
    if voxels is None:
        raise InputError(f"{subject.node.GetName()} has no voxels. Load or make the label map first.")
    return _ofLabels(subject, *voxels)


def _ofLabels(subject: Subject, values: Array, affine: Array) -> Snapshot:
    node = subject.node
    names = labelNames(node) if any(map(is_name, subject.labels or ())) else None
    try:
        found = selection_of(values, affine, subject.labels, names)
    except InputError as error:
        if subject.labels is None and "--label" in str(error):
            listed = textwrap.shorten(", ".join(map(str, labelsIn(node))), 200, placeholder=" …")
            raise InputError(f"{node.GetName()} holds the labels {listed}. Choose the object's label.") from None
        raise InputError(_withoutFlags(str(error))) from None
    if subject.part == "slice":
        return Snapshot(subject, *found.complete())
    return Snapshot(subject, found.mask, found.affine, found.notes, tuple(map(_withoutFlags, found.warnings)))


def _withoutFlags(message: str) -> str:
    return message.replace("with --label-table", "under Names in the LPDSSRep module")


def _isFromFirst(node: Any) -> bool:
    if (storage := node.GetStorageNode()) is not None and (storage.GetFileName() or "").lower().endswith(".vtk"):
        with suppress(OSError), Path(storage.GetFileName()).open("rb") as file:
            if FIRST_MARK in file.read(TITLE_BYTES):
                node.SetAttribute(FROM_FIRST, "1")
    return node.GetAttribute(FROM_FIRST) is not None


def sameFingerprint(one: str, other: str) -> bool:
    (digest, *probes), (otherDigest, *otherProbes) = one.split(" "), other.split(" ")
    if digest != otherDigest or len(probes) != len(otherProbes):
        return False
    return bool(np.allclose(np.array(probes, float), np.array(otherProbes, float), rtol=0, atol=PROBE_TOLERANCE))


def toWorld(node: Any, points: Array) -> Array:
    transform, moved = vtk.vtkGeneralTransform(), vtk.vtkPoints()
    slicer.vtkMRMLTransformNode.GetTransformBetweenNodes(node.GetParentTransformNode(), None, transform)
    moved.SetDataTypeToDouble()
    transform.TransformPoints(to_polydata(points).GetPoints(), moved)
    return np.array(vtk_to_numpy(moved.GetData()))


def _segment(subject: Subject) -> tuple[Array, Array]:
    """From the segmentation's source representation, which is also what its file holds."""
    segmentation, segment = subject.node.GetSegmentation(), subject.segment
    empty = InputError(f"The segment {segment.GetName()!r} is empty. Segment the object first.")
    image = segment.GetRepresentation(BINARY_LABELMAP)
    if image is None or segmentation.GetSourceRepresentationName() == CLOSED_SURFACE:
        mesh = segment.GetRepresentation(CLOSED_SURFACE)
        if mesh is not None and mesh.GetNumberOfCells():
            return _mesh(mesh)
        if segmentation.GetSourceRepresentationName() in (BINARY_LABELMAP, CLOSED_SURFACE):
            raise empty
        raise InputError("The segment has no binary labelmap. Create that representation in the Segmentations module.")
    matrix = vtk.vtkMatrix4x4()
    image.GetImageToWorldMatrix(matrix)
    voxels = _voxels(image, matrix)
    if voxels is None or not (voxels[0] == segment.GetLabelValue()).any():
        raise empty
    return _withRim(*select_label(*voxels, segment.GetLabelValue()), _grids(segmentation))


def _grids(segmentation: Any) -> Iterator[tuple[Array, Array]]:
    """The affine and (3, 2) extent of the image that was segmented, and of each layer. A saved file spans them all."""
    converter, matrix, extent = slicer.vtkSegmentationConverter, vtk.vtkMatrix4x4(), [0] * 6
    geometry = segmentation.GetConversionParameter(converter.GetReferenceImageGeometryParameterName())
    if geometry and converter.DeserializeImageGeometry(geometry, matrix, extent):
        yield _array(matrix), np.reshape(extent, (3, 2))
    for index in range(segmentation.GetNumberOfLayers(BINARY_LABELMAP)):
        layer = segmentation.GetLayerDataObject(index, BINARY_LABELMAP)
        if layer is not None and not layer.IsEmpty():
            layer.GetImageToWorldMatrix(matrix)
            yield _array(matrix), np.reshape(layer.GetExtent(), (3, 2))


def _withRim(mask: Array, affine: Array, grids: Iterable[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Slicer crops a segment to its voxels. Only the border of the image itself is a sign that it was cut off."""
    rim = np.zeros((3, 2), dtype=int)
    for gridAffine, extent in grids:
        if np.allclose(gridAffine[:3, :3], affine[:3, :3], atol=1e-4):
            start = np.rint(transformed(np.linalg.inv(gridAffine), affine[:3, 3]))
            rim |= np.c_[start > extent[:, 0], start + mask.shape - 1 < extent[:, 1]]
    shifted = affine.copy()
    shifted[:3, 3] = transformed(affine, -rim[:, 0])
    return np.pad(mask, rim), shifted


def _voxels(image: Any, matrix: Any) -> tuple[Array, Array] | None:
    """A view of the values [i, j, k], and its affine."""
    if image is None or image.GetNumberOfPoints() == 0 or image.GetPointData().GetScalars() is None:
        return None
    if image.GetNumberOfScalarComponents() != 1:
        raise InputError("The volume has several values in each voxel, like a colour image. Give a label map.")
    affine = _array(matrix)
    affine[:3, 3] = transformed(affine, np.array(image.GetExtent()[::2]))
    return vtk_to_numpy(image.GetPointData().GetScalars()).reshape(image.GetDimensions()[::-1]).T, affine


def _mesh(mesh: Any) -> tuple[Array, Array]:
    if mesh is not None and not mesh.IsA("vtkPolyData"):
        outside = vtk.vtkGeometryFilter()
        outside.SetInputData(mesh)
        outside.Update()
        mesh = outside.GetOutput()
    if mesh is None or not sum(
        check_cells(each, mesh.GetNumberOfPoints()) for each in (mesh.GetPolys(), mesh.GetStrips())
    ):
        raise InputError(NO_FACES)
    triangles = vtk.vtkTriangleFilter()
    triangles.SetInputData(mesh)
    triangles.PassLinesOff()
    triangles.PassVertsOff()
    triangles.Update()
    return from_polydata(triangles.GetOutput())


def _spread(rows: Array) -> Array:
    return rows[np.linspace(0, len(rows) - 1, PROBES).astype(int)]


def _array(matrix: Any) -> Array:
    return np.array([[matrix.GetElement(row, column) for column in range(4)] for row in range(4)])
