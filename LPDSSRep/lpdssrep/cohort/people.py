"""Which rows of a cohort are one person."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..io.tables.missing import is_missing
from ..words import listing, spelling_key
from .members import Member
from .variables import covariate_text

PERSON = "person"
# Headings, in lower case and without punctuation, of columns that name a person, or that count a person's visits.
PERSON_LIKE = re.compile(
    r"(subject|subj|sub|participant|patient|person|animal|mouse|individual)(id|no|nr|number)?|rid|ptid"
)
VISIT_LIKE = re.compile(r"(visit|session|ses|timepoint|wave)(id|no|nr|number)?|viscode2?")
# Tested columns that usually tell a person's rows apart.
TIME_LIKE = re.compile(r"side|time|(years|months|weeks|days)([ _]?(since|from|after).*)?|follow[ _-]?up|interval")
# Parts of a name that tell a person's rows apart.
ROW_MARK = re.compile(
    r"(?<![a-z0-9])(l|r|lh|rh|left|right|pre|post|before|after|baseline|followup|(re)?test|"
    r"(ses|session|visit|scan|tp|timepoint|run)[-_ ]?[a-z]?\d+|ses-[a-z0-9]+)(?![a-z0-9])"
)


def person_of(member: Member) -> str:
    return covariate_text(member, PERSON) or ""


def person_key(name: str) -> str:
    """A spreadsheet drops the zeros of 007, and writes 7.0."""
    return re.sub(r"^0*(\d+)(\.0+)?$", r"\1", spelling_key(name))


def people_of(members: Sequence[Member]) -> Array:
    """(rows,) each row's person, numbered in the order of their first rows. Without the column, each row is one."""
    if all(covariate_text(member, PERSON) is None for member in members):
        return np.arange(len(members))
    if blank := [member.id for member in without_person(members)]:
        raise InputError(f"The column person has no value for {listing(blank)}. Fill it in, or use --drop-missing.")
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(person_key(person_of(member)), len(numbers)) for member in members])


def without_person(members: Sequence[Member]) -> list[Member]:
    names = [covariate_text(member, PERSON) for member in members]
    if all(name is None for name in names):
        return []
    # NA may be someone's initials.
    return [member for member, name in zip(members, names) if name != "NA" and is_missing(name or "")]


def repeat_warnings(members: Sequence[Member], tested: Sequence[str] = ()) -> Iterator[str]:
    """A warning if a cohort without the column seems to have several rows of one person."""
    if any(map(person_of, members)):
        return
    timed = (f"it tests {name}" for name in tested if TIME_LIKE.fullmatch(spelling_key(name)))
    for sign in chain(_signs_of_repeats(members), timed):
        yield (
            f"The cohort seems to repeat people: {sign}. The tests take all rows as "
            "independent, so if they are not, the p-values are "
            "wrong. Add a column 'person' that ties each person's rows together."
        )
        return


def _signs_of_repeats(members: Sequence[Member]) -> Iterator[str]:
    for heading in dict.fromkeys(str(key) for member in members for key in member.covariates):
        key, cells = re.sub(r"[\W_]", "", heading.lower()), [covariate_text(member, heading) for member in members]
        # A column "patient" may also just say yes or no.
        if PERSON_LIKE.fullmatch(key) and 2 < len(set(cells)) < len(cells):
            yield f"the column {heading} has values twice"
        if VISIT_LIKE.fullmatch(key) and len(set(cells)) > 1:
            yield f"it has a column {heading}"
    namesakes = defaultdict(list)
    for member in members:
        if (bare := ROW_MARK.sub("", member.id.lower())) != member.id.lower():
            namesakes[re.sub(r"[\W_]+", " ", bare).strip()].append(member.id)
    for names in namesakes.values():
        if len(names) > 1:
            yield f"{listing(names)} differ only in a side or a visit"
