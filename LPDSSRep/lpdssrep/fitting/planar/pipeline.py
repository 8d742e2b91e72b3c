"""The whole fit of a 2D object: vertices, CVS, relaxed curve, quasi-chords (paper, section 4.1)."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...arrays import Array, dot, length, unit
from ...errors import FitError
from ...model.fit_2d import Fit2D
from ...model.settings import Settings
from ..geometry.loops import arc_lengths, interpolated
from ..numbering import is_backward, is_upside_down
from ..object_class import LEAST_ECCENTRICITY
from ..sweep.search import NEAR_TIE
from .centre_curve import to_outline
from .chords import ChordalStructure, chordal_structure
from .contour import Contour, flattened
from .outline import Outline, left_of, signed_area
from .relaxed_cvs import relax

LEAST_GOOD_JACCARD = 0.85
CAP_POINTS = 12


@dataclass(frozen=True, eq=False)
class _Candidate:
    degree: int
    curve: Array
    structure: ChordalStructure
    envelope: Array
    jaccard: float
    score: float


def fit_contour(contour: Contour, settings: Settings) -> Fit2D:
    outline, plane = flattened(contour)
    vertices = None if settings.vertices is None else np.array(settings.vertices)
    anchors = None if vertices is None else plane.to_flat(vertices)
    relaxed = relax(outline, settings.spine_degrees, settings.method, settings.delta, anchors)
    candidates = []
    for degree, curve in relaxed.curves.items():
        with suppress(FitError):
            candidates.append(_candidate(outline, degree, to_outline(curve, outline), settings.sections))
    if not candidates:
        raise FitError("No centre curve stays inside this object. Try other degrees, or place the vertices by hand.")
    best = next(c for c in candidates if c.score >= max(other.score for other in candidates) - NEAR_TIE)

    skeleton, chords, total = _registered(best.structure, settings.sections)
    skeleton, chords = plane.to_world(skeleton), plane.to_world(chords)
    order = np.s_[:: -1 if is_backward(skeleton[[0, -1]], vertices) else 1]
    sides = np.s_[:: -1 if is_upside_down((chords[:, 1] - chords[:, 0]).sum(axis=0)) else 1]
    warnings = list(contour.warnings)
    if best.jaccard < LEAST_GOOD_JACCARD:
        warnings.append(
            f"The model and the object overlap by only {best.jaccard:.0%}. The object may branch or bend too sharply."
        )
    if total < LEAST_ECCENTRICITY * length(chords[:, 1] - chords[:, 0]).max():
        warnings.append("The object is about as wide as it is long, so the skeleton's direction is arbitrary.")
    return Fit2D(
        outline=plane.to_world(outline.points),
        cvs=plane.to_world(relaxed.cvs)[order],
        centre_curve=plane.to_world(best.curve)[order],
        envelope=plane.to_world(best.envelope),
        skeleton=skeleton[order],
        chords=chords[order, sides],
        skeleton_length=total,
        degree=best.degree,
        jaccard=best.jaccard,
        area=abs(signed_area(plane.to_flat(contour.points))),
        notes=contour.notes,
        warnings=tuple(warnings),
    )


def _candidate(outline: Outline, degree: int, curve: Array, sections: int) -> _Candidate:
    """Scored like a 3D candidate: overlap times strict tidiness. Quasi-chords are symmetric by construction."""
    structure = chordal_structure(outline, curve)
    envelope = np.concatenate(
        [structure.down_tips, _cap(structure, -1), structure.up_tips[::-1], _cap(structure, 0)[::-1]]
    )
    jaccard = _jaccard(outline, Outline(envelope))
    across = unit(np.diff(_registered(structure, sections)[1], axis=1)[:, 0])
    sharpest = np.arccos(np.clip(dot(across[1:], across[:-1]).min(), -1, 1))
    return _Candidate(degree, curve, structure, envelope, jaccard, jaccard * (1 - sharpest / np.pi))


def _cap(structure: ChordalStructure, end: int) -> Array:
    """The arc of the first (0) or last (−1) circle that closes the envelope, from the down tip to the up tip."""
    centre = structure.centres[end]
    spoke, across = structure.up_tips[end] - centre, unit(structure.up_tips[end] - structure.down_tips[end])
    outward = left_of(across) * (-1 if end else 1)
    angles = np.linspace(-1, 1, CAP_POINTS + 2)[1:-1, None] * np.arctan2(spoke @ across, spoke @ outward)
    return centre + length(spoke) * (np.cos(angles) * outward + np.sin(angles) * across)


def _jaccard(one: Outline, other: Outline) -> float:
    """From the exact lengths that both polygons cut from a fan of parallel lines across the object."""
    along = unit(one.points[0])
    reach = np.r_[one.points, other.points] @ along
    origins = np.linspace(reach.min(), reach.max(), 802)[1:-1, None] * along
    hits = [polygon.hits(origins, np.broadcast_to(left_of(along), origins.shape)) for polygon in (one, other)]
    places = np.concatenate(hits, axis=1)
    order = np.argsort(places, axis=1)[:, : np.isfinite(places).sum(axis=1).max()]
    in_one, in_other = (
        np.cumsum(own, axis=1)[:, :-1] % 2 == 1 for own in (order < len(one.points), order >= len(one.points))
    )
    steps = np.nan_to_num(np.diff(np.take_along_axis(places, order, axis=1), axis=1))
    return float(steps[in_one & in_other].sum() / steps[in_one | in_other].sum())


def _registered(structure: ChordalStructure, sections: int) -> tuple[Array, Array, float]:
    """The skeleton's points and the chords at equal arc length, and that length."""
    along, first, last = arc_lengths(structure.skeleton), structure.vertices[:1], structure.vertices[1:]
    stations = np.linspace(0, along[-1], sections + 2)
    sides = (structure.down_ends, structure.up_ends)
    ends = np.stack([interpolated(stations, along, np.concatenate([first, side, last])) for side in sides], axis=1)
    return ends.mean(axis=1), ends[1:-1], float(along[-1])
