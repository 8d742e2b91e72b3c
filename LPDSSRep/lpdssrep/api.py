"""One call from whatever the user has to a fitted model."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from .errors import FitError, FitWarning, InputError
from .fitting.mandible import hemimandibles
from .fitting.pipeline import Progress, fit_surface
from .fitting.planar.contour import Contour, contour_from_points, contour_from_slice
from .fitting.planar.pipeline import fit_contour
from .io.inputs import read_surface, subject_names
from .io.reading import reading
from .io.skeletons.planar import CONTOUR_SUFFIXES, read_contour, read_slice
from .model.fit import Fit
from .model.fit_2d import Fit2D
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
    surface = surface_of(source, affine, label, segment, chosen.smoothing)
    with _naming(source):
        found = replace(fit_surface(surface, chosen, progress), **_identity(source, name, label, segment))
    _warn(found.name, found.verdict.reasons)
    return found


def fit_2d(
    source: Any,
    affine: Any = None,
    *,
    label: int | Sequence[int] | None = None,
    segment: str | None = None,
    name: str | None = None,
    settings: Settings | None = None,
    **overrides: Any,
) -> Fit2D:
    """Fit the quasi-chordal structure to a flat object.

    `source` is a closed contour, (n, 2) or (n, 3); a 2D or one-slice array with its 4 × 4 `affine`; or the path
    of a label map or of a table with columns x, y and optionally z. The other arguments are those of `fit`.
    Of the settings, `sections` counts the chords, and the spine's degrees are those of the centre curve.
    """
    chosen = settings_with(settings, overrides)
    contour = _contour_of(source, affine, label, segment, chosen.smoothing)
    with _naming(source):
        found = replace(fit_contour(contour, chosen), **_identity(source, name, label, segment))
    _warn(found.name, found.warnings)
    return found


def split_mandible(
    source: Any, affine: Any = None, *, label: int | Sequence[int] | None = None, segment: str | None = None
) -> tuple[Surface, Surface]:
    """The left and the right half of a mandible, each ready for `fit`. The arguments are those of `fit`."""
    surface = surface_of(source, affine, label, segment, None)
    with _naming(source):
        return hemimandibles(surface)


def settings_with(settings: Settings | None, overrides: dict[str, Any]) -> Settings:
    known = [each.name for each in fields(Settings)]
    if unknown := [key for key in overrides if key not in known]:
        raise InputError(f"There is no setting {unknown[0]!r}. The settings are: {', '.join(known)}.")
    return replace(settings or Settings(), **overrides)


def surface_of(source: Any, affine: Any, label: Any, segment: str | None, smoothing: float | None) -> Surface:
    source, affine = _unpaired(source, affine)
    if isinstance(source, np.ndarray):
        if affine is None or segment is not None:
            raise InputError("An array needs its 4 × 4 affine (voxel indices to RAS mm), and a label, not a segment.")
        return surface_from_mask(*select_label(source, affine, label), smoothing)
    if affine is not None:
        raise InputError("Only an array takes an affine. Give other arguments by keyword, such as label=17.")
    if _is_path(source):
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


def _contour_of(source: Any, affine: Any, label: Any, segment: str | None, smoothing: float | None) -> Contour:
    source, affine = _unpaired(source, affine)
    if _is_path(source):
        with reading(source) as file:
            if file.suffix.lower() in CONTOUR_SUFFIXES:
                return contour_from_points(read_contour(file))
            return contour_from_slice(*read_slice(file, label, segment), smoothing)
    if affine is not None:
        return contour_from_slice(*select_label(np.atleast_3d(source), affine, label), smoothing)
    if isinstance(source, np.ndarray) and source.ndim >= 2 and source.shape[1] > 3:
        raise InputError("A mask needs its 4 × 4 affine (pixel indices to RAS mm). For 1 mm pixels, use np.eye(4).")
    return contour_from_points(source)


def _unpaired(source: Any, affine: Any) -> tuple[Any, Any]:
    is_pair = isinstance(source, (tuple, list)) and len(source) == 2 and affine is None
    return (source[0], source[1]) if is_pair and getattr(source[1], "shape", None) == (4, 4) else (source, affine)


def _is_path(source: Any) -> bool:
    return isinstance(source, (str, os.PathLike))


def _identity(source: Any, name: str | None, label: Any, segment: str | None) -> dict[str, Any]:
    path = Path(source).absolute() if _is_path(source) else None
    origin = {"path": path and str(path), "label": list(label_values(label) or ()), "segment": segment}
    return {
        "name": str(name or (subject_names([path])[0] if path else "")),
        "source": {key: value for key, value in origin.items() if value},
    }


@contextmanager
def _naming(source: Any) -> Iterator[None]:
    try:
        yield
    except (FitError, InputError) as error:
        raise type(error)(f"{source}: {error}" if _is_path(source) else str(error)) from None


def _warn(name: str, reasons: tuple[str, ...]) -> None:
    if reasons:
        warnings.warn(f"{name or 'This fit'}: {' '.join(reasons)}", FitWarning, stacklevel=3)
