"""What the numbers of a label map are called, and how large each part of an input is."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from lpdssrep import InputError
from lpdssrep.files import PathLike
from lpdssrep.io import label_names
from lpdssrep.surface import ASEG_LABELS, NEVER_IN_ASEG, SUBCORTICAL, LabelNames

from .nodes import isA
from .subjects import labelsIn, segmentNames

# On an input: the table that the user chose, as JSON, so that a saved scene does not need the file.
LABEL_NAMES = "LPDSSRep.LabelNames"
# And the table that lay beside its file, which a .mrb leaves behind.
FOUND_NAMES = "LPDSSRep.FoundLabelNames"
FOLDER_TABLE = "labels.tsv"
# What Slicer calls the segments of a label map that came without a colour table.
NUMBERED_SEGMENT = re.compile(r"Segment_([0-9]{1,9})")
# FreeSurfer's names are offered if so many nuclei have both sides at its numbers, and so few numbers are foreign to it.
FEWEST_ASEG_PAIRS, MOST_FOREIGN_LABELS = 3, 2


@dataclass(frozen=True)
class Part:
    """A segment, whose `key` is its ID, or a label. `volume` is in mm³ before any transform, and 0 if unknown."""

    key: str
    title: str
    name: str
    volume: float

    @property
    def text(self) -> str:
        named = f"{self.title}: {self.name}" if self.name else self.title
        return f"{named} ({self.volume:,.{0 if self.volume >= 10 else 2}f} mm³)" if self.volume else named


def useLabelTable(node: Any, path: PathLike) -> None:
    node.SetAttribute(LABEL_NAMES, _asAttribute(label_names(path, path)))


def labelNames(node: Any) -> LabelNames | None:
    """From the table that the user chose, the colour table, or a table beside the file. None means FreeSurfer's."""
    if names := _keptNames(node, LABEL_NAMES) or _colourNames(node):
        return names
    if (names := _namesBesideFile(node)) and names != _keptNames(node, FOUND_NAMES):
        node.SetAttribute(FOUND_NAMES, _asAttribute(names))
    return _keptNames(node, FOUND_NAMES)


def _asAttribute(names: LabelNames | None) -> str:
    """A scene file gives colons, semicolons and quotes in an attribute a meaning of their own."""
    return quote(json.dumps(names), safe="")


def _keptNames(node: Any, attribute: str) -> LabelNames | None:
    with suppress(ValueError, TypeError):
        return dict(json.loads(unquote(node.GetAttribute(attribute) or "")))
    return None


def partsOf(node: Any) -> list[Part]:
    """Counting reads every voxel, so the node remembers its parts until it changes."""
    isSegmentation = isA(node, "vtkMRMLSegmentationNode")
    if isSegmentation:
        images = [_imageOf(node.GetSegmentation().GetSegment(key)) for key in segmentNames(node)]
        own = segmentNames(node)
    else:
        images, own = [node.GetImageData()], node.GetSpacing()
    colours = _colourNode(node)
    state = (
        [each and each.GetMTime() for each in (*images, colours)],
        own,
        node.GetAttribute(LABEL_NAMES),
        _file(node),
    )
    known, parts = getattr(node, "lpdssrepParts", (None, []))
    if known != state:
        parts = _segments(node) if isSegmentation else _labels(node)
        node.lpdssrepParts = state, parts
    return list(parts)


def _labels(node: Any) -> list[Part]:
    labels, counts = labelsIn(node), _counts(node.GetImageData())
    names, voxel = _namesOf(node, labels), abs(float(np.prod(node.GetSpacing())))
    return [Part(str(label), str(label), names.get(label, ""), counts[label] * voxel) for label in labels]


def _segments(node: Any) -> list[Part]:
    titles = segmentNames(node)
    numbers = {key: int(found[1]) for key, title in titles.items() if (found := NUMBERED_SEGMENT.fullmatch(title))}
    names, parts = _namesOf(node, numbers.values()) if numbers else {}, []
    counts: dict[Any, Counter[int]] = {}
    for key, title in titles.items():
        segment = node.GetSegmentation().GetSegment(key)
        if (image := _imageOf(segment)) not in counts:
            counts[image] = _counts(image)
        volume = counts[image][segment.GetLabelValue()] * abs(float(np.prod(image.GetSpacing()))) if image else 0.0
        # Slicer numbers segments that are drawn by hand in the same way, but gives them other IDs.
        isLabel = key == title and numbers.get(key) == segment.GetLabelValue()
        name = names.get(numbers[key], "") if isLabel else ""
        parts.append(Part(key, title, name, volume))
    return parts


def _imageOf(segment: Any) -> Any:
    return segment.GetRepresentation("Binary labelmap")


def _counts(image: Any) -> Counter[int]:
    counts: Counter[int] = Counter()
    if image is not None and image.GetNumberOfPoints() and image.GetPointData().GetScalars() is not None:
        values = vtk_to_numpy(image.GetPointData().GetScalars()).ravel()
        starts = np.r_[0, np.flatnonzero(values[1:] != values[:-1]) + 1]
        distinct, which = np.unique(values[starts], return_inverse=True)
        for value, count in zip(distinct.tolist(), np.bincount(which, np.diff(np.r_[starts, len(values)]))):
            if np.isfinite(value):
                counts[round(value)] += int(count)
    return counts


def _namesOf(node: Any, present: Collection[int]) -> dict[int, str]:
    if (names := labelNames(node)) is not None:
        return {number: name for name, numbers in names.items() for number in numbers}
    pairs = sum(set(pair) <= set(present) for pair in SUBCORTICAL.values())
    if pairs < FEWEST_ASEG_PAIRS or len(NEVER_IN_ASEG & set(present)) > MOST_FOREIGN_LABELS:
        return {}
    return {number: f"{name} in FreeSurfer" for name, number in reversed(ASEG_LABELS.items())}


def _colourNode(node: Any) -> Any:
    display = node.GetDisplayNode() if isA(node, "vtkMRMLVolumeNode") else None
    return display and display.GetColorNode()


def _colourNames(node: Any) -> LabelNames | None:
    """Slicer gives every label map a generic table, whose "tissue" and "bone" say nothing about it."""
    colours = _colourNode(node)
    if colours is None or (colours.GetName() or "").startswith("Generic"):
        return None
    if colours.GetSingletonTag() and colours.GetType() != colours.File:
        return None
    names: dict[str, list[int]] = {}
    for number in range(1, colours.GetNumberOfColors()):
        name = colours.GetColorName(number) or ""
        if any(map(str.isalpha, name)) and name != "(none)":
            names.setdefault(name, []).append(number)
    return names or None


def _file(node: Any) -> str:
    storage = node.GetStorageNode()
    return (storage and storage.GetFileName()) or ""


def _namesBesideFile(node: Any) -> LabelNames | None:
    """A file there that is no table of labels is passed over, since nobody asked for it."""
    if file := _file(node):
        with suppress(InputError, OSError):
            shared = Path(file).with_name(FOLDER_TABLE)
            return label_names(file) or (label_names(file, shared) if shared.is_file() else None)
    return None
