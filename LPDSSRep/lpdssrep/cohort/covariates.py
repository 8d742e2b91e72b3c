"""From the subjects' covariates, numbers or text, to the columns of the linear model."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..io.tables.missing import is_missing, is_no_answer, is_no_number, suspect_values
from ..io.tables.spellings import look_alikes, spelled_alike
from ..io.tables.writer import NUMBER
from ..stats.design import Design
from ..words import MOST_LISTED, listing, spelling_key
from .members import Member

# Errors' degrees of freedom that the test of a frame, with three dimensions, needs.
LEAST_FREEDOM = 4
# Shares of a column's variance that other columns explain.
IDENTICAL = 1 - 1e-9
CONFOUNDED = 0.5
# So few whole numbers are often codes.
MOST_CODES = 6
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
    matrix = np.empty((len(members), 0))
    warnings = [
        f"The group {group!r} may stand for a missing value. If so, this comparison means nothing."
        for group in groups
        if is_missing(group, groups) or is_no_answer(group)
    ]
    terms: list[str] = []
    for name in covariates:
        is_code = spelling_key(name) in map(spelling_key, categorical)
        cells = _cells(members, name, is_code)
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


def _cells(members: Sequence[Member], name: str, is_code: bool) -> list[str]:
    cells = [covariate_text(member, name) for member in members]
    if all(cell is None for cell in cells):
        known = listing(dict.fromkeys(str(key) for member in members for key in member.covariates)) or "none"
        raise InputError(f"The cohort has no covariate {name!r}. Its covariates are: {known}.")
    texts = [cell or "" for cell in cells]
    has_numbers = not is_code and any(map(NUMBER.fullmatch, texts))
    absent = {text for text in set(texts) if is_missing(text, texts) or (has_numbers and is_no_number(text))}
    if missing := [member.id for member, text in zip(members, texts) if text in absent]:
        raise InputError(
            f"The covariate {name} has no value for {listing(missing)}. Fill it in, or leave out these subjects."
        )
    return texts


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
    if suspects := suspect_values(values):
        holders = [np.flatnonzero(values == value).tolist() for value in suspects]
        found = listing(f"{cells[rows[0]]} for {listing(members[row].id for row in rows)}" for rows in holders)
        doubts.append(
            f"The covariate {name} is {found}, far from the rest. "
            "If that is a slip or stands for a missing value, the adjustment is wrong."
        )
    return values[:, None], f"{name} (linear)", doubts


def _categories(name: str, cells: list[str]) -> tuple[Array, str, list[str]]:
    plain = [f"{float(cell):.15g}" if NUMBER.fullmatch(cell) else cell for cell in cells]
    spelling = spelled_alike(plain)
    keys = [spelling_key(spelling[cell]) for cell in plain]
    levels, firsts, codes, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    doubts = _spelling_doubts(name, spelling)
    if lonely := [repr(cells[first]) for first in firsts[counts == 1]]:
        doubts.append(
            f"In the covariate {name}, only one subject has {listing(lonely)}, and so adds nothing to the tests. "
            "Check the spelling."
        )
    term = f"{name} (categories {listing(cells[first] for first in firsts)})"
    return np.equal.outer(codes, np.arange(1, len(levels))).astype(float), term, doubts


def _spelling_doubts(name: str, spelling: dict[str, str]) -> list[str]:
    levels, doubts = sorted(set(spelling.values())), []
    if joined := [
        f"{one!r} as {other!r}" for one, other in spelling.items() if spelling_key(one) != spelling_key(other)
    ]:
        doubts.append(
            f"The covariate {name} has several spellings of one category. It was read with {listing(joined)}."
        )
    if pairs := [f"{one!r} and {other!r}" for one, other in look_alikes(levels)]:
        doubts.append(
            f"In the covariate {name}, these count as different categories: {'; '.join(pairs[:MOST_LISTED])}. "
            "If they mean the same, spell them alike."
        )
    if unknown := [repr(level) for level in levels if is_no_answer(level)]:
        doubts.append(
            f"In the covariate {name}, {listing(unknown)} counts as a category. "
            "If it stands for a missing value, these subjects are not adjusted properly."
        )
    if len({bool(NUMBER.fullmatch(level)) for level in levels if not is_no_answer(level)}) > 1:
        doubts.append(f"The covariate {name} mixes numbers and words. Check that no category is written both ways.")
    return doubts


def _explained(second: Array, columns: Array) -> float:
    return float(1 - Design(second, columns).residuals(second.astype(float)).var() / second.var())
