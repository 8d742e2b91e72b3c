"""One call from whatever the user has to a fitted model."""

from __future__ import annotations

import warnings
from dataclasses import fields, replace
from typing import Any

import numpy as np

from .correspondence.guided import fit_guided
from .correspondence.template import check_template
from .errors import FitWarning, InputError
from .files import PathLike
from .fitting.mandible import hemimandibles
from .fitting.pipeline import Progress, fit_surface
from .fitting.planar.contour import Contour, contour_from_points, contour_from_slice
from .fitting.planar.pipeline import fit_contour
from .io.images.label_tables import read_label_table
from .io.reading import reading
from .io.skeletons.planar import CONTOUR_SUFFIXES, read_contour, read_slice
from .io.skeletons.saved_fit import load
from .io.sources import identity, is_path, naming, surface_of, unpaired
from .model.fit import Fit
from .model.fit_2d import Fit2D
from .model.settings import Settings
from .surface.labels import Label, Selection, selection_of
from .surface.surface import Surface


def fit(
    source: Any,
    affine: Any = None,
    *,
    label: Label | None = None,
    segment: str | None = None,
    name: str | None = None,
    settings: Settings | None = None,
    progress: Progress | None = None,
    template: Fit | PathLike | None = None,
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
    template
        A fit, or the path of a saved one, that guides this one in place of the sweep, so that their places correspond.

    Raises `InputError` or `FitError`, and warns with `FitWarning` unless the verdict is "good".
    """
    chosen = settings_with(settings, overrides)
    guiding = template_from(template, chosen)
    surface = surface_of(source, affine, label, segment, chosen)
    with naming(source):
        found = fit_guided(surface, guiding, chosen) if guiding else fit_surface(surface, chosen, progress)
    found = replace(found, **identity(source, name, label, segment))
    _warn(found.name, found.verdict.reasons)
    return found


def fit_2d(
    source: Any,
    affine: Any = None,
    *,
    label: Label | None = None,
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
    contour = _contour_of(source, affine, label, segment, chosen)
    with naming(source):
        found = replace(fit_contour(contour, chosen), **identity(source, name, label, segment))
    _warn(found.name, found.warnings)
    return found


def split_mandible(
    source: Any,
    affine: Any = None,
    *,
    label: Label | None = None,
    segment: str | None = None,
    coordinate_system: str | None = None,
    label_table: PathLike | None = None,
) -> tuple[Surface, Surface]:
    """The left and the right half of a mandible, each ready for `fit`. The arguments are those of `fit`."""
    reading_with = settings_with(None, {"coordinate_system": coordinate_system, "label_table": label_table})
    surface = surface_of(source, affine, label, segment, reading_with)
    with naming(source):
        return hemimandibles(surface)


def template_from(template: Fit | PathLike | None, settings: Settings) -> Fit | None:
    """The fit that the user named, once it is known to go with the settings."""
    if template is None:
        return None
    if not (isinstance(template, Fit) or is_path(template)):
        raise InputError(f"A template must be a Fit or the path of a saved one, not a {type(template).__name__}.")
    found = template if isinstance(template, Fit) else load(template)
    with naming(template):
        check_template(found, settings)
    return found


def settings_with(settings: Settings | None, overrides: dict[str, Any]) -> Settings:
    known = [each.name for each in fields(Settings)]
    if unknown := [key for key in overrides if key not in known]:
        raise InputError(f"There is no setting {unknown[0]!r}. The settings are: {', '.join(known)}.")
    return replace(settings or Settings(), **overrides)


def _contour_of(source: Any, affine: Any, label: Any, segment: str | None, settings: Settings) -> Contour:
    source, affine = unpaired(source, affine)
    if is_path(source):
        with reading(source) as file:
            if file.suffix.lower() in CONTOUR_SUFFIXES:
                return contour_from_points(read_contour(file))
            return _contour_around(read_slice(file, label, segment, settings), settings)
    if affine is not None:
        names = read_label_table(settings.label_table) if settings.label_table else None
        return _contour_around(selection_of(np.atleast_3d(source), affine, label, names), settings)
    if isinstance(source, np.ndarray) and source.ndim >= 2 and source.shape[1] > 3:
        raise InputError("A mask needs its 4 × 4 affine (pixel indices to RAS mm). For 1 mm pixels, use np.eye(4).")
    return contour_from_points(source)


def _contour_around(selection: Selection, settings: Settings) -> Contour:
    found = contour_from_slice(*selection.complete(), settings.smoothing)
    return replace(found, notes=(*selection.notes, *found.notes), warnings=(*selection.warnings, *found.warnings))


def _warn(name: str, reasons: tuple[str, ...]) -> None:
    if reasons:
        warnings.warn(f"{name or 'This fit'}: {' '.join(reasons)}", FitWarning, stacklevel=3)
