"""A whole study: check the cohort, fit it, number it alike, and test it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..api import template_from
from ..batch.run import Batches, Outcome, Task
from ..cohort.design import StudyDesign, design_for
from ..cohort.members import Member
from ..correspondence.degrees import choice_of
from ..errors import FitError, InputError
from ..model.fit import Fit
from ..model.kinds import SWEPT, Grid, grid_of
from ..stats.comparison import Progress
from ..words import counted
from .analysis import analysed
from .checks import check_files, check_members, check_sides
from .entries import Entry, common_grid, loaded
from .fitting_stage import fitted
from .guided_remarks import mixture_warnings
from .guided_stage import Guidance, can_be_guided, guided
from .options import StudyOptions
from .places import SWEEP, WORK
from .provenance import unused_settings
from .result import StudyData
from .selection import selected
from .template_stage import corrected_template, template_of_saved_fits

MOST_FAILURES_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Plan:
    """A cohort that has been checked, with the fits that exist already."""

    entries: list[Entry]
    order: tuple[str, ...]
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
    entries, order = selected(members, options)
    wanted = [entry.member for entry in entries if not entry.left_out]
    _design(wanted, order, options)
    check_files(wanted)
    check_sides(wanted, options)
    for index, entry in enumerate(entries):
        entries[index] = loaded(entry, root, independent=not (template or options.guided))
        progress("Reading", index + 1, len(entries))
    used = _usable(entries, order, options)[0]
    if options.guided and template is None:
        template = template_from(corrected_template(root) or template_of_saved_fits(used, root), options.settings)
    return Plan(entries, order, _planned_grid(used, template, options), options, template)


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
    design = _usable(fitting.entries, plan.order, options)[1]
    result = analysed(fitting.entries, design, shared, options, progress)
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


def _design(members: Sequence[Member], order: tuple[str, ...], options: StudyOptions) -> StudyDesign:
    return design_for(members, options.tested, options.covariates, options.categorical, order)


def _usable(entries: Sequence[Entry], order: tuple[str, ...], options: StudyOptions) -> tuple[list[Entry], StudyDesign]:
    """The subjects that are still in, provided that they still make a study."""
    used = [entry for entry in entries if not entry.left_out]
    members = [entry.member for entry in used]
    try:
        return used, _design(members, order, options)
    except InputError as error:
        lost = [entry for entry in entries if entry.left_out in ("failed", "rejected")]
        lines = "".join(f"\n  {e.member.id}: {' '.join(e.reasons)}" for e in lost[:MOST_FAILURES_SHOWN])
        raise FitError(
            f"{counted(len(lost), 'subject')} failed or had been rejected, and the rest make no study. {error}{lines}"
        ) from None
