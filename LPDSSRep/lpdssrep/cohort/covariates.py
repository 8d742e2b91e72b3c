"""The covariates of the paper's tests, which compare two independent groups."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..io.tables.missing import is_missing, is_no_answer
from ..stats.design import Design
from ..words import listing
from .variables import Variable

# Errors' degrees of freedom that the test of a frame, with three dimensions, needs.
LEAST_FREEDOM = 4
# Shares of a column's variance that other columns explain.
IDENTICAL = 1 - 1e-9
CONFOUNDED = 0.5


def two_group_doubts(adjusted: Sequence[Variable], group: Variable) -> list[str]:
    """Refuse covariates that these tests can't take, and give the doubts about the rest."""
    second, groups, covariates = group.values == 1, group.levels, [variable.name for variable in adjusted]
    matrix = np.empty((len(second), 0))
    warnings = [
        f"The group {group!r} may stand for a missing value. If so, this comparison means nothing."
        for group in groups
        if is_missing(group, groups) or is_no_answer(group)
    ]
    terms: list[str] = []
    for variable in adjusted:
        name, columns, term = variable.name, variable.columns, variable.term
        if len(second) - 2 - matrix.shape[1] - columns.shape[1] < LEAST_FREEDOM:
            raise InputError(f"{len(second)} subjects are too few to adjust for {listing([*terms, term])}. Use fewer.")
        columns = (columns - columns.mean(axis=0)) / columns.std(axis=0)
        if _explained(second, columns) > IDENTICAL:
            raise InputError(
                f"The covariate {name} is identical to the group, or decides it, so their effects can't be told apart. "
                "Leave it out, and mind that any difference may be due to it."
            )
        matrix = np.c_[matrix, columns]
        if np.linalg.matrix_rank(matrix, 1e-6 * np.sqrt(len(matrix))) < matrix.shape[1]:
            raise InputError(f"The covariate {name} repeats what is in {listing(terms)}. Leave one of them out.")
        terms.append(term)
        warnings.extend(variable.doubts)
    share = _explained(second, matrix)
    if share > IDENTICAL:
        raise InputError(f"Together, {listing(covariates)} decide the group. Leave one of them out.")
    if share > CONFOUNDED:
        warnings.append(
            f"The groups overlap little in {listing(covariates)} (R² = {share:.2f}). The tests then have "
            "little power, and rest on these covariates acting linearly."
        )
    return warnings


def _explained(second: Array, columns: Array) -> float:
    return float(1 - Design(second, columns).residuals(second.astype(float)).var() / second.var())
