"""What the user is working on. It lives in the module's parameter node, so the panel follows the console."""

from __future__ import annotations

from typing import Any

from lpdssrep.surface import parse_label

from .nodes import isA, moduleNode
from .store import StoredFit
from .subjects import Subject, segmentNames, subjectOf

MODULE_NAME = "LPDSSRep"
# How the input is fitted, and the parts that this gives.
KINDS = {"solid": ("",), "slice": ("slice",), "halves": ("left", "right")}


def parameterNode(scene: Any) -> Any:
    return moduleNode(scene, MODULE_NAME)


class _Text:
    """A parameter, saved in users' scenes under the attribute's name."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, selection: Selection, owner: type) -> str:
        return selection.node.GetParameter(self._name) or ""

    def __set__(self, selection: Selection, value: str) -> None:
        selection.node.SetParameter(self._name, value)


class _Reference:
    """A node reference, saved in users' scenes under the attribute's name."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, selection: Selection, owner: type) -> Any:
        return selection.node.GetNodeReference(self._name)

    def __set__(self, selection: Selection, value: Any) -> None:
        selection.node.SetNodeReferenceID(self._name, value and value.GetID())


class Selection:
    input, fitNode, vertices, template = _Reference(), _Reference(), _Reference(), _Reference()
    segmentId, labels, kind = _Text(), _Text(), _Text()
    # The kind of comparison, and the node of its norms.
    against, reference = _Text(), _Reference()
    # The `candidateKey` of what is drawn in place of the kept candidate.
    preview = _Text()

    def __init__(self, scene: Any) -> None:
        self._scene = scene

    @property
    def node(self) -> Any:
        return parameterNode(self._scene)

    @property
    def current(self) -> StoredFit | None:
        return self.fitNode and StoredFit(self.fitNode)

    @property
    def parts(self) -> tuple[str, ...]:
        return KINDS.get(self.kind, KINDS["solid"])

    @property
    def guide(self) -> StoredFit | None:
        """The template, where one is chosen and applies."""
        return StoredFit(self.template) if self.template is not None and self.kind != "slice" else None

    def subjects(self) -> list[Subject]:
        """What Fit would fit: one subject, or a mandible's two halves. Raises `InputError` if there is none."""
        node = self.input
        if isA(node, "vtkMRMLSegmentationNode") and self.segmentId in segmentNames(node):
            return [Subject(node, self.segmentId, part=part) for part in self.parts]
        labels = parse_label(self.labels) if isA(node, "vtkMRMLVolumeNode") and self.labels.strip() else None
        return [subjectOf(node, None, labels, part) for part in self.parts]

    def follow(self, stored: StoredFit | None, subject: Subject | None, preview: str = "") -> None:
        wasModifying = self.node.StartModify()
        self.fitNode, self.preview = stored and stored.node, preview
        if subject is not None:
            self.input, self.segmentId = subject.node, subject.segmentId
            self.labels = ",".join(map(str, subject.labels or ()))
            self.kind = next(kind for kind, parts in KINDS.items() if subject.part in parts)
        self.node.EndModify(wasModifying)


def candidateKey(candidate: Any) -> str:
    """Of a candidate, or of a fit's chosen one."""
    return f"{candidate.degrees[0]} {candidate.degrees[1]} {candidate.slicing}"
