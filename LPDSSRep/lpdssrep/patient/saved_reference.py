"""Reading a reference: the inverse of `Reference.dumps`. Nothing in the file is taken on trust."""

from __future__ import annotations

import json
import os
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..files import PathLike
from ..io.reading import reading
from ..io.skeletons.json_fields import LARGEST_NUMBER, DamagedError, Fields, parse_json
from ..io.skeletons.saved_fit import loads
from ..stats.measures.rings import Rings, ring_points
from ..stats.norms.calibration import EVEN, ON_LOSS, Calibration
from ..stats.norms.dents import DentFilter, Sites
from ..stats.norms.measures import counts_of
from ..stats.norms.norms import Norms
from ..stats.norms.regression import Norm
from ..study.anatomy import Anatomy
from ..version import __version__
from .covariates import Covariate
from .naming import SIDES, STRUCTURES
from .reference import ASYMMETRY, FORMAT, FORMAT_VERSION, REFERENCE_FILE, Reference

MOST_BYTES = 2**29
KEY_SETS = ([""], ["left"], ["right"], sorted(SIDES), sorted([*SIDES, ASYMMETRY]))


def load_reference(path: PathLike) -> Reference:
    """Read the folder that `lpdssrep reference` or `Reference.save` wrote, or the file in it."""
    is_folder = os.path.isdir(path)  # noqa: PTH112 - it never raises
    if is_folder and not (Path(path) / REFERENCE_FILE).exists():
        raise InputError(f"{path}: This folder has no {REFERENCE_FILE}. Name the one that `lpdssrep reference` wrote.")
    with reading(Path(path) / REFERENCE_FILE if is_folder else path, MOST_BYTES) as file:
        return loads_reference(file.read_bytes())


def loads_reference(text: str | bytes) -> Reference:
    try:
        return _reference(Fields(parse_json(text)))
    except DamagedError as error:
        raise InputError(f"It is damaged, or not a reference ({error}). Copy it again, or build it again.") from None


def reference_from(reference: Reference | PathLike) -> Reference:
    if isinstance(reference, Reference):
        return reference
    if not isinstance(reference, (str, os.PathLike)):
        raise InputError(f"Give a Reference or the path of a saved one, not a {type(reference).__name__}.")
    return load_reference(reference)


def anatomy_in(saved: Fields) -> Anatomy:
    pairs = [saved.texts(key) for key in ("ends", "edges", "faces")]
    if any(len(pair) != 2 for pair in pairs):
        raise DamagedError("its names of places are not pairs")
    ends, edges, faces = ((low, high) for low, high in pairs)
    return Anatomy(ends, saved.text("middle"), edges, faces)


def _reference(document: Fields) -> Reference:
    document.text("format", [FORMAT])
    if (version := document.number("format_version", 1)) > FORMAT_VERSION:
        raise InputError(
            f"It was saved by a newer version of lpdssrep (format {version:g}), and this is {__version__}. "
            "Update lpdssrep."
        )
    template = loads(json.dumps(document.child("template").values), origin="Its template")
    if template.source.get("side") not in ("", *SIDES):
        raise DamagedError("its template has no side")
    mean = Rings(
        document.packed_array("mean", "<f8", ring_points(template.skeleton)[0].shape), template.skeleton.sections
    )
    if not mean.size > 0:
        raise document.wrong("mean", "a shape")
    covariates, saved = tuple(map(_covariate, document.children("covariates"))), document.children("norms")
    if sorted(each.text("of") for each in saved) not in KEY_SETS:
        raise document.wrong("norms", "of one side, or of both")
    sites, terms = Sites(mean), 1 + sum(covariate.terms for covariate in covariates)
    least, greatest = document.array("voxel_sizes", (2, 3)).tolist() if document.has("voxel_sizes") else ((), ())
    return Reference(
        template,
        mean,
        {each.text("of"): _norms(each, sites, terms) for each in saved},
        covariates,
        anatomy_in(document.child("anatomy")),
        document.text("structure", ["", *STRUCTURES]),
        (tuple(least), tuple(greatest)) if least else None,
        document.flag("generated"),
    )


def _covariate(saved: Fields) -> Covariate:
    low, high = (saved.number(key, -LARGEST_NUMBER) for key in ("low", "high"))
    if low >= high:
        raise saved.wrong("high", "above the low")
    return Covariate(saved.text("name"), saved.texts("levels"), low, high)


def _norms(saved: Fields, sites: Sites, terms: int) -> Norms:
    surprises, points = saved.array("surprises", (None,)), len(sites.rings.points)
    if saved.number("people", terms + 2) != len(surprises) or (np.diff(surprises) < 0).any():
        raise saved.wrong("surprises", "one for each person, in rising order")
    plain = {
        name: Norm(
            saved.child(name).packed_array("coefficients", "<f8", (terms, count)),
            saved.child(name).packed_array("deviations", "<f8", (count,)),
        )
        for name, count in counts_of(sites.rings).items()
    }
    freedom, inverse_gram = len(surprises) - terms, saved.array("inverse_gram", (terms, terms))
    components = saved.packed_array("components", "<f4", (min(freedom, points), points))
    spreads, tails = saved.packed_array("spreads", "<f8", sites.centres.shape), saved.array("tails", (3, 2))
    positive = (spreads, tails[:, 1], np.linalg.eigvalsh(inverse_gram), *(norm.deviations for norm in plain.values()))
    if not components.any() or any((values <= 0).any() for values in positive):
        raise DamagedError("a spread of its norms is not positive")
    calibration = Calibration(EVEN if saved.text("of") == ASYMMETRY else ON_LOSS, freedom, tails, surprises)
    return Norms(inverse_gram, plain, DentFilter(sites, components, freedom, spreads), calibration)
