"""Who takes part in a study, before anything is read or fitted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..cohort.levels import chosen_groups, counts_text, levels_named, spelled_as_in
from ..cohort.members import Member
from ..cohort.people import PERSON, without_person
from ..cohort.variables import covariate_text, lacking, variable_of
from ..errors import InputError
from ..words import listing, spelling_key
from .checks import compared_groups
from .entries import Entry
from .options import StudyOptions

NO_VALUE = "It has no value for"


def selected(members: Sequence[Member], options: StudyOptions) -> tuple[list[Entry], tuple[str, ...]]:
    """An entry for each member, some left out; and the compared categories in their order, where that is settled."""
    included = [member for member in members if member.include]
    order, reasons = _compared(included, options)
    reasons |= {member.id: "It was marked as not to be included." for member in members if not member.include}
    rest = [member for member in included if member.id not in reasons]
    if options.drop_missing and rest:
        gaps = {name: lacking(rest, name, options.categorical) for name in (*options.tested, *options.covariates)}
        ids = {name: {member.id for member in found} for name, found in {**gaps, PERSON: without_person(rest)}.items()}
        for member in rest:
            if names := [name for name in ids if member.id in ids[name]]:
                reasons[member.id] = f"{NO_VALUE} {listing(names)}."
    if len(reasons) == len(members):
        raise InputError("No subject is left to study. Check the columns that are tested or adjusted for.")
    return [Entry(m).dropped("excluded", reasons[m.id]) if m.id in reasons else Entry(m) for m in members], order


def _compared(members: Sequence[Member], options: StudyOptions) -> tuple[tuple[str, ...], dict[str, str]]:
    """The chosen categories, and why others are left out. `between` names groups, or those of a tested column."""
    between, tests_group = options.between or (), "group" in map(spelling_key, options.tested)
    others = [name for name in options.tested if spelling_key(name) != "group"]
    groups = [member.group for member in members if member.group]
    if between and others and not (tests_group and "" not in spelled_as_in(groups, between)):
        for name in others:
            if found := _categories_of(members, name, between):
                if tests_group:
                    compared_groups(members, replace(options, between=None))
                return found
        if tests_group or "" in spelled_as_in(groups, between):
            has = (
                f"{name} has {counts_text(covariate_text(m, name) or 'nothing' for m in members)}"
                for name in options.tested
            )
            raise InputError(f"No tested column has both {listing(map(repr, between))}: {'; '.join(has)}.")
    if not (tests_group or between):
        return (), {}
    order = compared_groups(members, options) if tests_group else chosen_groups(groups, between, several=False)
    return order, {m.id: _left_out("group", m.group) for m in members if m.group not in order}


def _categories_of(
    members: Sequence[Member], name: str, between: Sequence[str]
) -> tuple[tuple[str, ...], dict[str, str]] | None:
    blank = {member.id for member in lacking(members, name, [name])}
    rest = [member for member in members if member.id not in blank]
    cells, variable = [covariate_text(member, name) or "" for member in rest], variable_of(rest, name, [name])
    if len(set(chosen := levels_named(cells, variable, between))) < 2:
        return None
    reasons = {m.id: _left_out(name, cell) for m, cell, code in zip(rest, cells, variable.values) if code not in chosen}
    return tuple(variable.levels[code] for code in chosen), reasons | dict.fromkeys(blank, _left_out(name, ""))


def _left_out(column: str, value: str) -> str:
    return f"Its {column}, {value}, is not one of the two compared." if value else f"{NO_VALUE} {column}."
