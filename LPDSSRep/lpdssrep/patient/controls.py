"""Whether a table of controls can make a reference. These checks come before any long work, and again after it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..cohort.members import Member
from ..cohort.people import PERSON, people_of, repeat_warnings, without_person
from ..cohort.variables import lacking, variable_of
from ..errors import InputError
from ..stats.norms.regression import Regression
from ..study.options import StudyOptions
from ..words import counted, listing, spelling_key
from .covariates import Covariate, covariate_of, design_of
from .naming import left_and_right, owner_key

# Beyond one for each term of the covariates. With fewer, not even a percentile means much.
LEAST_PEOPLE = 10
# The calibration holds several numbers for each two people.
MOST_PEOPLE = 5000
# A control with this leverage alone decides a covariate's effect, so the others can't judge them.
MOST_LEVERAGE = 0.95


@dataclass(frozen=True, eq=False)
class Controls:
    """`by_side` holds the rows of each side, and `pairs` (people, 2) the left and right rows, if there are enough."""

    covariates: tuple[Covariate, ...]
    design: Array
    by_side: list[Array]
    pairs: Array
    doubts: tuple[str, ...]


def chosen_controls(members: Sequence[Member], options: StudyOptions) -> tuple[list[Member], list[str]]:
    """Those that take part, and a remark on any that lack a value."""
    included = [member for member in members if member.include]
    if not (options.drop_missing and included):
        return included, []
    gaps = [lacking(included, name, options.categorical) for name in options.covariates]
    ids = dict.fromkeys(member.id for found in (*gaps, without_person(included)) for member in found)
    remarks = [f"For lack of a value, these were left out: {listing(ids)}."] * bool(ids)
    return [member for member in included if member.id not in ids], remarks


def checked_controls(members: Sequence[Member], options: StudyOptions) -> Controls:
    if len(members) < LEAST_PEOPLE:
        raise InputError(f"A reference needs at least {LEAST_PEOPLE} people, and there are {len(members)}. Add more.")
    if own := [name for name in options.covariates if spelling_key(name) in (PERSON, "side", "id", "path")]:
        raise InputError(f"The {own[0]} is no covariate of a reference. Each side gets its own norms. Leave it out.")
    sides = [member.side for member in members]
    if 0 < sides.count("") < len(sides):
        raise InputError(f"Some controls have a side, but not {listing(m.id for m in members if not m.side)}. Add it.")
    people_of(members)
    rows = Counter((owner_key(member), member.side) for member in members)
    if repeated := [member.id for member in members if rows[owner_key(member), member.side] > 1]:
        raise InputError(
            f"A reference takes one row for each person and side, but {listing(repeated)} repeat one. "
            "Keep one visit of each person, and give left and right in a side column."
        )
    variables = [variable_of(members, name, options.categorical) for name in options.covariates]
    covariates = tuple(map(covariate_of, variables))
    design, doubts = design_of(covariates, variables, len(members)), [d for each in variables for d in each.doubts]
    by_side = [np.flatnonzero(np.array(sides) == side) for side in sorted(set(sides))]
    for each in by_side:
        if problem := _problem(design[each], f" on the {sides[each[0]]}" * bool(sides[0])):
            raise InputError(problem)
    if any(next(repeat_warnings([members[row] for row in each.tolist()]), "") for each in by_side):
        doubts.append("The controls seem to repeat people, which makes the norms too narrow. Keep one visit of each.")
    if len(groups := sorted({member.group for member in members} - {""})) > 1:
        doubts.append(f"The table has the groups {listing(groups)}, and all were taken as healthy controls.")
    pairs = np.array(left_and_right(members, sides), dtype=int).reshape(-1, 2)
    if len(by_side) > 1 and _problem(design[pairs[:, 0]], ""):
        doubts.append(
            f"Asymmetry gets no norms from {counted(len(pairs), 'person', 'people')} with both sides. "
            "A column 'person' ties a person's two rows together."
        )
        pairs = pairs[:0]
    return Controls(covariates, design, by_side, pairs, tuple(doubts))


def _problem(design: Array, where: str) -> str:
    people, terms = design.shape
    if people < (least := LEAST_PEOPLE + terms - 1):
        return f"This reference needs at least {least} people, and has {people}{where}. Add more, or drop covariates."
    if people > MOST_PEOPLE:
        return f"A reference takes at most {MOST_PEOPLE:,} people, and this has {people:,}{where}. Draw a sample."
    if np.linalg.matrix_rank(design, 1e-6 * np.sqrt(people)) < terms:
        return f"The covariates repeat each other{where}, or one does not vary. Leave one of them out."
    if Regression(design).leverages.max() > MOST_LEVERAGE:
        return f"One control{where} alone decides a covariate's effect. Check for a wild value, or a rare category."
    return ""
