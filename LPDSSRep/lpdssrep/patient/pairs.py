"""One object against another of the same person: the other side, or an earlier scan. No norms are needed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..cohort.members import Member
from ..correspondence.cloud import cloud_of
from ..correspondence.guided import FOREIGN_MISFIT, OTHER_HAND, UNUSUAL_MISFIT, fit_guided
from ..correspondence.pose import Pose, find_pose
from ..correspondence.template import USUAL_MISFIT, make_template
from ..errors import FitError, InputError
from ..fitting.geometry.solid import Solid, solid_of
from ..fitting.pipeline import Progress
from ..io.sources import identity, surface_of
from ..model.fit import Fit
from ..model.settings import Settings
from ..stats.measures.rings import Rings
from ..stats.measures.shapes import shapes_of
from ..stats.norms.findings import Finding, plain_findings, whole_finding
from ..stats.norms.measures import WHOLE, Measures, difference, measures_of, rows_of
from ..study.provenance import SAME_VOXELS
from ..surface.surface import Surface
from .assessing import FOREIGN_VOLUME, voxel_text
from .assessment import Assessment
from .naming import anatomy_from, as_member, side_named, structure_named
from .noise import noise_limits, noise_margins, noise_scales
from .record import EARLIER, OTHER_SIDE, maps_of, profiles_of, whole_measures

MOST_REGIONS = 5
# Candidates of the template's sweep that are tried in turn.
MOST_ATTEMPTS = 4


def compare_sides(
    one: Any, other: Any, *, settings: Settings | None = None, progress: Progress | None = None
) -> Assessment:
    """Where `one` is thinner, narrower or smaller than the mirror image of the `other` side.

    Each is a `Member`, or just its source. `settings` and `progress` are as for `lpdssrep.fit`.
    """
    members = [as_member(one, "this side"), as_member(other, "the other side")]
    return _compared(OTHER_SIDE, members, settings or Settings(), progress)


def compare_scans(
    later: Any, earlier: Any, *, settings: Settings | None = None, progress: Progress | None = None
) -> Assessment:
    """How the `later` segmentation differs from the `earlier` one, in any poses. See `compare_sides`."""
    members = [as_member(later, "the later scan"), as_member(earlier, "the earlier scan")]
    return _compared(EARLIER, members, settings or Settings(), progress)


def _compared(kind: str, members: Sequence[Member], settings: Settings, progress: Progress | None) -> Assessment:
    report, mirror = progress or (lambda fraction, words: None), [False, kind == OTHER_SIDE]
    if settings.vertices is not None:
        raise InputError("Vertices belong to one object, not to a comparison. Leave them out.")
    report(0.05, "Reading")
    surfaces = [_surface(member, settings) for member in members]
    solids = [solid_of(surface) for surface in surfaces]
    pose = find_pose(cloud_of(solids[0]), cloud_of(solids[1]), mirror[1], scanner=False)
    if pose.misfit > FOREIGN_MISFIT * USUAL_MISFIT:
        raise FitError(
            f"{members[0].id} and {members[1].id} differ too much in shape to be one structure. Check the choice."
        )
    report(0.2, "Fitting the shape halfway between them")
    template = _halfway(solids, mirror, settings)
    report(0.85, "Fitting both")
    fits = _both_fitted(list(zip(members, surfaces, mirror)), template, settings)
    shapes = shapes_of([fit.skeleton for fit in fits], np.array([fit.volume for fit in fits]))
    rings, (own, other) = shapes.rings, (rows_of(measures_of(shapes), row) for row in (0, 1))
    scales = noise_scales(rings.size, [fit.voxel_size for fit in fits])
    margins, changes = noise_margins(other, scales), difference(own, other)
    return Assessment(
        kind,
        members[0].id,
        members[1].id,
        fits[0],
        anatomy_from(members, fits, rings),
        whole_measures(own, other, margins, None),
        profiles_of(rings, own, other, margins),
        maps_of(rings, changes, "mm"),
        _beyond_noise(rings, own, other, noise_limits(other, scales)),
        side=side_named(members[0], fits[0]),
        notes=tuple(f"{fit.name}: {note}" for fit in fits for note in fit.notes),
        warnings=tuple(_doubts(kind, members, fits, pose)),
    )


def _surface(member: Member, settings: Settings) -> Surface:
    if isinstance(member.source, Fit) or (member.path and member.path.suffix.lower() == ".json"):
        raise InputError(f"{member.id} is a fit, but both must be fitted alike. Give its segmentation instead.")
    return surface_of(member.source, None, member.label, member.segment, settings)


def _halfway(solids: Sequence[Solid], mirror: Sequence[bool], settings: Settings) -> Fit:
    """A template that favours neither. Two objects say nothing of how much is usual, so that is left to the default."""
    try:
        template = make_template(solids, mirror, settings)
    except FitError:
        raise FitError(
            "No skeleton fits the shape halfway between the two. Fit each on its own, to see which is at fault."
        ) from None
    return replace(template, source={"shared_pose": template.source["shared_pose"]})


def _both_fitted(objects: Sequence[tuple[Member, Surface, bool]], template: Fit, settings: Settings) -> list[Fit]:
    """A candidate whose sections nearly cross in the template may do so in the objects. Then the next best serves."""
    scored = [
        (getattr(c.goodness, f"score_{settings.score}"), c) for c in template.candidates if c.valid and c.skeleton
    ]
    others = [
        template.choose(c.degrees, c.slicing) for _, c in sorted(scored, key=lambda each: -each[0])[:MOST_ATTEMPTS]
    ]
    for guide in (template, *(other for other in others if other is not template)):
        with suppress(FitError):
            return [_fitted(*each, guide, settings) for each in objects]
    raise FitError(
        f"No one skeleton fits both {objects[0][0].id} and {objects[1][0].id}. Check that they are the same structure, "
        "and whole. If so, use fewer sections."
    )


def _fitted(member: Member, surface: Surface, mirror: bool, template: Fit, settings: Settings) -> Fit:
    fit = fit_guided(surface, template, settings, mirror)
    if fit.verdict.level == "failed":
        raise FitError(" ".join(fit.verdict.reasons))
    return replace(fit, **identity(member.source, member.id, member.label, member.segment))


def _beyond_noise(rings: Rings, own: Measures, other: Measures, limits: Measures) -> tuple[Finding, ...]:
    scores = {name: (own[name] - other[name]) / limit for name, limit in limits.items()}
    found = list(plain_findings(rings, own, other, scores, 1.0))
    if abs(scores[WHOLE][0]) >= 1:
        found.append((whole_finding("volume", own, other), abs(scores[WHOLE][0])))
    return tuple(finding for finding, _ in sorted(found, key=lambda each: -each[1])[:MOST_REGIONS])


def _doubts(kind: str, members: Sequence[Member], fits: Sequence[Fit], pose: Pose) -> Iterator[str]:
    structures, sides = ([named(*each) for each in zip(members, fits)] for named in (structure_named, side_named))
    ratio = fits[0].volume / fits[1].volume
    if all(structures) and structures[0] != structures[1]:
        yield f"They are named as a {structures[0]} and a {structures[1]}. Choose the same structure."
    elif pose.misfit > UNUSUAL_MISFIT * USUAL_MISFIT or not 1 / FOREIGN_VOLUME < ratio < FOREIGN_VOLUME:
        yield "They differ far more than two people do. Check that both are the same structure, and whole."
    if pose.other_hand or (all(sides) and (sides[0] == sides[1]) == (kind == OTHER_SIDE)):
        seen = "the same side" if kind == OTHER_SIDE else "opposite sides"
        yield f"By their {'shapes' if pose.other_hand else 'names'}, they are of {seen}. Check the choice."
    one, other = (fit.voxel_size for fit in fits)
    if not (np.allclose(one, other, rtol=SAME_VOXELS) if one and other else one == other):
        yield f"They come from {voxel_text(one)} and {voxel_text(other)}. That alone can change a shape."
    for fit in fits:
        yield from (f"{fit.name}: {reason}" for reason in fit.verdict.reasons if reason != OTHER_HAND)
