"""What a user must know of a design that can be estimated: how people entered it, and what it may mistake."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Array
from ..stats.inference.contrast import Contrast
from ..words import counted, listing, spelling_key
from .contrasts import is_within, varies_within
from .members import Member
from .variables import Variable

# The share of the people who may add nothing to a test within people, before that is a warning.
MOST_IDLE = 0.25
# The p below which the groups are said to go with a tested column.
CONFOUNDING = 0.01


def design_notes(tested: Sequence[Variable], contrasts: Sequence[Contrast], people: Array) -> Iterator[str]:
    count = int(people.max()) + 1
    if within := [variable.name for variable in tested if is_within(variable, people)]:
        yield f"The effect of {listing(within)} was estimated within people, from each one's own rows."
        if 0 < _idle(contrasts, people) <= MOST_IDLE * count:
            yield _idle_text(contrasts, people)
    elif count < len(people):
        yield f"The {len(people)} rows are of {count} people. Each person counts once, by the mean of their rows."


def design_doubts(
    members: Sequence[Member],
    tested: Sequence[Variable],
    adjusted: Sequence[str],
    contrasts: Sequence[Contrast],
    people: Array,
) -> Iterator[str]:
    if _idle(contrasts, people) > MOST_IDLE * (people.max() + 1):
        yield f"{_idle_text(contrasts, people)} If they differ from those who have them, the result is biased."
    for variable in tested:
        changers, name = int(varies_within(variable, people).sum()), variable.name
        if is_within(variable, people):
            if spelling_key(name) == "group":
                yield (
                    "People have rows in more than one group, so the groups were compared within people. "
                    "If each group numbers its people anew, give every person a name of their own."
                )
        elif changers and variable.levels:
            yield (
                f"The {name} changes within {counted(changers, 'person', 'people')}, too few to compare within people, "
                "so they count partly in each class. Check the columns for a slip."
            )
        elif changers:
            yield (
                f"The column {name} differs mostly between people, so it was tested between them, by each one's mean. "
                "To test the change within people, test a column that counts from each one's first row."
            )
    if "group" not in map(spelling_key, [*adjusted, *(variable.name for variable in tested)]):
        yield from _unused_groups([member.group for member in members], tested, contrasts)


def _unused_groups(groups: Sequence[str], tested: Sequence[Variable], contrasts: Sequence[Contrast]) -> Iterator[str]:
    dummies = np.equal.outer(np.unique(groups, return_inverse=True)[1], np.arange(len(set(groups)))).astype(float)
    if 1 < dummies.shape[1] < len(groups) / 2 and any(c.estimate(dummies).p.min() < CONFOUNDING for c in contrasts):
        yield (
            f"The groups differ in {listing(variable.name for variable in tested)}, and are not adjusted for, so a "
            "difference between them would pass for its effect. Add group to the covariates."
        )


def _idle(contrasts: Sequence[Contrast], people: Array) -> int:
    return int(people.max()) + 1 - min(len(contrast.people) for contrast in contrasts)


def _idle_text(contrasts: Sequence[Contrast], people: Array) -> str:
    idle = counted(_idle(contrasts, people), "person", "people")
    return f"{idle} of {people.max() + 1} lacked the rows for a comparison, and added nothing to it."
