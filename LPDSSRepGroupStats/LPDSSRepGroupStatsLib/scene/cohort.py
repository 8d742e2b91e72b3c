"""The subjects of a study, as the panel's table shows them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lpdssrep import InputError, Member, StudyOptions
from lpdssrep.cohort import PERSON, SIDES
from lpdssrep.io import name_key, numbered
from lpdssrep.study import compared_groups
from lpdssrep.words import spelling_key

GROUP, SIDE = "group", "side"


@dataclass(frozen=True)
class Row:
    """One subject. Its source is a `node` or a `path`; with neither, its node has been deleted.

    `label` and `segment` come from an imported table, and overrule the cohort's.
    """

    name: str
    group: str
    node: Any = None
    path: str = ""
    side: str = ""
    label: tuple[Any, ...] | None = None
    segment: str | None = None
    covariates: Mapping[str, str] = field(default_factory=dict)
    include: bool = True
    flips: tuple[str, ...] = ()


@dataclass(frozen=True)
class Cohort:
    """`segment` and `label` choose the object in every segmentation and label map.

    Attributes
    ----------
    columns : the names of the covariates
    adjusted, categorical : those that the tests adjust for, and those of them whose numbers are codes
    between : the reference group and the other, if the user has chosen them
    tested : the column to test, or the two whose interaction is tested
    adjustSize, dropMissing : as in `StudyOptions`
    structures : several to study, as `lpdssrep.study_structures` takes them, in place of `segment` and `label`
    """

    rows: tuple[Row, ...] = ()
    segment: str = ""
    label: str = ""
    columns: tuple[str, ...] = ()
    adjusted: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    between: tuple[str, ...] = ()
    tested: tuple[str, ...] = (GROUP,)
    adjustSize: bool = False
    dropMissing: bool = False
    structures: str = ""

    @property
    def testsGroups(self) -> bool:
        return GROUP in map(spelling_key, self.tested)

    @property
    def personColumn(self) -> str:
        return next((name for name in self.columns if spelling_key(name) == PERSON), "")

    @property
    def variables(self) -> tuple[str, ...]:
        """What can be tested or adjusted for."""
        rows = [row for row in self.rows if row.include]
        own = [name for name in (GROUP, SIDE) if len({getattr(row, name) for row in rows} - {""}) > 1]
        return tuple(dict.fromkeys([*own, *(name for name in self.columns if name != self.personColumn)]))

    @property
    def usedColumns(self) -> tuple[str, ...]:
        """Those whose cells bear on a result."""
        more = (name for name in (*self.tested, self.personColumn) if name in self.columns)
        return tuple(dict.fromkeys([*self.adjusted, *more]))

    @property
    def groups(self) -> Counter[str]:
        """How many included subjects each has."""
        return Counter(row.group for row in self.rows if row.include and row.group)

    @property
    def chosenGroups(self) -> tuple[str, ...] | None:
        isUsable = self.testsGroups and self.between and set(self.between) <= set(self.groups)
        return self.between if isUsable else None

    @property
    def comparedGroups(self) -> tuple[str, ...]:
        """The reference first. All of them unless two are chosen; none if they are not tested, or too few."""
        if not self.testsGroups:
            return ()
        try:
            members = [Member(group, "", group) for group in self.groups]
            return compared_groups(members, StudyOptions(between=self.chosenGroups, test=GROUP))
        except InputError:
            return ()

    @property
    def taking(self) -> list[bool]:
        """For each row, whether a study would use it."""
        compared = self.comparedGroups
        return [row.include and (not compared or row.group in (*compared, "")) for row in self.rows]

    def indexOf(self, name: str) -> int | None:
        return next((index for index, row in enumerate(self.rows) if row.name == name), None)

    def withRows(self, rows: Iterable[Row]) -> Cohort:
        """With those that it does not have yet, each under a name of its own."""
        known = {_sourceKey(row) for row in self.rows}
        new = [row for row in rows if _sourceKey(row) not in known]
        names = numbered([row.name for row in (*self.rows, *new)])[len(self.rows) :]
        cohort = self.withColumns(name for row in new for name in row.covariates)
        spelled = {spelling_key(name): name for name in cohort.columns}
        added = [
            replace(
                row,
                name=name,
                group=self._spelled(row.group),
                covariates={spelled[spelling_key(key)]: value for key, value in row.covariates.items()},
            )
            for row, name in zip(new, names)
        ]
        return replace(cohort, rows=(*self.rows, *added))

    def withColumns(self, names: Iterable[str]) -> Cohort:
        spelled: dict[str, str] = {}
        for name in (*self.columns, *names):
            spelled.setdefault(spelling_key(name), name)
        return replace(self, columns=tuple(spelled.values()))

    def without(self, indices: Iterable[int]) -> Cohort:
        leaving = set(indices)
        rows = tuple(row for index, row in enumerate(self.rows) if index not in leaving)
        return replace(self, rows=rows) if rows else Cohort()

    def edited(self, indices: Iterable[int], **changes: Any) -> Cohort:
        """Raises `InputError` for a name or a side that can't be. `covariates` are added to those of each row."""
        chosen, covariates = set(indices), changes.pop("covariates", {})
        if "name" in changes:
            others = {name_key(row.name) for index, row in enumerate(self.rows) if index not in chosen}
            if not changes["name"] or len(chosen) > 1 or name_key(changes["name"]) in others:
                raise InputError("Each subject needs a name of its own.")
        if "side" in changes:
            if changes["side"].lower() not in SIDES:
                raise InputError(f"{changes['side']!r} is no side. Write left or right (or L, R), or nothing.")
            changes["side"] = SIDES[changes["side"].lower()]
        if "group" in changes:
            changes["group"] = self.without(chosen)._spelled(changes["group"])
        rows = [
            replace(row, **changes, covariates={**row.covariates, **covariates}) if index in chosen else row
            for index, row in enumerate(self.rows)
        ]
        return replace(self, rows=tuple(rows))

    def _spelled(self, group: str) -> str:
        """A capital letter must not found a third group."""
        return next((each for each in self.groups if spelling_key(each) == spelling_key(group)), group.strip())


def _sourceKey(row: Row) -> object:
    return row.node.GetID() if row.node else (row.path, row.label, row.segment)
