"""How a mean shape with its findings, and a subject under review, look."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from lpdssrep import StudyResult
from lpdssrep.arrays import Array, length, unit
from lpdssrep.model import Model, Placement, Tree, landmarks, model_boundary, model_placement
from lpdssrep.stats import PartialTest, Region
from lpdssrep.surface import Surface
from LPDSSRepLib.scene import shapes
from LPDSSRepLib.scene.drawing import Color, Piece
from LPDSSRepLib.scene.pieces import BLACK, BLUE, GREY, SKY_BLUE, THINNEST_RADIUS, VERMILION, WHITE, YELLOW

from .maps import MEAN_LAYER, mapPieces, spokeMapPiece
from .view import View

# Scenes hold this name.
# Which end of the anatomy this is depends on the structure, and is often not known.
FIRST_END = "section 0"
SUBJECT_LAYER = "studySubject"
# As in the report. An angle has no sign.
LESS, MORE, TURNED = (0.13, 0.4, 0.67), (0.76, 0.15, 0.18), (0.85, 0.51, 0.0)
SENSES = {LESS: "less", MORE: "more", TURNED: "turned"}
PALE = (0.82, 0.84, 0.88)


def colorOf(change: PartialTest | Region) -> Color:
    return TURNED if change.unit == "degrees" else MORE if change.effect > 0 else LESS


def meanPieces(result: StudyResult, view: View) -> list[Piece]:
    if view.measure:
        return mapPieces(result, view)
    model, tree = view.shape(result), result.tree
    placed, boundary = model_placement(model), model_boundary(model)
    radius = _radius(placed)
    if view.thickness and result.global_test:
        pieces = [spokeMapPiece(result, *boundary)]
    else:
        pieces = [Piece(MEAN_LAYER, "Mean boundary", shapes.surface(*boundary), WHITE, 0.12)]
    if view.skeleton:
        tails = placed.nodes[: tree.frame_count]
        spokes = shapes.rods(np.r_[tails, tails], np.r_[placed.up_tips, placed.down_tips], 0.6 * radius)
        pieces.append(Piece(MEAN_LAYER, "Mean spokes", spokes, PALE))
        pieces.append(Piece(MEAN_LAYER, "Mean skeleton", _skeleton(tree, placed, 0.7 * radius), GREY))
        marked = view.marked(result)
        for color, sense in SENSES.items():
            # A spoke may be both longer and tilted, and then its length shows.
            width = (1.2 if color == TURNED else 1.5) * radius
            marks = _marks([row for row in marked if colorOf(row) == color], tree, placed, width)
            pieces += [Piece(MEAN_LAYER, f"Significant {name} ({sense})", mesh, color) for name, mesh in marks.items()]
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
    first = getattr(model, "ends", grid[:, position, 1])[0]
    return {FIRST_END: first, "top": grid[section, position, 2], "side": grid[section, 0, 1]}


def meanMarks(result: StudyResult, view: View) -> dict[str, Array]:
    """The names of the mean shape's parts, as the answer has them. They stand off it, so that they hide no change."""
    model, anatomy = view.shape(result), result.anatomy
    reach = float(length(model_placement(model).nodes).max())
    lifts = {FIRST_END: 0.2, "top": 0.25, "side": -0.15}
    own = {name: point + np.array([0, 0, lifts[name] * reach]) for name, point in orientationMarks(model).items()}
    if result.overall is None:
        return _withDirections(own, result)
    grid = landmarks(model)
    section, position = grid.shape[0] // 2, grid.shape[1] // 2
    ends = getattr(model, "ends", grid[[0, -1], position, 1])
    marks = dict(zip(anatomy.ends, _apart(ends, 0.08 * reach)))
    if not view.measure:
        # The paper's features are named by these.
        return {**marks, f"top: {anatomy.faces[1]} face": own["top"], f"side: {anatomy.edges[0]} edge": own["side"]}
    marks |= dict(zip((f"{word} edge" for word in anatomy.edges), _apart(grid[section, [0, -1], 1], 0.12 * reach)))
    faces = _apart(grid[section, position, [0, 2]], 0.03 * reach)
    return marks | dict(zip((f"{word} face" for word in anatomy.faces), faces))


def _apart(pair: Array, distance: float) -> Array:
    return pair + np.outer([-distance, distance], unit(pair[1] - pair[0]))


def _withDirections(marks: dict[str, Array], result: StudyResult) -> dict[str, Array]:
    if not result.directions:
        return marks
    words = (result.directions[0][0], result.directions[2][1], result.directions[1][0])
    # With mirrored subjects, the mean's left is the right of some.
    unsure = ("left", "right") if any(subject.mirrored for subject in result.included) else ()
    return {name if word in unsure else f"{name} ({word})": marks[name] for name, word in zip(marks, words)}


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
