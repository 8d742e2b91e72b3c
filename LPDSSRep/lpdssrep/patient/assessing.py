"""A patient against a reference."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Union

import numpy as np
from scipy import stats

from ..batch.task import Task
from ..cohort.members import Member
from ..cohort.variables import covariate_text
from ..correspondence.guided import MIRRORED, OTHER_HAND, fit_guided
from ..correspondence.orientation import shared_pose
from ..correspondence.template import identity_of
from ..errors import FitError, InputError, LPDSSRepError
from ..files import PathLike
from ..io.skeletons.saved_fit import load
from ..io.sources import identity, naming, surface_of
from ..model.fit import Fit
from ..model.settings import Settings
from ..model.srep import SRep
from ..stats.measures.shapes import shapes_of
from ..stats.norms.measures import WHOLE, Measures, difference, measures_of, rows_of
from ..stats.norms.norms import Norms, judged
from ..stats.norms.regression import z_of
from ..study.provenance import SAME_VOXELS
from .assessment import Assessment
from .covariates import terms_of
from .naming import OPPOSITE, as_member, side_named, structure_named
from .record import ASYMMETRY, HEALTHY, maps_of, profiles_of, whole_measures
from .reference import Reference
from .saved_reference import reference_from

# Fits tasks; the name tells a first attempt from a second.
Fitter = Callable[[list[Task], str], Sequence[Union[Fit, LPDSSRepError]]]

# Disease seldom halves a structure or doubles it. A wrong label or unit does.
FOREIGN_VOLUME = 2.0
# The root mean square of z over the surface. It is about 1 in healthy people.
FOREIGN_Z = 2.5
GENERATED = "The reference was made from generated shapes, to try the method. It says nothing about a real person."


def assess(
    patient: Any, reference: Reference | PathLike, *, other_side: Any = None, settings: Settings | None = None
) -> Assessment:
    """Hold one structure against the norms of healthy people. Read the result's `warnings`.

    Parameters
    ----------
    patient : a `Member`, with the covariates that the reference allows for; or, without any, just its source
    reference : a `Reference`, or the folder of a saved one
    other_side : the same of the person's other side, which adds `asymmetry` if the reference has norms for that
    settings : only those about reading files apply. The reference settles the rest.
    """
    known, member = reference_from(reference), as_member(patient, "patient")
    terms_of(known.covariates, member)
    members = [member]
    if other_side is not None:
        if not known.has_asymmetry:
            raise InputError("This reference has no norms of asymmetry. Build one from both sides of each person.")
        other = as_member(other_side, "the other side")
        members.append(replace(other, side=other.side or OPPOSITE[member.side]))
    fits = []
    for outcome in fitted_patients(members, known, settings or Settings(), _fit_here):
        if isinstance(outcome, LPDSSRepError):
            raise outcome
        fits.append(outcome)
    result = assessed(member, fits[0], known)
    if other_side is None:
        return result
    return replace(result, asymmetry=asymmetry_of(member, fits[0], members[1], fits[1], known))


def fitted_patients(
    members: Sequence[Member], reference: Reference, settings: Settings, fitter: Fitter
) -> list[Fit | LPDSSRepError]:
    """Each is taken for what its side says, or else for the controls' side; and fitted again if that proves wrong."""
    reading = {name: getattr(settings, name) for name in ("coordinate_system", "label_table")}
    own, template = Settings(smoothing=reference.template.settings.smoothing, **reading), reference.template
    found = {row: given for row, member in enumerate(members) if (given := _given_fit(member, reference))}
    tasks = {
        row: Task(m.id, m.source, m.label, m.segment, own, template, _mirror_for(m.side, reference))  # type: ignore[arg-type]
        for row, m in enumerate(members)
        if row not in found
    }
    found.update(zip(tasks, fitter(list(tasks.values()), "guided")))
    again = {
        row: replace(task, mirror=mirror)
        for row, task in tasks.items()
        if (mirror := _better_mirror(members[row], task, found[row], reference)) is not None
    }
    for row, second in zip(again, fitter(list(again.values()), "mirrored")):
        if isinstance(second, Fit) or isinstance(found[row], Fit):
            found[row] = second
    return [_usable(found[row]) for row in range(len(members))]


