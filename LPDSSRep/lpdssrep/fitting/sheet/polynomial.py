"""The skeletal sheet: a polynomial surface over the flattened plane (paper, sections 4.2 and 6.4).

A sheet maps flat coordinates (u, v) to space. After PCA flattening, two of its three components are u and v
themselves, and it is the paper's height field.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array, cross, dot, length, unit

# Keeps the regression solvable where the sites leave a high-degree term open.
RIDGE = 1e-11
ANCHOR_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Sheet:
    """`coefficients[i, j]` (3,) multiplies xⁱyʲ, where (x, y) = ((u, v) − `centre`) / `half`."""

    coefficients: Array
    centre: Array
    half: Array

    def at(self, sites: Array) -> Array:
        """Points (..., 3) for sites (..., 2)."""
        return self._derivatives(sites, self._stack[:, :3])[0]

    def with_slopes(self, sites: Array) -> list[Array]:
        """Points, and their derivatives along u and v."""
        return self._derivatives(sites, self._stack[:, :9])

    def normals(self, sites: Array) -> Array:
        return unit(cross(*self._derivatives(sites, self._stack[:, 3:9])))

    def curvature(self, sites: Array) -> Array:
        """The mean of the two principal curvatures' absolute values."""
        du, dv, *second = self._derivatives(sites, self._stack[:, 3:])
        normal = cross(du, dv)
        area = np.maximum(length(normal), 1e-9)
        uu, uv, vv = (dot(part, normal) / area for part in second)
        mean = (uu * dot(dv, dv) - 2 * uv * dot(du, dv) + vv * dot(du, du)) / (2 * area**2)
        return np.sqrt(np.maximum(mean**2, mean**2 - (uu * vv - uv**2) / area**2))

    def basis(self, sites: Array, degree: int) -> Array:
        """(terms, n): the monomials up to this degree at the sites (..., 2), in the sheet's scaled coordinates."""
        return _basis((sites.reshape(-1, 2) - self.centre) / self.half, degree)

    @cached_property
    def _stack(self) -> Array:
        """(terms, 18): coefficients of the sheet and of its u, v, uu, uv and vv derivatives."""
        size = len(self.coefficients)
        lowering = np.diag(np.arange(1.0, size), 1)

        def along_u(c: Array) -> Array:
            return np.einsum("ik,kjc->ijc", lowering, c) / self.half[0]

        def along_v(c: Array) -> Array:
            return np.einsum("jk,ikc->ijc", lowering, c) / self.half[1]

        u, v = along_u(self.coefficients), along_v(self.coefficients)
        return np.concatenate([self.coefficients, u, v, along_u(u), along_v(u), along_v(v)], axis=2)[_terms(size - 1)]

    def _derivatives(self, sites: Array, stack: Array) -> list[Array]:
        basis = self.basis(sites, len(self.coefficients) - 1)
        values = (basis.T @ stack).reshape(*sites.shape[:-1], -1)
        return [values[..., i : i + 3] for i in range(0, stack.shape[1], 3)]


@dataclass(frozen=True, eq=False)
class SheetData:
    """What a sheet is regressed on.

    Attributes
    ----------
    sites, points, weights : (n, 2), (n, 3) and (n,)
    stiffness : the length below which bends are ironed out, overall or (n,) at each site; 0 for plain regression
    """

    sites: Array
    points: Array
    weights: Array
    stiffness: Array | float = 0.0

    def through(self, sites: Array, points: Array) -> SheetData:
        """The same data, with a few points that the sheet shall pass close to."""
        weights = np.r_[self.weights, np.full(len(sites), ANCHOR_SHARE * self.weights.sum())]
        stiffness = np.r_[np.broadcast_to(self.stiffness, len(self.sites)), np.zeros(len(sites))]
        return SheetData(np.r_[self.sites, sites], np.r_[self.points, points], weights, stiffness)

    def sheet(self, degree: int) -> Sheet:
        low, high = self.sites.min(axis=0), self.sites.max(axis=0)
        centre, half = (low + high) / 2, np.maximum((high - low) / 2, 1e-6)
        scaled = (self.sites - centre) / half
        basis = _basis(scaled, degree)
        weighted = basis * (self.weights / self.weights.sum())
        system = weighted @ basis.T + RIDGE * np.diag(sum(_terms(degree)) > 1)
        if np.any(self.stiffness):
            system += _bending(basis, degree, half, self.stiffness**4)
        coefficients = np.zeros((degree + 1, degree + 1, 3))
        coefficients[_terms(degree)] = np.linalg.lstsq(system, weighted @ self.points, rcond=1e-14)[0]
        return Sheet(coefficients, centre, half)


def irregularity(sheet: Sheet, sites: Array, step_mm: float) -> float:
    """2 arctan(κ_max) / π over the sites, with curvature in 1/mm."""
    return float(2 / np.pi * np.arctan(sheet.curvature(sites).max() / step_mm))


def _terms(degree: int) -> tuple[Array, Array]:
    """Exponents i and j with i + j ≤ degree."""
    exponents = np.arange(degree + 1)
    i, j = np.nonzero(exponents[:, None] + exponents <= degree)
    return i, j


def _basis(scaled: Array, degree: int) -> Array:
    """(terms, sites), in the order of `_terms`."""
    basis = np.empty(((degree + 1) * (degree + 2) // 2, len(scaled)))
    x, y = np.ascontiguousarray(scaled.T)
    basis[0] = 1
    for j in range(degree):
        np.multiply(basis[j], y, out=basis[j + 1])
    start = 0
    for count in range(degree, 0, -1):
        np.multiply(basis[start : start + count], x, out=basis[start + count + 1 : start + 2 * count + 1])
        start += count + 1
    return basis


def _bending(basis: Array, degree: int, half: Array, costs: Array | float) -> Array:
    """The mean thin-plate energy over the sites, as a quadratic form in the coefficients."""
    i, j = _terms(degree)
    index = np.zeros((degree + 1, degree + 1), dtype=int)
    index[i, j] = np.arange(len(i))
    products = (basis * costs) @ basis.T / basis.shape[1]
    energy = np.zeros_like(products)
    for du, dv, factors in ((2, 0, i * (i - 1)), (1, 1, np.sqrt(2) * i * j), (0, 2, j * (j - 1))):
        lower, scaled = index[np.maximum(i - du, 0), np.maximum(j - dv, 0)], factors / (half[0] ** du * half[1] ** dv)
        energy += np.outer(scaled, scaled) * products[np.ix_(lower, lower)]
    return energy
