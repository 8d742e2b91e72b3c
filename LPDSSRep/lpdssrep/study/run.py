"""A whole study: check the cohort, fit it, number it alike, and test it."""

from __future__ import annotations

import platform
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import metadata
from pathlib import Path

import numpy as np

from ..batch.run import Outcome, Running, Task, fit_many
from ..cohort.covariates import Adjustment, adjustment_for
from ..cohort.members import Member
from ..correspondence.degrees import Choice
from ..errors import FitError, InputError
from ..model.kinds import SWEPT, Grid, grid_of, model_features
from ..stats.classification import MOST_CLASSIFIED
from ..stats.comparison import Comparison, Progress, compare_sample
from ..stats.sample import Sample
from ..version import __version__
from ..words import counted
from .checks import check_counts, check_files, check_members, check_sides, compared_groups
from .entries import Entry, common_grid, entry_of, loaded
from .fitting_stage import SWEEP, fitted
from .numbering_stage import numbered_alike
from .options import StudyOptions
from .places import FITS, WORK
from .provenance import fitted_with, provenance_warnings, unused_settings
from .quality import assumption_warnings, cohort_warnings, subject_records
from .result import StudyData

MOST_FAILURES_SHOWN = 5
RECORDED_PACKAGES = ("numpy", "scipy", "vtk", "scikit-learn")


@dataclass(frozen=True, eq=False)
class Plan:
    """A cohort that has been checked, with the fits that exist already."""

    entries: list[Entry]
    groups: tuple[str, str]
    grid: Grid
    options: StudyOptions


def plan_study(members: Sequence[Member], root: Path, options: StudyOptions, progress: Progress) -> Plan:
    """Refuse what can't be done, before any long work. Nothing is written."""
    check_members(members)
    groups = compared_groups(members, options)
    entries = [entry_of(member, groups) for member in members]
    wanted = [entry.member for entry in entries if not entry.left_out]
    check_counts(wanted, groups)
    check_files(wanted)
    check_sides(wanted, options)
    adjustment_for(wanted, groups, options.covariates, options.categorical)
    for index, entry in enumerate(entries):
        entries[index] = loaded(entry, root / FITS)
        progress("Reading", index + 1, len(entries))
    return Plan(entries, groups, common_grid(_usable(entries, groups, options)[0], options.settings), options)


def conduct(plan: Plan, root: Path, running: Running, progress: Progress) -> StudyData:
    """Fit and test. The fits are kept under `root`, so that a second run resumes."""

    def fitter(tasks: list[Task], stage: str) -> list[Outcome]:
        title = "Fitting" if stage == SWEEP else "Fitting at the cohort's degrees"
        return fit_many(tasks, root / WORK / stage, progress=lambda *at: progress(title, *at), **vars(running))

    options = plan.options
    unused = tuple(unused_settings([e.fit for e in plan.entries if e.fit and not e.left_out], options.settings))
    entries, shared = fitted(plan.entries, options, fitter)
    result = _analysed(entries, plan.groups, shared, options, progress)
    return replace(result, warnings=(*result.warnings, *unused))


def _usable(entries: Sequence[Entry], groups: tuple[str, str], options: StudyOptions) -> tuple[list[Entry], Adjustment]:
    """The subjects that are still in, provided that they still make a study."""
    used = [entry for entry in entries if not entry.left_out]
    members = [entry.member for entry in used]
    try:
        check_counts(members, groups)
        return used, adjustment_for(members, groups, options.covariates, options.categorical)
    except InputError as error:
        lost = [entry for entry in entries if entry.left_out in ("failed", "rejected")]
        lines = "".join(f"\n  {e.member.id}: {' '.join(e.reasons)}" for e in lost[:MOST_FAILURES_SHOWN])
        raise FitError(
            f"{counted(len(lost), 'subject')} failed or had been rejected, and the rest make no study. {error}{lines}"
        ) from None


def _analysed(
    entries: list[Entry], groups: tuple[str, str], shared: Choice | None, options: StudyOptions, progress: Progress
) -> StudyData:
    used, adjustment = _usable(entries, groups, options)
    progress("Numbering", 0, 1)
    numbering = numbered_alike(used, options.mirror)
    progress("Numbering", 1, 1)
    used, renumbered = numbering.entries, iter(numbering.entries)
    entries = [entry if entry.left_out else next(renumbered) for entry in entries]
    grid, design = grid_of(used[0].model), adjustment.design
    sample = Sample.of([model_features(entry.model) for entry in used])
    volumes, fits = np.array([entry.volume for entry in used]), [entry.fit for entry in used if entry.fit]
    comparison = compare_sample(sample, volumes, design, options, evenly_spaced=grid[0] == SWEPT, progress=progress)
    return StudyData(
        options=options,
        groups=groups,
        subjects=subject_records(entries, sample, comparison.outlier_scores, options),
        global_test=comparison.global_test,
        volume=comparison.volume,
        partial=comparison.partial,
        classification=comparison.classification,
        warnings=(
            *numbering.warnings,
            *cohort_warnings(entries, sample, design.second, shared),
            *provenance_warnings(fits, design.second, groups, bool(numbering.directions)),
            *adjustment.warnings,
            *assumption_warnings(comparison, volumes, design.second, groups, options),
        ),
        notes=(*numbering.notes, *_notes(entries, grid, comparison, options)),
        degrees=shared[0] if shared else None,
        fitted_with=fitted_with(fits),
        corrected=sum(bool(entry.member.flips or (entry.fit and entry.fit.corrected)) for entry in used),
        adjusted_for=adjustment.terms,
        directions=numbering.directions,
        versions=_versions(),
        grid=grid,
        sample=sample,
        space=comparison.space,
        fits={entry.member.id: entry.fit for entry in entries if entry.fit},
    )


def _notes(entries: list[Entry], grid: Grid, comparison: Comparison, options: StudyOptions) -> Iterator[str]:
    for status in ("rejected", "excluded"):
        if count := sum(entry.left_out == status for entry in entries):
            yield f"{counted(count, 'subject')} took no part, having been {status}."
    if grid[0] != SWEPT:
        yield "An s-rep's volume is that inside the flat facets between its spoke tips, and less than the object's."
    if options.classify and not comparison.classification:
        too_many = len(comparison.outlier_scores) > MOST_CLASSIFIED
        yield "Classification was left out, because " + (
            f"it takes at most {MOST_CLASSIFIED:,} subjects." if too_many else "scikit-learn is not installed."
        )


def _versions() -> dict[str, str]:
    versions = {"lpdssrep": __version__, "python": platform.python_version()}
    for package in RECORDED_PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
