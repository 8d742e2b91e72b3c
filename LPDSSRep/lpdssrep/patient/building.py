"""Building a reference from a site's own controls."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..api import template_from
from ..batch.run import TIME_LIMIT, Batches
from ..cohort.members import Member
from ..correspondence.guided import OTHER_HAND
from ..correspondence.template import TEMPLATE_NAME, identity_of
from ..errors import FitError, InputError
from ..files import PathLike
from ..model.fit import Fit
from ..model.settings import Settings
from ..stats.comparison import Progress
from ..stats.measures.rings import Rings
from ..stats.measures.shapes import shapes_of
from ..stats.norms.calibration import ALPHA, EVEN, ON_LOSS
from ..stats.norms.dents import Sites
from ..stats.norms.measures import WHOLE, difference, measures_of, rows_of
from ..stats.norms.norms import norms_of
from ..study.checks import check_files, check_members
from ..study.entries import Entry, loaded
from ..study.guided_stage import guided
from ..study.options import StudyOptions
from ..study.quality import MANY
from ..study.template_stage import template_of_saved_fits
from ..words import counted, listing
from .controls import Controls, checked_controls, chosen_controls
from .naming import OPPOSITE, anatomy_from, side_named, structure_named
from .reference import ASYMMETRY, Reference
from .saved_reference import loads_reference

# A control is named if the others would give it a rough p below this, divided by their number.
ODD_CONTROL_P = 0.05
# The spread of the volumes, as a ratio, below which the controls are copies of one object.
LEAST_SPREAD = 1e-4
MOST_FAILURES_SHOWN = 5


def build_reference(
    members: Sequence[Member],
    folder: PathLike | None = None,
    *,
    covariates: Sequence[str] = (),
    categorical: Sequence[str] = (),
    drop_missing: bool = False,
    settings: Settings | None = None,
    template: Fit | PathLike | None = None,
    work: PathLike | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float = TIME_LIMIT,
) -> Reference:
    """Fit healthy people from one template, and find their norms. Read the result's `remarks`.

    Parameters
    ----------
    members : one for each person and side. Two sides are one person's by the covariate "person", or by their file.
    folder : where the reference is written, and nothing else; None writes nothing
    covariates, categorical, drop_missing, settings : as in `StudyOptions`
    work : a folder that keeps the controls' fits, so that a second run resumes
    template, progress, jobs, scheduler, time_limit : as for `run_study`
    """
    options = StudyOptions(
        covariates=covariates,  # type: ignore[arg-type]
        categorical=categorical,  # type: ignore[arg-type]
        drop_missing=drop_missing,
        settings=settings or Settings(),
    )
    if folder is not None and work is not None and Path(folder).resolve() in (Path(work) / "x").resolve().parents:
        raise InputError("The fits name the controls, so they must not lie in the reference's folder. Choose another.")
    check_members(members := list(members))
    wanted, dropped = chosen_controls(members, options)
    checked_controls(wanted, options)
    check_files(wanted)
    guide = template_from(template, options.settings)
    with tempfile.TemporaryDirectory() as scratch, Batches(jobs, scheduler, time_limit) as batches:
        root = Path(scratch if work is None else work)
        entries = [loaded(Entry(member), root, independent=False) for member in wanted]
        if any(entry.srep for entry in entries):
            raise InputError("SlicerSALT's s-reps can't make a reference. List the segmentations.")
        guide = guide or template_of_saved_fits(entries, root)
        fitting = guided(entries, guide, options, root, batches, progress or (lambda stage, done, total: None))
    assert fitting.template is not None
    reference = reference_of(fitting.entries, fitting.template, options)
    if folder is not None:
        reference.save(folder)
    return replace(reference, remarks=(*dropped, *fitting.warnings, *reference.remarks))


def reference_of(entries: Sequence[Entry], template: Fit, options: StudyOptions) -> Reference:
    """From controls that have been fitted. It is read back from its text, so a saved one gives the same numbers."""
    identity = identity_of(template)
    entries = [
        entry.dropped("failed", "It could not be fitted from the template. List its segmentation.")
        if not entry.left_out and entry.fit and entry.fit.template != identity
        else entry
        for entry in entries
    ]
    lost = [f"{entry.member.id} was left out: {' '.join(entry.reasons)}" for entry in entries if entry.left_out]
    used = [entry for entry in entries if not entry.left_out]
    members, fits = [entry.member for entry in used], [entry.fit for entry in used if entry.fit]
    try:
        controls = checked_controls(members, options)
    except InputError as error:
        lines = "".join(f"\n  {line}" for line in lost[:MOST_FAILURES_SHOWN])
        raise FitError(
            f"{counted(len(lost), 'control')} failed, and the rest make no reference. {error}{lines}"
        ) from None
    sides = _sides(members, fits)
    shapes = shapes_of([fit.skeleton for fit in fits], np.array([fit.volume for fit in fits]))
    mean = Rings(shapes.mean - shapes.mean.mean(axis=0), shapes.rings.sections)
    sites, measures, norms, odd = Sites(mean), measures_of(shapes), {}, set()
    groups = {sides[rows[0]]: (rows, rows_of(measures, rows)) for rows in controls.by_side}
    if len(controls.pairs):
        left, right = controls.pairs.T
        groups[ASYMMETRY] = left, difference(rows_of(measures, left), rows_of(measures, right))
    for key, (rows, values) in groups.items():
        if values[WHOLE][:, 0].std() < LEAST_SPREAD:
            copies = "Each control's two sides are mirror images" if key == ASYMMETRY else "The controls are all alike"
            raise InputError(f"{copies}, so there is no normal range. List each person's own segmentation.")
        norms[key], surprises = norms_of(sites, controls.design[rows], values, EVEN if key == ASYMMETRY else ON_LOSS)
        odd |= set(rows[surprises > np.log(len(rows) / ODD_CONTROL_P)].tolist())
    structures = {structure_named(member, fit) for member, fit in zip(members, fits)} - {""}
    if len(structures) > 1:
        raise InputError(f"The controls are named as {listing(sorted(structures))}. Build a reference for each.")
    voxels = np.array([fit.voxel_size for fit in fits if fit.voxel_size])
    reference = Reference(
        _nameless(template, sides, fits),
        mean,
        norms,
        controls.covariates,
        anatomy_from(members, fits, mean),
        "".join(structures),
        (tuple(voxels.min(axis=0).tolist()), tuple(voxels.max(axis=0).tolist())) if len(voxels) else None,
    )
    return replace(
        loads_reference(reference.dumps()),
        remarks=(*lost, *_remarks(used, controls, [members[row].id for row in sorted(odd)])),
        failed=tuple(entry.member.id for entry in entries if entry.left_out == "failed"),
    )


def _sides(members: Sequence[Member], fits: Sequence[Fit]) -> list[str]:
    """Without a side column, the controls must all be of one, which their names may tell."""
    named = [side_named(member, fit) for member, fit in zip(members, fits)]
    turned = [member.id for member, fit in zip(members, fits) if OTHER_HAND in fit.warnings]
    hands = {(member.side == "left") ^ fit.skeleton.mirrored for member, fit in zip(members, fits)}
    if len(turned) > MANY * len(members) or len(hands) > 1 or (not members[0].side and len(set(named) - {""}) > 1):
        remedy = "Check their sides." if members[0].side else "Give the table a side column."
        raise InputError(
            f"Left and right look mixed among the controls{f' ({listing(turned)})' * bool(turned)}. {remedy}"
        )
    return named if members[0].side or len(set(named)) == 1 else [""] * len(members)


def _nameless(template: Fit, sides: Sequence[str], fits: Sequence[Fit]) -> Fit:
    """Only what guides a fit. Its source says which side it is, and whether controls of one side mirror it."""
    flipped = fits[0].skeleton.mirrored != template.skeleton.mirrored
    source = {key: template.source[key] for key in ("shared_pose", "misfit") if key in template.source}
    own = {"smoothing": fits[0].settings.smoothing, "vertices": None, "coordinate_system": None, "label_table": None}
    return replace(
        template,
        name=TEMPLATE_NAME,
        source={
            **source,
            "side": OPPOSITE[sides[0]] if flipped else sides[0],
            "mirrored": flipped and len(set(sides)) == 1,
        },
        settings=replace(template.settings, **own),  # type: ignore[arg-type]
        candidates=(),
        stages=None,
        notes=(),
        warnings=(),
    )


def _remarks(used: Sequence[Entry], controls: Controls, odd: Sequence[str]) -> Iterator[str]:
    yield from controls.doubts
    if (fewest := min(map(len, controls.by_side))) + 1 < 1 / ALPHA:
        yield (
            f"With {fewest} people, the least p is {1 / (fewest + 1):.2g}, so no patient can be flagged at "
            f"{ALPHA:.0%}. That needs {round(1 / ALPHA) - 1} people, and finding small changes needs over 100."
        )
    if len({entry.fit.settings.smoothing for entry in used if entry.fit}) > 1:
        yield "The controls' fits differ in their smoothing, which widens the norms. Fit them all alike."
    if doubtful := [entry.member.id for entry in used if entry.fit and entry.fit.verdict.reasons]:
        yield f"The fits of {listing(doubtful)} are in doubt, and were used. Check their segmentations."
    if odd:
        yield f"Controls that stand far out widen the norms. Check the segmentations of {listing(odd)}."
