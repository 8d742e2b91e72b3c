"""What a mesh file says of its own size. VTK's readers take memory on that word, so it is checked first."""

from __future__ import annotations

import mmap
import re
from pathlib import Path
from typing import Any

from ...surface.limits import check_mesh_size
from ..reading import damaged
from .ply_layout import check_ply

# Room for the largest allowed mesh as text.
MOST_MESH_BYTES = 3 * 2**30
HEADER_BYTES = 8192
STL_HEADER_BYTES, STL_TRIANGLE_BYTES = 84, 50
LATER_SECTION = re.compile(rb"(?i)POLYGONS|TRIANGLE_STRIPS|CELLS|LINES|VERTICES")


def header_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(HEADER_BYTES)


def comments_of(path: Path, suffix: str) -> str:
    """The free text at the file's start."""
    start = header_of(path)
    if suffix == ".vtk":
        start = b"\n".join(start.lstrip().split(b"\n")[:2])
    elif suffix == ".stl":
        start = start[: STL_HEADER_BYTES - 4] if b"\0" in start else start.lstrip().partition(b"\n")[0]
    elif suffix == ".ply":
        start = start.partition(b"end_header")[0]
    return "" if suffix in (".vtp", ".vtu") else start.decode("latin-1")


def is_vtk_image(path: Path) -> bool:
    return bool(re.search(rb"(?im)^DATASET\s+STRUCTURED_POINTS", header_of(path)))


def check_mesh_file(path: Path, suffix: str) -> None:
    checks = {".vtk": _check_vtk, ".vtp": _check_vtp, ".stl": _check_stl, ".ply": check_ply, ".obj": _check_obj}
    checks[".vtu"] = _check_vtp
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        checks[suffix](content)


def _check_obj(content: Any) -> None:
    check_mesh_size(triangles=sum(1 for _ in re.finditer(rb"\nf[ \t]", content)))
    # Some versions of VTK read a coordinate that they can't parse as 0.
    if wrong := re.search(rb"(?m)^v[ \t](?![ \t]*(?:[-+]?[\d.]+(?:[eE][-+]?\d+)?(?:\s+|\Z)){3})[^\r\n]{0,60}", content):
        raise damaged("an .obj mesh", f"{wrong[0].decode(errors='replace')!r} is not a point")


def _check_vtk(content: Any) -> None:
    if not re.match(rb"(?i)\s*# vtk DataFile", content):
        raise damaged("a .vtk mesh", "it does not start with '# vtk DataFile'")
    for section in re.finditer(rb"\n(POINTS|POLYGONS|TRIANGLE_STRIPS|CELLS) +(\d{1,30}) +(\d{0,30})", content):
        count = int(section[2])
        check_mesh_size(*((count, 0) if section[1] == b"POINTS" else (0, count)))
        if max(count, int(section[3] or 0)) > len(content) - section.end():
            raise damaged("a .vtk mesh", f"it ends within its {section[1].decode()}")
        if section[1] == b"POINTS" and not content[-1:].isspace() and not LATER_SECTION.search(content, section.end()):
            raise damaged("a .vtk mesh", "it ends within its POINTS")


def _check_vtp(content: Any) -> None:
    points, faces = (
        sum(int(count) for count in re.findall(rb"NumberOf" + kind + rb'="\s*(\d{1,30})', content))
        for kind in (b"Points", b"(?:Polys|Strips|Cells)")
    )
    check_mesh_size(points, faces)
    if b"</VTKFile>" not in content[-HEADER_BYTES:]:
        raise damaged("a VTK XML mesh", "its closing tag is missing")


def _check_stl(content: Any) -> None:
    start = content[:HEADER_BYTES]
    if start.lstrip().lower().startswith(b"solid") and b"\0" not in start:
        if b"endsolid" not in content[-HEADER_BYTES:].lower():
            raise damaged("an .stl mesh", "'endsolid' is missing")
        return
    declared = int.from_bytes(content[STL_HEADER_BYTES - 4 : STL_HEADER_BYTES], "little")
    stored = (len(content) - STL_HEADER_BYTES) // STL_TRIANGLE_BYTES
    if stored < declared:
        raise damaged("an .stl mesh", f"it holds {max(stored, 0):,} of its {declared:,} triangles")
    check_mesh_size(triangles=stored)
