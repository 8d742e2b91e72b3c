"""A column of the cohort, numbers or text, as a variable of the linear model."""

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
from ..words import MOST_LISTED, listing, spelling_key
from .members import Member

# So few whole numbers are often codes.
MOST_CODES = 6
NUMBER_LIKE = re.compile(r"[<>≤≥~+-]? ?\d[\d.,' ]*( ?[a-z%+]+[23²³]?)?")


@dataclass(frozen=True, eq=False)
class Variable:
    """`values` (n,) are numbers, or indices into `levels`. `term` says how it entered the model."""

    name: str
    values: Array
    levels: tuple[str, ...]
    term: str
    doubts: tuple[str, ...] = ()

    @property
    def columns(self) -> Array:
        """(n, k): the numbers, or a column for each category but the first."""
        return (
            np.equal.outer(self.values, np.arange(1, len(self.levels))).astype(float)
            if self.levels
            else self.values[:, None]
        )


def variable_of(members: Sequence[Member], name: str, categorical: Sequence[str] = ()) -> Variable:
    if missing := lacking(members, name, categorical):
        raise InputError(
            f"The covariate {name} has no value for {listing(member.id for member in missing)}. "
            "Fill it in, or leave out these subjects, as --drop-missing does."
        )
    cells = [covariate_text(member, name) or "" for member in members]
    return _categories(name, cells) if _is_code(name, categorical) else _columns(name, cells, members)


def covariate_text(member: Member, name: str) -> str | None:
    """None if the member has no such covariate. Its group and its side can be asked for like one."""
    if own := {"group": member.group, "side": member.side}.get(spelling_key(name)):
        return own
    for key, value in member.covariates.items():
        if spelling_key(str(key)) == spelling_key(name):
            return "" if value is None else str(value).strip()
    return None


def _is_code(name: str, categorical: Sequence[str]) -> bool:
    return spelling_key(name) in ("group", *map(spelling_key, categorical))


def lacking(members: Sequence[Member], name: str, categorical: Sequence[str] = ()) -> list[Member]:
    """The members that have no value in this column."""
    cells = [covariate_text(member, name) for member in members]
    if all(cell is None for cell in cells):
        known = listing(dict.fromkeys(str(key) for member in members for key in member.covariates)) or "none"
        raise InputError(f"The cohort has no covariate {name!r}. Its covariates are: {known}.")
    texts = [cell or "" for cell in cells]
    if spelling_key(name) == "group":
        # A table's missing groups were blanked as it was read, and elsewhere NA may be a group's name.
        return [member for member, text in zip(members, texts) if not text]
    has_numbers = not _is_code(name, categorical) and any(map(NUMBER.fullmatch, texts))
    absent = {text for text in set(texts) if is_missing(text, texts) or (has_numbers and is_no_number(text))}
    return [member for member, text in zip(members, texts) if text in absent]


def _columns(name: str, cells: list[str], members: Sequence[Member]) -> Variable:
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
    return Variable(name, values, (), f"{name} (linear)", tuple(doubts))


def _categories(name: str, cells: list[str]) -> Variable:
    plain = [f"{float(cell):.15g}" if NUMBER.fullmatch(cell) else cell for cell in cells]
    spelling = spelled_alike(plain)
    keys = [spelling_key(spelling[cell]) for cell in plain]
    _, firsts, codes, counts = np.unique(keys, return_index=True, return_inverse=True, return_counts=True)
    doubts = _spelling_doubts(name, spelling)
    if lonely := [repr(cells[first]) for first in firsts[counts == 1]]:
        doubts.append(
            f"In the covariate {name}, only one subject has {listing(lonely)}, and so adds nothing to the tests. "
            "Check the spelling."
        )
    term = f"{name} (categories {listing(cells[first] for first in firsts)})"
    return Variable(name, codes, tuple(cells[first] for first in firsts), term, tuple(doubts))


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
