"""The design of a study: what is tested, on whom, adjusted for what; or why that can't be estimated."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..stats.design import Design
from ..stats.inference.contrast import Contrast
from ..words import listing, spelling_key
from .contrasts import contrasts_of, is_within
from .covariates import CONFOUNDED, IDENTICAL, LEAST_FREEDOM, two_group_doubts
from .doubts import design_doubts, design_notes
from .levels import counts_text, in_order, levels_named
from .members import Member
from .people import PERSON, people_of, repeat_warnings
from .variables import Variable, covariate_text, variable_of

# A frame has three dimensions, and its test needs some freedom beyond them.
FEWEST_IN_GROUP = 3
# With more, the pairs are too many to read, and the column is probably no grouping.
MOST_LEVELS = 8
# The mean shape is shown at these percentiles of a tested number.
SHOWN_PERCENTILES = (10, 90)
WITHOUT_AND_WITH = ("without the effect", "with the effect")


@dataclass(frozen=True)
class Question:
    """What a study asks.

    Attributes
    ----------
    variables : the tested column, or the two whose interaction is tested
    within : those of them that are compared within people
    is_number : the one tested variable is a number, and effects are for each unit of it
    arms : the classes that subjects are shown in: the groups, or a number's lower and upper half
    people : how many different people the rows come from
    """

    variables: tuple[str, ...] = ("group",)
    within: tuple[str, ...] = ()
    is_number: bool = False
    arms: tuple[str, ...] = ()
    people: int = 0


@dataclass(frozen=True, eq=False)
class StudyDesign:
    """The contrasts to test, with what the result says of them.

    Attributes
    ----------
    arms, people : (rows,) indices into `question.arms`, and each row's person
    shown, positions : the mean shapes' names, and (shown, contrasts) how much of each effect they have
    two_groups : the row-wise model where two groups of different people are compared; else None
    terms : how each covariate entered the model
    """

    question: Question
    contrasts: tuple[Contrast, ...]
    arms: Array
    people: Array
    shown: tuple[str, ...]
    positions: Array
    two_groups: Design | None
    terms: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def is_the_papers(self) -> bool:
        """Whether the paper's tests apply: two groups, with one row for each person."""
        return self.two_groups is not None and self.question.people == len(self.people)

    def shown_offsets(self, values: Array) -> Array:
        """(shown, ...): how far each shown mean lies from the mean of `values` (rows, ...)."""
        return np.tensordot(self.positions, [contrast.effect(values) for contrast in self.contrasts], axes=1)


def design_for(
    members: Sequence[Member],
    variables: Sequence[str],
    covariates: Sequence[str] = (),
    categorical: Sequence[str] = (),
    order: Sequence[str] = (),
) -> StudyDesign:
    """`order` lists a tested variable's categories, the reference first, where the user or the table settled them."""
    people = people_of(members)
    tested = [_tested(members, name, categorical, order, people) for name in variables]
    within = tuple(variable.name for variable in tested if is_within(variable, people))
    lead = next((v for v in sorted(tested, key=lambda v: v.name in within) if v.levels), tested[0])
    names = [name for name in covariates if spelling_key(name) not in (PERSON, *map(spelling_key, variables))]
    repeated = people.max() + 1 < len(people)
    if (
        repeated
        and {"left", "right"} <= {m.side for m in members}
        and "side" not in map(spelling_key, [*names, *variables])
    ):
        names.append("side")
    two_groups, warnings = None, [*repeat_warnings(members, variables), *(doubt for v in tested for doubt in v.doubts)]
    adjusted = [variable_of(members, name, categorical) for name in names]
    columns = _standardized(adjusted, len(members))
    if len(tested) == 1 and len(lead.levels) == 2 and not within:
        two_groups = Design(lead.values == 1, columns)
        if not repeated:
            warnings += two_group_doubts(adjusted, lead)
    contrasts = contrasts_of(tested, columns, people)
    subject = " by ".join(variables)
    doubts = [doubt for contrast in contrasts for doubt in _check_estimable(contrast, subject, names)]
    if two_groups is None or repeated:
        warnings += [*(doubt for variable in adjusted for doubt in variable.doubts), *doubts[:1]]
    arms, arm_names = _arms(lead)
    shown, positions = _shown(tested, len(contrasts))
    return StudyDesign(
        Question(tuple(variables), within, len(tested) == 1 and not lead.levels, arm_names, int(people.max()) + 1),
        tuple(contrasts),
        arms,
        people,
        shown,
        positions,
        two_groups,
        tuple(variable.term for variable in adjusted),
        tuple(design_notes(tested, contrasts, people)),
        (*warnings, *design_doubts(members, tested, names, contrasts, people)),
    )


