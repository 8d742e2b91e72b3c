"""From a fitted cohort to its result: number it alike, measure it, and test it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ..cohort.design import StudyDesign
from ..correspondence.degrees import Choice
from ..errors import InputError
from ..io.axes import axes_are_assumed
from ..io.versions import recorded_versions
from ..model.kinds import SWEPT, grid_of, model_features
from ..stats.catalogue import STILL, catalogue_of
from ..stats.classification import MOST_CLASSIFIED, Classification, classify
from ..stats.comparison import Progress, compare_sample
from ..stats.inference.search import search
from ..stats.linear import ScalarTest
from ..stats.means import shape_space
from ..stats.measures.shapes import Shapes, shapes_of
from ..stats.outliers import outlier_scores
from ..stats.sample import Sample
from ..words import counted, listing
from .anatomy import Anatomy, anatomy_of, named_structure
from .entries import Entry, common_grid
from .numbering_stage import Numbering, numbered_alike, numbered_by_template
from .options import StudyOptions
from .provenance import fitted_with, provenance_warnings
from .quality import assumption_warnings, cohort_warnings, paper_warnings, subject_records
from .result import StudyData
from .selection import NO_VALUE


def analysed(
    entries: Sequence[Entry], design: StudyDesign, shared: Choice | None, options: StudyOptions, progress: Progress
) -> StudyData:
    progress("Numbering", 0, 1)
    numbering = _numbered([entry for entry in entries if not entry.left_out], options)
    progress("Numbering", 1, 1)
    used, renumbered = numbering.entries, iter(numbering.entries)
    entries = [entry if entry.left_out else next(renumbered) for entry in entries]
    grid, models, fits = grid_of(used[0].model), [entry.model for entry in used], [e.fit for e in used if e.fit]
    sample = Sample.of([model_features(model) for model in models])
    shapes = shapes_of(models, np.array([entry.volume for entry in used]), one_size=options.adjust_size)
    spacing = {"evenly_spaced": grid[0] == SWEPT, "spaced_by_template": any(fit.template for fit in fits)}
    paper = None
    if design.two_groups and design.is_the_papers:
        paper = compare_sample(sample, shapes.volumes, design.two_groups, options, progress=progress, **spacing)
    elif np.abs(shapes.displacements).max() <= STILL:
        raise InputError("All subjects have the same shape, so there is nothing to test. Check the cohort's paths.")
    found = search(shapes, design.contrasts, options, not options.adjust_size, lambda *at: progress("Searching", *at))
    shown = sample.without_size() if (options.analysis == "shape" if paper else options.adjust_size) else sample
    classification: tuple[Classification, ...] = ()
    if design.two_groups and options.classify and len(sample) <= MOST_CLASSIFIED:
        with suppress(ImportError):
            classification = classify(
                shown,
                catalogue_of(shown, **spacing),
                shapes,
                design.two_groups,
                design.people,
                options,
                lambda *at: progress("Classifying", *at),
            )
    outliers = paper.outlier_scores if paper else outlier_scores(shapes.displacements * np.sqrt(shapes.rings.weights))
    assumed = sum(axes_are_assumed((*fit.notes, *fit.warnings)) for fit in fits)
    directions = () if assumed else numbering.directions
    return StudyData(
        options=options,
        groups=design.shown,
        subjects=subject_records(entries, sample, outliers, design, options),
        global_test=paper.global_test if paper else None,
        volume=paper.volume if paper else _volume_test(shapes, design),
        partial=paper.partial if paper else (),
        classification=classification,
        warnings=(
            *numbering.warnings,
            *cohort_warnings(entries, sample, design, shared),
            *provenance_warnings(fits, design),
            *design.warnings,
            *assumption_warnings(design, options),
            *(paper_warnings(paper, shapes.volumes, design, options) if paper else ()),
        ),
        notes=(*numbering.notes, *design.notes, *_notes(entries, design, bool(classification), assumed, options)),
        degrees=shared[0] if shared else None,
        fitted_with=fitted_with(fits),
        corrected=sum(bool(entry.member.flips or (entry.fit and entry.fit.corrected)) for entry in used),
        adjusted_for=design.terms,
        directions=directions,
        versions=recorded_versions(),
        grid=grid,
        sample=sample,
        space=shape_space(shown, design.shown_offsets),
        fits={entry.member.id: entry.fit for entry in entries if entry.fit},
        overall=found.overall,
        regions=found.regions,
        effects=found.effects,
        shapes=shapes,
        question=design.question,
        anatomy=_anatomy(used, shapes, directions),
    )


def _numbered(used: Sequence[Entry], options: StudyOptions) -> Numbering:
    common_grid(used, options.settings)
    templates = {entry.fit.template if entry.fit else "" for entry in used}
    return (
        numbered_by_template(used)
        if len(templates) == 1 and "" not in templates
        else numbered_alike(used, options.mirror)
    )


def _anatomy(used: Sequence[Entry], shapes: Shapes, directions: Sequence[tuple[str, str]]) -> Anatomy:
    named = [named_structure(entry.member, entry.fit) for entry in used]
    # The directions are those of subjects that are not mirrored.
    sides = Counter(
        {"left": "right", "right": "left", "": "both"}[side] if entry.model.mirrored else side
        for (_, side), entry in zip(named, used)
    )
    side = (
        next(iter(sides))
        if len(sides) == 1
        else "both"
        if set(sides) - {"", "left"} and set(sides) - {"", "right"}
        else ""
    )
    return anatomy_of(shapes.rings, directions, side, all(headed for headed, _ in named))


def _volume_test(shapes: Shapes, design: StudyDesign) -> ScalarTest:
    """Between the first two mean shapes."""
    contrast, span = design.contrasts[0], float(np.diff(design.positions[:2, 0])[0])
    found, means = contrast.estimate(shapes.volumes), shapes.volumes.mean() + design.shown_offsets(shapes.volumes)
    return ScalarTest(
        (float(means[0]), float(means[1])),
        span * found.low,
        span * found.high,
        found.t,
        round(contrast.freedom),
        found.p,
    )


def _notes(
    entries: Sequence[Entry], design: StudyDesign, classified: bool, assumed: int, options: StudyOptions
) -> Iterator[str]:
    for status in ("rejected", "excluded"):
        if count := sum(entry.left_out == status for entry in entries):
            yield f"{counted(count, 'subject')} took no part, having been {status}."
    if missing := [e.member.id for e in entries if e.reasons and e.reasons[0].startswith(NO_VALUE)]:
        yield f"Left out for a missing value: {listing(missing)}."
    if assumed:
        yield (
            f"The anatomical axes of {counted(assumed, 'file')} are only assumed, so places are named by the shape "
            "alone. For anatomical words, declare the axes with --coordinate-system."
        )
    if any(entry.srep for entry in entries):
        yield "An s-rep's volume is that inside the flat facets between its spoke tips, and less than the object's."
    if options.classify and design.two_groups and not classified:
        too_many = len(design.people) > MOST_CLASSIFIED
        yield "Classification was left out, because " + (
            f"it takes at most {MOST_CLASSIFIED:,} subjects." if too_many else "scikit-learn is not installed."
        )
