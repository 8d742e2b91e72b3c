"""An assessment as JSON text and back, which is how a Slicer scene keeps it."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

from ..errors import InputError
from ..io.skeletons.json_fields import LARGEST_NUMBER, DamagedError, Fields, parse_json
from ..io.skeletons.saved_fit import loads
from ..model.document import dumps
from ..stats.measures.rings import ring_points
from ..stats.norms.findings import WORDS, Finding
from ..stats.norms.measures import WHOLES
from .assessment import Assessment
from .record import KINDS, LOCAL_MEASURES, PROFILES, Measure, Profile
from .saved_reference import anatomy_in

FORMAT_VERSION = 1
PLAIN_FIELDS = ("kind", "name", "against", "p", "people", "side", "covariates", "notes", "warnings")


def dumps_assessment(result: Assessment) -> str:
    document = {"format_version": FORMAT_VERSION, **_document(result)}
    return json.dumps(document, allow_nan=False, separators=(",", ":"), default=lambda array: array.tolist())


def loads_assessment(text: str) -> Assessment:
    try:
        document = Fields(parse_json(text))
        if document.number("format_version", 1) > FORMAT_VERSION:
            raise InputError("This comparison was saved by a newer version of lpdssrep. Update it, or compare again.")
        return _assessment(document)
    except DamagedError as error:
        raise InputError(f"This saved comparison is damaged ({error}). Compare again.") from None


def _document(result: Assessment) -> dict[str, Any]:
    return {
        **{name: getattr(result, name) for name in PLAIN_FIELDS},
        "anatomy": asdict(result.anatomy),
        "measures": {name: asdict(measure) for name, measure in result.measures.items()},
        "profiles": {name: asdict(profile) for name, profile in result.profiles.items()},
        "maps": result.maps,
        "regions": [asdict(region) for region in result.regions],
        "fit": json.loads(dumps(result.fit)),
        "asymmetry": result.asymmetry and _document(result.asymmetry),
    }


def _assessment(saved: Fields) -> Assessment:
    fit = loads(json.dumps(saved.child("fit").values), origin="The comparison's fit")
    grid, points = fit.skeleton.sheet.shape[:2], len(ring_points(fit.skeleton)[0])
    units, profiles, covariates = ("z", "mm")[not saved.has("p") :], saved.child("profiles"), saved.child("covariates")
    return Assessment(
        saved.text("kind", KINDS),
        saved.text("name"),
        saved.text("against"),
        fit,
        anatomy_in(saved.child("anatomy")),
        {name: _measure(saved.child("measures").child(name)) for name in WHOLES},
        {
            name: Profile(*(profiles.child(name).array(key, grid[:1]) for key in ("values", "expected", "margin")))
            for name in PROFILES
        },
        {f"{m}_{unit}": saved.child("maps").array(f"{m}_{unit}", (points,)) for unit in units for m in LOCAL_MEASURES},
        tuple(_finding(region, grid, points) for region in saved.children("regions")),
        _number_if_any(saved, "p", 1),
        int(saved.number("people")),
        saved.text("side"),
        {name: covariates.text(name) for name in covariates.values},
        saved.texts("notes"),
        saved.texts("warnings"),
        _assessment(saved.child("asymmetry")) if saved.has("asymmetry") else None,
    )


def _measure(saved: Fields) -> Measure:
    value, expected, low, high = (saved.number(key, 1 / LARGEST_NUMBER) for key in ("value", "expected", "low", "high"))
    return Measure(value, expected, low, high, _number_if_any(saved, "percentile", 100))


def _finding(saved: Fields, grid: tuple[int, ...], points: int) -> Finding:
    is_local, measure = saved.has("sections"), saved.text("measure", list(WORDS if saved.has("sections") else WHOLES))
    sections = saved.whole_numbers("sections", 2, 0, grid[0] - 1) if is_local else None
    return Finding(
        saved.text("change", WORDS[measure]),
        measure,
        saved.number("effect", -LARGEST_NUMBER),
        _number_if_any(saved, "p", 1),
        int(saved.number("section", 0, grid[0] - 1)) if is_local else None,
        int(saved.number("position", 0, grid[1] - 1)) if is_local else None,
        (sections[0], sections[1]) if sections else None,
        saved.text("face"),
        saved.text("edge"),
        saved.whole_numbers("points", len(saved.array("points", (None,))), 0, points - 1),
    )


def _number_if_any(saved: Fields, key: str, highest: float) -> float | None:
    return saved.number(key, 0, highest) if saved.has(key) else None
