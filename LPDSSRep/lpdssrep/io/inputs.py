"""From a user's file, label map or mesh, to one clean closed surface in RAS millimetres."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..arrays import length
from ..errors import InputError
from ..files import PathLike
from ..model.document import SUFFIX
from ..surface.labelmap import surface_from_mask
from ..surface.labels import Label, label_values
from ..surface.repair import surface_from_polydata
from ..surface.surface import Surface
from .images.reader import IMAGE_SUFFIXES, read_image
from .images.segments import select_object
from .meshes.headers import MOST_MESH_BYTES, is_vtk_image
from .meshes.reader import MESH_SUFFIXES, read_mesh
from .names import subject_names
from .reading import reading

__all__ = ["ASSUMED_LPS", "INPUT_SUFFIXES", "read_surface", "subject_names"]

INPUT_SUFFIXES = (*IMAGE_SUFFIXES, *MESH_SUFFIXES)
# From a mouse's smallest nuclei to a whole limb. Outside these, the file is probably in metres or micrometres.
PLAUSIBLE_LENGTHS_MM = (0.5, 1500.0)
ASSUMED_LPS = "The file names no coordinate system, and was read as LPS, as Slicer does."


def read_surface(
    path: PathLike, *, label: Label | None = None, segment: str | None = None, smoothing: float | None = None
) -> Surface:
    """Read the object in a label map or a mesh file. Every error names the file.

    Parameters
    ----------
    label : the object's value in a label map, or several values that together make it
    segment : the object's name or ID in a .seg.nrrd file
    smoothing : sigma in mm of the Gaussian that smooths a label map; None follows the voxel size

    A mesh is one object, so the three do not apply to it.
    """
    is_mesh = Path(path).name.lower().endswith(MESH_SUFFIXES)
    with reading(path, MOST_MESH_BYTES if is_mesh else None) as file:
        labels, suffix = label_values(label), _suffix(file)
        if labels is not None and segment is not None:
            raise InputError("Both a label and a segment were chosen. Give only one of them.")
        if is_mesh and not (suffix == ".vtk" and is_vtk_image(file)):
            surface = _from_mesh_file(file, suffix, chosen=labels is not None or segment is not None)
        else:
            image = read_image(file, suffix)
            surface = surface_from_mask(*select_object(image, labels, segment), smoothing)
            surface = replace(surface, warnings=(*image.warnings, *surface.warnings))
    return replace(surface, warnings=(*surface.warnings, *_unit_warnings(surface)))


def _suffix(file: Path) -> str:
    name = file.name.lower()
    for suffix in INPUT_SUFFIXES:
        if name.endswith(suffix):
            return suffix
    if name.endswith(SUFFIX):
        raise InputError("This is a saved fit, not a label map or a mesh. Load it, export it, or list it in a study.")
    raise InputError(
        f"This kind of file is not read. Give a label map ({', '.join(IMAGE_SUFFIXES)}) "
        f"or a mesh ({', '.join(MESH_SUFFIXES)})."
    )


def _from_mesh_file(file: Path, suffix: str, chosen: bool) -> Surface:
    mesh, space = read_mesh(file, suffix)
    surface = surface_from_polydata(mesh)
    notes = [] if space else [ASSUMED_LPS]
    if chosen:
        notes.append("The file is a mesh, so the choice of a label or segment does not apply.")
    # LPS to RAS is a half turn, which keeps the winding.
    points = surface.points if space == "RAS" else surface.points * [-1, -1, 1]
    return replace(surface, points=points, notes=(*notes, *surface.notes))


def _unit_warnings(surface: Surface) -> tuple[str, ...]:
    across = 2 * float(length(surface.points - surface.points.mean(axis=0)).max())
    if PLAUSIBLE_LENGTHS_MM[0] <= across <= PLAUSIBLE_LENGTHS_MM[1]:
        return ()
    return (f"The object is about {across:.3g} mm long. If the file is in other units, so are all reported sizes.",)
