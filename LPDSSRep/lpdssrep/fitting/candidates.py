"""From a sheet and its centre curves to scored candidates (paper, section 6.4)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import FitError
from ..model.boundary import implied_boundary
from ..model.fit import Candidate
from ..model.goodness import goodness_of
from ..model.settings import Settings
from ..model.skeleton import Skeleton, local_frames
from .coverage import Coverage
from .curvature_condition import crossing_sections, crossing_spokes, relaxed_planes
from .sections import Sections, cut
from .sheet import Sheet
from .solid import Solid
from .spine import Spine, lift

RELAXING_ROUNDS = 3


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

    planes, count = {i: spine.normals for i, spine in spines.items()}, settings.sections
    for attempt in range(RELAXING_ROUNDS + 1):
        if not planes:
            break
        sites = np.concatenate([spines[i].sites for i in planes])
        together = cut(solid, sheet, sites, np.concatenate(list(planes.values())), settings.vein_frames)
        again = {}
        for place, (i, normals) in enumerate(planes.items()):
            sections = together[place * count : (place + 1) * count]
            crossing = crossing_sections(spines[i], normals, sections)
            if len(crossing) and attempt < RELAXING_ROUNDS:
                again[i] = relaxed_planes(spines[i], normals, sections)
            else:
                finished = replace(candidates[i], relaxed=attempt > 0, problem=_problem(crossing, sections))
                candidates[i] = _scored(finished, spines[i], sections, coverage)
        planes = again
    return candidates


def _problem(crossing: Array, sections: Sections) -> str:
    if len(crossing):
        return f"Sections {crossing[0]} and {crossing[0] + 1} cross inside the object, even when relaxed."
    if len(folded := crossing_spokes(sections)):
        return f"Spokes cross in section {folded[0]}, where the sheet bends too sharply."
    return ""


def _scored(candidate: Candidate, spine: Spine, sections: Sections, coverage: Coverage) -> Candidate:
    frames = local_frames(sections.curves, spine.ends, sections.normals)
    skeleton = Skeleton(sections.curves, spine.ends, sections.up_tips, sections.down_tips, frames)
    return replace(
        candidate, skeleton=skeleton, goodness=goodness_of(skeleton, coverage.of(*implied_boundary(skeleton)))
    )
