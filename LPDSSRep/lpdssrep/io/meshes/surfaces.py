"""From a mesh file to a surface in RAS, by the axes that the file states, the user declares, or its format suggests."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...surface.axes import to_ras
from ...surface.repair import surface_from_mesh, surface_from_polydata
from ...surface.surface import Surface
from ..axes import ASSUMED_FIRST, ASSUMED_LPS, ASSUMED_RAS, declared_note
from ..units import millimetres_in
from .byte_order import little_endian_mesh
from .headers import comments_of
from .neuro import GIFTI_SUFFIXES, read_neuro_surface
from .reader import VTK_SUFFIXES, read_mesh, space_in_comments

MESH_SUFFIXES = (*VTK_SUFFIXES, *GIFTI_SUFFIXES)
NAMED_UNIT = re.compile(r"(?i)\bunits?\s*(?:[=:]|are|is)\s*(\w+)|\b(\w+) as units")


def surface_in_mesh_file(file: Path, suffix: str, declared: str | None) -> Surface:
    """The suffix of a FreeSurfer surface is "". What the file states comes before what is `declared`."""
    comments = ""
    if suffix in VTK_SUFFIXES:
        comments = comments_of(file, suffix)
        surface, stated = _read_by_vtk(file, suffix, comments)
        usual, doubt = ("LAS", ASSUMED_FIRST) if "fslvtkio" in comments else ("LPS", ASSUMED_LPS)
    else:
        points, triangles, is_placed = read_neuro_surface(file, suffix)
        surface, stated = surface_from_mesh(points, triangles), "RAS" if is_placed else ""
        usual, doubt = "RAS", ASSUMED_RAS
    notes = () if stated else (declared_note(declared) if declared else doubt,)
    warnings = _unit_warnings(comments)
    if stated and declared and stated != declared:
        warnings.append(
            f"The file states that it is in {stated}, so it was not read as {declared}, which was declared."
        )
    axes = to_ras(stated or declared or usual)
    # A reflection turns the faces inside out.
    triangles = surface.triangles if np.linalg.det(axes) > 0 else np.ascontiguousarray(surface.triangles[:, ::-1])
    moved = replace(surface, points=surface.points @ axes.T, triangles=triangles)
    return replace(moved, notes=(*notes, *surface.notes), warnings=(*warnings, *surface.warnings))


def _read_by_vtk(file: Path, suffix: str, comments: str) -> tuple[Surface, str]:
    if suffix == ".vtk" and (arrays := little_endian_mesh(file)) is not None:
        surface = surface_from_mesh(*arrays)
        note = "The file's binary data are little-endian, against the rule of its format, and were read so."
        return replace(surface, notes=(note, *surface.notes)), space_in_comments(comments)
    mesh, stated = read_mesh(file, suffix, faces_only=True)
    return surface_from_polydata(mesh), stated


def _unit_warnings(comments: str) -> list[str]:
    """Modelling programs name their own unit whatever they were given, so nothing is converted."""
    units = [unit for found in NAMED_UNIT.findall(comments) if millimetres_in(unit := "".join(found)) not in (None, 1)]
    return [f"The file names its unit as {unit!r}, but was read as mm. Check the object's size." for unit in units[:1]]
