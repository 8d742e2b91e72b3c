"""The whole fit: surface, division, CVS, flattening, sweep, best candidate (paper, section 4.2)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, length, transformed
from ..errors import FitError, InputError
from ..model.fit import Fit
from ..model.record import Candidate
from ..model.settings import Settings
from ..model.stages import Stages
from ..surface.surface import Surface
from .central.cvs import CentralVoronoiSkeleton, central_voronoi_skeleton
from .central.division import Division, divide
from .central.patches import Patches, patches_of
from .geometry.solid import Solid, solid_of
from .numbering import anatomical_numbering
from .object_class import doubts, refuse_ball
from .sheet.flattening import embedded, principal_plane, projected, projection_faults, steady_plane
from .sweep.candidates import STOPS_SHORT
from .sweep.search import best_of, sweep, with_short_spines_excused

Progress = Callable[[float, str], None]

# Beyond these shares of the CVS folded over or squeezed away, PCA's projection is not one-to-one, or distorts.
MOST_FOLDED = 0.03
MOST_SQUEEZED = 0.35
# Beyond these, the embedding is tried first. Either way, the other is tried too if the coverage stays this low.
HOPELESS_FOLDED = 0.25
HOPELESS_SQUEEZED = 0.6
LEAST_COVERAGE = 0.85
# PCA is the more repeatable flattening, so the embedding must score this much higher to replace it.
EMBEDDING_MARGIN = 0.02
# As shares of the spine's length.
FARTHEST_VERTEX = 0.15
FARTHEST_END = 0.08


@dataclass(frozen=True, eq=False)
class Groundwork:
    """The work that all candidates share, in the solid's frame."""

    solid: Solid
    patches: Patches
    division: Division
    cvs: CentralVoronoiSkeleton

    @property
    def stages(self) -> Stages:
        to_world = self.solid.to_world
        winding = 1 if np.linalg.det(to_world) > 0 else -1
        return Stages(
            transformed(to_world, self.patches.points),
            self.patches.triangles[:, ::winding],
            self.division.top_points,
            transformed(to_world, self.division.crest),
            transformed(to_world, self.cvs.points),
            self.cvs.triangles[:, ::winding],
            self.division.delta,
        )


@dataclass(frozen=True, eq=False)
class _Swept:
    flattening: str
    candidates: list[Candidate]
    best: Candidate | None
    stops_short: bool

    def value(self, measure: str) -> float:
        return float(getattr(self.best.goodness, measure)) if self.best else 0.0


def lay_groundwork(surface: Surface, delta: float) -> Groundwork:
    """Boundary division and CVS alone."""
    solid = solid_of(surface)
    refuse_ball(solid)
    patches = patches_of(solid)
    division = divide(solid, patches, delta)
    return Groundwork(solid, patches, division, central_voronoi_skeleton(solid, patches, division.top))


def fit_surface(surface: Surface, settings: Settings, progress: Progress | None = None) -> Fit:
    report = progress or (lambda fraction, message: None)
    report(0.0, "Dividing the boundary")
    ground = lay_groundwork(surface, settings.delta)
    swept, notes = _sweep_flattened(ground, settings, report)
    best, solid = swept.best, ground.solid
    if best is None or best.skeleton is None or best.goodness is None:
        problem = Counter(candidate.problem for candidate in swept.candidates).most_common(1)[0][0]
        remedy = "Try other degrees, or the whole sweep." if settings.degrees else "Try placing the vertices by hand."
        raise FitError(f"No valid skeleton fits this object. {problem} {remedy}")

    skeleton = best.skeleton.moved(solid.to_world)
    warnings = doubts(solid, ground.patches.centres, best.skeleton)
    if swept.stops_short:
        warnings.append(f"{STOPS_SHORT} Look at the fit; other degrees, or vertices placed by hand, may help.")
    vertices = None if settings.vertices is None else np.array(settings.vertices)
    if ground.division.delta != settings.delta:
        notes.append(
            f"Delta was changed from {settings.delta:g} to {ground.division.delta:.2g} to divide the boundary."
        )
    if not ground.division.sound:
        warnings.append("The boundary has no clear top and bottom, whatever the delta. Look at the division.")
    if vertices is not None:
        missed = length(skeleton.ends[:, None] - vertices).min(axis=0).max()
        if missed > FARTHEST_END * skeleton.spine_length:
            warnings.append(f"The spine ends {missed:.2g} mm from a placed vertex. Move it to the object's rim.")
    fit = Fit(
        skeleton,
        best.degrees,
        best.goodness,
        surface.volume,
        slicing=best.slicing,
        flattening=swept.flattening,
        delta=ground.division.delta,
        voxel_size=surface.voxel_size,
        candidates=tuple(
            replace(c, skeleton=c.skeleton and c.skeleton.moved(solid.to_world)) for c in swept.candidates
        ),
        settings=settings,
        notes=(*surface.notes, *notes),
        warnings=(*surface.warnings, *warnings),
        corrected=vertices is not None,
        stages=ground.stages,
    )
    report(1.0, "Done")
    return fit.renumbered(**anatomical_numbering(skeleton, vertices))


