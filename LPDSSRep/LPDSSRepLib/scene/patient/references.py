"""The references in a scene. Each is a text node with the JSON of a saved one, so it survives in a .mrb."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from lpdssrep import InputError, Reference, load_reference
from lpdssrep.files import PathLike
from lpdssrep.patient import REFERENCE_FILE, loads_reference

from ..nodes import addTextNode, nodesOfClass
from ..selection import Selection

# Saved in users' scenes.
REFERENCE = "LPDSSRep.Reference"


def referenceNodes(scene: Any) -> list[Any]:
    return [node for node in nodesOfClass(scene, "vtkMRMLTextNode") if node.GetAttribute(REFERENCE)]


def referenceIn(node: Any) -> Reference:
    """The same object until the text changes."""
    digest, reference = getattr(node, "lpdssrepCache", (None, None))
    if reference is None or digest != hash(node.GetText()):
        try:
            reference = loads_reference(node.GetText())
        except InputError as error:
            raise InputError(f"{node.GetName()}: {error}") from None
        node.lpdssrepCache = hash(node.GetText()), reference
    return reference


def useReference(scene: Any, reference: Reference | PathLike, name: str = "") -> Any:
    """Keep it in the scene, once, and choose it."""
    if not isinstance(reference, Reference):
        path, reference = Path(reference).absolute(), load_reference(reference)
        name = name or (path.parent.name if path.name == REFERENCE_FILE else path.name.partition(".")[0])
    text = reference.dumps()
    node = next((each for each in referenceNodes(scene) if each.GetText() == text), None)
    if node is None:
        node = addTextNode(scene, name or "Reference", text, REFERENCE_FILE.partition(".")[2], {REFERENCE: "1"})
    Selection(scene).reference = node
    return node
