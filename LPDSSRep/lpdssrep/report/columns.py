"""The cohort's columns as the model read them, for the subjects in the statistics."""

from __future__ import annotations

from typing import Any

from ..cohort.members import Member
from ..cohort.people import person_key
from ..cohort.variables import variable_of
from ..study.result import StudyData
from ..words import spelling_key


def column_of(result: StudyData, name: str) -> list[Any]:
    """Floats; or categories, each in one spelling."""
    if spelling_key(name) == "group":
        return [subject.group for subject in result.included]
    members = [Member(s.id, "", s.group, s.side, covariates=s.covariates) for s in result.included]
    variable = variable_of(members, name, result.options.categorical)
    return [variable.levels[code] for code in variable.values] if variable.levels else variable.values.tolist()


def persons_of(result: StudyData) -> list[str]:
    """Each in one spelling. Where the cohort names no people, each subject is one."""
    first: dict[str, str] = {}
    return [first.setdefault(person_key(s.person), s.person) if s.person else s.id for s in result.included]
