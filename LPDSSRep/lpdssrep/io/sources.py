"""Whatever the user has, file or array, as a surface with a name."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import FitError, InputError
from ..model.settings import Settings
from ..surface.label_choice import is_name
from ..surface.labelmap import surface_from_selection
from ..surface.labels import label_values, selection_of
from ..surface.repair import surface_from_mesh, surface_from_polydata
from ..surface.surface import Surface
from .axes import axes_are_assumed
from .images.label_tables import read_label_table
from .inputs import read_surface, subject_names

__all__ = ["axes_are_assumed", "identity", "is_path", "naming", "surface_of", "unpaired"]


def surface_of(source: Any, affine: Any, label: Any, segment: str | None, settings: Settings | float | None) -> Surface:
    """The object in any source that `lpdssrep.fit` takes.

    Of the settings, those about reading apply. A number in their place is the smoothing alone.
    """
    chosen = settings if isinstance(settings, Settings) else Settings(smoothing=settings)
    source, affine = unpaired(source, affine)
    if is_path(source) and affine is None:
        about_reading = {name: getattr(chosen, name) for name in ("smoothing", "coordinate_system", "label_table")}
        return read_surface(source, label=label, segment=segment, **about_reading)
    surface = _surface_in_memory(source, affine, label, segment, chosen)
    if chosen.coordinate_system in (None, "RAS") or isinstance(source, (Surface, np.ndarray)):
        return surface
    note = f"The mesh was taken as RAS. The declared {chosen.coordinate_system} applies only to files."
    return replace(surface, notes=(*surface.notes, note))


def _surface_in_memory(source: Any, affine: Any, label: Any, segment: str | None, settings: Settings) -> Surface:
    if isinstance(source, np.ndarray):
        if affine is None or segment is not None:
            raise InputError("An array needs its 4 × 4 affine (voxel indices to RAS mm), and a label, not a segment.")
        table = settings.label_table if any(map(is_name, label_values(label) or ())) else None
        names = read_label_table(table) if table else None
        return surface_from_selection(selection_of(source, affine, label, names), settings.smoothing)
    if affine is not None:
        raise InputError("Only an array takes an affine. Give other arguments by keyword, such as label=17.")
    if label is not None or segment is not None:
        raise InputError("A mesh is one object, so it has no label or segment to choose.")
    if isinstance(source, Surface):
        return source
    if isinstance(source, (tuple, list)) and len(source) == 2:
        return surface_from_mesh(*source)
    if hasattr(source, "GetPolys"):
        return surface_from_polydata(source)
    raise InputError(
        f"A {type(source).__name__} can't be fitted. Give a file's path, a mask with its affine, "
        "a (points, triangles) pair or a vtkPolyData. In Slicer, give nodes to the LPDSSRep module's logic."
    )


def unpaired(source: Any, affine: Any) -> tuple[Any, Any]:
    is_pair = isinstance(source, (tuple, list)) and len(source) == 2 and affine is None
    return (source[0], source[1]) if is_pair and getattr(source[1], "shape", None) == (4, 4) else (source, affine)


def is_path(source: Any) -> bool:
    return isinstance(source, (str, os.PathLike))


def identity(source: Any, name: str | None, label: Any, segment: str | None) -> dict[str, Any]:
    path = Path(source).absolute() if is_path(source) else None
    origin = {"path": path and str(path), "label": list(label_values(label) or ()), "segment": segment}
    return {
        "name": str(name or (subject_names([path])[0] if path else "")),
        "source": {key: value for key, value in origin.items() if value},
    }


@contextmanager
def naming(source: Any) -> Iterator[None]:
    try:
        yield
    except (FitError, InputError) as error:
        raise type(error)(f"{source}: {error}" if is_path(source) else str(error)) from None
