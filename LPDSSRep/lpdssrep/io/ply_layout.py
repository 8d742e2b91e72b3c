"""Whether a PLY file holds all that its header announces. VTK's reader crashes on one that does not."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, Literal

from ..surface.limits import check_mesh_size
from .reading import damaged

TYPE_BYTES = {
    **dict.fromkeys((b"char", b"uchar", b"int8", b"uint8"), 1),
    **dict.fromkeys((b"short", b"ushort", b"int16", b"uint16"), 2),
    **dict.fromkeys((b"int", b"uint", b"float", b"int32", b"uint32", b"float32"), 4),
    **dict.fromkeys((b"double", b"float64"), 8),
}
MOST_HEADER_BYTES = 1 << 16

ByteOrder = Literal["big", "little"]


@dataclass
class _Element:
    """Each property is (bytes of a list's length, or 0 for a single value; bytes of a value)."""

    name: bytes
    count: int
    properties: list[tuple[int, int]] = field(default_factory=list)


def check_ply(content: Any) -> None:
    header = re.match(
        rb"ply\s+format +(ascii|binary_little_endian|binary_big_endian) (.*?)\nend_header *\r?\n",
        content[:MOST_HEADER_BYTES],
        re.DOTALL,
    )
    try:
        if header is None:
            raise ValueError
        elements = _elements(header[2])
    except (ValueError, LookupError):
        raise damaged("a .ply mesh", "its header is incomplete") from None
    counts = {element.name: element.count for element in elements}
    check_mesh_size(counts.get(b"vertex", 0), counts.get(b"face", 0))
    content.seek(header.end())
    order: ByteOrder = "big" if b"big" in header[1] else "little"
    if not (_text_holds(content, elements) if header[1] == b"ascii" else _binary_holds(content, elements, order)):
        raise damaged("a .ply mesh", "it does not hold all the points and faces that its header announces")


def _elements(header: bytes) -> list[_Element]:
    elements = []
    for keyword, *words in filter(None, map(bytes.split, header.splitlines()[1:])):
        if keyword == b"element" and words[1].isdigit():
            elements.append(_Element(words[0], int(words[1])))
        elif keyword == b"property" and words[0] == b"list" and len(words) == 4:
            elements[-1].properties.append((TYPE_BYTES[words[1]], TYPE_BYTES[words[2]]))
        elif keyword == b"property" and len(words) == 2:
            elements[-1].properties.append((0, TYPE_BYTES[words[0]]))
        elif keyword not in (b"comment", b"obj_info"):
            raise ValueError
    return elements


def _text_holds(content: Any, elements: list[_Element]) -> bool:
    for element in elements:
        for _ in range(element.count):
            words, at = content.readline().split(), 0
            for is_list, _ in element.properties:
                if at >= len(words) or (is_list and not words[at].isdigit()):
                    return False
                at += 1 + (int(words[at]) if is_list else 0)
            if not 0 < at <= len(words):
                return False
    return True


def _binary_holds(content: Any, elements: list[_Element], order: ByteOrder) -> bool:
    at = content.tell()
    for element in elements:
        if not any(length_bytes for length_bytes, _ in element.properties):
            at += element.count * sum(size for _, size in element.properties)
            continue
        for _ in range(element.count):
            for length_bytes, size in element.properties:
                at += length_bytes + size * (
                    int.from_bytes(content[at : at + length_bytes], order) if length_bytes else 1
                )
            if at > len(content):
                return False
    return at <= len(content)
