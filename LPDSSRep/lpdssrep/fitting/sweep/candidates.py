"""From a sheet and its centre curves to scored candidates (paper, section 6.4)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...errors import FitError
from ...model.boundary import implied_boundary
from ...model.goodness import goodness_of
from ...model.record import Candidate
from ...model.settings import Settings
from ...model.skeleton import Skeleton, local_frames
from ..geometry.solid import Solid
from ..sheet.polynomial import Sheet
from ..slicing.curvature_condition import crossing_sections, crossing_spokes, relaxed_planes, relaxed_spokes
from ..slicing.evening import evened
from ..slicing.sections import Sections, cut, with_spokes
from ..slicing.spine import Spine, lift
from .coverage import Coverage

RELAXING_ROUNDS = 3
STOPS_SHORT = "The spine leaves the object before it reaches the end."


@dataclass(frozen=True, eq=False)
class Layout:
    """A candidate yet to be built: its dense flat centre curve and, for chordal sections, the chords' directions.

    Without a curve, the candidate already says what went wrong.
    """

    candidate: Candidate
    curve: Array | None = None
    chords: Array | None = None


def build(solid: Solid, coverage: Coverage, sheet: Sheet, layouts: list[Layout], settings: Settings) -> list[Candidate]:
    """The candidates of one sheet, in the solid's frame. Their sections are cut together, which is faster."""
    candidates, spines = [layout.candidate for layout in layouts], {}
    for i, layout in enumerate(layouts):
        if layout.curve is None:
            continue
        try:
            spines[i] = lift(solid, sheet, layout.curve, settings.sections, layout.chords)
        except FitError as error:
            candidates[i] = replace(candidates[i], problem=str(error))

    count = settings.sections
    for attempt in range(RELAXING_ROUNDS + 1):
        if not spines:
            break
        sites, planes = (np.concatenate([getattr(s, key) for s in spines.values()]) for key in ("sites", "normals"))
        together, again = cut(solid, sheet, sites, planes, settings.vein_frames), {}
        for place, (i, spine) in enumerate(spines.items()):
            skeleton, turned = _skeleton(solid, spine, together[place * count : (place + 1) * count], settings)
            crossing = crossing_sections(skeleton, spine.normals)
            if len(crossing) and attempt < RELAXING_ROUNDS:
                again[i] = replace(spine, normals=relaxed_planes(skeleton, spine.normals))
                continue
            candidates[i] = replace(
                candidates[i],
                skeleton=skeleton,
                goodness=goodness_of(skeleton, coverage.of(*implied_boundary(skeleton))),
                problem=_problem(crossing, crossing_spokes(skeleton)) or STOPS_SHORT * spine.stops_short,
                relaxed=turned or attempt > 0,
            )
        spines = again
    return candidates


def _skeleton(solid: Solid, spine: Spine, sections: Sections, settings: Settings) -> tuple[Skeleton, bool]:
    """The skeleton on these sections, and whether its spokes had to be turned so that they don't cross."""
    frames = local_frames(sections.curves, spine.ends, sections.normals)
    for attempt in range(RELAXING_ROUNDS + 1):
        skeleton = Skeleton(sections.curves, spine.ends, sections.up_tips, sections.down_tips, frames)
        if settings.method == "refined":
            skeleton = evened(solid, skeleton)
        if attempt == RELAXING_ROUNDS or not len(crossing_spokes(skeleton)):
            break
        sections = with_spokes(solid, sections.curves, sections.normals, relaxed_spokes(skeleton))
    return skeleton, attempt > 0


def _problem(sections: Array, spokes: Array) -> str:
    if len(sections):
        return f"Sections {sections[0]} and {sections[0] + 1} cross inside the object, even when relaxed."
    if len(spokes):
        return f"Spokes cross in section {spokes[0]}, where the sheet bends too sharply."
    return ""
