"""`lpdssrep.fit`: one call from whatever the user has to a fitted model."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from .errors import FitError, FitWarning, InputError
from .fitting.pipeline import Progress, fit_surface
from .io.inputs import read_surface, subject_names
from .model.fit import Fit
from .model.settings import Settings
from .surface.labelmap import surface_from_mask
from .surface.labels import label_values, select_label
from .surface.repair import surface_from_mesh, surface_from_polydata
from .surface.surface import Surface


def fit(
    source: Any,
    affine: Any = None,
    *,
    label: int | Sequence[int] | None = None,
    segment: str | None = None,
    name: str | None = None,
    settings: Settings | None = None,
    progress: Progress | None = None,
    **overrides: Any,
) -> Fit:
    """Fit an LPDSSRep to one object, trying all polynomial degrees and keeping the best.

    Parameters
    ----------
    source
        The path of a label map or a mesh; a 3D array indexed [i, j, k], with its `affine`; a (mask, affine) or
        (points, triangles) pair; a vtkPolyData; or one of `lpdssrep.samples`. Coordinates are RAS millimetres.
    affine : (4, 4) array
        From voxel indices to RAS millimetres.
    label, segment
        The object's value (or values) in a label map, or its name in a .seg.nrrd file.
    name
        The subject's name; by default, the file's.
    settings, overrides
        A `Settings`, or any of its fields by keyword, such as `degrees=(4, 4)`.
    progress
        Called with the fraction done and a few words.

    Raises `InputError` or `FitError`, and warns with `FitWarning` unless the verdict is "good".
    """
    chosen = settings_with(settings, overrides)
    is_file = isinstance(source, (str, os.PathLike))
    surface = surface_of(source, affine, label, segment, chosen.smoothing)
    try:
        found = fit_surface(surface, chosen, progress)
    except (FitError, InputError) as error:
        raise type(error)(f"{source}: {error}" if is_file else str(error)) from None
    labels = label_values(label)
    origin = {
        "path": str(Path(source).absolute()) if is_file else None,
        "label": labels and list(labels),
        "segment": segment,
    }
    default_name = subject_names([source])[0] if is_file else ""
    found = replace(found, name=name or default_name, source={key: value for key, value in origin.items() if value})
    if found.verdict.reasons:
        warnings.warn(f"{found.name or 'This fit'}: {' '.join(found.verdict.reasons)}", FitWarning, stacklevel=2)
    return found


def settings_with(settings: Settings | None, overrides: dict[str, Any]) -> Settings:
    known = [each.name for each in fields(Settings)]
    if unknown := [key for key in overrides if key not in known]:
        raise InputError(f"There is no setting {unknown[0]!r}. The settings are: {', '.join(known)}.")
    return replace(settings or Settings(), **overrides)


def surface_of(source: Any, affine: Any, label: Any, segment: str | None, smoothing: float | None) -> Surface:
    if isinstance(source, (tuple, list)) and len(source) == 2 and affine is None and np.ndim(source[0]) >= 3:
        source, affine = source
    if isinstance(source, np.ndarray):
        if affine is None or segment is not None:
            raise InputError("An array needs its 4 × 4 affine (voxel indices to RAS mm), and a label, not a segment.")
        return surface_from_mask(*select_label(source, affine, label), smoothing)
    if affine is not None:
        raise InputError("Only an array takes an affine. Give other arguments by keyword, such as label=17.")
    if isinstance(source, (str, os.PathLike)):
        return read_surface(source, label=label, segment=segment, smoothing=smoothing)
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
