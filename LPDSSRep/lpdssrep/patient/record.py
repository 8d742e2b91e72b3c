"""What one object's comparison consists of. `Assessment` adds its words and its report."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, length
from ..model.boundary import implied_boundary
from ..model.fit import Fit
from ..stats.measures.rings import Rings, ring_points, spread
from ..stats.norms.calibration import ALPHA
from ..stats.norms.findings import Finding
from ..stats.norms.measures import SURFACE, THICKNESS, WHOLE, WHOLES, WIDTH, Measures, along_spine, at_points
from ..study.anatomy import Anatomy

KINDS = HEALTHY, ASYMMETRY, OTHER_SIDE, EARLIER = "healthy", "asymmetry", "other side", "earlier"
LOCAL_MEASURES = (SURFACE, THICKNESS, WIDTH)
PROFILES = (THICKNESS, WIDTH)
# In standard deviations, and in margins of the thickness.
LEAST_Z_LIMIT, LEAST_MM_LIMIT = 4.0, 2.0


@dataclass(frozen=True)
class Measure:
    """In mm or mm³. Without norms, `expected` is the other object's, and `low` to `high` the noise about that."""

    value: float
    expected: float
    low: float
    high: float
    percentile: float | None = None

    @property
    def percent(self) -> float:
        return 100 * (self.value / self.expected - 1)

    @property
    def is_outside(self) -> bool:
        return not self.low <= self.value <= self.high


@dataclass(frozen=True, eq=False)
class Profile:
    """(sections,) mm each: along the spine. At each section, 95% lie within `margin` of what is expected."""

    values: Array
    expected: Array
    margin: Array


@dataclass(frozen=True, eq=False, repr=False)
class AssessmentRecord:
    """The fields of `Assessment`, which describes them."""

    kind: str
    name: str
    against: str
    fit: Fit
    anatomy: Anatomy
    measures: dict[str, Measure]
    profiles: dict[str, Profile]
    maps: dict[str, Array]
    regions: tuple[Finding, ...]
    p: float | None = None
    people: int = 0
    side: str = ""
    covariates: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def least_p(self) -> float | None:
        return 1 / (self.people + 1) if self.people else None

    @property
    def can_flag(self) -> bool:
        """Whether there are norms, and of enough people to reach the level."""
        return self.least_p is not None and self.least_p <= ALPHA

    @property
    def stations(self) -> Array:
        """(sections,) mm along the spine, for the profiles."""
        return np.cumsum(length(np.diff(self.fit.skeleton.spine, axis=0)))[:-1]

    def on_boundary(self, name: str) -> tuple[Array, Array, Array]:
        """The points (RAS mm) and triangles of the object's implied boundary, and the values of a map there."""
        return *implied_boundary(self.fit.skeleton), spread(self.fit.skeleton, self.maps[name])

    def region_shares(self, index: int) -> Array:
        """At the points of `on_boundary`: above a half inside that region."""
        inside = np.zeros(len(self.maps["surface_mm"]))
        inside[list(self.regions[index].points)] = 1
        return spread(self.fit.skeleton, inside)

    def region_peak(self, index: int) -> Array | None:
        """In RAS mm: on the surface for a dent or a bulge, and else on the sheet. None for a change of the whole."""
        region, skeleton = self.regions[index], self.fit.skeleton
        if region.section is None or region.position is None:
            return None
        if region.measure != "surface":
            return skeleton.sheet[region.section, region.position]
        points = ring_points(skeleton)[0][list(region.points)]
        return points[length(points - points.mean(axis=0)).argmin()]


def colour_limit(result: AssessmentRecord, name: str) -> float:
    """Where a map's colours are darkest. Ordinary variation and noise must not glow."""
    least = LEAST_Z_LIMIT if name.endswith("_z") else float(result.profiles[THICKNESS].margin.mean()) * LEAST_MM_LIMIT
    return max(float(np.abs(result.maps[name]).max()), least)


def whole_measures(own: Measures, expected: Measures, margins: Measures, shares: Array | None) -> dict[str, Measure]:
    """`shares` of healthy people lie below each."""
    middle, margin = expected[WHOLE], margins[WHOLE]
    rows = np.exp([own[WHOLE], middle, middle - margin, middle + margin]).T.tolist()
    percentiles = [None] * len(WHOLES) if shares is None else (100 * shares).tolist()
    return {name: Measure(row[0], row[1], row[2], row[3], share) for name, row, share in zip(WHOLES, rows, percentiles)}


def profiles_of(rings: Rings, own: Measures, expected: Measures, margins: Measures) -> dict[str, Profile]:
    return {
        name: Profile(*(along_spine(rings, name, each[name]) for each in (own, expected, margins))) for name in PROFILES
    }


def maps_of(rings: Rings, values: Measures, unit: str) -> dict[str, Array]:
    return {f"{name}_{unit}": at_points(rings, name, values[name]) for name in LOCAL_MEASURES}
