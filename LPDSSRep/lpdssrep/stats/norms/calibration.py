"""One p for all that was looked at: the rank of a person's most surprising finding among the controls' own.

A saved reference is calibrated with these constants, so a change to any needs a new version of its format.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from ...arrays import Array
from .regression import Regression

SMALLER, LARGER, DENT, BULGE, PLAIN = range(5)
ALPHA = 0.05
# The families' shares of the false alarms. Disease mostly takes tissue away, so a small volume keeps at least the half
# that it has in a test of volume alone, and dents get nearly all the rest. A gross change is found with any share.
ON_LOSS = (0.55, 0.015, 0.433, 0.0005, 0.0015)
# Between two sides, a loss on one is a gain on the other.
EVEN = (0.28, 0.28, 0.215, 0.215, 0.01)


@dataclass(frozen=True, eq=False)
class Calibration:
    """What the controls showed, each judged by the others.

    Attributes
    ----------
    freedom : of the volume's t
    tails : (3, 2) the mean and the deviation of the height of dents, that of bulges, and the logarithm of the plain
        one. They only put the families on one scale: the p rests on `surprises`, whatever the real tails are.
    surprises : (people,) each control's greatest, in rising order
    """

    shares: tuple[float, ...]
    freedom: int
    tails: Array
    surprises: Array

    @property
    def least_p(self) -> float:
        return 1 / (len(self.surprises) + 1)

    def surprise(self, family: int, statistic: float) -> float:
        """The statistic of `SMALLER` is minus the volume's t. From `DENT` on, it is a height on a map."""
        t, freedom, people = statistic, self.freedom, len(self.surprises)
        if family >= DENT:
            mean, deviation = self.tails[family - DENT]
            height = _logarithm(statistic) if family == PLAIN else statistic
            t, freedom = (height - mean) / (deviation * np.sqrt(1 + 1 / people)), people - 1
        return float(_surprise(t, freedom, self.shares[family]))

    def p(self, surprise: float) -> float:
        """A newcomer exceeds the k-th greatest of n controls k times in n + 1. Between two, p is interpolated."""
        ranks = np.arange(len(self.surprises), 0, -1) * self.least_p
        return float(np.interp(surprise, self.surprises, ranks, left=1.0))

    def plain_limit(self) -> float:
        """The |t| of a plain measure whose p is `ALPHA`; infinite if the controls are too few."""
        people = len(self.surprises)
        if self.least_p > ALPHA:
            return np.inf
        needed = np.interp(ALPHA, np.arange(1, people + 1) * self.least_p, self.surprises[::-1])
        t = stats.t.isf(self.shares[PLAIN] * np.exp(-needed), people - 1)
        mean, deviation = self.tails[PLAIN - DENT]
        with np.errstate(over="ignore"):
            return float(np.exp(mean + t * deviation * np.sqrt(1 + 1 / people)))


def calibrated(shares: tuple[float, ...], freedom: int, volume_t: Array, heights: Array) -> tuple[Calibration, Array]:
    """From the controls' left-out t of the volume and `heights` (people, 3). Also gives each one's surprise."""
    regression, heights = Regression(np.ones((len(heights), 1))), np.c_[heights[:, :2], _logarithm(heights[:, 2])]
    t = np.c_[-volume_t, volume_t, regression.left_out_t(heights)]
    freedoms = np.array([freedom] * 2 + [regression.freedom] * 3) - 1
    surprises, norm = _surprise(t, freedoms, np.array(shares)).max(axis=1), regression.norm(heights)
    return Calibration(shares, freedom, np.c_[norm.coefficients[0], norm.deviations], np.sort(surprises)), surprises


def _logarithm(heights: Array | float) -> Array:
    return np.log(np.maximum(heights, 1e-3))


def _surprise(t: Array | float, freedom: Array | int, share: Array | float) -> Array:
    return -np.log(np.maximum(stats.t.sf(t, freedom), 1e-300) / share)
