"""Small things about MRML nodes that several files need."""

from __future__ import annotations

from typing import Any

import slicer


def nodesOfClass(scene: Any, className: str) -> list[Any]:
    return [scene.GetNthNodeByClass(index, className) for index in range(scene.GetNumberOfNodesByClass(className))]


def markedNode(scene: Any, className: str, attribute: str, value: str) -> Any:
    """The first with that value of the attribute, or None."""
    return next((node for node in nodesOfClass(scene, className) if node.GetAttribute(attribute) == value), None)


def newMarkedNode(scene: Any, className: str, attribute: str, value: str, name: str) -> Any:
    """Observers of the scene meet it with its mark and name."""
    node = getattr(slicer, className)()
    node.SetName(name)
    node.SetAttribute(attribute, value)
    return scene.AddNode(node)


def addTextNode(scene: Any, name: str, text: str, extension: str, attributes: dict[str, str]) -> Any:
    """One that is saved as a file of its own, with that extension."""
    node = slicer.vtkMRMLTextNode()
    # Slicer can't reopen a .mrb in which the name of a node with a file has an ampersand.
    node.SetName(scene.GenerateUniqueName(name.replace("&", "+")))
    node.SetText(text)
    for key, value in attributes.items():
        node.SetAttribute(key, value)
    addWithFile(scene, node, extension)
    return node


def addWithFile(scene: Any, textNode: Any, extension: str) -> None:
    textNode.SetForceCreateStorageNode(slicer.vtkMRMLTextNode.CreateStorageNodeAlways)
    scene.AddNode(textNode)
    textNode.AddDefaultStorageNode()
    # A .mrb is written by the storage node alone, without our file writer.
    textNode.GetStorageNode().SetSupportedReadFileExtensions([extension])
    textNode.GetStorageNode().SetSupportedWriteFileExtensions([extension])


def moduleNode(scene: Any, moduleName: str) -> Any:
    """A module's parameter node, made on first use."""
    node = scene.GetSingletonNode(moduleName, "vtkMRMLScriptedModuleNode")
    if node is None:
        node = slicer.vtkMRMLScriptedModuleNode()
        node.SetName(moduleName)
        node.SetSingletonTag(moduleName)
        node.SetModuleName(moduleName)
        node.SetAttribute("ModuleName", moduleName)
        node = scene.AddNode(node)
    return node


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