def _sweep_flattened(ground: Groundwork, settings: Settings, report: Progress) -> tuple[_Swept, list[str]]:
    """The sweep under the flattening that was asked for or that suits the object, and notes on the choice."""
    solid, cvs, crest = ground.solid, ground.cvs, ground.division.crest
    anchors = _anchors(ground, settings)
    plane = (principal_plane if settings.method == "paper" else steady_plane)(cvs, crest)

    def run(method: str, start: float, span: float) -> _Swept:
        flattening = projected(cvs, crest, plane) if method == "pca" else embedded(solid, cvs, crest, method)
        candidates: list[Candidate] = []
        report(start, "Fitting the candidates")
        for done, row in enumerate(sweep(solid, flattening, settings, anchors), 1):
            candidates += row
            report(start + span * done / len(settings.sheet_degrees), "Fitting the candidates")
        judged = with_short_spines_excused(candidates, settings.score)
        return _Swept(method, judged, best_of(judged, settings.score), stops_short=judged is not candidates)

    folded, squeezed = projection_faults(cvs, plane)
    fault = f"PCA's projection folds {folded:.0%} of the CVS over and shrinks it by {squeezed:.0%}"
    if settings.flattening != "auto":
        doubtful = settings.flattening == "pca" and folded > MOST_FOLDED
        return run(settings.flattening, 0.3, 0.7), [f"{fault}. Flattening by isomap may fit better."] * doubtful
    if folded > HOPELESS_FOLDED or squeezed > HOPELESS_SQUEEZED:
        by_isomap = run("isomap", 0.3, 0.6)
        if by_isomap.value("coverage") >= LEAST_COVERAGE:
            return by_isomap, [f"The sheet was flattened by isomap, because {fault}."]
        by_pca = run("pca", 0.9, 0.1)
    else:
        by_pca = run("pca", 0.3, 0.6)
        if folded <= MOST_FOLDED and squeezed <= MOST_SQUEEZED and by_pca.value("coverage") >= LEAST_COVERAGE:
            return by_pca, []
        by_isomap = run("isomap", 0.9, 0.1)
    score = f"score_{settings.score}"
    if by_isomap.value(score) > by_pca.value(score) + EMBEDDING_MARGIN:
        return by_isomap, [f"The sheet was flattened by isomap, which fits better: {fault}."]
    return by_pca, [f"{fault}, but flattening by isomap fits no better."]


def _anchors(ground: Groundwork, settings: Settings) -> Array | None:
    if settings.vertices is None:
        return None
    solid = ground.solid
    anchors = transformed(np.linalg.inv(solid.to_world), np.array(settings.vertices))
    away = length(ground.patches.points[:, None] - anchors).min(axis=0) * (solid.distance(anchors) > 0)
    if away.max() > FARTHEST_VERTEX * 2 * solid.radii[0]:
        raise InputError(
            f"Vertex {away.argmax() + 1} lies {away.max() * solid.step_mm:.3g} mm outside the object. "
            "Place both on its surface, in RAS millimetres."
        )
    return anchors
