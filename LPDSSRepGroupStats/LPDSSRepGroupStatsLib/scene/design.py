"""A cohort's choices as the options of a study, and what can be said of that design before any fit."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from lpdssrep import InputError, Member, StudyOptions
from lpdssrep.cohort import design_for
from lpdssrep.study import selected
from lpdssrep.words import listing

from .cohort import GROUP, SIDE, Cohort, Row

NO_GROUPS = "No subject has a group. Fill in the Group column, or choose another column under Test."


class Preview(NamedTuple):
    """`problem` is why the design can't be estimated. With `hasGaps`, some subject lacks a value that it needs."""

    problem: str = ""
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    hasGaps: bool = False


def designed(options: StudyOptions, cohort: Cohort) -> StudyOptions:
    isUsual = cohort.tested == (GROUP,) and len(cohort.comparedGroups) <= 2
    return replace(
        options,
        test="" if isUsual else ":".join(cohort.tested),
        between=cohort.chosenGroups or options.between,
        covariates=cohort.adjusted,
        categorical=tuple(name for name in cohort.categorical if name in (*cohort.adjusted, *cohort.tested)),
        adjust_size=cohort.adjustSize,
        drop_missing=cohort.dropMissing,
    )


def withDesignOf(options: StudyOptions, cohort: Cohort) -> Cohort:
    return replace(
        cohort,
        tested=options.tested,
        between=options.between or (),
        adjusted=options.covariates,
        categorical=options.categorical,
        adjustSize=options.adjust_size,
        dropMissing=options.drop_missing,
    )


def controlsOf(cohort: Cohort, group: str, covariates: tuple[str, ...]) -> Cohort:
    """The included subjects of a group, or all of them, for a reference."""
    rows = tuple(row for row in cohort.rows if row.include and group in ("", row.group))
    return replace(cohort, rows=rows, tested=(), between=(), adjusted=covariates)


def memberOf(row: Row, source: Any = "", **choice: Any) -> Member:
    return Member(
        row.name, source, row.group, row.side, covariates=row.covariates, include=row.include, flips=row.flips, **choice
    )


def previewOf(cohort: Cohort) -> Preview:
    # The sides then come with the structures. The run checks that design before it reads any file.
    if not cohort.rows or (cohort.structures and SIDE in cohort.tested):
        return Preview()
    if cohort.testsGroups and not cohort.groups:
        return Preview(NO_GROUPS)
    gaps: list[str] = []
    try:
        options = designed(StudyOptions(), cohort)
        members = [memberOf(row) for row, taking in zip(cohort.rows, cohort.taking) if taking]
        gaps = [
            entry.member.id for entry in selected(members, replace(options, drop_missing=True))[0] if entry.left_out
        ]
        entries, order = selected(members, options)
        kept = [entry.member for entry in entries if not entry.left_out]
        design = design_for(kept, options.tested, options.covariates, options.categorical, order)
    except InputError as error:
        return Preview(str(error), hasGaps=bool(gaps))
    dropped = [f"Left out for a missing value: {listing(gaps)}."] if gaps else []
    return Preview("", design.warnings, (*design.notes, *dropped), bool(gaps))
