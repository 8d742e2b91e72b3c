"""Which structure and side an object is, and which objects are one person's."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ..cohort.members import Member
from ..cohort.people import person_key, person_of
from ..io.names import subject_names
from ..io.sources import axes_are_assumed, is_path
from ..model.fit import Fit
from ..stats.measures.rings import Rings
from ..study.anatomy import Anatomy, anatomy_of, named_structure
from ..study.entries import Entry
from ..study.numbering_stage import numbered_by_template

SIDES = ("left", "right")
OPPOSITE = {"left": "right", "right": "left", "": ""}
# A reference keeps only one of these words, and never the user's own text, which might name a person.
STRUCTURES = {
    "hippocampus": r"(?<!para)hipp",
    "caudate": r"caud(?!al)",
    "thalamus": r"(?<!hypo)(?<!sub)thal",
    "putamen": r"putam",
    "pallidum": r"pallid",
    "amygdala": r"amyg",
    "accumbens": r"accumb",
}


def as_member(subject: Any, fallback: str) -> Member:
    """A `Member` as it is, and anything else as the source of one."""
    if isinstance(subject, Member):
        return subject
    return Member(
        subject_names([subject])[0] if is_path(subject) else getattr(subject, "name", "") or fallback, subject
    )


def structure_named(member: Member, fit: Fit) -> str:
    """One of `STRUCTURES`, where the label, the segment or else the id names just one."""
    own = " ".join(map(str, [*(fit.source.get("label") or ()), fit.source.get("segment") or ""]))
    words = own if re.search("[a-z]", own, re.IGNORECASE) else member.id
    found = [name for name, pattern in STRUCTURES.items() if re.search(pattern, words, re.IGNORECASE)]
    return found[0] if len(found) == 1 else ""


def side_named(member: Member, fit: Fit | None) -> str:
    return named_structure(member, fit)[1]


def anatomy_from(members: Sequence[Member], fits: Sequence[Fit], mean: Rings) -> Anatomy:
    """Of fits from one template."""
    named = [named_structure(member, fit) for member, fit in zip(members, fits)]
    directions = numbered_by_template([Entry(Member(m.id, fit), fit) for m, fit in zip(members, fits)]).directions
    if any(axes_are_assumed((*fit.notes, *fit.warnings)) for fit in fits):
        directions = ()
    # The directions are those of subjects that are not mirrored.
    sides = {OPPOSITE[side] if fit.skeleton.mirrored else side for (_, side), fit in zip(named, fits)} - {""}
    is_mirrored = any(fit.skeleton.mirrored for fit in fits)
    side = sides.pop() if len(sides) == 1 else "both" if sides or is_mirrored else ""
    return anatomy_of(mean, directions, side, all(headed for headed, _ in named))


def owner_key(member: Member) -> str:
    """Without the column, the objects of one file are one person's."""
    return person_key(person_of(member)) or (f"\0{member.path}" if member.path else f"\0\0{member.id}")


def left_and_right(members: Sequence[Member], sides: Sequence[str]) -> list[tuple[int, int]]:
    """The rows of each person who has just one of each side; of several visits, those that share a file."""
    by_person, pairs = defaultdict(list), []
    for row, member in enumerate(members):
        by_person[owner_key(member)].append(row)
    for rows in by_person.values():
        visits = defaultdict(list)
        for row in rows:
            visits[members[row].path if len(rows) > 2 else None].append(row)
        for visit in visits.values():
            if sorted(sides[row] for row in visit) == list(SIDES):
                left, right = sorted(visit, key=sides.__getitem__)
                pairs.append((left, right))
    return pairs