def assessed(member: Member, fit: Fit, reference: Reference) -> Assessment:
    side = side_of(member, fit, reference)
    norms = reference.norms.get(side) or reference.norms[reference.sides[0]]
    result = _held_against(norms, HEALTHY, member, fit, reference, None)
    notes = [note for note in fit.notes if note != MIRRORED]
    if side and not side_named(member, fit):
        notes.append(f"By its shape and pose, it was taken as the {side} one.")
    doubts = (*fit.verdict.reasons, *_doubts(member, fit, reference, result))
    return replace(result, notes=tuple(notes), warnings=(*doubts, *[GENERATED] * reference.generated))


def asymmetry_of(member: Member, fit: Fit, partner: Member, partners_fit: Fit, reference: Reference) -> Assessment:
    side, norms = side_of(member, fit, reference), reference.norms[ASYMMETRY]
    if side == side_of(partner, partners_fit, reference):
        raise InputError(f"{member.id} and {partner.id} are both {side} ones. Give one of each side.")
    other = assessed(replace(partner, covariates=member.covariates), partners_fit, reference)
    own_doubts = assessed(member, fit, reference).warnings
    oriented = norms if side == "left" else norms.negated()
    result = _held_against(oriented, ASYMMETRY, member, fit, reference, _measures(partners_fit, reference))
    more = [f"{partner.id}: {warning}" for warning in other.warnings if warning not in own_doubts]
    return replace(result, against=f"{partner.id}, and {result.against}", warnings=(*own_doubts, *more))


def side_of(member: Member, fit: Fit, reference: Reference) -> str:
    """The side that it was fitted as, where the template's is known."""
    own = str(reference.template.source["side"])
    return (OPPOSITE[own] if _is_mirrored(fit, reference) else own) or side_named(member, fit)


def _held_against(
    norms: Norms, kind: str, member: Member, fit: Fit, reference: Reference, baseline: Measures | None
) -> Assessment:
    own, rings, freedom = _measures(fit, reference), reference.mean, norms.calibration.freedom
    found = judged(norms, terms_of(reference.covariates, member), own, baseline)
    z = {name: z_of(t, freedom) for name, t in found.t.items()}
    return Assessment(
        kind,
        member.id,
        reference.description,
        fit,
        reference.anatomy,
        whole_measures(own, found.expected, found.margins, stats.t.cdf(found.t[WHOLE], freedom)),
        profiles_of(rings, own, found.expected, found.margins),
        {**maps_of(rings, z, "z"), **maps_of(rings, difference(own, found.expected), "mm")},
        found.findings,
        found.p,
        norms.people,
        side_of(member, fit, reference),
        {each.name: covariate_text(member, each.name) or "" for each in reference.covariates},
    )


def _measures(fit: Fit, reference: Reference) -> Measures:
    return rows_of(measures_of(shapes_of([fit.skeleton], np.array([fit.volume]), onto=reference.mean.points)), 0)


def _doubts(member: Member, fit: Fit, reference: Reference, result: Assessment) -> Iterator[str]:
    named, ratio = structure_named(member, fit), 1 + result.measures["volume"].percent / 100
    if named and reference.structure and named != reference.structure:
        yield f"It is named as a {named}, but the reference is of the {reference.structure}. Choose another reference."
    if not 1 / FOREIGN_VOLUME < ratio < FOREIGN_VOLUME:
        yield f"It has {ratio:.2g} times the expected volume. Check that it is the same structure, and whole."
    elif np.sqrt(reference.mean.weights @ result.maps["surface_z"] ** 2) > FOREIGN_Z:
        yield "Its shape is far from the controls' nearly everywhere. Check that it is the same structure, and whole."
    if (
        reference.template.source.get("shared_pose")
        and shared_pose([reference.template.skeleton, fit.skeleton]) is None
    ):
        yield "It lies turned against the controls in the scanner. Check its axes, and that it is the same structure."
    if side_named(member, fit) not in ("", result.side):
        yield f"It is named as the {OPPOSITE[result.side]} one, but was fitted as the {result.side}. Check its side."
    controls_mirrored = bool(reference.template.source.get("mirrored"))
    if len(reference.sides) == 1 and _is_mirrored(fit, reference) != controls_mirrored:
        yield "It is of the other side than the controls, and was mirrored. Healthy sides differ, which may flag it."
    for covariate in reference.covariates:
        if isinstance(value := covariate.value_of(member), float) and not covariate.low <= value <= covariate.high:
            yield (
                f"Its {covariate.name}, {value:g}, lies outside the controls' {covariate.low:g} to {covariate.high:g}, "
                "so what is expected is extrapolated."
            )
    if not _has_voxels_like(fit, reference):
        sizes = dict.fromkeys(map(voxel_text, reference.voxel_sizes or [None]))
        yield (
            f"It comes from {voxel_text(fit.voxel_size)}, and the controls from {' to '.join(sizes)}. "
            "That alone can change a shape."
        )


