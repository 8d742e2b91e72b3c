"""A study in one call, for scripts and consoles."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from ..api import settings_with
from ..cohort.members import Member
from ..cohort.people import PERSON
from ..errors import InputError
from ..files import PathLike
from ..io.names import numbered, subject_names
from ..model.fit import Fit
from ..model.settings import Settings
from ..stats.comparison import Progress
from ..study.options import StudyOptions
from ..surface.labels import Label
from ..words import spelling_key
from .result import StudyResult
from .running import run_study


def compare(
    fits: Iterable[Any],
    groups: Iterable[Any] | None = None,
    *,
    covariates: Mapping[str, Iterable[Any]] | None = None,
    sides: Iterable[str] | None = None,
    label: Label | None = None,
    segment: str | None = None,
    folder: PathLike | None = None,
    progress: Progress | None = None,
    template: Fit | PathLike | None = None,
    people: Iterable[Any] | None = None,
    **options: Any,
) -> StudyResult:
    """Compare two groups of shapes, or, with `test`, relate shape to any column.

    Parameters
    ----------
    fits : a `Fit` for each subject, or anything else that can be a `Member`'s source
    groups : each subject's group, where that is tested
    people : each row's person, where people have several rows
    covariates : columns to adjust for, such as {"age": [71, 68, ...], "sex": ["F", "M", ...]}, or a data frame;
        one that is tested is not adjusted for
    sides : "left" or "right" for each subject
    label, segment : the object in each source that is a label map
    folder : where to write the result and its report
    template : a fit, or the path of a saved one, that guides the fits in place of the cohort's own template
    **options : other fields of `StudyOptions`, such as mirror="auto", or of `Settings`, such as degrees=(4, 4)

    Examples
    --------
    >>> result = lpdssrep.compare(fits, groups, covariates={"age": ages})
    >>> result.answer, result.overall.p, result.regions
    """
    fitting = {field.name: options.pop(field.name) for field in fields(Settings) if field.name in options}
    if fitting:
        options["settings"] = settings_with(options.get("settings"), fitting)
    if unknown := sorted(set(options) - {field.name for field in fields(StudyOptions)}):
        raise InputError(f"A study has no option {unknown[0]!r}. See help(lpdssrep.StudyOptions).")
    sources = _column("fits", fits)
    count = len(sources)
    labels = [""] * count if groups is None else _column("groups", groups, count)
    hands = [""] * count if sides is None else _column("sides", sides, count)
    if covariates is not None and not hasattr(covariates, "items"):
        raise InputError('covariates must give a column for each name, such as {"age": [71, 68, ...]}.')
    columns = {} if covariates is None else {str(k): _column(str(k), v, count) for k, v in covariates.items()}
    if people is not None:
        columns[PERSON] = _column("people", people, count)
    adjusted = tuple(name for name in columns if spelling_key(name) != PERSON)
    members = [
        Member(
            name, sources[i], labels[i], hands[i], label, segment, {key: column[i] for key, column in columns.items()}
        )
        for i, name in enumerate(_names(sources))
    ]
    return run_study(
        members, folder, StudyOptions(covariates=adjusted, **options), progress=progress, template=template
    )


def _column(name: str, values: Any, count: int | None = None) -> list[Any]:
    if isinstance(values, (str, Mapping)) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list with one entry for each subject, not a {type(values).__name__}.")
    column = list(values)
    if count is not None and len(column) != count:
        raise InputError(f"There are {count} fits, but {name} has {len(column)} entries. Give one for each subject.")
    return column


def _names(sources: list[Any]) -> list[str]:
    paths = {i: source for i, source in enumerate(sources) if isinstance(source, (str, os.PathLike))}
    names = dict(zip(paths, subject_names(paths.values())))
    return numbered([names.get(i) or getattr(s, "name", "") or f"subject_{i + 1}" for i, s in enumerate(sources)])
