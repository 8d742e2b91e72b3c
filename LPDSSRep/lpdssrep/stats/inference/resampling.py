"""Correcting for everything that was searched, by the largest statistic of each resample.

Shuffling people is exact when all vary alike, however skewed they are. Flipping the signs of their residuals holds
when they vary unequally, if symmetrically. Both are done, and the larger p counts.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from ...arrays import TINY, Array
from .contrast import Contrast

RESAMPLES_AT_ONCE = 200
# A resample that repeats the observed data must count as a tie, whatever the rounding.
TIE = 1e-7


@dataclass(frozen=True, eq=False)
class Searched:
    """Columns (people, columns) of null residuals to test for one contrast, and the family (columns,) of each."""

    contrast: Contrast
    residuals: Array
    families: Array


@dataclass(frozen=True, eq=False)
class Evidence:
    """For each column: its t, how far it stands out on a scale that all families share, and its corrected p."""

    t: Array
    strength: Array
    p: Array


def corrected(
    searches: Sequence[Searched],
    shares: Array,
    count: int,
    seed: int,
    progress: Callable[[int, int], None] | None = None,
) -> list[Evidence]:
    """Resample `count` times. Each family of columns gets its share of the false alarms, however many it holds."""
    rng, people = np.random.default_rng(seed), 1 + max(int(search.contrast.people.max()) for search in searches)
    observed = [_t(search, np.arange(people)[None], np.ones((1, people)))[0] for search in searches]
    schemes = (False, True) if all(search.contrast.between_people for search in searches) else (False,)
    # Scheme, contrast, resample, family. The observed data count as the first resample.
    largest = np.empty((len(schemes), len(searches), count + 1, len(shares)))
    for i, (search, t) in enumerate(zip(searches, observed)):
        largest[:, i, 0] = _largest(search, t[None], len(shares))
    for done in range(0, count, RESAMPLES_AT_ONCE):
        size = min(RESAMPLES_AT_ONCE, count - done)
        for scheme, shuffled in enumerate(schemes):
            keys = rng.random((size, people))
            draws = (keys, np.ones_like(keys)) if shuffled else (np.zeros_like(keys), np.where(keys < 0.5, -1.0, 1.0))
            for i, search in enumerate(searches):
                largest[scheme, i, 1 + done : 1 + done + size] = _largest(search, _t(search, *draws), len(shares))
        if progress:
            progress(done + size, count)
    handicaps = np.median(largest, axis=2) - np.log(shares)
    nulls = np.sort((largest - handicaps[:, :, None]).max(axis=(1, 3)), axis=1)
    found = []
    for i, (search, t) in enumerate(zip(searches, observed)):
        strengths = _surprise(t, search.contrast.freedom) - handicaps[:, i, search.families]
        reached = [count + 1 - np.searchsorted(null, own - TIE) for null, own in zip(nulls, strengths)]
        found.append(Evidence(t, strengths.mean(axis=0), np.max(reached, axis=0) / (count + 1)))
    return found


def _t(search: Searched, keys: Array, signs: Array) -> Array:
    """People stand in the order of their `keys`, so contrasts that share people shuffle them alike."""
    own = search.contrast.people
    return search.contrast.resampled_t(search.residuals, np.argsort(keys[:, own], kind="stable"), signs[:, own])


def _largest(search: Searched, t: Array, families: int) -> Array:
    peaks = [np.abs(t[:, search.families == family]).max(axis=1, initial=0) for family in range(families)]
    return _surprise(np.transpose(peaks), search.contrast.freedom)


def _surprise(t: Array, freedom: float) -> Array:
    """−log p, which rises by about the same for each doubling of the number of tests. Past underflow, t decides."""
    return -np.log(np.maximum(stdtr(freedom, -np.abs(t)), TINY)) + 1e-6 * np.abs(t)
