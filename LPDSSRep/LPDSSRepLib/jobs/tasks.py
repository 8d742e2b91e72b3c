"""The work itself, on plain arrays. Workers and the console call the same functions, so they get the same fits."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import lpdssrep
from lpdssrep import Fit, Fit2D, FitWarning, InputError, Settings, export
from lpdssrep.arrays import Array
from lpdssrep.batch import Outcome, write_fits_csv
from lpdssrep.files import PathLike
from lpdssrep.fitting import Progress, lay_groundwork
from lpdssrep.io import KINDS, check_distinct_files, file_stem, surface_of
from lpdssrep.model import SUFFIX, SUFFIX_2D, Stages
from lpdssrep.surface import Surface

HALVES = ("left", "right")
EXPORT_KINDS = ("fit", *KINDS, "table")
FITS_TABLE = "fits.csv"


def fitObject(
    source: Any,
    settings: Settings,
    name: str = "",
    origin: dict[str, Any] | None = None,
    part: str = "",
    progress: Progress | None = None,
    template: Fit | None = None,
) -> Any:
    """The `Fit` of the whole object or of one of its `HALVES`, or the `Fit2D` of the part "slice"."""
    fit: Fit | Fit2D
    if template is not None and part == "slice":
        raise InputError("A template guides only solid objects. Fit a 2D object without one.")
    with warnings.catch_warnings():
        # The caller tells the user the verdict, in its own way.
        warnings.simplefilter("ignore", FitWarning)
        if part == "slice":
            fit = lpdssrep.fit_2d(_slice(source), name=name, settings=settings)
        else:
            surface = solidOf(source, part, settings)
            fit = lpdssrep.fit(surface, name=name, settings=settings, progress=progress, template=template)
    return replace(fit, source=dict(origin or {}))


def divideObject(
    source: Any, settings: Settings, part: str = "", progress: Progress | None = None
) -> tuple[Stages, Sequence[str]]:
    """Boundary division and CVS alone, and warnings about them."""
    if progress:
        progress(0.3, "Dividing the boundary")
    surface = solidOf(source, part, settings)
    ground = lay_groundwork(surface, settings.delta)
    unsound = [] if ground.division.sound else ["The boundary has no clear top and bottom, whatever the delta."]
    return ground.stages, [*surface.warnings, *unsound]


def exportFits(fits: Sequence[Any], kind: str, folder: PathLike, progress: Progress | None = None) -> list[Path]:
    """Write each fit as one of `EXPORT_KINDS`. A "table" is the saved fits and their fits.csv."""
    if kind not in EXPORT_KINDS:
        raise InputError(f"A fit can be exported as {', '.join(EXPORT_KINDS)}, not as {kind!r}.")
    if kind in KINDS and (flat := [fit.name for fit in fits if isinstance(fit, Fit2D)]):
        raise InputError(f"{flat[0]} is a 2D fit, which has no {kind}. Save it as a fit instead.")
    check_distinct_files([fit.name for fit in fits])
    written = []
    for done, fit in enumerate(fits):
        if progress:
            progress(done / len(fits), "Writing")
        if kind not in KINDS:
            suffix = SUFFIX_2D if isinstance(fit, Fit2D) else SUFFIX
            written.append(fit.save(Path(folder) / f"{file_stem(fit.name)}{suffix}"))
        else:
            written += export(fit, kind, folder)
    if kind == "table" and (outcomes := [Outcome(fit.name, fit) for fit in fits if isinstance(fit, Fit)]):
        written.append(write_fits_csv(Path(folder) / FITS_TABLE, outcomes))
    return written


def _slice(source: Any) -> tuple[Array, Array]:
    mask, affine = source
    if mask.ndim != 3:
        raise InputError("Only a segment or a label in one slice can be fitted as a 2D object, and this is a mesh.")
    return mask, affine


def solidOf(source: Any, part: str, settings: Settings) -> Surface:
    surface = surface_of(source, None, None, None, settings)
    return lpdssrep.split_mandible(surface)[HALVES.index(part)] if part in HALVES else surface
