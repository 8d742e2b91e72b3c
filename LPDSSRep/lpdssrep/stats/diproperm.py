"""The global test: Direction-Projection-Permutation with DWD (Wei, Lee, Wichers and Marron, 2016)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import TINY, Array
from .design import Design
from .dwd import Span, dwd_scores

# Enough for fast matrix products, and few enough to stay in the processor's cache.
PERMUTATIONS_AT_ONCE = 128
# A permutation that repeats the observed groups must count as a tie, whatever the rounding.
TIE = 1e-6


@dataclass(frozen=True, eq=False)
class GlobalTest:
    """The outcome of DiProPerm.

    Attributes
    ----------
    statistic : the difference of the groups' means along the DWD direction, at equal covariates
    permuted : (permutations,) the same, with the direction found anew for each permutation
    scores : (subjects,) projections on the direction. It was chosen to part the groups, so they always look apart.
    unconverged : how many of the DWD problems stopped short of the tolerance
    """

    statistic: float
    permuted: Array
    scores: Array
    unconverged: int = 0

    @property
    def p(self) -> float:
        """The observed labels count as one permutation, so p is never 0."""
        return float((1 + (self.permuted >= self.statistic * (1 - TIE)).sum()) / (1 + len(self.permuted)))

    @property
    def z(self) -> float:
        spread = max(float(self.permuted.std(ddof=1)), TIE * abs(self.statistic), TINY)
        return float((self.statistic - self.permuted.mean()) / spread)


def diproperm(
    values: Array, design: Design, permutations: int, seed: int, progress: Callable[[int], None] | None = None
) -> GlobalTest:
    """Test `values` (subjects, columns). `progress` is told how many permutations are done."""
    span = Span.of(design.to_exchangeable(design.residuals(values).T).T)
    observed, converged = dwd_scores(span, design, np.arange(design.exchangeable_count)[None])
    rng, permuted, unconverged = np.random.default_rng(seed), [], int((~converged).sum())
    for done in range(0, permutations, PERMUTATIONS_AT_ONCE):
        orders = design.shuffles(min(PERMUTATIONS_AT_ONCE, permutations - done), rng)
        scores, converged = dwd_scores(span, design, orders)
        permuted.append(scores @ design.contrast)
        unconverged += int((~converged).sum())
        if progress:
            progress(done + len(orders))
    return GlobalTest(float(observed[0] @ design.contrast), np.concatenate(permuted), observed[0], unconverged)
