"""Looking for a dent or a bulge everywhere on the surface, in what the usual ways of differing leave.

A saved reference is calibrated with these constants, so a change to any needs a new version of its format.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import TINY, Array, dot
from ..measures.rings import Rings, evenly
from .regression import Regression

# The σ of a dent in sizes of the object: 3 mm on a hippocampus.
DENT_WIDTH = 0.22
# In one person's summed variance. Ways of differing that vary less than this are not discounted: they are poorly known.
RIDGE = 0.7
# Finer grids are probed at no more places, since neighbours then tell the same.
MOST_SECTIONS, MOST_AROUND = 25, 20
# The evidence of a place is exp(SHARPNESS × z), so that a wide peak counts for more than a narrow one as high.
SHARPNESS = 2.0
# An outline that is rough all over stands out somewhere. So a person's z are divided by this power of their own spread.
TEMPERING = 0.6
# The rim and the ends are drawn less alike than the faces, and count this much. They are these shares of the grid.
RIM_WEIGHT, RIM_ACROSS, RIM_ALONG = 0.15, 0.15, 0.07
# Keeps a division finite where nothing is left of a person.
LEAST_KEPT = 1e-9


@dataclass(frozen=True, eq=False)
class Sites:
    """Where dents are looked for on a mean shape."""

    rings: Rings

    @cached_property
    def centres(self) -> Array:
        """Indices into the rings' points."""
        rings = self.rings
        grid = rings.index[np.ix_(evenly(rings.sections, MOST_SECTIONS), evenly(rings.around, MOST_AROUND))]
        return np.r_[grid.ravel(), len(rings.points) - 2, len(rings.points) - 1]

    @cached_property
    def nearness(self) -> Array:
        """(points, sites): from 1 at a site to 0 far from it."""
        points = self.rings.points / (DENT_WIDTH * self.rings.size)
        return np.exp(-cdist(points, points[self.centres], "sqeuclidean") / 2)

    @cached_property
    def bulges(self) -> Array:
        """(points, sites): how far the surface moves outward when the tissue at a site is pushed out by 1 mm."""
        return self.nearness * (self.rings.normals @ self.rings.normals[self.centres].T)

    @cached_property
    def patterns(self) -> Array:
        return self.weighted(self.rings.without_motion(self.bulges.T)).T

    @cached_property
    def weights(self) -> Array:
        rings = self.rings
        along = (rings.section_of[self.centres] + 1) / (rings.sections + 1)
        across = positions_of(rings)[self.centres] / (rings.spokes + 1)
        on_face = (np.abs(along - 0.5) < 0.5 - RIM_ALONG) & (np.abs(across - 0.5) < 0.5 - RIM_ACROSS)
        return np.where(on_face, 1.0, RIM_WEIGHT)

    def weighted(self, fields: Array) -> Array:
        return fields * np.sqrt(self.rings.weights)

    def evidence(self, z: Array) -> Array:
        """(..., 2, sites): logarithms, for a dent and for a bulge."""
        tempered = SHARPNESS * z / np.maximum((z**2).mean(axis=-1, keepdims=True), TINY) ** (TEMPERING / 2)
        return np.stack([-tempered, tempered], axis=-2) + np.log(self.weights)


@dataclass(frozen=True, eq=False)
class DentFilter:
    """`components` (k, points) are the controls' principal ways of differing; `spreads` (sites,) are of the scores."""

    sites: Sites
    components: Array
    freedom: int
    spreads: Array

    def z_and_heights(self, error: Array) -> tuple[Array, Array]:
        """At each site, for a newcomer's displacements from what is expected. Heights are mm outward."""
        scores = self.sites.weighted(error) @ self._filters
        return scores / self.spreads, scores / (self._filters * self.sites.patterns).sum(axis=0)

    @cached_property
    def _filters(self) -> Array:
        return _filters(self.components, self.freedom, self.sites.patterns)


def dent_filter(sites: Sites, regression: Regression, displacements: Array) -> tuple[DentFilter, Array]:
    """The filter, and each control's z (people, sites) under the filter of all the others."""
    freedom = regression.freedom
    left, values, axes = np.linalg.svd(regression.residuals(sites.weighted(displacements)), full_matrices=False)
    left, values, axes = left[:, :freedom], values[:freedom], axes[:freedom]
    components, damped = values[:, None] * axes, values**2 + RIDGE * (values**2).sum() / freedom
    scores = (left * values / damped) @ (axes @ sites.patterns)
    modelled = (_filters(components, freedom, sites.patterns) * sites.patterns).sum(axis=0)
    # What the covariates leave of each person, and what the covariance leaves of that. To leave a person out is to
    # sweep their row from both, so nothing is fitted twice.
    free = regression.residuals(np.eye(len(left)))
    kept = free - (left * values**2 / damped) @ left.T
    own_free, own_kept = np.diag(free)[:, None], np.diag(kept)[:, None]
    left_out = scores * np.sqrt(own_free) / own_kept
    # A newcomer plays no part in the spread that they are judged by. So the others are scored without the person too.
    pull, apart = kept / own_kept, ~np.eye(len(left), dtype=bool)
    gains = apart * (own_free.T - free**2 / own_free) / np.maximum(own_kept.T - pull * kept, LEAST_KEPT) ** 2
    others = gains @ scores**2 - 2 * scores * (gains * pull @ scores) + scores**2 * dot(gains, pull**2)[:, None]
    found = DentFilter(sites, components, freedom, _steadied((left_out**2).mean(axis=0), modelled))
    return found, left_out / _steadied(np.maximum(others, TINY) / (len(left) - 1), modelled + scores**2 / own_kept)


def positions_of(rings: Rings) -> Array:
    """Each point's position across the sheet. The ends lie on the spine."""
    turn = np.arange(rings.around)
    return np.r_[np.tile(np.minimum(turn, rings.around - turn), rings.sections), [(rings.spokes + 1) // 2] * 2]


def _filters(components: Array, freedom: int, patterns: Array) -> Array:
    ridge = RIDGE * (components**2).sum() / freedom
    gram = components @ components.T + ridge * np.eye(len(components))
    return (patterns - components.T @ np.linalg.solve(gram, components @ patterns)) / ridge


def _steadied(variances: Array, modelled: Array) -> Array:
    """Deviations halfway between those seen at each site, which are noisy, and those that the covariance implies."""
    return (variances * modelled * (variances / modelled).mean(axis=-1, keepdims=True)) ** 0.25
