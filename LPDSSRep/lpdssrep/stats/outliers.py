"""How unusual each subject is in its cohort, whatever its group."""

from __future__ import annotations

import numpy as np

from ..arrays import TINY, Array, length

# Iglewicz and Hoaglin's limit for robust z-scores.
OUTLIER_SCORE = 3.5
# Of a logarithm. In a very uniform cohort, being a few percent off is no fault.
LEAST_SPREAD = 0.05
# The median absolute deviation of a standard normal variable.
NORMAL_QUARTILE = 0.6745


def robust_scores(positive: Array) -> Array:
    """Robust z-scores of the logarithms."""
    logs = np.log(np.maximum(positive, TINY))
    deviations = logs - np.median(logs)
    return deviations / max(np.median(np.abs(deviations)) / NORMAL_QUARTILE, LEAST_SPREAD)


def outlier_scores(values: Array) -> Array:
    """Robust z-scores of each row's distance from the median row. Only high scores matter."""
    distances = length(values - np.median(values, axis=0))
    return robust_scores(np.maximum(distances, LEAST_SPREAD * distances.mean()))
