"""From the subjects' covariates, numbers or text, to the columns of the linear model."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..io.tables.numbers import MISSING
from ..io.tables.writer import NUMBER
from ..stats.design import Design
from ..words import listing, spelling_key
from .members import Member

# Errors' degrees of freedom that the test of a frame, with three dimensions, needs.
LEAST_FREEDOM = 4
# Shares of a column's variance that other columns explain.
IDENTICAL = 1 - 1e-9
CONFOUNDED = 0.5
# So few whole numbers are often codes.
MOST_CODES = 6
# In ranges of the middle 80%. A value this far out is a code for "missing", or a slipped decimal mark.
WILD_VALUE = 5.0
# "None" is a real category, as of medication; pandas writes <NA>.
NO_VALUE = MISSING - {"none"} | {"<na>"}
NUMBER_LIKE = re.compile(r"[<>≤≥~+-]? ?\d[\d.,' ]*( ?[a-z%+]+[23²³]?)?")


@dataclass(frozen=True, eq=False)
class Adjustment:
    """The linear model, how each covariate entered it, and doubts about it."""

    design: Design
    terms: tuple[str, ...]
    warnings: tuple[str, ...]


def adjustment_for(
    members: Sequence[Member], groups: tuple[str, str], covariates: Sequence[str], categorical: Sequence[str]
) -> Adjustment:
    second = np.array([member.group == groups[1] for member in members])
    matrix, warnings = np.empty((len(members), 0)), []
    terms: list[str] = []
    for name in covariates:
        cells = _cells(members, name)
        is_code = spelling_key(name) in map(spelling_key, categorical)
        columns, term, doubts = _categories(name, cells) if is_code else _columns(name, cells, members)
        if len(members) - 2 - matrix.shape[1] - columns.shape[1] < LEAST_FREEDOM:
            raise InputError(f"{len(members)} subjects are too few to adjust for {listing([*terms, term])}. Use fewer.")
        if not columns.size or not np.ptp(columns, axis=0).all():
            raise InputError(f"The covariate {name} is the same for every subject. Leave it out.")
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
        warnings.extend(doubts)
    share = _explained(second, matrix)
    if share > IDENTICAL:
        raise InputError(f"Together, {listing(covariates)} decide the group. Leave one of them out.")
    if share > CONFOUNDED:
        warnings.append(
            f"The groups overlap little in {listing(covariates)} (R² = {share:.2f}). The tests then have "
            "little power, and rest on these covariates acting linearly."
        )
    return Adjustment(Design(second, matrix), tuple(terms), tuple(warnings))


def covariate_text(member: Member, name: str) -> str | None:
    """None if the member has no such covariate."""
    for key, value in member.covariates.items():
        if spelling_key(str(key)) == spelling_key(name):
            return "" if value is None else str(value).strip()
    return None


def _cells(members: Sequence[Member], name: str) -> list[str]:
    cells = [covariate_text(member, name) for member in members]
    if all(cell is None for cell in cells):
        known = listing(dict.fromkeys(str(key) for member in members for key in member.covariates)) or "none"
        raise InputError(f"The cohort has no covariate {name!r}. Its covariates are: {known}.")
    if missing := [m.id for m, cell in zip(members, cells) if (cell or "").lower() in NO_VALUE]:
        raise InputError(
            f"The covariate {name} has no value for {listing(missing)}. Fill it in, or leave out these subjects."
        )
    return [cell or "" for cell in cells]


def _columns(name: str, cells: list[str], members: Sequence[Member]) -> tuple[Array, str, list[str]]:
    """One slip of the finger must not turn ages into forty categories."""
    is_number = [bool(NUMBER.fullmatch(cell)) and math.isfinite(float(cell)) for cell in cells]
    if not all(is_number):
        many_measures = len({cell for cell in cells if NUMBER_LIKE.fullmatch(cell.lower())}) > MOST_CODES
        if not (any(is_number) or many_measures):
            return _categories(name, cells)
        first = is_number.index(False)
        raise InputError(
            f"The covariate {name} holds numbers, but for {members[first].id} it is {cells[first]!r}. "
            f"Write plain numbers, or, if its values are codes, use --categorical {name}."
        )
    values = np.array(cells, dtype=float)
    doubts = []
    if 2 < len(set(values)) <= MOST_CODES and len(values) > 3 * len(set(values)) and not (values % 1).any():
        doubts.append(
            f"The covariate {name} was taken as a quantity. If its values are codes, use --categorical {name}."
        )
    low, high = np.percentile(values, [10, 90])
    if len(wild := np.flatnonzero((high > low) & (np.abs(values - np.median(values)) > WILD_VALUE * (high - low)))):
        doubts.append(
            f"The covariate {name} is {cells[wild[0]]} for {members[wild[0]].id}, far from the rest. "
            "If that is a slip or stands for a missing value, the adjustment is wrong."
        )
    return values[:, None], f"{name} (linear)", doubts


def _categories(name: str, cells: list[str]) -> tuple[Array, str, list[str]]:
    keys = [f"{float(cell):.15g}" if NUMBER.fullmatch(cell) else spelling_key(cell) for cell in cells]
    levels, firsts, codes, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    doubts = []
    if lonely := [repr(cells[first]) for first in firsts[counts == 1]]:
        doubts.append(
            f"In the covariate {name}, only one subject has {listing(lonely)}, and so adds nothing to the tests. "
            "Check the spelling."
        )
    term = f"{name} (categories {listing(cells[first] for first in firsts)})"
    return np.equal.outer(codes, np.arange(1, len(levels))).astype(float), term, doubts


def _explained(second: Array, columns: Array) -> float:
    return float(1 - Design(second, columns).residuals(second.astype(float)).var() / second.var())