def voxel_text(sizes: Sequence[float] | None) -> str:
    return "voxels of " + " × ".join(f"{size:.2g}" for size in sizes) + " mm" if sizes else "a mesh"


def _has_voxels_like(fit: Fit, reference: Reference) -> bool:
    if fit.voxel_size is None or reference.voxel_sizes is None:
        return fit.voxel_size is None and reference.voxel_sizes is None
    own, (least, greatest) = np.array(fit.voxel_size), np.array(reference.voxel_sizes)
    return bool(((own >= least * (1 - SAME_VOXELS)) & (own <= greatest * (1 + SAME_VOXELS))).all())


def _is_mirrored(fit: Fit, reference: Reference) -> bool:
    return fit.skeleton.mirrored != reference.template.skeleton.mirrored


def _mirror_for(side: str, reference: Reference) -> bool | None:
    source = reference.template.source
    if side and source["side"]:
        return bool(side != source["side"])
    return None if len(reference.sides) > 1 else bool(source.get("mirrored"))


def _better_mirror(member: Member, task: Task, found: Fit | LPDSSRepError, reference: Reference) -> bool | None:
    """None if the first attempt stands. The names of a file's labels are known only once it has been read."""
    fit = found if isinstance(found, Fit) else None
    used, side = _is_mirrored(fit, reference) if fit else task.mirror, side_named(member, fit)
    if side and reference.template.source["side"]:
        return None if _mirror_for(side, reference) == used else _mirror_for(side, reference)
    return not used if task.mirror is not None and (fit is None or OTHER_HAND in fit.warnings) else None


def _given_fit(member: Member, reference: Reference) -> Fit | LPDSSRepError | None:
    """None for an object that is yet to be fitted."""
    try:
        given = load(member.path) if member.path and member.path.suffix.lower() == ".json" else member.source
    except InputError as error:
        return error
    if not isinstance(given, (Fit, SRep)):
        return None
    if isinstance(given, SRep) or given.template != identity_of(reference.template) or given.corrected:
        return InputError(f"{member.id} was not fitted as the controls were. Give its segmentation instead.")
    return given


def _usable(fit: Fit | LPDSSRepError) -> Fit | LPDSSRepError:
    if isinstance(fit, Fit) and (fit.review == "rejected" or (fit.verdict.level == "failed" and not fit.review)):
        return FitError(
            f"{fit.name}: Its fit was rejected or has failed, so it can't be judged. {' '.join(fit.verdict.reasons)} "
            "Check that it is the reference's structure, and whole."
        )
    return fit


def _fit_here(tasks: list[Task], stage: str) -> list[Fit | LPDSSRepError]:
    found: list[Fit | LPDSSRepError] = []
    for task in tasks:
        assert task.template is not None
        try:
            surface = surface_of(task.source, None, task.label, task.segment, task.settings)
            with naming(task.source):
                fit = fit_guided(surface, task.template, task.settings, task.mirror)
            found.append(replace(fit, **identity(task.source, task.name, task.label, task.segment)))
        except LPDSSRepError as error:
            found.append(error)
    return found
