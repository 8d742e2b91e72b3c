"""The covariates of a reference: how the controls' columns were coded, and the same coding for a patient."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..cohort.members import Member
from ..cohort.variables import Variable, covariate_text
from ..errors import InputError
from ..io.tables.missing import is_missing
from ..io.tables.spellings import spelled_alike
from ..io.tables.writer import NUMBER
from ..words import listing

# A rarer category has no norm of its own, and might be someone's name.
LEAST_IN_CATEGORY = 3


@dataclass(frozen=True)
class Covariate:
    """Categories, if it has `levels`; or else a number, which ran from `low` to `high` among the controls."""

    name: str
    levels: tuple[str, ...] = ()
    low: float = 0.0
    high: float = 1.0

    @property
    def terms(self) -> int:
        return len(self.levels) - 1 if self.levels else 1

    def value_of(self, member: Member) -> str | float:
        text = covariate_text(member, self.name) or ""
        if is_missing(text, self.levels):
            raise InputError(f"The reference allows for {self.name}, and {member.id} has none. Give it.")
        if not self.levels:
            if not (NUMBER.fullmatch(text) and math.isfinite(float(text))):
                raise InputError(f"The {self.name} of {member.id} is {text!r}. Write a plain number.")
            return float(text)
        if (spelling := spelled_alike([*self.levels, text])[text]) not in self.levels:
            raise InputError(
                f"The {self.name} of {member.id} is {text!r}, but the reference has only {listing(self.levels)}."
            )
        return spelling

    def coded(self, value: str | float) -> list[float]:
        if isinstance(value, str):
            return [float(value == level) for level in self.levels[1:]]
        return [(value - self.low) / (self.high - self.low) - 0.5]


def covariate_of(variable: Variable) -> Covariate:
    name, values = variable.name, variable.values
    if not np.ptp(values):
        raise InputError(f"The covariate {name} is the same in all controls. Leave it out.")
    if not variable.levels:
        return Covariate(name, (), float(values.min()), float(values.max()))
    if rare := [repr(level) for level, count in zip(variable.levels, np.bincount(values)) if count < LEAST_IN_CATEGORY]:
        raise InputError(
            f"Fewer than {LEAST_IN_CATEGORY} controls have the {name} {listing(rare)}. "
            "Check the spelling, join categories, or leave out these people."
        )
    return Covariate(name, variable.levels)


def design_of(covariates: Sequence[Covariate], variables: Sequence[Variable], rows: int) -> Array:
    """(rows, terms) of the controls."""
    columns = [
        np.array([own.coded(each.levels[value] if each.levels else float(value)) for value in each.values])
        for own, each in zip(covariates, variables)
    ]
    return np.column_stack([np.ones(rows), *columns])


def terms_of(covariates: Sequence[Covariate], member: Member) -> Array:
    return np.array([1.0, *(term for each in covariates for term in each.coded(each.value_of(member)))])
