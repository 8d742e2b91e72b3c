"""The linear model behind every test: feature = covariates + group + error, and its permutations."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.linalg import qr

from ..arrays import Array


class Design:
    """Two groups and their covariates.

    Permutations shuffle exchangeable rows. Without covariates these are the subjects. With covariates they are
    Theil's uncorrelated residuals, one fewer for each column of the model (Huh and Jhun, 2001). Shuffling ordinary
    residuals instead loses variance in each permutation, which a test on hundreds of features takes for an effect.

    Parameters
    ----------
    second : (n,) whether each subject is in the second group. Effects are second minus first.
    covariates : (n, k) columns of full rank, without the intercept
    """

    def __init__(self, second: Array, covariates: Array | None = None) -> None:
        self.second = np.asarray(second, dtype=bool)
        self.covariates = np.empty((len(self.second), 0)) if covariates is None else np.asarray(covariates, float)
        centred = self.covariates - self.covariates.mean(axis=0)
        self._basis = np.linalg.qr(np.c_[np.ones(len(centred)), centred])[0]

    @property
    def freedom(self) -> int:
        """Degrees of freedom of the error, with the group in the model."""
        return int(self._basis.shape[0] - self._basis.shape[1] - 1)

    @cached_property
    def contrast(self) -> Array:
        """(n,) the weights that give the group's coefficient: without covariates, the difference of the means."""
        group = self.residuals(self.second.astype(float))
        return group / (group @ group)

    def residuals(self, values: Array) -> Array:
        """What the intercept and the covariates leave of `values` (n, ...). The groups play no part."""
        flat = values.reshape(len(values), -1)
        return (flat - self._basis @ (self._basis.T @ flat)).reshape(values.shape)

    def difference(self, values: Array) -> Array:
        """Second group minus first at equal covariates, for `values` (n, ...)."""
        return np.tensordot(self.contrast, values, axes=1)

    def to_exchangeable(self, residuals: Array) -> Array:
        """Residuals (..., n) as exchangeable values (..., m). Inner products are kept."""
        if not self.covariates.size:
            return residuals
        base, rest, rest_basis, inverse = self._theil
        kept = residuals[..., rest]
        return kept - (residuals[..., base] + kept @ rest_basis @ inverse) @ rest_basis.T

    def from_exchangeable(self, values: Array) -> Array:
        """The inverse of `to_exchangeable`."""
        if not self.covariates.size:
            return values
        base, rest, rest_basis, inverse = self._theil
        along = values @ rest_basis
        residuals = np.empty((*values.shape[:-1], len(self.second)))
        residuals[..., base] = -along
        residuals[..., rest] = values - along @ inverse @ rest_basis.T
        return residuals

    @property
    def exchangeable_count(self) -> int:
        return self.freedom + 1 if self.covariates.size else len(self.second)

    def shuffles(self, count: int, rng: np.random.Generator) -> Array:
        """(count, m) random orders of the exchangeable rows."""
        return rng.permuted(np.tile(np.arange(self.exchangeable_count), (count, 1)), axis=1)

    @cached_property
    def _theil(self) -> tuple[Array, Array, Array, Array]:
        """The subjects that the model uses up, the rest, and the rotation between the two in factors."""
        columns = self._basis.shape[1]
        pivots = qr(self._basis.T, mode="r", pivoting=True)[1]
        base, rest = pivots[:columns], np.sort(pivots[columns:])
        left, cosines, right = np.linalg.svd(self._basis[base])
        return base, rest, self._basis[rest] @ (left @ right).T, (left / (1 + cosines)) @ left.T
