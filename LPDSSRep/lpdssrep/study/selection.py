"""Who takes part in a study, before anything is read or fitted."""

from __future__ import annotations

from collections.abc import Sequence

from ..cohort.levels import chosen_groups, spelled_as_in
from ..cohort.members import Member
from ..cohort.people import PERSON, without_person
from ..cohort.variables import covariate_text, lacking
from ..errors import InputError
from ..words import listing, spelling_key
from .checks import compared_groups
from .entries import Entry
from .options import StudyOptions

NO_VALUE = "It has no value for"


def selected(members: Sequence[Member], options: StudyOptions) -> tuple[list[Entry], tuple[str, ...]]:
    """An entry for each member, some left out; and the compared categories in their order, where that is settled."""
    included = [member for member in members if member.include]
    column, order = _compared(included, options)
    reasons = {member.id: "It was marked as not to be included." for member in members if not member.include}
    for member in included if order else ():
        if (own := covariate_text(member, column) or "") not in order:
            reasons[member.id] = (
                f"Its {column}, {own}, is not one of the two compared." if own else f"{NO_VALUE} {column}."
            )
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


def _compared(members: Sequence[Member], options: StudyOptions) -> tuple[str, tuple[str, ...]]:
    if "group" in map(spelling_key, options.tested):
        return "group", compared_groups(members, options)
    if options.between is None:
        return "", ()
    for name in options.tested:
        if "" not in (found := spelled_as_in([covariate_text(m, name) or "" for m in members], options.between)):
            return name, found
    return "group", chosen_groups([member.group for member in members if member.group], options.between, False)
