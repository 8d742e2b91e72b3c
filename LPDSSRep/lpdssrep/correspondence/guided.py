"""Fitting one object under the guidance of a template: register, carry the skeleton across, cast the spokes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..errors import FitError
from ..fitting.geometry.solid import Solid, solid_of
from ..fitting.object_class import surface_doubts, uncovered_doubts
from ..fitting.sweep.coverage import Coverage
from ..model.boundary import implied_boundary
from ..model.fit import Fit
from ..model.goodness import goodness_of
from ..model.record import Candidate
from ..model.settings import Settings
from ..surface.surface import Surface
from .carrying import Carried, carry
from .cloud import Cloud, cloud_of
from .pose import Pose, find_pose
from .template import Guide, guide_of, shaping_settings

# Times the usual misfit of the template's own subjects. Beyond the first a fit is flagged; beyond the second it fails.
# Whole structures, diseased ones too, seldom pass 1.7; a hippocampus without a third of its length has 1.8 to 3.6.
UNUSUAL_MISFIT, FOREIGN_MISFIT = 1.75, 3.5
# The share of the spokes that may find no surface, as happens at the very end of a thin tail.
MOST_MISSED = 0.05
# Above this coverage, a part that the model leaves out is thin, such as a tail that was drawn longer than most.
COVERED_BUT_FOR_A_TAIL = 0.9
POSE_BY_SCANNER = "Its shape matches the template in more than one pose, so its pose in the scanner decided."
POSE_AMBIGUOUS = (
    "Its shape matches the template nearly as well another way round, and no shared pose in the scanner settles it, "
    "so its places may not correspond to the template's. Align the inputs roughly, if you can."
)
MIRRORED = "By its shape, it is of the other side than the template, which was mirrored onto it."
OTHER_HAND = "Its mirror image would match the template better."


def fit_guided(surface: Surface, template: Fit, settings: Settings, mirror: bool | None = None) -> Fit:
    """`mirror` says whether the object is of the other side than the template; None lets its shape decide."""
    guide, solid = guide_of(template), solid_of(surface)
    cloud = cloud_of(solid)
    pose = find_pose(guide.deformations.template, cloud, mirror, guide.shared_pose)
    strangeness = pose.misfit / guide.usual_misfit
    if strangeness > FOREIGN_MISFIT:
        raise FitError(
            f"The template can't reach this object: their shapes differ {strangeness:.1f} times as much as is usual. "
            "Check that it is the same structure, and whole. If so, fit it without a template."
        )
    carried = _carried(guide, solid, cloud, pose)
    goodness = goodness_of(carried.skeleton, Coverage(solid).of(*implied_boundary(carried.skeleton)))
    skeleton = carried.skeleton.moved(solid.to_world)
    own_cloud = cloud.moved(np.linalg.inv(solid.to_world))
    notes = [*surface.notes, *[POSE_BY_SCANNER] * pose.by_scanner, *[MIRRORED] * (mirror is None and pose.mirrored)]
    doubts = [*surface.warnings, *surface_doubts(solid), *_correspondence_doubts(pose, strangeness, carried)]
    left_out = uncovered_doubts(solid, own_cloud.points, carried.skeleton, "the template may lack that part")
    (notes if goodness.coverage > COVERED_BUT_FOR_A_TAIL else doubts).extend(left_out)
    return Fit(
        skeleton,
        template.degrees,
        goodness,
        surface.volume,
        slicing=template.slicing,
        flattening=template.flattening,
        delta=template.delta,
        voxel_size=surface.voxel_size,
        candidates=(Candidate(template.degrees, template.slicing, goodness, "", 0.0, carried.relaxed, skeleton),),
        settings=replace(settings, **shaping_settings(template)),  # type: ignore[arg-type]
        notes=tuple(notes),
        warnings=tuple(doubts),
        template=guide.identity,
    )


def _carried(guide: Guide, solid: Solid, cloud: Cloud, pose: Pose) -> Carried:
    """By the closest warp under which nothing crosses."""
    to_solid = np.linalg.inv(solid.to_world) @ pose.similarity
    template = guide.fit.skeleton
    mirrored = template.mirrored ^ bool(np.linalg.det(to_solid) < 0)
    for warp in reversed(guide.deformations.onto(cloud, pose.similarity)):
        carried = carry(
            template, replace(warp, similarity=to_solid), solid, mirrored, guide.fit.settings.method != "paper"
        )
        if carried.valid:
            return carried
    raise FitError(
        "The template's sections cross when they are carried onto this object, which bends too differently. "
        "Check that it is the same structure. If so, use fewer sections, or fit it without a template."
    )


def _correspondence_doubts(pose: Pose, strangeness: float, carried: Carried) -> Iterator[str]:
    if strangeness > UNUSUAL_MISFIT:
        yield (
            f"It differs from the template {strangeness:.1f} times as much as is usual, so its places may not "
            "correspond. Check that it is the same structure, and whole."
        )
    if carried.missed > MOST_MISSED:
        yield f"A part of the template is missing in it: {carried.missed:.0%} of the spokes find no surface."
    if pose.ambiguous:
        yield POSE_AMBIGUOUS
    if pose.other_hand:
        yield OTHER_HAND
