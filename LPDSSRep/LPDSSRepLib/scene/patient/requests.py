"""What is to be compared with what."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lpdssrep import InputError, Member, Reference, Settings
from lpdssrep.patient import EARLIER, HEALTHY, OPPOSITE, OTHER_SIDE

from ..labelNames import partsOf
from ..nodes import isA
from ..sources import snapshotOf
from ..subjects import Subject, keyOf
from .references import referenceIn

KINDS = (OTHER_SIDE, EARLIER, HEALTHY)
# On an input node, so that one patient's age is never taken for the next one's. It is saved in users' scenes.
COVARIATES = "LPDSSRep.Covariates"
SIDE_MARK = re.compile(r"(?<![a-z])(left|right|lh|rh|l|r)(?![a-z])")


@dataclass(frozen=True)
class Request:
    """`other` is the other side or the earlier scan. Against healthy people it may be None, and adds asymmetry."""

    kind: str
    subject: Subject
    other: Subject | None = None
    reference: Any = None
    covariates: Mapping[str, str] = field(default_factory=dict)
    side: str = ""

    @property
    def subjects(self) -> list[Subject]:
        return [self.subject, *filter(None, [self.other])]

    def check(self) -> None:
        if self.kind not in KINDS:
            raise InputError(f"A comparison is against {', '.join(map(repr, KINDS))}, not {self.kind!r}.")
        if self.subject.part == "slice":
            raise InputError("Only solid objects can be compared, and this is a 2D object.")
        if self.kind == HEALTHY and self.reference is None:
            raise InputError("Healthy people need a reference. Open one, or try the sample.")
        if self.kind != HEALTHY and self.other is None:
            raise InputError(f"Choose the {'earlier scan' if self.kind == EARLIER else 'other side'} to compare with.")
        if self.other == self.subject:
            raise InputError("Both are the same object. Choose another to compare with.")

    def arguments(self, settings: Settings) -> tuple[dict[str, Any], list[str]]:
        """For `compareObjects`; and the fingerprints of the subjects as they are now."""
        if self.kind == HEALTHY:
            settings = Settings(smoothing=referenceIn(self.reference).template.settings.smoothing)
        snapshots = [snapshotOf(each) for each in self.subjects]
        members = [
            Member(fullName(each.subject), each.source(settings.smoothing), side=side, covariates=self.covariates)
            for each, side in zip(snapshots, (self.side, ""))
        ]
        arguments = {
            "kind": self.kind,
            "members": members,
            "parts": [each.part for each in self.subjects],
            "settings": settings,
            "reference": self.reference.GetText() if self.kind == HEALTHY else "",
        }
        return arguments, [each.fingerprint() for each in snapshots]


def fullName(subject: Subject) -> str:
    """With the atlas's name of a label, which may tell the structure and its side."""
    name = _partNames(subject.node).get(keyOf(subject), "")
    return subject.name if name in subject.name else f"{subject.name} {name}"


def likelyPartner(subject: Subject, node: Any, kind: str) -> str | None:
    """The key of the part of `node` that has the subject's name, or for the other side that name's counterpart."""
    names, own = _partNames(node), _partNames(subject.node).get(keyOf(subject), "")
    if isA(node, "vtkMRMLModelNode") or (subject.part and node is subject.node):
        return keyOf(subject) if node is subject.node else ""
    if kind != EARLIER and SIDE_MARK.search(own.lower()):
        keys = [key for key, name in names.items() if _sideless(name) == _sideless(own) and name.lower() != own.lower()]
    elif own:
        keys = [key for key, name in names.items() if name.lower() == own.lower() and node is not subject.node]
    else:
        # Of nameless labels, only the number is left to go by.
        isAlike = kind == EARLIER and subject.labels and isA(node, "vtkMRMLVolumeNode")
        keys = [keyOf(subject)] if isAlike and set(keyOf(subject).split(",")) <= set(names) else []
    if not keys and len(names) == 1 and node is not subject.node:
        keys = list(names)
    return keys[0] if len(keys) == 1 else None


def partnerOf(subject: Subject, node: Any, key: str, kind: str) -> Subject:
    """Half of a mandible goes with the opposite half, or with the same half of an earlier scan."""
    part = subject.part if kind == EARLIER else OPPOSITE.get(subject.part, "")
    if isA(node, "vtkMRMLSegmentationNode"):
        return Subject(node, key, part=part)
    return replace(Subject(node, part=part), labels=tuple(map(int, key.split(","))) if key else None)


def covariatesOf(node: Any) -> dict[str, str]:
    try:
        return {str(name): str(value) for name, value in json.loads(node.GetAttribute(COVARIATES) or "{}").items()}
    except (ValueError, AttributeError):
        return {}


def covariatesFor(node: Any, reference: Reference | None) -> dict[str, str]:
    """Those that the reference allows for; "" where the node has none."""
    known = covariatesOf(node)
    return {each.name: known.get(each.name, "").strip() for each in (reference.covariates if reference else ())}


def setCovariates(node: Any, values: Mapping[str, Any]) -> None:
    node.SetAttribute(COVARIATES, json.dumps({**covariatesOf(node), **{str(k): str(v) for k, v in values.items()}}))


def _partNames(node: Any) -> dict[str, str]:
    if isA(node, "vtkMRMLModelNode"):
        return {}
    isSegmentation = isA(node, "vtkMRMLSegmentationNode")
    return {part.key: part.name or (part.title if isSegmentation else "") for part in partsOf(node)}


def _sideless(name: str) -> str:
    return SIDE_MARK.sub("", name.lower())
