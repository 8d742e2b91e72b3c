"""Choosing the layer and label of an object in a Slicer segmentation (.seg.nrrd) or a plain label map."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...surface.label_choice import LabelNames, Labels, is_name, numbers_of
from ...surface.labels import Selection, selection_of
from ...words import listing
from ..names import name_key
from ..reading import damaged
from .image import Image


@dataclass(frozen=True)
class Segment:
    """`label` is None in files from before Slicer 4.11, where each segment has a layer to itself."""

    id: str
    name: str
    layer: int
    label: int | None


def has_segments(image: Image) -> bool:
    return bool(_segments(image.header))


def select_object(
    image: Image, labels: Labels | None, segment: str | None, names: LabelNames | None = None
) -> Selection:
    """The chosen object. Without `names`, a name is a segment's, or else FreeSurfer's."""
    segments = _segments(image.header)
    if not segments:
        return _in_label_map(image, labels if segment is None else _as_label(segment, names), names)
    if labels is not None:
        named = [_named(part, segments) for part in labels if is_name(part) and names is None]
        numbers = [n for part in labels if not (named and is_name(part)) for n in numbers_of(part, names)]
        # A label map that was derived from a segmentation may still carry its header, with other labels.
        layers = {each.layer for each in named} | (
            {_layer_of(numbers, segments)} if numbers and len(image.layers) > 1 else set()
        )
        if len(layers) > 1:
            raise InputError("These segments lie in different layers. Join them in Slicer's Segment Editor.")
        if named:
            labels = (*(part for part in labels if not is_name(part)), *(each.label or 1 for each in named))
        return selection_of(_layer(image, min(layers, default=0)), image.affine, labels, names)
    chosen = _named(segment, segments)
    layer = _layer(image, chosen.layer)
    if not (layer.any() if chosen.label is None else np.any(layer == chosen.label)):
        raise InputError(f"The segment {chosen.name!r} is empty. Segment the object first.")
    return selection_of(layer, image.affine, chosen.label)


def _as_label(segment: str, names: LabelNames | None) -> Labels:
    try:
        numbers_of(segment, names)
    except InputError as error:
        raise InputError(f"It has no named segments, so {segment!r} can't be chosen. {error}") from None
    return (segment,)


def _in_label_map(image: Image, labels: Labels | None, names: LabelNames | None) -> Selection:
    if len(image.layers) > 1:
        raise InputError(
            f"It has {len(image.layers)} values in each voxel, like a colour image or a stack of probability "
            "maps. Give a label map."
        )
    coarse = (
        f"The file's values are stored in steps of {image.step:.3g}, so neighbouring labels may have become one. "
        "Save the label map again with an integer type that holds all its labels."
    )
    try:
        found = selection_of(image.layers[0], image.affine, labels, names)
    except InputError as error:
        if image.step > 1:
            raise InputError(f"{error} {coarse}") from None
        raise
    if found.mask.all():
        raise InputError("The chosen voxels fill the whole image, so they are no object. Segment the object first.")
    # With no label chosen there is only one, and nothing to confuse it with.
    return replace(found, warnings=(*found.warnings, coarse)) if image.step > 1 and labels else found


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


def _layer_of(labels: Sequence[int], segments: list[Segment]) -> int:
    matches = [segment for segment in segments if (segment.label or 1) in labels]
    layers = {segment.layer for segment in matches}
    if len(layers) == 1:
        return layers.pop()
    wanted = listing(map(str, labels))
    if not layers:
        raise InputError(f"No segment has the label {wanted}. Choose one with --segment: {_names(segments)}.")
    raise InputError(f"Label {wanted} occurs in several layers, as {_names(matches)}. Choose one with --segment NAME.")


def _names(segments: Sequence[Segment]) -> str:
    return ", ".join(repr(segment.name) for segment in segments)
