"""From the tested variables and the covariates to contrasts with a row for each person.

A variable that varies within people is tested within them: each person gives a slope or a difference, weighted by how
well their rows fix it. Otherwise each gives their mean. Either way, no person counts twice.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Array
from ..stats.inference.contrast import RANK_TOLERANCE, Contrast
from .variables import Variable

# A variable is tested within people if this share of its variance lies within them. Years since a first visit have far
# more, however few people return, and ages far less, however many do.
LEAST_WITHIN = 0.25


@dataclass(frozen=True, eq=False)
class _Step:
    """One way in which a variable changes: from one category to another, or by one unit.

    `others` are the columns of the remaining categories, and `rows` those that are in neither of them.
    """

    phrase: str
    column: Array
    others: Array
    rows: Array
    is_number: bool
    within: bool


def varies_within(variable: Variable, people: Array) -> Array:
    """(people,) whether each has more than one value."""
    first = variable.values[np.unique(people, return_index=True)[1]]
    return np.bincount(people, variable.values != first[people]) > 0


def is_within(variable: Variable, people: Array) -> bool:
    columns = variable.columns - variable.columns.mean(axis=0)
    between = sum((np.bincount(people, column) ** 2 / np.bincount(people)).sum() for column in columns.T)
    return bool(between <= (1 - LEAST_WITHIN) * (columns**2).sum())


def contrasts_of(tested: Sequence[Variable], covariates: Array, people: Array) -> list[Contrast]:
    """One for each pair of categories, or for a number; for two variables, one for each pair of those.

    The first are those against the reference category.
    """
    return [_contrast(steps, covariates, people) for steps in product(*(_steps(v, people) for v in tested))]


def _steps(variable: Variable, people: Array) -> list[_Step]:
    within, everyone = is_within(variable, people), np.ones(len(people), dtype=bool)
    if not variable.levels:
        centred = variable.values - variable.values.mean()
        return [_Step(f"for each unit of {variable.name}", centred, np.empty((len(people), 0)), everyone, True, within)]
    dummies = np.equal.outer(variable.values, np.arange(len(variable.levels))).astype(float)
    return [
        _Step(
            f"in {variable.levels[b]} against {variable.levels[a]}",
            dummies[:, b],
            np.delete(dummies, [a, b], axis=1),
            np.isin(variable.values, [a, b]),
            False,
            within,
        )
        for a, b in combinations(range(len(variable.levels)), 2)
    ]


def _contrast(steps: Sequence[_Step], covariates: Array, people: Array) -> Contrast:
    # The variable that changes comes first in the name, and the one in which that change differs second.
    steps = sorted(steps, key=lambda step: (not step.within, not step.is_number))
    name = steps[0].phrase if len(steps) == 1 else f"{steps[0].phrase}, and {steps[1].phrase}"
    inner, outer = ([step for step in steps if step.within == flag] for flag in (True, False))
    means = csr_matrix((1 / np.bincount(people)[people], (people, np.arange(len(people)))))
    tested, lower = _model(outer, len(people))
    span = float(np.prod([(means @ step.column).std(ddof=1) for step in outer if step.is_number]))
    baseline = np.all([step.rows & (step.is_number | (step.column == 0)) for step in steps], axis=0)
    covariates = means @ (centred := covariates - covariates.mean(axis=0))
    if not inner:
        return Contrast(
            name,
            means,
            np.arange(means.shape[0]),
            means @ tested,
            np.c_[means @ lower, covariates],
            True,
            span,
            baseline,
        )

    slopes, weights = _slopes(inner, people)
    used = np.flatnonzero(weights)
    slopes, weights, covariates = slopes[used], weights[used, None], covariates[used]
    if len(used):
        covariates = covariates - np.average(covariates, axis=0, weights=weights[:, 0] ** 2)
        span *= float(np.sqrt((weights**2).mean()))
    # A covariate may change along with the tested variable, and may set how fast a person changes.
    nuisance = np.c_[weights * (means @ lower)[used], slopes @ centred, weights * covariates]
    return Contrast(name, slopes, used, weights[:, 0] * (means @ tested)[used], nuisance, bool(outer), span, baseline)


def _model(steps: Sequence[_Step], rows: int) -> tuple[Array, Array]:
    """The product of the steps' columns, and all the other terms of the model that crosses them."""
    terms = np.ones((rows, 1))
    for step in steps:
        terms = (terms[:, :, None] * np.c_[np.ones(rows), step.others, step.column][:, None]).reshape(rows, -1)
    return terms[:, -1], terms[:, :-1]


def _slopes(steps: Sequence[_Step], people: Array) -> tuple[csr_matrix, Array]:
    """The map from rows to each person's own coefficient times its weight, and those weights; 0 if it has none."""
    tested, lower = _model(steps, len(people))
    usable, entries, weights = (
        np.all([step.rows for step in steps], axis=0),
        np.zeros(len(people)),
        np.zeros(people.max() + 1),
    )
    order = np.flatnonzero(usable)[np.argsort(people[usable], kind="stable")]
    for rows in np.split(order, np.flatnonzero(np.diff(people[order])) + 1):
        own = tested[rows] - lower[rows] @ np.linalg.lstsq(lower[rows], tested[rows], rcond=RANK_TOLERANCE)[0]
        if (norm := np.linalg.norm(own)) > np.sqrt(RANK_TOLERANCE) * tested.std():
            entries[rows], weights[people[rows[0]]] = own / norm, norm
    return csr_matrix((entries, (people, np.arange(len(people))))), weights
