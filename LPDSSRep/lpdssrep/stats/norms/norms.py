"""The norms of one side, or of the difference between the sides, and one person held against them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats
from scipy.special import logsumexp

from ...arrays import Array
from .calibration import ALPHA, DENT, LARGER, PLAIN, SMALLER, Calibration, calibrated
from .dents import SHARPNESS, DentFilter, Sites, dent_filter
from .findings import Finding, dent_finding, plain_findings, whole_finding
from .measures import SURFACE, THICKNESS, WHOLE, WHOLES, WIDTH, Measures
from .regression import Norm, Regression

# Sites this near a peak, 2.5 σ of a dent, answer to the same change.
SAME_DENT = 0.044
# The filter also answers to the surroundings of a change. So a further dent must show in the plain map, by this t.
CONFIRMING_T = 2.0
MOST_DENTS = 4


@dataclass(frozen=True, eq=False)
class Norms:
    """`inverse_gram` (terms, terms) says how well the covariates' effects are known."""

    inverse_gram: Array
    plain: dict[str, Norm]
    dents: DentFilter
    calibration: Calibration

    @property
    def people(self) -> int:
        return len(self.calibration.surprises)

    def negated(self) -> Norms:
        """Of a difference taken the other way round. The shares must be even."""
        return replace(
            self,
            plain={name: Norm(-norm.coefficients, norm.deviations) for name, norm in self.plain.items()},
            calibration=replace(self.calibration, tails=self.calibration.tails[[1, 0, 2]]),
        )


@dataclass(frozen=True, eq=False)
class Judgement:
    """`margins` reach from what is `expected` to the limits of 95% of healthy people, each value on its own."""

    expected: Measures
    margins: Measures
    t: Measures
    p: float
    findings: tuple[Finding, ...]


def norms_of(sites: Sites, design: Array, measures: Measures, shares: tuple[float, ...]) -> tuple[Norms, Array]:
    """Also gives how surprising each control is to the others, as minus the logarithm of a rough p."""
    regression = Regression(design)
    t = {name: regression.left_out_t(values) for name, values in measures.items()}
    dents, z = dent_filter(sites, regression, measures[SURFACE])
    heights = np.c_[_height(sites.evidence(z)), _plain_height(t)]
    calibration, surprises = calibrated(shares, regression.freedom, t[WHOLE][:, 0], heights)
    plain = {name: regression.norm(values) for name, values in measures.items()}
    return Norms(regression.inverse_gram, plain, dents, calibration), surprises


def judged(norms: Norms, terms: Array, own: Measures, baseline: Measures | None = None) -> Judgement:
    """One person with these `terms` of the design. Norms of a difference need the `baseline` that it is taken from."""
    calibration, inflation = norms.calibration, float(np.sqrt(1 + terms @ norms.inverse_gram @ terms))
    expected = {name: terms @ n.coefficients + (baseline[name] if baseline else 0) for name, n in norms.plain.items()}
    spreads = {name: inflation * norm.deviations for name, norm in norms.plain.items()}
    t = {name: (own[name] - expected[name]) / spreads[name] for name in own}
    volume_t = float(t[WHOLE][0])
    size = max(calibration.surprise(SMALLER, -volume_t), calibration.surprise(LARGER, volume_t))
    plain = plain_findings(norms.dents.sites.rings, own, expected, t, calibration.plain_limit())
    found = [
        (whole_finding("volume", own, expected), size),
        *_dents(norms, own[SURFACE] - expected[SURFACE], inflation, t[SURFACE]),
        *((finding, calibration.surprise(PLAIN, height)) for finding, height in plain),
    ]
    found.sort(key=lambda each: -each[1])
    findings = [replace(finding, p=p) for finding, surprise in found if (p := calibration.p(surprise)) <= ALPHA]
    p = calibration.p(max(found[0][1], calibration.surprise(PLAIN, float(_plain_height(t)))))
    quantile = stats.t.isf(ALPHA / 2, calibration.freedom)
    return Judgement(expected, {name: quantile * each for name, each in spreads.items()}, t, p, tuple(findings))


def _dents(norms: Norms, error: Array, inflation: float, plain_t: Array) -> Iterator[tuple[Finding, float]]:
    """The first is credited with the evidence of the whole surface, and any other with that of its own place."""
    sites, calibration = norms.dents.sites, norms.calibration
    z, heights = norms.dents.z_and_heights(error)
    evidence = sites.evidence(z / inflation)
    first, surprise = max(
        ((kind, calibration.surprise(DENT + kind, float(height))) for kind, height in enumerate(_height(evidence))),
        key=lambda each: each[1],
    )
    site, open_sites = int(evidence[first].argmax()), np.ones(len(z), dtype=bool)
    yield dent_finding(sites, site, float(heights[site])), surprise
    for _ in range(MOST_DENTS - 1):
        open_sites &= sites.nearness[sites.centres, site] < SAME_DENT
        if not open_sites.any():
            return
        kind, site = divmod(int(np.where(open_sites, evidence, -np.inf).argmax()), len(z))
        if np.sign(z[site]) * plain_t[sites.centres[site]] >= CONFIRMING_T:
            height = _height(evidence[kind, open_sites & (sites.nearness[sites.centres, site] >= SAME_DENT)])
            yield dent_finding(sites, site, float(heights[site])), calibration.surprise(DENT + kind, float(height))


def _height(evidence: Array) -> Array:
    """A soft maximum of z, which also counts how wide a peak is."""
    return logsumexp(evidence, axis=-1) / SHARPNESS


def _plain_height(t: Measures) -> Array:
    length = t[WHOLE][..., [WHOLES.index("length")]]
    return np.abs(np.concatenate([length, t[THICKNESS], t[WIDTH]], axis=-1)).max(axis=-1)
