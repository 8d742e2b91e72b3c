"""Small things about MRML nodes that several files need."""

from __future__ import annotations

from typing import Any


def nodesOfClass(scene: Any, className: str) -> list[Any]:
    return [scene.GetNthNodeByClass(index, className) for index in range(scene.GetNumberOfNodesByClass(className))]


def isA(node: Any, className: str) -> bool:
    return hasattr(node, "IsA") and bool(node.IsA(className))


def removeWithHelpers(node: Any) -> None:
    """Remove a node with its display and storage nodes, which the scene alone would leave behind."""
    scene = node.GetScene()
    helpers = [
        node.GetNthNodeReference(role, index)
        for role in ("display", "storage")
        for index in range(node.GetNumberOfNodeReferences(role))
    ]
    for each in (*reversed(helpers), node):
        if each is not None and each.GetScene() is not None:
            scene.RemoveNode(each)
