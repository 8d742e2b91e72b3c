"""Choosing the layer and label of an object in a Slicer segmentation (.seg.nrrd) or a plain label map."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...surface.labels import select_label
from ..names import name_key
from ..reading import damaged
from .reader import Image


@dataclass(frozen=True)
class Segment:
    """`label` is None in files from before Slicer 4.11, where each segment has a layer to itself."""

    id: str
    name: str
    layer: int
    label: int | None


def select_object(image: Image, labels: tuple[int, ...] | None, segment: str | None) -> tuple[Array, Array]:
    """The cropped mask of the chosen object, and its affine."""
    segments = _segments(image.header)
    if not segments:
        if segment is not None:
            raise InputError(f"It has no named segments, so {segment!r} can't be chosen. Choose a label instead.")
        if len(image.layers) > 1:
            raise InputError(
                f"It has {len(image.layers)} values in each voxel, like a colour image or a stack of probability "
                "maps. Give a label map."
            )
        return select_label(image.layers[0], image.affine, labels)
    if labels is not None:
        # A label map that was derived from a segmentation may still carry its header, with other labels.
        number = _layer_of(labels, segments) if len(image.layers) > 1 else 0
        return select_label(_layer(image, number), image.affine, labels)
    chosen = _named(segment, segments)
    layer = _layer(image, chosen.layer)
    if not (layer.any() if chosen.label is None else np.any(layer == chosen.label)):
        raise InputError(f"The segment {chosen.name!r} is empty. Segment the object first.")
    return select_label(layer, image.affine, chosen.label)


def _segments(header: Mapping[str, str]) -> list[Segment]:
    found = []
    for number in sorted(int(match[1]) for key in header if (match := re.fullmatch(r"Segment(\d{1,9})_ID", key))):
        identifier, name, layer, label = (
            header.get(f"Segment{number}_{key}", "") for key in ("ID", "Name", "Layer", "LabelValue")
        )
        try:
            found.append(Segment(identifier, name or identifier, int(layer or number), int(label) if label else None))
        except ValueError:
            raise damaged("a segmentation", f"the layer or label of {name!r} is not a number") from None
    return found


def _layer(image: Image, layer: int) -> Array:
    if not 0 <= layer < len(image.layers):
        raise damaged("a segmentation", f"layer {layer} is missing")
    return image.layers[layer]


def _named(wanted: str | None, segments: list[Segment]) -> Segment:
    if wanted is None:
        if len(segments) == 1:
            return segments[0]
        raise InputError(f"It holds {len(segments)} segments: {_names(segments)}. Choose one with --segment NAME.")
    matches = (
        [segment for segment in segments if segment.name == wanted]
        or [segment for segment in segments if segment.id == wanted]
        or [segment for segment in segments if name_key(segment.name.strip()) == name_key(wanted.strip())]
    )
    if not matches:
        raise InputError(f"It has no segment named {wanted!r}. Choose from: {_names(segments)}.")
    if len(matches) > 1:
        identifiers = ", ".join(repr(segment.id) for segment in matches)
        raise InputError(f"{len(matches)} segments are named {wanted!r}. Rename one, or give its ID: {identifiers}.")
    return matches[0]


def _layer_of(labels: tuple[int, ...], segments: list[Segment]) -> int:
    matches = [segment for segment in segments if (segment.label or 1) in labels]
    layers = {segment.layer for segment in matches}
    if len(layers) == 1:
        return layers.pop()
    wanted = ", ".join(map(str, labels))
    if not layers:
        raise InputError(f"No segment has the label {wanted}. Choose one with --segment: {_names(segments)}.")
    raise InputError(f"Label {wanted} occurs in several layers, as {_names(matches)}. Choose one with --segment NAME.")


def _names(segments: Sequence[Segment]) -> str:
    return ", ".join(repr(segment.name) for segment in segments)
