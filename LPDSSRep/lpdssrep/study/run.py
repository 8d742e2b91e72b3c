"""A whole study: check the cohort, fit it, number it alike, and test it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..api import template_from
from ..batch.run import Batches, Outcome, Task
from ..cohort.covariates import Adjustment, adjustment_for
from ..cohort.members import Member
from ..correspondence.degrees import Choice, choice_of
from ..errors import FitError, InputError
from ..io.versions import recorded_versions
from ..model.fit import Fit
from ..model.kinds import SWEPT, Grid, grid_of, model_features
from ..stats.classification import MOST_CLASSIFIED
from ..stats.comparison import Comparison, Progress, compare_sample
from ..stats.sample import Sample
from ..words import counted
from .checks import check_counts, check_files, check_members, check_sides, compared_groups
from .entries import Entry, common_grid, entry_of, loaded
from .fitting_stage import fitted
from .guided_stage import Guidance, can_be_guided, guided, mixture_warnings
from .numbering_stage import numbered_alike, numbered_by_template
from .options import StudyOptions
from .places import SWEEP, WORK
from .provenance import fitted_with, provenance_warnings, unused_settings
from .quality import assumption_warnings, cohort_warnings, subject_records
from .result import StudyData
from .template_stage import corrected_template, template_of_saved_fits

MOST_FAILURES_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Plan:
    """A cohort that has been checked, with the fits that exist already."""

    entries: list[Entry]
    groups: tuple[str, str]
    grid: Grid
    options: StudyOptions
    template: Fit | None


def plan_study(
    members: Sequence[Member], root: Path, options: StudyOptions, template: Fit | None, progress: Progress
) -> Plan:
    """Refuse what can't be done, before any long work. Nothing is written."""
    if template and (options.independent or not options.shared_degrees):
        raise InputError("A template can't guide independent fits, or fits with their own degrees. Choose one.")
    check_members(members)
    groups = compared_groups(members, options)
    entries = [entry_of(member, groups) for member in members]
    wanted = [entry.member for entry in entries if not entry.left_out]
    check_counts(wanted, groups)
    check_files(wanted)
    check_sides(wanted, options)
    adjustment_for(wanted, groups, options.covariates, options.categorical)
    for index, entry in enumerate(entries):
        entries[index] = loaded(entry, root, independent=not (template or options.guided))
        progress("Reading", index + 1, len(entries))
    used = _usable(entries, groups, options)[0]
    if options.guided and template is None:
        template = template_from(corrected_template(root) or template_of_saved_fits(used, root), options.settings)
    return Plan(entries, groups, _planned_grid(used, template, options), options, template)


def _planned_grid(used: Sequence[Entry], template: Fit | None, options: StudyOptions) -> Grid:
    if template and any(entry.srep for entry in used):
        raise InputError("A template can't guide SlicerSALT's s-reps. List the segmentations, or give no template.")
    if template:
        return grid_of(template.skeleton)
    if options.guided and can_be_guided(used, None):
        return SWEPT, options.settings.sections, options.settings.vein_frames
    return common_grid(used, options.settings)


def conduct(plan: Plan, root: Path, batches: Batches, progress: Progress) -> StudyData:
    """Fit and test. The fits are kept under `root`, so that a second run resumes."""

    def fitter(tasks: list[Task], stage: str) -> list[Outcome]:
        title = "Fitting" if stage == SWEEP else "Fitting at the cohort's degrees"
        return batches.fit(tasks, root / WORK / stage, lambda *at: progress(title, *at))

    options = plan.options
    if (plan.template or options.guided) and can_be_guided(plan.entries, plan.template):
        fitting = guided(plan.entries, plan.template, options, root, batches, progress)
        shared = choice_of(fitting.template) if fitting.template else None
    else:
        entries, shared = fitted(plan.entries, options, fitter)
        fitting = Guidance(entries, None)
    kept = [
        old.fit
        for old, new in zip(plan.entries, fitting.entries)
        if old.fit and not old.left_out and new.fit and new.fit.template == old.fit.template
    ]
    result = _analysed(fitting.entries, plan.groups, shared, options, progress)
    return replace(
        result,
        template=fitting.template,
        notes=(*fitting.notes, *result.notes),
        warnings=(
            *mixture_warnings(fitting.entries),
            *fitting.warnings,
            *result.warnings,
            *unused_settings(kept, options.settings),
        ),
    )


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
    common_grid(used, options.settings)
    templates = {entry.fit.template if entry.fit else "" for entry in used}
    by_template = len(templates) == 1 and "" not in templates
    numbering = numbered_by_template(used) if by_template else numbered_alike(used, options.mirror)
    progress("Numbering", 1, 1)
    used, renumbered = numbering.entries, iter(numbering.entries)
    entries = [entry if entry.left_out else next(renumbered) for entry in entries]
    grid, design = grid_of(used[0].model), adjustment.design
    sample = Sample.of([model_features(entry.model) for entry in used])
    volumes, fits = np.array([entry.volume for entry in used]), [entry.fit for entry in used if entry.fit]
    comparison = compare_sample(
        sample,
        volumes,
        design,
        options,
        evenly_spaced=grid[0] == SWEPT,
        spaced_by_template=any(templates),
        progress=progress,
    )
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
        versions=recorded_versions(),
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
