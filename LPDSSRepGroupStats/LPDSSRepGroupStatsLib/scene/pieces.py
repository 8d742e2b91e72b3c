"""How a mean shape with its findings, and a subject under review, look."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from lpdssrep import StudyResult
from lpdssrep.arrays import Array, length
from lpdssrep.model import Model, Placement, Tree, landmarks, model_boundary, model_placement
from lpdssrep.stats import PartialTest
from lpdssrep.surface import Surface
from LPDSSRepLib.scene import shapes
from LPDSSRepLib.scene.drawing import DIVERGING_COLORS, Piece, Scale
from LPDSSRepLib.scene.pieces import BLACK, BLUE, GREY, SKY_BLUE, THINNEST_RADIUS, VERMILION, WHITE, YELLOW

from .view import View

# Scenes hold these names.
MEAN_LAYER, SUBJECT_LAYER = "studyMean", "studySubject"
# Red against pale grey and yellow differs in brightness too, so it needs no colour vision.
RED, PALE = (0.86, 0.04, 0.08), (0.82, 0.84, 0.88)
# The colour scale spans at least this, so that a difference of a few micrometres doesn't glow.
LEAST_SCALE_MM = 0.05


def meanPieces(result: StudyResult, view: View, thickness: Array) -> list[Piece]:
    """`thickness` is the difference in mm at each point of the boundary."""
    model, tree = view.shape(result), result.tree
    placed, boundary = model_placement(model), shapes.surface(*model_boundary(model))
    radius, pieces = _radius(placed), []
    if view.thickness:
        largest = max(float(np.abs(thickness).max()), LEAST_SCALE_MM)
        # Rounded up, so that the legend's half-way labels are exact.
        step = 0.2 if largest > 0.4 else 0.02
        limit = float(step * np.ceil(largest / step))
        scale = Scale("Thicker by (mm)", -limit, limit, DIVERGING_COLORS)
        shapes.withValues(boundary, thickness, "Thickness difference (mm)")
        pieces.append(Piece(MEAN_LAYER, "Thickness difference", boundary, scale=scale))
    else:
        pieces.append(Piece(MEAN_LAYER, "Mean boundary", boundary, WHITE, 0.12))
    if view.skeleton:
        tails = placed.nodes[: tree.frame_count]
        spokes = shapes.rods(np.r_[tails, tails], np.r_[placed.up_tips, placed.down_tips], 0.6 * radius)
        pieces.append(Piece(MEAN_LAYER, "Mean spokes", spokes, PALE))
        pieces.append(Piece(MEAN_LAYER, "Mean skeleton", _skeleton(tree, placed, 0.7 * radius), GREY))
        marks = _marks(view.marked(result), tree, placed, 1.5 * radius)
        pieces += [Piece(MEAN_LAYER, f"Significant {name}", mesh, RED) for name, mesh in marks.items()]
    if (row := view.selected(result)) is not None:
        marks = _marks([row], tree, placed, 3 * radius)
        pieces += [Piece(MEAN_LAYER, "Selected feature", mesh, YELLOW) for mesh in marks.values()]
    return pieces


def subjectPieces(model: Model | None, tree: Tree, surface: Surface | None) -> list[Piece]:
    pieces = []
    if surface is not None:
        pieces.append(Piece(SUBJECT_LAYER, "Object", shapes.surface(surface.points, surface.triangles), WHITE, 0.25))
    if model is not None:
        placed = model_placement(model)
        radius, tails = _radius(placed), placed.nodes[: tree.frame_count]
        pieces += [
            Piece(SUBJECT_LAYER, "Subject's skeleton", _skeleton(tree, placed, radius), BLACK),
            Piece(SUBJECT_LAYER, "Subject's top spokes", shapes.rods(tails, placed.up_tips, radius), VERMILION),
            Piece(SUBJECT_LAYER, "Subject's bottom spokes", shapes.rods(tails, placed.down_tips, radius), BLUE),
            Piece(SUBJECT_LAYER, "Subject's boundary", shapes.surface(*model_boundary(model)), SKY_BLUE, 0.1),
        ]
    return pieces


def orientationMarks(model: Model) -> dict[str, Array]:
    """Where section 0, the up spokes and position 0 lie. They must mean the same in every subject."""
    grid = landmarks(model)
    section, position = grid.shape[0] // 2, grid.shape[1] // 2
    head = getattr(model, "ends", grid[:, position, 1])[0]
    return {"head": head, "top": grid[section, position, 2], "side": grid[section, 0, 1]}


def besideTheShape(marks: dict[str, Array], mean: Model) -> dict[str, Array]:
    """Moved off a mean shape, whose root is at the origin with up along z, so that they hide no finding."""
    reach = float(length(model_placement(mean).nodes).max())
    lifts = {"head": 0.2, "top": 0.25, "side": -0.15}
    return {name: point + np.array([0, 0, lifts[name] * reach]) for name, point in marks.items()}


def _radius(placed: Placement) -> float:
    return 2 * THINNEST_RADIUS * float(length(placed.nodes - placed.nodes.mean(axis=0)).max())


def _skeleton(tree: Tree, placed: Placement, radius: float) -> Any:
    ends = np.stack([placed.nodes[tree.parents[tree.children]], placed.nodes[tree.children]], axis=1)
    onSpine = tree.on_spine[tree.children]
    return shapes.joined(shapes.tubes(ends[onSpine], 1.8 * radius), shapes.tubes(ends[~onSpine], radius))


def _marks(rows: Sequence[PartialTest], tree: Tree, placed: Placement, radius: float) -> dict[str, Any]:
    """Spokes end in a ball, which shows through an opaque boundary. Frames are their three axes."""

    def nodes(*starts: str) -> Array:
        return np.array(sorted({node for row in rows if row.kind.startswith(starts) for node in row.nodes}), dtype=int)

    up, down, frames, tips = nodes("up"), nodes("down"), nodes("frame"), nodes("vein", "spine", "connection")
    meshes = {}
    if len(up) or len(down):
        ends = np.r_[placed.up_tips[up], placed.down_tips[down]]
        spokes = shapes.rods(placed.nodes[np.r_[up, down]], ends, radius)
        meshes["spokes"] = shapes.joined(spokes, shapes.balls(ends, 1.8 * radius))
    if len(tips):
        meshes["connections"] = shapes.arrows(placed.nodes[tree.parents[tips]], placed.nodes[tips], radius)
    if len(frames):
        origins = np.repeat(placed.nodes[frames, None], 3, axis=1)
        axes = shapes.rods(origins, origins + 7 * _radius(placed) * placed.frames[frames].transpose(0, 2, 1), radius)
        meshes["frames"] = shapes.joined(axes, shapes.balls(placed.nodes[frames], 2 * radius))
    return meshes
