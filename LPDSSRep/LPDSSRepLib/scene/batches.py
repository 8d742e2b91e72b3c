"""The subjects that are fitted together with a chosen one."""

from __future__ import annotations

from dataclasses import replace

from lpdssrep import InputError, Settings

from .drawing import LAYER
from .nodes import isA, nodesOfClass
from .store import StoredFit
from .subjects import Subject, labelsIn, segmentNamed, segmentNames


def everySegment(chosen: Subject) -> list[Subject]:
    """Of the same segmentation; or every label of the same label map."""
    if chosen.segmentId:
        return [replace(chosen, segmentId=each) for each in segmentNames(chosen.node)]
    if isA(chosen.node, "vtkMRMLVolumeNode"):
        return [replace(chosen, labels=(each,)) for each in labelsIn(chosen.node)]
    return [chosen]


def everyCase(chosen: Subject) -> tuple[list[Subject], list[tuple[str, str]]]:
    """The same object in every node of the same kind, and the (name, reason) of the nodes that lack it."""
    subjects, lacking = [], []
    for node in nodesOfClass(chosen.node.GetScene(), chosen.node.GetClassName()):
        if node is chosen.node:
            subjects.append(chosen)
        elif not node.GetHideFromEditors() and not node.GetAttribute(LAYER):
            try:
                subjects.append(_namesake(node, chosen))
            except InputError as error:
                lacking.append((node.GetName(), str(error)))
    return subjects, lacking


def isStillValid(stored: StoredFit | None, settings: Settings, template: str = "") -> bool:
    """Whether fitting again could only undo the user's corrections and review."""
    return stored is not None and stored.wasMadeWith(settings, template) and not stored.isOutOfDate()


def _namesake(node: object, chosen: Subject) -> Subject:
    if not chosen.segmentId:
        return replace(chosen, node=node)
    return replace(chosen, node=node, segmentId=segmentNamed(node, chosen.segment.GetName()))
