"""Finding subjects: in the scene, in its folders, in a cohort table and in folders of files."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import vtk

from lpdssrep import InputError
from lpdssrep.cohort import read_cohort
from lpdssrep.io import INPUT_SUFFIXES, subject_names
from lpdssrep.model import SUFFIX
from LPDSSRepLib.scene.drawing import FOLDER, LAYER
from LPDSSRepLib.scene.nodes import isA, nodesOfClass
from LPDSSRepLib.scene.store import FitStore, StoredFit, isFitNode
from LPDSSRepLib.scene.subjects import segmentNames

from .cohort import Cohort, Row

SHAPE_CLASSES = ("vtkMRMLSegmentationNode", "vtkMRMLLabelMapVolumeNode", "vtkMRMLModelNode")
FILE_ENDINGS = (*INPUT_SUFFIXES, SUFFIX, ".srep.json")


def isSubjectNode(node: Any) -> bool:
    if any(isA(node, className) for className in SHAPE_CLASSES):
        return not node.GetHideFromEditors() and not node.GetAttribute(LAYER)
    return isA(node, "vtkMRMLTextNode") and isFitNode(node)


def subjectNodes(scene: Any) -> list[Any]:
    shapes = [node for className in SHAPE_CLASSES for node in nodesOfClass(scene, className) if isSubjectNode(node)]
    return [*shapes, *(stored.node for stored in FitStore(scene).all())]


def rowsOfNodes(nodes: Iterable[Any], group: str) -> list[Row]:
    return [Row((StoredFit(n).name if isFitNode(n) else n.GetName()) or "unnamed", group, n) for n in nodes]


def sceneFolders(scene: Any) -> dict[int, list[Any]]:
    """The subject-hierarchy folders, patients and studies that hold subjects, each with those at any depth."""
    tree = scene.GetSubjectHierarchyNode()
    found = {
        item: [node for child in _below(tree, item) if isSubjectNode(node := tree.GetItemDataNode(child))]
        for item in _below(tree, tree.GetSceneItemID())
        if tree.GetItemLevel(item) and not tree.HasItemAttribute(item, FOLDER)
    }
    return {item: nodes for item, nodes in found.items() if nodes}


def rowsOfSceneFolders(scene: Any, first: int, second: int) -> list[Row]:
    """Each folder's name becomes a group's."""
    tree, folders = scene.GetSubjectHierarchyNode(), sceneFolders(scene)
    if first not in folders or second not in folders:
        raise InputError("Choose two folders. Make them in the Data module, and drag the subjects into them.")
    if set(folders[first]) & set(folders[second]):
        raise InputError("The two folders share subjects. Choose two that do not lie in each other.")
    if tree.GetItemName(first).strip().casefold() == tree.GetItemName(second).strip().casefold():
        raise InputError("The two folders have the same name, and so would their groups. Rename one.")
    return [row for item in (first, second) for row in rowsOfNodes(folders[item], tree.GetItemName(item))]


def rowsOfTable(path: Path, pattern: str = "") -> list[Row]:
    return [
        Row(each.id, each.group, None, str(each.path), each.side, each.label, each.segment, each.covariates)
        for each in read_cohort(path, pattern or None, needs_group=False)
    ]


def rowsOfFiles(*folders: Path) -> list[Row]:
    """The files directly in each folder, whose name becomes their group's."""
    for folder in folders:
        if not (folder.is_absolute() and folder.is_dir()):
            raise InputError(f"{folder}: This is no folder. Choose one by its full path.")
    if len({folder.resolve() for folder in folders}) < len(folders):
        raise InputError("Both groups have the same folder. Choose another for one of them.")
    files = [(file, group) for folder, group in zip(folders, subject_names(folders)) for file in _filesIn(folder)]
    names = subject_names(file for file, _ in files)
    return [Row(name, group, path=str(file)) for name, (file, group) in zip(names, files)]


def segmentCounts(cohort: Cohort) -> Counter[str]:
    """In how many of the cohort's segmentation nodes each name occurs."""
    nodes = [row.node for row in cohort.rows if isA(row.node, "vtkMRMLSegmentationNode")]
    return Counter(name for node in nodes for name in dict.fromkeys(segmentNames(node).values()))


def withObviousSegment(cohort: Cohort) -> Cohort:
    """Choose the segment if there is one name that most subjects have, and no other."""
    total = sum(isA(row.node, "vtkMRMLSegmentationNode") for row in cohort.rows)
    common = [name for name, count in segmentCounts(cohort).items() if 2 * count > total]
    return replace(cohort, segment=common[0]) if len(common) == 1 and total > 1 and not cohort.segment else cohort


def _filesIn(folder: Path) -> list[Path]:
    try:
        files = sorted(file for file in folder.iterdir() if file.name.lower().endswith(FILE_ENDINGS))
    except OSError as error:
        raise InputError(f"{folder}: It can't be read ({error.strerror}). Check its permissions.") from error
    # macOS leaves a hidden ._NAME beside each file on other systems' disks.
    if visible := [file for file in files if not file.name.startswith(".")]:
        return visible
    raise InputError(f"{folder}: It holds no label map, mesh or fit. For files in subfolders, use a cohort table.")


def _below(tree: Any, item: int) -> Iterator[int]:
    items = vtk.vtkIdList()
    tree.GetItemChildren(item, items, True)
    return (items.GetId(index) for index in range(items.GetNumberOfIds()))
