"""The comparisons in a scene, each a text node. The attributes and references below are saved in users' scenes."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from lpdssrep import Assessment, InputError
from lpdssrep.patient import dumps_assessment, loads_assessment
from lpdssrep.surface import parse_label

from ..drawing import COMPARISON
from ..nodes import addTextNode, nodesOfClass
from ..sources import sameFingerprint, snapshotOf
from ..store import INPUT, OTHER, STALE
from ..subjects import Subject
from .requests import Request

NORMS = "LPDSSRep.Norms"
# JSON: the covariates, the side, and for each subject its segment, labels, part and fingerprint.
REQUEST = "LPDSSRep.Request"
# The name of the map that is drawn, as in `views`.
MAP = "LPDSSRep.Map"
EXTENSION = "lpdssrep-comparison.json"
OUT_OF_DATE = "A segmentation has been edited or moved since this comparison. Compare again."


@dataclass(frozen=True)
class StoredComparison:
    """A view of one comparison's text node."""

    node: Any

    @property
    def result(self) -> Assessment:
        digest, result = getattr(self.node, "lpdssrepCache", (None, None))
        if result is None or digest != hash(self.node.GetText()):
            result = loads_assessment(self.node.GetText())
            self.node.lpdssrepCache = hash(self.node.GetText()), result
        return result

    @property
    def request(self) -> Request:
        saved = self._saved
        subject, *other = (
            Subject(self.node.GetNodeReference(role), segment, parse_label(labels) if labels else None, part)
            for role, (segment, labels, part, _) in zip((INPUT, OTHER), saved["subjects"])
        )
        kind, reference = self.node.GetAttribute(COMPARISON), self.node.GetNodeReference(NORMS)
        return Request(kind, subject, next(iter(other), None), reference, saved["covariates"], saved["side"])

    @property
    def asked(self) -> tuple[str, ...]:
        """Changes whenever another request replaces this one."""
        return self.node.GetAttribute(REQUEST), self.node.GetNodeReferenceID(OTHER)

    @property
    def map(self) -> str:
        return self.node.GetAttribute(MAP) or ""

    def chooseMap(self, name: str) -> None:
        self.node.SetAttribute(MAP, name)

    def isOutOfDate(self) -> bool:
        """This reads the voxels or points of both. Where one has been deleted, the last look stands."""
        pairs = list(zip(self.request.subjects, (each[-1] for each in self._saved["subjects"])))
        changed = any(subject.exists and not _isUnchanged(subject, known) for subject, known in pairs)
        if changed != self.wasOutOfDate and (changed or all(subject.exists for subject, _ in pairs)):
            self.node.SetAttribute(STALE, "1" if changed else None)
        return self.wasOutOfDate

    @property
    def wasOutOfDate(self) -> bool:
        return self.node.GetAttribute(STALE) is not None

    def forReport(self) -> Assessment:
        """With a warning if it is out of date."""
        result, stale = self.result, (OUT_OF_DATE,) * self.isOutOfDate()
        return replace(result, warnings=(*stale, *result.warnings))

    @property
    def _saved(self) -> Any:
        return json.loads(self.node.GetAttribute(REQUEST))


def findComparison(scene: Any, subject: Subject, kind: str) -> StoredComparison | None:
    nodes = (node for node in nodesOfClass(scene, "vtkMRMLTextNode") if node.GetAttribute(COMPARISON) == kind)
    return next((stored for stored in map(StoredComparison, nodes) if stored.request.subject == subject), None)


def putComparison(scene: Any, request: Request, result: Assessment, fingerprints: Sequence[str]) -> StoredComparison:
    """In place of the subject's earlier one of that kind. The fingerprints are of the snapshots that were compared."""
    if not all(subject.exists for subject in request.subjects):
        raise InputError("An input was deleted while it was being compared.")
    subjects = [
        [each.segmentId, ",".join(map(str, each.labels or ())), each.part, fingerprint]
        for each, fingerprint in zip(request.subjects, fingerprints)
    ]
    saved = json.dumps({"subjects": subjects, "covariates": dict(request.covariates), "side": request.side})
    text, attributes = dumps_assessment(result), {COMPARISON: request.kind, REQUEST: saved}
    earlier, name = findComparison(scene, request.subject, request.kind), f"{result.name} against {request.kind}"
    node = earlier.node if earlier else addTextNode(scene, name, text, EXTENSION, attributes)
    for key, value in {**attributes, STALE: None, MAP: None}.items():
        node.SetAttribute(key, value)
    other = request.other.node if request.other else None
    for role, each in ((INPUT, request.subject.node), (OTHER, other), (NORMS, request.reference)):
        node.SetNodeReferenceID(role, each and each.GetID())
    node.SetText(text)
    return StoredComparison(node)


def _isUnchanged(subject: Subject, fingerprint: str) -> bool:
    try:
        return sameFingerprint(fingerprint, snapshotOf(subject).fingerprint())
    except InputError:
        return False
