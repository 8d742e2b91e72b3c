"""From a user's file, label map or mesh, to one clean closed surface in RAS millimetres."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from ..arrays import length
from ..errors import InputError
from ..files import PathLike
from ..model.settings import Settings
from ..surface.label_choice import Label, LabelNames, is_name, label_values
from ..surface.labelmap import surface_from_selection
from ..surface.surface import Surface
from .axes import ASSUMED_LPS
from .foreign import not_read
from .images import formats
from .images.label_tables import label_table_of, read_label_table
from .images.reader import IMAGE_SUFFIXES, Image, read_image
from .images.segments import has_segments, select_object
from .meshes.headers import MOST_MESH_BYTES, is_vtk_image
from .meshes.neuro import is_freesurfer_surface
from .meshes.surfaces import MESH_SUFFIXES, surface_in_mesh_file
from .names import subject_names
from .reading import reading

__all__ = ["ASSUMED_LPS", "INPUT_SUFFIXES", "LabelMap", "open_label_map", "read_surface", "subject_names"]

INPUT_SUFFIXES = (*IMAGE_SUFFIXES, *MESH_SUFFIXES)
# From a mouse's smallest nuclei to a whole limb. Outside these, the file is probably in metres or micrometres.
PLAUSIBLE_LENGTHS_MM = (0.5, 1500.0)


@dataclass(frozen=True, eq=False)
class LabelMap:
    """A label-map file that was read once, for any number of its objects."""

    path: Path
    image: Image
    settings: Settings

    def surface(self, label: Label | None = None, segment: str | None = None) -> Surface:
        """One object, as `read_surface` gives it."""
        with reading(self.path):
            labels = label_values(label)
            if labels is not None and segment is not None:
                raise InputError("Both a label and a segment were chosen. Give only one of them.")
            is_named = any(map(is_name, labels or ())) or (segment is not None and not has_segments(self.image))
            names = label_names(self.path, self.settings.label_table) if is_named else None
            surface = surface_from_selection(select_object(self.image, labels, segment, names), self.settings.smoothing)
        notes, warnings = (*self.image.notes, *surface.notes), (*self.image.warnings, *surface.warnings)
        return _with_size_checked(replace(surface, notes=notes, warnings=warnings))


def open_label_map(path: PathLike, settings: Settings | None = None) -> LabelMap:
    settings = settings or Settings()
    with reading(path) as file:
        if _mesh_suffix(file) is not None:
            raise InputError("This is a mesh, which is one object. Give a label map.")
        if (suffix := formats.image_suffix(file)) is None:
            raise not_read(file)
        return LabelMap(file, read_image(file, suffix, settings.coordinate_system), settings)


def read_surface(
    path: PathLike,
    *,
    label: Label | None = None,
    segment: str | None = None,
    smoothing: float | None = None,
    coordinate_system: str | None = None,
    label_table: PathLike | None = None,
) -> Surface:
    """Read the object in a label map or a mesh file. Every error names the file.

    Parameters
    ----------
    label : the object's value, range or name in a label map, or several that together make it
    segment : the object's name or ID in a .seg.nrrd file
    smoothing, coordinate_system, label_table : as in `Settings`

    A mesh is one object, so only `coordinate_system` applies to it.
    """
    table = None if label_table is None else str(label_table)
    settings = Settings(smoothing=smoothing, coordinate_system=coordinate_system, label_table=table)
    with reading(path) as file:
        is_chosen, suffix = label_values(label) is not None or segment is not None, _mesh_suffix(file)
    if suffix is None:
        return open_label_map(path, settings).surface(label, segment)
    with reading(path, MOST_MESH_BYTES):
        surface = surface_in_mesh_file(file, suffix, settings.coordinate_system)
    notes = ("The file is a mesh, so the choice of a label or segment does not apply.",) if is_chosen else ()
    return _with_size_checked(replace(surface, notes=(*surface.notes, *notes)))


def label_names(path: PathLike, label_table: PathLike | None = None) -> LabelNames | None:
    """The names in `label_table`, or else in the table that goes with this image. None if there is neither."""
    table = label_table or label_table_of(Path(path))
    return None if table is None else read_label_table(table)


def companion_files(path: PathLike, label: Label | None = None, label_table: PathLike | None = None) -> list[Path]:
    """The files beside `path` on which its object also depends: the other half of a pair, and the labels' names."""
    file = Path(path)
    suffix = formats.image_suffix(file) or ""
    found: list[PathLike | None] = []
    if suffix in (*formats.PAIR_SUFFIXES, *formats.AFNI_SUFFIXES):
        found += [
            formats.sibling(file, suffix, end) for end in (*formats.PAIR_SUFFIXES, *formats.AFNI_SUFFIXES, ".mat")
        ]
    if suffix and any(map(is_name, label_values(label) or ())):
        found.append(label_table or label_table_of(file))
    return [Path(each) for each in found if each and Path(each) != file]


def _mesh_suffix(file: Path) -> str | None:
    """None for what is no mesh, and "" for a FreeSurfer surface."""
    suffix = next((suffix for suffix in MESH_SUFFIXES if file.name.lower().endswith(suffix)), None)
    if suffix is None:
        return "" if formats.image_suffix(file) is None and is_freesurfer_surface(file) else None
    return None if suffix == ".vtk" and is_vtk_image(file) else suffix


def _with_size_checked(surface: Surface) -> Surface:
    across = 2 * float(length(surface.points - surface.points.mean(axis=0)).max())
    if PLAUSIBLE_LENGTHS_MM[0] <= across <= PLAUSIBLE_LENGTHS_MM[1]:
        return surface
    doubt = f"The object is about {across:.3g} mm long. If the file is in other units, so are all reported sizes."
    return replace(surface, warnings=(*surface.warnings, doubt))
