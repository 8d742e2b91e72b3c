"""The charts, tables and labels of a result: one node for each key, all in one subject-hierarchy folder.

The attribute below is saved in users' scenes.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import slicer
import vtk
from vtkmodules.util.numpy_support import numpy_to_vtk

from LPDSSRepLib.scene.drawing import moveIntoFolder, removeFromTree
from LPDSSRepLib.scene.nodes import nodesOfClass

OUTPUT = "LPDSSRepGroupStats.Output"
CHART, SERIES, TABLE = "vtkMRMLPlotChartNode", "vtkMRMLPlotSeriesNode", "vtkMRMLTableNode"
LABELS = "vtkMRMLMarkupsFiducialNode"
STALE_MARK = " (out of date)"


def findOutput(scene: Any, className: str, key: str) -> Any:
    return next((node for node in nodesOfClass(scene, className) if node.GetAttribute(OUTPUT) == key), None)


def output(scene: Any, className: str, key: str, name: str) -> Any:
    node = findOutput(scene, className, key)
    if node is None:
        node = getattr(slicer, className)()
        node.SetAttribute(OUTPUT, key)
        node.SetName(name)
        moveIntoFolder(scene.AddNode(node), _folder(scene, create=True))
    node.SetName(name)
    return node


def fillTable(table: Any, columns: Mapping[str, Sequence[Any] | np.ndarray]) -> Any:
    """Arrays become columns of numbers, and lists columns of text."""
    wasModifying = table.StartModify()
    table.RemoveAllColumns()
    for name, values in columns.items():
        if isinstance(values, np.ndarray):
            column = numpy_to_vtk(np.ascontiguousarray(values, dtype=float), deep=True)
        else:
            column = vtk.vtkStringArray()
            for value in values:
                column.InsertNextValue("" if value is None else str(value))
        column.SetName(name)
        table.AddColumn(column)
    table.SetUseColumnTitleAsColumnHeader(True)
    table.SetLocked(True)
    table.EndModify(wasModifying)
    return table


def markOutputs(scene: Any, outOfDate: bool) -> None:
    """In titles and names, for those who look at a plot or a table without the panel."""
    for node in (*nodesOfClass(scene, CHART), *nodesOfClass(scene, TABLE)):
        if "/" not in (node.GetAttribute(OUTPUT) or "/"):
            node.SetName(marked(node.GetName(), outOfDate))
            if node.IsA(CHART):
                node.SetTitle(marked(node.GetTitle() or "", outOfDate))


def marked(text: str, outOfDate: bool) -> str:
    return text.removesuffix(STALE_MARK) + STALE_MARK * outOfDate


def removeOutputs(scene: Any, keyStart: str = "") -> None:
    for className in (CHART, SERIES, TABLE, LABELS):
        for node in nodesOfClass(scene, className):
            if (key := node.GetAttribute(OUTPUT)) and key.startswith(keyStart):
                removeFromTree(node)
    tree, folder = scene.GetSubjectHierarchyNode(), _folder(scene)
    if folder and not tree.GetNumberOfItemChildren(folder):
        tree.RemoveItem(folder)


def _folder(scene: Any, create: bool = False) -> int:
    tree, items = scene.GetSubjectHierarchyNode(), vtk.vtkIdList()
    tree.GetItemChildren(tree.GetSceneItemID(), items, True)
    found = (items.GetId(index) for index in range(items.GetNumberOfIds()))
    folder = next((item for item in found if tree.HasItemAttribute(item, OUTPUT)), 0)
    if create and not folder:
        folder = tree.CreateFolderItem(tree.GetSceneItemID(), "Plots and tables of the study")
        tree.SetItemAttribute(folder, OUTPUT, "1")
        tree.SetItemExpanded(folder, False)
    return int(folder)
