"""The charts, tables and labels of a result: one node for each key, all in one subject-hierarchy folder.

The attribute below is saved in users' scenes.
"""

from __future__ import annotations

from typing import Any

import vtk

from LPDSSRepLib.scene.drawing import moveIntoFolder, removeFromTree
from LPDSSRepLib.scene.nodes import markedNode, newMarkedNode, nodesOfClass

OUTPUT = "LPDSSRepGroupStats.Output"
CHART, SERIES, TABLE = "vtkMRMLPlotChartNode", "vtkMRMLPlotSeriesNode", "vtkMRMLTableNode"
LABELS = "vtkMRMLMarkupsFiducialNode"
STALE_MARK = " (out of date)"


def findOutput(scene: Any, className: str, key: str) -> Any:
    return markedNode(scene, className, OUTPUT, key)


def output(scene: Any, className: str, key: str, name: str) -> Any:
    node = findOutput(scene, className, key)
    if node is None:
        node = newMarkedNode(scene, className, OUTPUT, key, name)
        moveIntoFolder(node, _folder(scene, create=True))
    node.SetName(name)
    return node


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
