"""Whether a cohort can be compared at all. These checks come before any long work."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Sequence

from ..cohort.members import Member
from ..errors import InputError
from ..io.names import check_distinct_files
from ..words import counted, listing, spelling_key
from .options import StudyOptions

# A frame has three dimensions, and its test needs some freedom beyond them.
FEWEST_IN_GROUP = 3
# All subjects' fits and features are in memory at once, at about 0.3 MB each.
MOST_SUBJECTS = 50_000
# Where the user doesn't say, a group of such a name is the reference.
REFERENCE_NAME = re.compile(
    r"(healthy )?controls?|ctrl|ctl|con|hv|wt|cg|cn|hc|nc|healthy|normal|plain|placebo|sham|reference"
)


def compared_groups(members: Sequence[Member], options: StudyOptions) -> tuple[str, str]:
    """The reference group, and the group that is compared with it."""
    counts = Counter(member.group for member in members if member.include)
    found = listing(f"{group} ({count})" for group, count in counts.items())
    if len(counts) < 2:
        raise InputError(
            f"A study needs two groups, and the cohort has {f'only {found}' if counts else 'no subjects'}."
        )
    if options.between is not None:
        spelled = {**{spelling_key(group): group for group in counts}, **{group: group for group in counts}}
        groups = [spelled.get(name, spelled.get(spelling_key(name), "")) for name in options.between]
        if "" in groups:
            raise InputError(
                f"No subject is in the group {options.between[groups.index('')]!r}. The groups are {found}."
            )
    elif len(counts) > 2:
        raise InputError(f"The cohort has {len(counts)} groups: {found}. Name the two to compare, with --between A,B.")
    else:
        groups = sorted(counts, key=lambda name: (not REFERENCE_NAME.fullmatch(spelling_key(name)), spelling_key(name)))
    return groups[0], groups[1]


def check_members(members: Sequence[Member]) -> None:
    if len(members) > MOST_SUBJECTS:
        raise InputError(f"The cohort has {len(members):,} subjects, and the limit is {MOST_SUBJECTS:,}. Split it.")
    check_distinct_files([member.id for member in members])


def check_counts(members: Sequence[Member], groups: tuple[str, str]) -> None:
    for group in groups:
        if (count := sum(member.group == group for member in members)) < FEWEST_IN_GROUP:
            raise InputError(
                f"The group {group} has too few subjects to compare: {count}. Each needs at least {FEWEST_IN_GROUP}."
            )


def check_files(members: Sequence[Member]) -> None:
    # Unlike Path.is_file, this takes an impossible name for a missing file.
    if missing := [str(m.path) for m in members if m.path and not os.path.isfile(m.path)]:  # noqa: PTH113
        raise InputError(
            f"{counted(len(missing), 'file')} of the cohort can't be found: {listing(missing)}. "
            "Correct the paths, which in a table are relative to the table, or remove these subjects."
        )


def check_sides(members: Sequence[Member], options: StudyOptions) -> None:
    blank = [member.id for member in members if not member.side]
    if options.mirror == "side" and 0 < len(blank) < len(members):
        raise InputError(f"Some subjects have a side, but not {listing(blank)}. Fill it in, or use --mirror auto.")
