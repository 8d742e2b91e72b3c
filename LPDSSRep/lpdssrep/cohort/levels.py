"""The categories that a study compares, and their order."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from ..errors import InputError
from ..words import listing, spelling_key
from .table import side_of
from .variables import Variable

# Where the user doesn't say, a group of such a name is the reference.
REFERENCE_NAME = re.compile(
    r"(healthy )?controls?|ctrl|ctl|con|hv|wt|cg|cn|hc|nc|healthy|normal|plain|placebo|sham|reference|wild[ -]?type|"
    r"baseline|bl|before|pre"
)


def in_order(levels: Iterable[str]) -> tuple[str, ...]:
    """The reference first, and then by the alphabet."""
    return tuple(
        sorted(levels, key=lambda name: (not REFERENCE_NAME.fullmatch(spelling_key(name)), spelling_key(name)))
    )


def counts_text(cells: Iterable[str]) -> str:
    return listing(f"{level} ({count})" for level, count in Counter(cells).items())


def spelled_as_in(cells: Sequence[str], names: Sequence[str]) -> tuple[str, ...]:
    """Each name as the cells spell it, or "" if none has it."""
    spelled = {**{spelling_key(cell): cell for cell in cells}, **{cell: cell for cell in cells}}
    return tuple(spelled.get(name, spelled.get(spelling_key(name), "")) for name in names)


def levels_named(cells: Sequence[str], variable: Variable, names: Sequence[str]) -> tuple[int, ...]:
    """The category that each name stands for, in any spelling that a cell has; none if one stands for no category."""
    if spelling_key(variable.name) == "side":
        names = [side_of(name) or name for name in names]
    found = spelled_as_in(cells, names)
    return () if "" in found else tuple(int(variable.values[cells.index(cell)]) for cell in found)


def chosen_groups(cells: Sequence[str], between: Sequence[str] | None, several: bool) -> tuple[str, ...]:
    """The groups to compare, the reference first. More than two are compared only where `several` may be."""
    found, count = counts_text(cells), len(set(cells))
    if count < 2:
        raise InputError(f"A study needs two groups, and the cohort has {f'only {found}' if cells else 'no subjects'}.")
    if between is not None:
        groups = spelled_as_in(cells, between)
        if "" in groups:
            raise InputError(f"No subject is in the group {between[groups.index('')]!r}. The groups are {found}.")
        return groups
    if count > 2 and not several:
        raise InputError(
            f"The cohort has {count} groups: {found}. Name the two to compare, with --between A,B, "
            "or compare them all, with --test group."
        )
    return in_order(set(cells))
