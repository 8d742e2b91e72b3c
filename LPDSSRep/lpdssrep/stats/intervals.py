"""95% intervals for how well a classifier does."""

from __future__ import annotations

import numpy as np
from scipy.special import expit, logit, ndtri

from ..arrays import Array

Z = float(ndtri(0.975))


def wilson_interval(share: float, count: int) -> tuple[float, float]:
    margin = Z * np.sqrt(share * (1 - share) / count + Z**2 / (4 * count**2))
    low, high = np.clip((share + Z**2 / (2 * count) + np.array([-margin, margin])) / (1 + Z**2 / count), 0, 1)
    return float(low), float(high)


def area_under_curve(scores: Array, positive: Array) -> tuple[float, float, float]:
    """The AUC, and DeLong's interval of its logit. Where the groups part fully, it is Wilson's for the smaller."""
    wins = (1 + np.sign(scores[positive][:, None] - scores[~positive])) / 2
    area = float(wins.mean())
    if area in (0, 1):
        return area, *wilson_interval(area, min(wins.shape))
    variance = sum(wins.mean(axis=axis).var(ddof=1) / wins.shape[1 - axis] for axis in (0, 1))
    low, high = expit(logit(area) + np.array([-Z, Z]) * np.sqrt(variance) / (area * (1 - area)))
    return area, float(low), float(high)
