"""The partial tests: one for each feature that varies, with its effect size (paper, section 7.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .catalogue import SIZE, Catalogue
from .design import Design
from .effects import effects_of
from .linear import Hotelling
from .multiplicity import benjamini_hochberg, bonferroni
from .options import StatisticsOptions

# With fewer permutations for each test, even the strongest single effect could not survive the adjustment.
PERMUTATIONS_PER_TEST = 40


@dataclass(frozen=True, eq=False)
class PartialTest:
    """One feature, second group against first.

    Attributes
    ----------
    feature, kind : such as "up_spoke_length_s10_p4" and "up_spoke_length"
    nodes : in the `Tree`: a spoke's or frame's own node, or the tips of connections; empty for size
    section, position : indices into `sheet` of the nearest point; None for size
    change : thicker, thinner, wider, narrower, longer, shorter, larger, smaller, bent, twisted or tilted
    effect, unit : the difference of the means, in "mm" or "degrees"
    low, high, percent : for lengths, the effect's 95% confidence interval, and its share of the first group's mean
    relative : the effect on one scale for all kinds: the absolute log ratio of a length, or radians
    p, q, bonferroni : raw, and adjusted by Benjamini-Hochberg and by Bonferroni
    finding : p is within alpha, q within the false discovery rate, and the effect is at least the smallest of interest
    values : (subjects,) lengths, or angles from the pooled mean along the difference; not adjusted for covariates
    """

    feature: str
    kind: str
    nodes: tuple[int, ...]
    section: int | None
    position: int | None
    change: str
    effect: float
    unit: str
    low: float | None
    high: float | None
    percent: float | None
    relative: float
    p: float
    q: float
    bonferroni: float
    finding: bool
    values: Array

    def __repr__(self) -> str:
        return f"<{self.feature}: {self.change}, {self.effect:.3g} {self.unit}, p {self.p:.2g}, q {self.q:.2g}>"


def partial_permutations(options: StatisticsOptions, tests: int) -> int:
    return max(options.permutations, PERMUTATIONS_PER_TEST * tests)


def partial_tests(
    catalogue: Catalogue, coordinates: Array, tangents: Array, design: Design, options: StatisticsOptions
) -> tuple[PartialTest, ...]:
    """Test `coordinates`, and measure effects in `tangents`. Both hold the catalogue's features and then the size."""
    hotelling = Hotelling(coordinates, design)
    tested = np.flatnonzero(hotelling.dimensions)
    if options.partial_test == "permutation":
        p = hotelling.permutation_p(partial_permutations(options, len(tested)), options.seed)[tested]
    else:
        p = hotelling.p()[tested]
    gops = (*catalogue.gops, SIZE)
    effects, values = effects_of([gops[index].kind for index in tested], tangents[:, tested], design)
    smallest = {"mm": options.smallest_length, "degrees": options.smallest_angle}
    return tuple(
        PartialTest(
            **vars(gops[index]),
            **vars(effect),
            p=float(raw),
            q=float(q),
            bonferroni=float(strict),
            finding=bool(raw <= options.alpha and q <= options.fdr and abs(effect.effect) >= smallest[effect.unit]),
            values=column,
        )
        for index, effect, raw, q, strict, column in zip(
            tested, effects, p, benjamini_hochberg(p), bonferroni(p), values.T
        )
    )
