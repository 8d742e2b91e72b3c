"""The sweep over polynomial degrees, and the choice of the best candidate (paper, section 6.4)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...arrays import Array
from ...errors import FitError
from ...model.record import Candidate
from ...model.settings import Settings
from ..geometry.loops import arc_lengths, interpolated
from ..geometry.solid import Solid
from ..planar.centre_curve import CURVE_POINTS, extended, to_outline
from ..planar.chords import chordal_structure
from ..planar.relaxed_cvs import RelaxedCVS, relax
from ..sheet.flat_sheet import FlatGrid
from ..sheet.flattening import Flattening
from ..sheet.mid_surface import mid_surface
from ..sheet.polynomial import irregularity
from .candidates import STOPS_SHORT, Layout, build
from .coverage import Coverage

# Scores this close are a tie, which the lower degrees win.
NEAR_TIE = 0.001
# Dropping a thin tail helps the score and ruins correspondence, so it must gain this much coverage.
SHORT_SPINE_MARGIN = 0.05
# In points of the dense curve: the quasi-chordal skeleton is wavy, and its frames would follow every wave.
CHORDAL_SMOOTHING = 5.0


def sweep(solid: Solid, flattening: Flattening, settings: Settings, anchors: Array | None) -> Iterator[list[Candidate]]:
    """The candidates of each sheet degree in turn, in the solid's frame. `anchors` are the user's vertices."""
    coverage, grid = Coverage(solid), FlatGrid(flattening.data.sites)
    refined = settings.method == "refined"
    data = mid_surface(solid, flattening, grid) if refined else flattening.data
    flat_anchors = None if anchors is None else flattening.sites_of(anchors)
    if anchors is not None and flat_anchors is not None:
        data = data.through(flat_anchors, anchors)
    slicings = ("normal", "chordal") if settings.slicing == "both" else (settings.slicing,)

    for degree in settings.sheet_degrees:
        sheet = data.sheet(degree)
        curved = irregularity(sheet, data.sites, solid.step_mm)
        blanks = [
            Candidate((degree, spine), slicing, irregularity=curved)
            for slicing in slicings
            for spine in settings.spine_degrees
        ]
        try:
            relaxed = relax(
                grid.outline(solid, sheet), settings.spine_degrees, settings.method, settings.delta, flat_anchors
            )
        except FitError as error:
            yield [replace(blank, problem=str(error)) for blank in blanks]
        else:
            yield build(solid, coverage, sheet, [_layout(blank, relaxed) for blank in blanks], settings)


def best_of(candidates: Iterable[Candidate], score: str) -> Candidate | None:
    """The valid candidate with the highest "strict" or "average" score; among near ties, that of lowest degrees."""
    scored = [(getattr(c.goodness, f"score_{score}"), c) for c in candidates if c.valid]
    highest = max((value for value, _ in scored), default=0.0)
    tied = [(value, c) for value, c in scored if value >= highest - NEAR_TIE]
    return min(tied, key=lambda entry: (sum(entry[1].degrees), -round(entry[0], 9)))[1] if tied else None


def with_short_spines_excused(candidates: list[Candidate], score: str) -> list[Candidate]:
    """The same list, unless spines that stop short cover far more than any whole one: then those become valid."""
    excused = [replace(c, problem="") if c.problem == STOPS_SHORT else c for c in candidates]
    whole, either = (best_of(listed, score) for listed in (candidates, excused))
    whole_covers, either_covers = (c.goodness.coverage if c and c.goodness else 0.0 for c in (whole, either))
    return excused if either_covers > whole_covers + SHORT_SPINE_MARGIN else candidates


def _layout(blank: Candidate, relaxed: RelaxedCVS) -> Layout:
    curve = relaxed.curves[blank.degrees[1]]
    if blank.slicing == "normal":
        return Layout(blank, extended(curve))
    try:
        structure = chordal_structure(relaxed.outline, to_outline(curve, relaxed.outline))
    except FitError as error:
        return Layout(replace(blank, problem=str(error)))
    along = arc_lengths(structure.skeleton)
    dense = interpolated(
        np.linspace(0, along[-1], CURVE_POINTS), along, np.c_[structure.skeleton, structure.directions]
    )
    padded = np.pad(dense, ((CURVE_POINTS // 4,) * 2, (0, 0)), mode="reflect", reflect_type="odd")
    dense = gaussian_filter1d(padded, CHORDAL_SMOOTHING, axis=0)[CURVE_POINTS // 4 : -(CURVE_POINTS // 4)]
    curve = extended(dense[:, :2])
    return Layout(blank, curve, np.pad(dense[:, 2:], (((len(curve) - CURVE_POINTS) // 2,) * 2, (0, 0)), mode="edge"))
