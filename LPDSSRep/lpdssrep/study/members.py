"""The subjects of a study, and whether they can be compared at all."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import PathLike
from ..io.names import check_distinct_files
from ..model.fit import Fit
from ..model.srep import SRep
from ..surface.cleanup import counted
from ..surface.labels import Label
from .batch_task import Source
from .cohort import SIDES, read_cohort
from .options import StudyOptions, spelling_key
from .orientation import FLIPS

# A frame has three dimensions, and its test needs some freedom beyond them.
FEWEST_IN_GROUP = 3
# All subjects' fits and features are in memory at once, at about 0.3 MB each.
MOST_SUBJECTS = 50_000
# Where the user doesn't say, a group of such a name is the reference.
REFERENCE_NAME = re.compile(
    r"(healthy )?controls?|ctrl|ctl|con|hv|wt|cg|cn|hc|nc|healthy|normal|plain|placebo|sham|reference"
)
MOST_LISTED = 8


@dataclass(frozen=True)
class Member:
    """One subject of a study.

    Attributes
    ----------
    id : its name in the result
    source : a `Fit`; the path of a label map, mesh, saved fit or SlicerSALT s-rep; a Surface; or (mask, affine)
    side : "left", "right" or ""
    label, segment : which object of a label map
    covariates : numbers or text, by name
    include : False leaves it out, and lists it so
    flips : any of "reverse", "swap_sides" and "swap_up_down", applied after the automatic numbering
    """

    id: str
    source: Source | Fit | SRep
    group: str
    side: str = ""
    label: Label | None = None
    segment: str | None = None
    covariates: Mapping[str, Any] = field(default_factory=dict)
    include: bool = True
    flips: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.group is None or self.group != self.group or not str(self.group).strip():
            raise InputError(f"The subject {self.id} has no group. Give it one, or remove it.")
        side = SIDES.get(str(self.side or "").strip().lower())
        if side is None:
            raise InputError(f"The subject {self.id} has the side {self.side!r}. Write left or right.")
        if not set(self.flips) <= set(FLIPS):
            raise InputError(f"The flips of {self.id} must be a list from {', '.join(FLIPS)}, not {self.flips!r}.")
        for name, value in {"id": str(self.id), "group": str(self.group).strip(), "side": side}.items():
            object.__setattr__(self, name, value)

    @property
    def path(self) -> Path | None:
        return Path(self.source) if isinstance(self.source, (str, os.PathLike)) else None


def members_of_table(path: PathLike, label: Label | None = None, segment: str | None = None) -> list[Member]:
    """The rows of a cohort table. `label` and `segment` serve the rows that name neither."""
    members = [Member(s.id, s.path, s.group, s.side, s.label, s.segment, s.covariates) for s in read_cohort(path)]
    return [m if m.label or m.segment else replace(m, label=label, segment=segment) for m in members]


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


def listing(names: Iterable[str]) -> str:
    """The first few names, as in a sentence."""
    words = list(names)
    if len(words) > MOST_LISTED:
        words[MOST_LISTED - 1 :] = [f"{len(words) - MOST_LISTED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
