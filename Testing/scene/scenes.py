"""Nodes for tests, on the `slicer-core` package and inside Slicer alike."""

import numpy as np
import vtk
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from LPDSSRepLib.scene.drawing import Drawing
from LPDSSRepLib.scene.nodes import nodesOfClass
from LPDSSRepLib.scene.store import FitStore


def vtk_matrix(array):
    matrix = vtk.vtkMatrix4x4()
    matrix.DeepCopy(np.ravel(array).tolist())
    return matrix


def add_label_map(scene, values, affine, name="Labels"):
    image = vtk.vtkImageData()
    image.SetDimensions(*values.shape)
    image.GetPointData().SetScalars(numpy_to_vtk(values.ravel(order="F"), deep=True))
    node = scene.AddNewNodeByClass("vtkMRMLLabelMapVolumeNode", name)
    node.SetIJKToRASMatrix(vtk_matrix(affine))
    node.SetAndObserveImageData(image)
    return node


def put_under_matrix(node, matrix):
    transform = node.GetScene().AddNewNodeByClass("vtkMRMLLinearTransformNode")
    transform.SetMatrixTransformToParent(vtk_matrix(matrix))
    node.SetAndObserveTransformNodeID(transform.GetID())
    return transform


def erase_a_voxel(node, index=0):
    """From the edge of a segment, with the event that the Segment Editor sends."""
    segment = node.GetSegmentation().GetNthSegment(index)
    image = segment.GetRepresentation("Binary labelmap")
    values = vtk_to_numpy(image.GetPointData().GetScalars())
    values[np.flatnonzero(values == segment.GetLabelValue())[-1]] = 0
    image.Modified()


def disc_in_one_slice():
    i, j = np.ogrid[-30:31, -14:15]
    return np.pad((((i / 26) ** 2 + (j / 10) ** 2) < 1)[..., None], [(0, 0), (0, 0), (2, 2)]), np.eye(4)


def points_of(model):
    return np.array(vtk_to_numpy(model.GetPolyData().GetPoints().GetData()))


def drawing_of(scene, index=0):
    return Drawing(FitStore(scene).all()[index].node)


def model_named(scene, name):
    (model,) = [each for each in nodesOfClass(scene, "vtkMRMLModelNode") if each.GetName() == name]
    return model


def node_classes(scene):
    return sorted(scene.GetNthNode(index).GetClassName() for index in range(scene.GetNumberOfNodes()))
