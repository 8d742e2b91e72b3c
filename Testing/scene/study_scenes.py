"""Cohorts in a scene, on the `slicer-core` package and inside Slicer alike."""

import sys
from contextlib import contextmanager

import numpy as np
import vtk
from vtkmodules.util.numpy_support import vtk_to_numpy

from cohorts import two_groups
from lpdssrep import StudyOptions
from lpdssrep.io.images.reader import read_image
from LPDSSRepGroupStatsLib.scene.cohort import Cohort
from LPDSSRepGroupStatsLib.scene.gathering import rowsOfNodes
from LPDSSRepGroupStatsLib.scene.orders import StudyOrder
from LPDSSRepLib.scene.drawing import moveIntoFolder
from LPDSSRepLib.scene.samples import addSegmentation
from LPDSSRepLib.scene.store import FitStore


def bean(seed):
    """A mask and its affine: a small, bent and tapering object of random proportions."""
    a, b, c = (16, 7, 4) * np.exp(np.random.default_rng(seed).normal(0, 0.06, 3))
    x, y, z = np.mgrid[-21:22, -12:17, -8:11]
    inside = (x / a) ** 2 + ((y - 0.02 * x**2) / (b + 0.12 * x)) ** 2 + ((z - 0.01 * x**2) / c) ** 2 < 1
    return inside.astype(np.uint8), np.eye(4)


def add_beans(scene, group, seeds):
    """Segmentations in a folder, each with the segments "cube" and "hippocampus"."""
    tree, cube = scene.GetSubjectHierarchyNode(), np.zeros_like(bean(0)[0])
    cube[1:4, 1:4, 1:4] = 1
    folder = tree.CreateFolderItem(tree.GetSceneItemID(), group)
    nodes = [addSegmentation(scene, f"{group}{s}", {"cube": (cube, np.eye(4)), "hippocampus": bean(s)}) for s in seeds]
    for node in nodes:
        moveIntoFolder(node, folder)
    return nodes


def add_fit_nodes(scene, counts=(10, 10)):
    """The controls' nodes, and those of the patients, who have a bump."""
    nodes = [FitStore(scene).put(fit).node for fit in two_groups(counts)[0]]
    return nodes[: counts[0]], nodes[counts[0] :]


@contextmanager
def without_reports():
    """As if Matplotlib were missing. Drawing a report takes seconds."""
    names = ("lpdssrep.report.html", "lpdssrep.structures.page")
    before = {name: sys.modules[name] for name in names if name in sys.modules}
    sys.modules.update(dict.fromkeys(names))
    try:
        yield
    finally:
        for name in names:
            del sys.modules[name]
        sys.modules.update(before)


def values_of(model):
    return vtk_to_numpy(model.GetPolyData().GetPointData().GetScalars())


def hue_at(model, value):
    """Which of red and blue prevails where the model has this value, by its own colour table and range."""
    display, table, color = model.GetDisplayNode(), vtk.vtkLookupTable(), [0.0] * 3
    table.DeepCopy(display.GetColorNode().GetLookupTable())
    table.SetRange(display.GetScalarRange())
    table.GetColor(value, color)
    return hue_of(color)


def hue_of(color):
    return "red" if color[0] > 1.5 * color[2] else "blue" if color[2] > 1.5 * color[0] else "pale"


def cohort_of(first, second, **choices):
    return Cohort(**choices).withRows([*rowsOfNodes(first, "control"), *rowsOfNodes(second, "patient")])


def gathered(scene, cohort, **options):
    order = StudyOrder(scene, cohort, StudyOptions(**options))
    list(order.gather())
    return order


def add_hippocampi(scene, real_data, count=None):
    """Real hippocampi as segmentation nodes, dealt into two folders in turn."""
    tree, nodes = scene.GetSubjectHierarchyNode(), []
    folders = [tree.CreateFolderItem(tree.GetSceneItemID(), name) for name in ("group A", "group B")]
    for index, file in enumerate(sorted(real_data.glob("hippocampi/*.nii.gz"))[:count]):
        image = read_image(file, ".nii.gz")
        nodes.append(addSegmentation(scene, file.name.split(".")[0], {"hippocampus": (image.layers[0], image.affine)}))
        moveIntoFolder(nodes[-1], folders[index % 2])
    return nodes
