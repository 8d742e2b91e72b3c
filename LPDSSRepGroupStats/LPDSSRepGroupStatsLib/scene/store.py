"""The cohort and the result in the scene. What is named here is saved in users' scenes, and must stay readable.

The cohort is a scripted-module node: JSON in one parameter, and a reference to each subject's node.
The result is a text node: a line of JSON that says what it was computed from, then the text of `jobs.packing`.
The overview of several structures is a scripted-module node too, with JSON in one parameter.
None is a singleton, so importing a second scene overwrites nothing. The last of each is the current one.
"""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import slicer

from lpdssrep import InputError, StudyResult
from LPDSSRepLib.scene.nodes import moduleNode, nodesOfClass, removeWithHelpers

from ..jobs.packing import DAMAGED, unpack
from .cohort import Cohort, Row

MODULE_NAME = "LPDSSRepGroupStats"
SCENE_VERSION = "1"
# Their value is the scene version.
COHORT, RESULT = f"{MODULE_NAME}.Cohort", f"{MODULE_NAME}.Result"
OVERVIEW = f"{MODULE_NAME}.Overview"
DOCUMENT, SUBJECT_ROLE = "document", "subject{}"
RESULT_NAME = "LPDSSRep study result"


@dataclass(frozen=True, eq=False)
class StoredResult:
    """`inputs` is None unless the panel's cohort was run; `origin` then says where the result came from."""

    node: Any
    result: StudyResult
    inputs: dict[str, Any] | None
    origin: str

    @property
    def packed(self) -> str:
        return str(self.node.GetText().partition("\n")[2])


@dataclass(frozen=True)
class StoredOverview:
    """What `jobs.structures.overviewIn` gave, and `inputs` as for a result. The studies stay in the folder."""

    node: Any
    folder: str
    digest: str
    answer: str
    warnings: list[str]
    contrast: str
    structures: list[dict[str, Any]]
    inputs: dict[str, Any] | None

    @property
    def folders(self) -> list[str]:
        return [str(Path(self.folder) / each["folder"]) for each in self.structures]


def readCohort(scene: Any) -> Cohort:
    node = _last(scene, "vtkMRMLScriptedModuleNode", COHORT)
    if node is None:
        return Cohort()
    _checkVersion(node, COHORT)
    try:
        document = json.loads(node.GetParameter(DOCUMENT))
        rows = tuple(
            Row(**_tuples(row), node=node.GetNodeReference(SUBJECT_ROLE.format(index)))
            for index, row in enumerate(document["rows"])
        )
        return Cohort(**{**_tuples(document), "rows": rows})
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError("The cohort in this scene is damaged. Add its subjects again.") from error


def writeCohort(scene: Any, cohort: Cohort) -> None:
    node = _ours(scene, "vtkMRMLScriptedModuleNode", COHORT, "LPDSSRep cohort")
    rows = [{key: value for key, value in vars(row).items() if key != "node"} for row in cohort.rows]
    wasModifying = node.StartModify()
    node.SetParameter(DOCUMENT, json.dumps({**vars(cohort), "rows": rows}))
    wanted = {SUBJECT_ROLE.format(index): row.node.GetID() for index, row in enumerate(cohort.rows) if row.node}
    roles = [node.GetNthNodeReferenceRole(index) for index in range(node.GetNumberOfNodeReferenceRoles())]
    for role in {*roles, *wanted}:
        if node.GetNodeReferenceID(role) != wanted.get(role):
            node.SetNodeReferenceID(role, wanted.get(role))
    node.EndModify(wasModifying)


def resultNode(scene: Any) -> Any:
    return _last(scene, "vtkMRMLTextNode", RESULT)


def readResult(scene: Any) -> StoredResult | None:
    """The same object until the result changes."""
    node = resultNode(scene)
    if node is None:
        return None
    _checkVersion(node, RESULT)
    # VTK keeps a Python attribute for as long as the node lives. The text is too long to compare at every call.
    time, digest, content = getattr(node, "lpdssrepCache", (None, None, ()))
    if time != node.GetMTime():
        text = node.GetText() or ""
        content = content if digest == hash(text) else _parsed(text)
        node.lpdssrepCache = node.GetMTime(), hash(text), content
    return StoredResult(node, *content)


def writeResult(scene: Any, packed: str, inputs: dict[str, Any] | None = None, origin: str = "") -> None:
    node = _ours(scene, "vtkMRMLTextNode", RESULT, RESULT_NAME)
    node.SetForceCreateStorageNode(node.CreateStorageNodeAlways)
    node.SetText(json.dumps({"inputs": inputs, "origin": origin}) + "\n" + packed)
    node.AddDefaultStorageNode()


def readOverview(scene: Any) -> StoredOverview | None:
    """None once a result that is not of its structures has taken its place."""
    node, stored = _last(scene, "vtkMRMLScriptedModuleNode", OVERVIEW), readResult(scene)
    if node is None:
        return None
    _checkVersion(node, OVERVIEW)
    try:
        overview = StoredOverview(node, **json.loads(node.GetParameter(DOCUMENT)))
        return overview if stored is None or stored.origin in overview.folders else None
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(DAMAGED) from error


def writeOverview(scene: Any, overview: dict[str, Any], inputs: dict[str, Any] | None = None) -> None:
    """It takes the place of the scene's result."""
    removeResults(scene)
    node = _ours(scene, "vtkMRMLScriptedModuleNode", OVERVIEW, "LPDSSRep overview")
    node.SetParameter(DOCUMENT, json.dumps({**overview, "inputs": inputs}))


def removeResults(scene: Any) -> None:
    while (node := resultNode(scene)) is not None:
        removeWithHelpers(node)


def parameterNode(scene: Any) -> Any:
    """It holds the panel's settings, which `panel.parameters` names."""
    return moduleNode(scene, MODULE_NAME)


def _parsed(text: str) -> tuple[StudyResult, Any, str]:
    line, _, packed = text.partition("\n")
    try:
        header = json.loads(line)
        inputs, origin = header["inputs"], str(header["origin"])
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(DAMAGED) from error
    return unpack(packed), inputs, origin


def _last(scene: Any, className: str, attribute: str) -> Any:
    return next((node for node in reversed(nodesOfClass(scene, className)) if node.GetAttribute(attribute)), None)


def _ours(scene: Any, className: str, attribute: str, name: str) -> Any:
    """The node to write into. That of a newer version is left as it is."""
    node = _last(scene, className, attribute)
    if node is None or node.GetAttribute(attribute) != SCENE_VERSION:
        node = getattr(slicer, className)()
        node.SetName(name)
        node.SetAttribute(attribute, SCENE_VERSION)
        scene.AddNode(node)
    return node


def _checkVersion(node: Any, attribute: str) -> None:
    if (version := node.GetAttribute(attribute)) != SCENE_VERSION:
        raise InputError(f"This study was saved by a newer LPDSSRep (scene format {version}). Update the extension.")


def _tuples(document: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(value) if isinstance(value, list) else value for key, value in document.items()}
