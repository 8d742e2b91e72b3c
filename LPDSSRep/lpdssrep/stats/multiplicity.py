"""Adjusting p-values for the number of tests."""

from __future__ import annotations

import numpy as np

from ..arrays import Array


def benjamini_hochberg(p: Array) -> Array:
    """The least false discovery rate at which each test is significant. SciPy has this only from version 1.11."""
    descending = np.argsort(p)[::-1]
    q = np.empty(len(p))
    q[descending] = np.minimum.accumulate(p[descending] * len(p) / np.arange(len(p), 0, -1))
    return q


def bonferroni(p: Array) -> Array:
    return np.minimum(p * len(p), 1.0)


def holm(p: Array) -> Array:
    """The least familywise error rate at which each test is significant, however the tests depend on each other."""
    ascending = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[ascending] = np.maximum.accumulate(p[ascending] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)
