"""The generated samples as nodes."""

from __future__ import annotations

from typing import Any

import numpy as np
import slicer
import vtk
from vtkmodules.util.numpy_support import numpy_to_vtk

from lpdssrep import InputError, samples
from lpdssrep.arrays import Array
from lpdssrep.surface import Surface

from . import shapes
from .sources import BINARY_LABELMAP

TISSUES = ((0.87, 0.76, 0.62), (0.62, 0.76, 0.87), (0.8, 0.6, 0.72), (0.55, 0.76, 0.66), (0.9, 0.87, 0.55))
GENERATORS: dict[str, Any] = {
    "hippocampus": samples.hippocampus,
    "caudate": samples.caudate,
    "ellipsoid": samples.ellipsoid,
    "bent arm": samples.bent_arm,
    "twisted slab": samples.twisted_slab,
    "jaw": samples.jaw,
}


def addSample(scene: Any, name: str) -> Any:
    if name not in GENERATORS:
        raise InputError(f"There is no sample {name!r}. The samples are: {', '.join(GENERATORS)}.")
    sample, nodeName = GENERATORS[name](), scene.GenerateUniqueName(f"Generated {name}")
    if isinstance(sample, Surface):
        return addModel(scene, nodeName, sample)
    node = addSegmentation(scene, nodeName, {name: sample})
    node.CreateClosedSurfaceRepresentation()
    return node


def addModel(scene: Any, name: str, surface: Surface) -> Any:
    node = scene.AddNewNodeByClass("vtkMRMLModelNode", name)
    node.SetAndObservePolyData(shapes.surface(surface.points, surface.triangles))
    node.CreateDefaultDisplayNodes()
    node.GetDisplayNode().SetColor(*TISSUES[0])
    node.GetDisplayNode().SetVisibility2D(True)
    return node


def addSegmentation(scene: Any, name: str, masks: dict[str, tuple[Array, Array]]) -> Any:
    """A segment for each name, from its mask [i, j, k] and affine. The first mask's grid is taken as the image's."""
    node = scene.AddNewNodeByClass("vtkMRMLSegmentationNode", name)
    node.CreateDefaultDisplayNodes()
    for index, (segmentName, (mask, affine)) in enumerate(masks.items()):
        if index == 0:
            setImageGrid(node, mask.shape, affine)
        image, segment = _grid(mask.shape, affine), slicer.vtkSegment()
        image.GetPointData().SetScalars(numpy_to_vtk((mask != 0).astype(np.uint8).ravel(order="F"), deep=True))
        segment.SetName(segmentName)
        segment.SetColor(*TISSUES[index % len(TISSUES)])
        segment.AddRepresentation(BINARY_LABELMAP, image)
        node.GetSegmentation().AddSegment(segment)
    return node


def setImageGrid(node: Any, shape: tuple[int, ...], affine: Array) -> None:
    converter = slicer.vtkSegmentationConverter
    node.GetSegmentation().SetConversionParameter(
        converter.GetReferenceImageGeometryParameterName(), converter.SerializeImageGeometry(_grid(shape, affine))
    )


def _grid(shape: tuple[int, ...], affine: Array) -> Any:
    matrix, image = vtk.vtkMatrix4x4(), slicer.vtkOrientedImageData()
    matrix.DeepCopy(np.ravel(affine).tolist())
    image.SetDimensions(*shape)
    image.SetImageToWorldMatrix(matrix)
    return image
