"""Whether a cohort can be compared at all. These checks come before any long work."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ..cohort.levels import chosen_groups
from ..cohort.members import Member
from ..errors import InputError
from ..io.names import check_distinct_files
from ..words import counted, listing
from .options import StudyOptions

# All subjects' fits and features are in memory at once, at about 0.3 MB each.
MOST_SUBJECTS = 50_000


def compared_groups(members: Sequence[Member], options: StudyOptions) -> tuple[str, ...]:
    """The reference group, and those that are compared with it."""
    included = [member for member in members if member.include]
    if (blank := [member.id for member in included if not member.group]) and not options.drop_missing:
        raise InputError(
            f"The subject {blank[0]} has no group. Give it one, remove it, or name the column to test, with --test."
        )
    return chosen_groups([m.group for m in included if m.group], options.between, several=bool(options.test))


def check_members(members: Sequence[Member]) -> None:
    if len(members) > MOST_SUBJECTS:
        raise InputError(f"The cohort has {len(members):,} subjects, and the limit is {MOST_SUBJECTS:,}. Split it.")
    check_distinct_files([member.id for member in members])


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
