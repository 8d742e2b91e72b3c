"""One effect in a linear model with a row for each person, and its t statistic under resampling.

The standard error lets every person have a variance of their own (HC2). For two groups this is Welch's t.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import orth
from scipy.special import stdtr, stdtrit

from ...arrays import TINY, Array, unit

CONFIDENCE = 0.95
# The t from which a detail of a change that was found already is told: about 1% by chance.
CLEAR_T = 2.5
# Relative to the largest. A column that adds less than this to the others repeats them.
RANK_TOLERANCE = 1e-8
# A variance below this share of the squares that it was computed from is rounding error.
ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Estimate:
    """An effect, its 95% interval, and its uncorrected p. `standardized` is in standard deviations between people."""

    effect: Any
    low: Any
    high: Any
    t: Any
    p: Any
    standardized: Any

    @property
    def error(self) -> Any:
        """The standard error."""
        return np.abs(self.effect) / np.maximum(np.abs(self.t), TINY**0.5)


@dataclass(frozen=True, eq=False)
class Contrast:
    """The coefficient of `tested`, beside `nuisance`.

    Attributes
    ----------
    name : how a sentence on it starts, such as "in patient against control"
    reduction : sparse (people, rows). It takes each person's rows to one: their mean, or their slope or difference.
    people : (people,) their numbers in the whole study, so that all its contrasts are resampled alike
    tested, nuisance : (people,) and (people, k), which may be of any rank
    between_people : whole people may change places under the null hypothesis
    span : the amount of `tested` for which the effect is standardized
    baseline : indexes the rows of the reference category, of whose mean percentages are given
    """

    name: str
    reduction: Any
    people: Array
    tested: Array
    nuisance: Array
    between_people: bool = True
    span: float = 1.0
    baseline: Any = Ellipsis

    @cached_property
    def nuisance_basis(self) -> Array:
        columns = self.nuisance[:, np.abs(self.nuisance).max(axis=0, initial=0) > RANK_TOLERANCE]
        return orth(unit(columns.T).T, RANK_TOLERANCE) if columns.size else columns

    @cached_property
    def own_part(self) -> Array:
        """What the nuisance leaves of the tested column."""
        return self.tested - self.nuisance_basis @ (self.nuisance_basis.T @ self.tested)

    @property
    def residual_freedom(self) -> int:
        return len(self.tested) - self.nuisance_basis.shape[1] - 1

    @property
    def largest_leverage(self) -> float:
        """Among those who bear on the effect. At 1, a person's own value decides it, and leaves no residual."""
        basis = self._model[0]
        return float((basis[np.abs(basis[:, -1]) > np.sqrt(RANK_TOLERANCE)] ** 2).sum(axis=1).max())

    @cached_property
    def freedom(self) -> float:
        """Satterthwaite's, from the design alone: little more than 4 where one of two groups has 5 people."""
        basis, weights = self._model
        leverages = (basis**2).sum(axis=1)
        return float(1 / (weights**2 @ (1 - 2 * leverages) + (((basis.T * weights) @ basis) ** 2).sum()))

    def reduced(self, values: Array) -> Array:
        """(people, columns) from (rows, ...)."""
        return np.asarray(self.reduction @ values.reshape(len(values), -1))

    def effect(self, values: Array) -> Array:
        weights = self.reduction.T @ (self.own_part / (self.own_part @ self.own_part))
        return np.tensordot(weights, values, axes=1)

    def estimate(self, values: Array) -> Estimate:
        """For `values` (rows, ...). Its fields are plain numbers where `values` is one column."""
        (basis, weights), reduced = self._model, self.reduced(values)
        errors, norm = reduced - basis @ (basis.T @ reduced), np.sqrt(self.own_part @ self.own_part)
        least = np.sqrt(ROUNDING * (values.reshape(len(values), -1) ** 2).mean(axis=0)) + TINY
        effect, error = basis[:, -1] @ reduced / norm, np.maximum(np.sqrt(weights @ errors**2), least) / norm
        spread = np.maximum(np.sqrt((errors**2).sum(axis=0) / self.residual_freedom), least)
        margin, t = stdtrit(self.freedom, (1 + CONFIDENCE) / 2) * error, effect / error
        columns = (
            effect,
            effect - margin,
            effect + margin,
            t,
            2 * stdtr(self.freedom, -np.abs(t)),
            effect * self.span / spread,
        )
        return Estimate(*(c.item() if values.ndim == 1 else c.reshape(values.shape[1:]) for c in columns))

    def null_residuals(self, reduced: Array, precisions: Array) -> Array:
        """What the nuisance leaves, fitted so that a person who varies much does not pass that on to the others."""
        basis, root = self.nuisance_basis, np.sqrt(precisions)[:, None]
        return reduced - basis @ (np.linalg.pinv(basis * root) @ (reduced * root)) if basis.size else reduced

    def resampled_t(self, residuals: Array, orders: Array, signs: Array) -> Array:
        """(k, columns): t when person i's residuals, times `signs[k, i]`, stand in the model's row `orders[k, i]`.

        This is Freedman and Lane's scheme. No model is fitted again: the sums of squares are matrix products.
        """
        basis, weights = self._model
        inflations, turn = np.linalg.eigh((basis.T * weights) @ basis)
        squares = weights[orders] @ residuals**2
        effects, variances = np.zeros_like(squares), squares.copy()
        for column, share, inflation in zip((basis @ turn).T, turn[-1], inflations):
            rows = column[orders] * signs
            along = rows @ residuals
            effects += share * along
            variances += along * (inflation * along - 2 * (rows * weights[orders]) @ residuals)
        return effects / np.sqrt(np.maximum(variances, ROUNDING * squares) + TINY)

    @cached_property
    def _model(self) -> tuple[Array, Array]:
        """An orthonormal basis, the tested column last, and each squared residual's weight in its variance."""
        basis = np.c_[self.nuisance_basis, unit(self.own_part)]
        return basis, basis[:, -1] ** 2 / np.maximum(1 - (basis**2).sum(axis=1), RANK_TOLERANCE)
