"""Whether a PLY file is what its header announces. VTK's reader crashes on one that is not."""

from __future__ import annotations

import re
import struct
from dataclasses import dataclass, field
from typing import Any

from ...surface.limits import check_mesh_size
from ..reading import damaged

# Codes for `struct`. All are unsigned, so that a negative index or length reads as one that is too large.
TYPE_CODES = {
    **dict.fromkeys((b"char", b"uchar", b"int8", b"uint8"), "B"),
    **dict.fromkeys((b"short", b"ushort", b"int16", b"uint16"), "H"),
    **dict.fromkeys((b"int", b"uint", b"float", b"int32", b"uint32", b"float32"), "I"),
    **dict.fromkeys((b"double", b"float64"), "Q"),
}
HEADER = re.compile(rb"ply\s+format +(ascii|binary_(?:little|big)_endian) (.*?)\nend_header *\r?\n", re.DOTALL)
MOST_HEADER_BYTES = 1 << 16
CORNER_LISTS = (b"vertex_indices", b"vertex_index")


@dataclass(frozen=True)
class _Property:
    """`length_code` is empty for a single value, and the type of the length for a list."""

    name: bytes
    code: str
    length_code: str = ""


@dataclass(frozen=True)
class _Element:
    count: int
    properties: list[_Property] = field(default_factory=list)


def check_ply(content: Any) -> None:
    header = HEADER.match(content[:MOST_HEADER_BYTES])
    try:
        elements = _elements(header[2] if header else b"")
        points, faces = elements[b"vertex"], elements.get(b"face", _Element(0))
    except (ValueError, LookupError):
        raise damaged("a .ply mesh", "its header is incomplete") from None
    check_mesh_size(points.count, faces.count)
    names = {each.name for each in (*points.properties, *faces.properties)}
    if header is None or not names >= {b"x", b"y", b"z"} or (faces.properties and names.isdisjoint(CORNER_LISTS)):
        raise damaged("a .ply mesh", "its header names no coordinates or no corners")
    content.seek(header.end())
    try:
        highest = max(_highest_corner(content, element, header[1]) for element in elements.values())
    except (ValueError, IndexError, OverflowError, struct.error):
        raise damaged("a .ply mesh", "it does not hold all that its header announces") from None
    if highest >= points.count:
        raise damaged("a .ply mesh", "its faces refer to points that it does not have")


def _elements(header: bytes) -> dict[bytes, _Element]:
    elements: dict[bytes, _Element] = {}
    for keyword, *words in filter(None, map(bytes.split, header.splitlines()[1:])):
        if keyword == b"element" and words[1].isdigit():
            elements[words[0]] = _Element(int(words[1]))
        elif keyword == b"property" and len(words) == (4 if words[0] == b"list" else 2):
            length_code = TYPE_CODES[words[1]] if words[0] == b"list" else ""
            [*elements.values()][-1].properties.append(_Property(words[-1], TYPE_CODES[words[-2]], length_code))
        elif keyword not in (b"comment", b"obj_info"):
            raise ValueError
    return elements


def _highest_corner(content: Any, element: _Element, form: bytes) -> int:
    """Read past the element. Raises a built-in error where the content does not fit."""
    order = ">" if b"big" in form else "<"
    if form != b"ascii" and not any(each.length_code for each in element.properties):
        content.seek(element.count * struct.calcsize(order + "".join(each.code for each in element.properties)), 1)
        return -1
    row = _text_row if form == b"ascii" else _binary_row
    return max((row(content, element.properties, order) for _ in range(element.count)), default=-1)


def _text_row(content: Any, properties: list[_Property], _order: str) -> int:
    words, at, highest = content.readline().split(), 0, -1
    for each in properties:
        start, at = at + 1, at + 1 + (abs(int(words[at])) if each.length_code else 0)
        if each.name in CORNER_LISTS:
            highest = max((int(word) % 2**32 for word in words[start:at]), default=-1)
    if not 0 < at <= len(words):
        raise ValueError
    return highest


def _binary_row(content: Any, properties: list[_Property], order: str) -> int:
    highest = -1
    for each in properties:
        length = _take(content, order + each.length_code)[0] if each.length_code else 1
        values = _take(content, f"{order}{length}{each.code}")
        if each.name in CORNER_LISTS:
            highest = max(values, default=-1)
    return highest


def _take(content: Any, layout: str) -> tuple[int, ...]:
    return struct.unpack(layout, content.read(struct.calcsize(layout)))
