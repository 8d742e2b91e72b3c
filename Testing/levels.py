"""How often the overall test raises an alarm on cohorts that are mixed from a pool of shapes."""

import numpy as np

from lpdssrep.cohort.design import design_for
from lpdssrep.cohort.members import Member
from lpdssrep.stats.inference.probes import SHARES, Probes
from lpdssrep.stats.inference.resampling import corrected
from lpdssrep.stats.measures.shapes import Shapes

MEASURES = ("points", "widths", "lengths", "volumes")


def design_of(test, covariates=(), **columns):
    rows = [dict(zip(columns, cells)) for cells in zip(*columns.values())]
    members = [
        Member(f"s{i}", "", row.pop("group", ""), row.pop("side", ""), covariates=row) for i, row in enumerate(rows)
    ]
    return design_for(members, test.split(":"), covariates)


def mixtures(rng, pool, count, skewed=False):
    """(count, pool) weights that give new subjects with the pool's covariance. Skewed ones lean its main ways."""
    size = len(pool.volumes)
    weights = rng.normal(size=(count, size))
    if skewed:
        main = np.linalg.svd(pool.displacements - pool.displacements.mean(axis=0), full_matrices=False)[0][:, :12]
        weights += (rng.exponential(size=(count, main.shape[1])) - 1 - weights @ main) @ main.T
    return weights / np.sqrt(size)


def overall_p(pool, weights, design, seed, permutations=99):
    parts = {name: getattr(pool, name) for name in MEASURES}
    mixed = {
        name: part.mean(axis=0) + np.tensordot(weights, part - part.mean(axis=0), 1) for name, part in parts.items()
    }
    shapes = Shapes(mean=pool.mean, **mixed)
    probes = Probes(shapes)
    evidence = corrected([probes.searched(contrast) for contrast in design.contrasts], SHARES, permutations, seed)
    return min(each.p.min() for each in evidence)


def unequal_alarms(pool, counts, ratio, trouble, studies, seed, permutations=99):
    """The second group has `ratio` times the variance. `trouble` may hold "skew" and "outlier"."""
    rng, design = np.random.default_rng(seed), design_of("group", group=["a"] * counts[0] + ["b"] * counts[1])
    spread = np.repeat([1, np.sqrt(ratio)], counts)
    spread[-1] *= 6 if "outlier" in trouble else 1
    draws = (spread[:, None] * mixtures(rng, pool, len(spread), "skew" in trouble) for _ in range(studies))
    return np.mean([overall_p(pool, draw, design, i, permutations) <= 0.05 for i, draw in enumerate(draws)])