def _tested(
    members: Sequence[Member], name: str, categorical: Sequence[str], order: Sequence[str], people: Array
) -> Variable:
    cells = [covariate_text(member, name) or "" for member in members]
    if spelling_key(name) == "side" and not any(cells):
        raise InputError("The cohort has no sides to test. Give it a column 'side', with left and right.")
    if spelling_key(name) == "group":
        # Spellings of groups are settled where the table is read, so here each counts as it stands.
        levels = tuple(order) if set(cells) <= set(order) else in_order(set(cells))
        variable = Variable(name, np.array([levels.index(cell) for cell in cells], dtype=int), levels, name)
    else:
        # The two values of a number that were chosen for comparison are categories.
        as_categories = variable_of(members, name, [name]) if order else None
        chosen = levels_named(cells, as_categories, order) if as_categories else ()
        if as_categories and sorted(chosen) == list(range(len(as_categories.levels))):
            variable = as_categories
        else:
            variable = variable_of(members, name, categorical)
            chosen = tuple(map(variable.levels.index, in_order(variable.levels)))
        if chosen:
            levels = tuple(variable.levels[index] for index in chosen)
            variable = replace(variable, values=np.argsort(chosen)[variable.values], levels=levels)
    if len(variable.levels) > MOST_LEVELS:
        raise InputError(
            f"The column {name} has {len(variable.levels)} categories ({counts_text(cells)}), and at most "
            f"{MOST_LEVELS} can be compared. Merge some, or name two with --between A,B."
        )
    for index, level in enumerate(variable.levels):
        if (count := len(set(people[variable.values == index]))) < FEWEST_IN_GROUP:
            raise InputError(
                f"The {name} {level} has too few subjects to compare: {count}. Each needs at least {FEWEST_IN_GROUP}."
            )
    if len(set(variable.values)) < 2:
        raise InputError(f"The column {name} is the same for every subject, so there is nothing to test.")
    return variable


def _standardized(covariates: Sequence[Variable], rows: int) -> Array:
    for variable in covariates:
        if len(set(variable.values)) < 2:
            raise InputError(f"The covariate {variable.name} is the same for every subject. Leave it out.")
    columns = np.hstack([np.empty((rows, 0)), *(variable.columns for variable in covariates)])
    return (columns - columns.mean(axis=0)) / columns.std(axis=0)


def _check_estimable(contrast: Contrast, subject: str, covariates: Sequence[str]) -> Iterator[str]:
    """Refuse a contrast that can't be estimated, and yield doubts about one that barely can."""
    people, adjusting = len(contrast.people), f", adjusted for {listing(covariates)}" * bool(covariates)
    if contrast.residual_freedom < LEAST_FREEDOM:
        raise InputError(
            f"Too few people have the rows that a test of {subject} needs{adjusting}: {people}, {contrast.name}. "
            "Add people, or adjust for less."
        )
    tested = contrast.tested - contrast.tested.mean() * contrast.between_people
    share = 1 - contrast.own_part @ contrast.own_part / max(tested @ tested, 1e-300)
    if share > IDENTICAL or np.linalg.norm(contrast.own_part) <= 1e-6 * np.linalg.norm(contrast.tested):
        others = f"that of {listing(covariates)}, or from the other terms" if covariates else "the other terms"
        raise InputError(
            f"The effect of {subject} can't be told from {others}, because they go together in this cohort. "
            "Leave out the covariate that repeats it, and check that each group has the values or visits needed."
        )
    if contrast.largest_leverage > IDENTICAL:
        raise InputError(
            f"The effect of {subject} ({contrast.name}) rests on a single person, so its error can't be estimated. "
            "Add people to the rarest class, or leave it out."
        )
    if covariates and share > (1 + CONFOUNDED) / 2:
        yield (
            f"Most of {subject} goes with {listing(covariates)} and the other terms (R² = {share:.2f}). The test then "
            "has little power, and rests on the covariates acting linearly."
        )


def _arms(lead: Variable) -> tuple[Array, tuple[str, ...]]:
    if lead.levels:
        return lead.values, lead.levels
    if len(distinct := np.unique(lead.values)) == 2:
        return (lead.values > distinct[0]).astype(int), tuple(f"{lead.name} {value:.4g}" for value in distinct)
    distinct = distinct[:-1]
    middle = distinct[np.abs(distinct - np.median(lead.values)).argmin()]
    return (lead.values > middle).astype(int), (f"{lead.name} up to {middle:.4g}", f"{lead.name} over {middle:.4g}")


def _shown(tested: Sequence[Variable], contrasts: int) -> tuple[tuple[str, ...], Array]:
    variable, first = tested[0], np.eye(contrasts)[0]
    if len(tested) > 1:
        span = np.prod([np.ptp(_shown_values(v)) for v in tested if not v.levels])
        return WITHOUT_AND_WITH, np.outer([-span / 2, span / 2], first)
    if not variable.levels:
        values = _shown_values(variable)
        return tuple(f"{variable.name} {value:.4g}" for value in values), np.outer(
            values - variable.values.mean(), first
        )
    from_reference = np.eye(len(variable.levels), contrasts, -1)
    return variable.levels, from_reference - from_reference[variable.values].mean(axis=0)


def _shown_values(variable: Variable) -> Array:
    values = np.percentile(variable.values, SHOWN_PERCENTILES)
    return values if values[0] < values[1] else np.array([variable.values.min(), variable.values.max()])
