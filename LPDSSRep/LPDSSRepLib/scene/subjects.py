"""What in the scene can be fitted: a segment, labels of a label map, or a model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from lpdssrep import InputError
from lpdssrep.surface import label_values

from .nodes import isA

# The whole object, a one-slice segment as a 2D object, and the halves of a mandible.
PARTS = ("", "slice", "left", "right")
MOST_LABELS = 2000


@dataclass(frozen=True)
class Subject:
    """One object in the scene. Make it with `subjectOf`, which checks it."""

    node: Any
    segmentId: str = ""
    # Numbers, then ranges and names.
    labels: tuple[Any, ...] | None = None
    part: str = ""

    @property
    def exists(self) -> bool:
        if self.node is None or self.node.GetScene() is None:
            return False
        return not self.segmentId or self.segment is not None

    @property
    def segment(self) -> Any:
        return self.node.GetSegmentation().GetSegment(self.segmentId) if self.segmentId else None

    @property
    def name(self) -> str:
        words = [self.node.GetName() or "unnamed"]
        if self.segment is not None and self.segment.GetName() != words[0]:
            words.append(self.segment.GetName())
        if self.labels:
            words.append("label " + "+".join(map(str, self.labels)))
        if self.part in ("left", "right"):
            words.append(f"{self.part} half")
        return " ".join(words)

    @property
    def origin(self) -> dict[str, Any]:
        """For `Fit.source`."""
        found = {
            "node": self.node.GetName(),
            "segment": self.segment and self.segment.GetName(),
            "label": self.labels and list(self.labels),
            "part": self.part,
        }
        return {key: value for key, value in found.items() if value}


def subjectOf(node: Any, segment: str | None = None, label: Any = None, part: str = "") -> Subject:
    """`segment` is an ID or a name, and may be left out if there is only one."""
    if part not in PARTS:
        raise InputError(f"part must be one of {', '.join(map(repr, PARTS[1:]))}, not {part!r}.")
    if isA(node, "vtkMRMLSegmentationNode"):
        if label is not None:
            raise InputError("A segmentation has segments, not labels. Give the segment's name or ID.")
        return Subject(node, _segmentId(node, segment), part=part)
    if isA(node, "vtkMRMLScalarVolumeNode"):
        if segment:
            raise InputError("A label map has labels, not segments. Give the object's value, such as label=17.")
        # Naming the only label or leaving it out is the same subject.
        if label is None and len(present := labelsIn(node)) == 1:
            label = present
        return Subject(node, labels=label_values(label), part=part)
    if isA(node, "vtkMRMLModelNode"):
        if segment or label is not None:
            raise InputError("A model is one object, so it has no segment or label to choose.")
        return Subject(node, part=part)
    kind = node.GetClassName() if hasattr(node, "GetClassName") else type(node).__name__
    raise InputError(f"Give a segmentation, a label-map volume or a model node to fit, not a {kind}.")


def keyOf(subject: Subject) -> str:
    """As `Part.key`."""
    return subject.segmentId or ",".join(map(str, subject.labels or ()))


def segmentNames(node: Any) -> dict[str, str]:
    """By segment ID, in the segmentation's order."""
    segmentation = node.GetSegmentation()
    identifiers = [segmentation.GetNthSegmentID(index) for index in range(segmentation.GetNumberOfSegments())]
    return {identifier: segmentation.GetSegment(identifier).GetName() or "" for identifier in identifiers}


def labelsIn(volumeNode: Any) -> list[int]:
    image = volumeNode.GetImageData()
    if image is None or image.GetPointData().GetScalars() is None or image.GetNumberOfPoints() == 0:
        return []
    values = vtk_to_numpy(image.GetPointData().GetScalars()).ravel()
    # Sorting only where the value changes is many times faster.
    distinct = np.unique(np.r_[values[:1], values[1:][values[1:] != values[:-1]]])
    return sorted({round(value) for value in distinct[np.isfinite(distinct)][:MOST_LABELS].tolist()} - {0})


def segmentNamed(node: Any, wanted: str) -> str:
    """The ID of the one segment with this name. Letter case and outer spaces count only to tell two apart."""
    names = segmentNames(node)
    matches = [key for key, name in names.items() if name == wanted] or [
        key for key, name in names.items() if name.strip().casefold() == str(wanted).strip().casefold()
    ]
    if not matches:
        raise InputError(f"{node.GetName()} has no segment named {wanted!r}. Choose from: {_listed(names)}.")
    if len(matches) > 1:
        raise InputError(f"{node.GetName()} has {len(matches)} segments named {wanted!r}. Rename one, or give its ID.")
    return matches[0]


def _segmentId(node: Any, wanted: str | None) -> str:
    names = segmentNames(node)
    if not names:
        raise InputError(f"{node.GetName()} has no segments. Make one in the Segment Editor first.")
    if wanted is None:
        if len(names) > 1:
            raise InputError(f"{node.GetName()} has {len(names)} segments. Choose one: {_listed(names)}.")
        return next(iter(names))
    if wanted not in names:
        return segmentNamed(node, wanted)
    if names[wanted] != wanted and wanted in names.values():
        raise InputError(f"{wanted!r} is the ID of one segment and the name of another. Rename the latter.")
    return wanted


def _listed(names: dict[str, str]) -> str:
    return ", ".join(map(repr, names.values())) or "(none)"
