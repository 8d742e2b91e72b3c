"""How each stage of the method looks."""

from __future__ import annotations

import numpy as np

from lpdssrep import Fit, Fit2D
from lpdssrep.arrays import Array, length
from lpdssrep.model import Skeleton, Stages, implied_boundary, placement_of, sheet_surface, swept_tree
from lpdssrep.surface import without_unused_points

from . import shapes
from .drawing import DIVERGING_COLORS, Piece, Scale

# In the order of the method. Scenes and users' scripts hold these names.
LAYERS = (
    *("surface", "division", "cvs", "sheet", "spine", "planes"),
    *("spokes", "spokeLengths", "frames", "connections", "boundary", "distances"),
)
DEFAULT_LAYERS = frozenset({"surface", "sheet", "spine", "spokes", "boundary"})
# Layers that lie in the same place, so that one would hide the other.
RIVALS = (("surface", "division"), ("spokes", "spokeLengths"), ("boundary", "distances"))

# Okabe and Ito's palette, whose colours stay distinct with colour blindness.
ORANGE, SKY_BLUE, GREEN, YELLOW = (0.9, 0.62, 0.0), (0.34, 0.71, 0.91), (0.0, 0.62, 0.45), (0.94, 0.89, 0.26)
BLUE, VERMILION, PURPLE = (0.0, 0.45, 0.7), (0.84, 0.37, 0.0), (0.8, 0.47, 0.65)
BLACK, GREY, WHITE = (0.08, 0.08, 0.08), (0.35, 0.35, 0.35), (1.0, 1.0, 1.0)
# Of the spine's length.
THINNEST_RADIUS = 0.003


def fitPieces(fit: Fit | Fit2D) -> list[Piece]:
    if isinstance(fit, Fit2D):
        return _flatPieces(fit)
    if fit.stages is None:
        return skeletonPieces(fit.skeleton)
    return [*stagePieces(fit.stages), *skeletonPieces(fit.skeleton), _distances(fit.skeleton, fit.stages)]


def stagePieces(stages: Stages) -> list[Piece]:
    onTop = stages.top[stages.triangles].sum(axis=1) >= 2
    top, bottom = (without_unused_points(stages.points, stages.triangles[side]) for side in (onTop, ~onTop))
    radius = 2 * THINNEST_RADIUS * float(length(np.ptp(stages.points, axis=0)))
    return [
        Piece("surface", "Object surface", shapes.surface(stages.points, stages.triangles), WHITE, 0.1),
        Piece("division", "Top part", shapes.surface(*top), ORANGE, 0.85, inSlices=True),
        Piece("division", "Bottom part", shapes.surface(*bottom), BLUE, 0.85, inSlices=True),
        Piece("division", "Crest", shapes.loop(stages.crest, radius), BLACK),
        Piece("cvs", "CVS", shapes.surface(stages.cvs_points, stages.cvs_triangles), GREEN, inSlices=True),
    ]


def skeletonPieces(skeleton: Skeleton) -> list[Piece]:
    radius, tails, sheet = tubeRadius(skeleton), skeleton.tails, skeleton.sheet
    outlines = np.concatenate([sheet[:, :1], skeleton.up_tips, sheet[:, -1:], skeleton.down_tips[:, ::-1]], axis=1)
    tips, lengths = np.stack([skeleton.up_tips, skeleton.down_tips]), np.r_[skeleton.up_lengths, skeleton.down_lengths]
    byLength = shapes.rods(np.stack([tails, tails]), tips, 1.3 * radius, lengths, "Spoke length (mm)")
    return [
        Piece("sheet", "Relaxed sheet", shapes.surface(*sheet_surface(skeleton)), YELLOW, 0.35, inSlices=True),
        Piece("spine", "Spine", _spine(skeleton.spine, radius), BLACK),
        Piece("spine", "Veins", shapes.tubes(sheet, 0.7 * radius), GREY),
        Piece("planes", "Slicing planes", shapes.polygons(outlines), GREEN, 0.45),
        Piece("spokes", "Up spokes", shapes.rods(tails, skeleton.up_tips, radius), VERMILION),
        Piece("spokes", "Down spokes", shapes.rods(tails, skeleton.down_tips, radius), BLUE),
        Piece("spokeLengths", "Spokes by length", byLength, scale=Scale("Length (mm)", lengths.min(), lengths.max())),
        *_frames(skeleton, radius),
        Piece("connections", "Connection vectors", shapes.arrows(*connectionEnds(skeleton), 1.3 * radius), PURPLE),
        Piece("boundary", "Implied boundary", shapes.surface(*implied_boundary(skeleton)), SKY_BLUE, 0.1, True),
    ]


def tubeRadius(skeleton: Skeleton) -> float:
    return THINNEST_RADIUS * skeleton.spine_length


def connectionEnds(skeleton: Skeleton) -> tuple[Array, Array]:
    """Tails and tips (connections, 3), in the order of the features."""
    tree, nodes = swept_tree(skeleton.sections, skeleton.vein_frames), placement_of(skeleton).nodes
    return nodes[tree.parents[tree.children]], nodes[tree.children]


def _spine(points: Array, radius: float) -> object:
    """The ball marks the head, where section 0 lies."""
    return shapes.joined(shapes.tubes(points, 2.2 * radius), shapes.balls(points[:1], 8 * radius))


def _frames(skeleton: Skeleton, radius: float) -> list[Piece]:
    size, tails = 0.55 * skeleton.spine_length / (skeleton.sections + 1), skeleton.tails
    axes = (("Frame normals", VERMILION), ("Frame tangents", BLUE), ("Frame binormals", WHITE))
    return [
        Piece("frames", name, shapes.rods(tails, tails + size * skeleton.frames[..., axis], 1.5 * radius), color)
        for axis, (name, color) in enumerate(axes)
    ]


def _distances(skeleton: Skeleton, stages: Stages) -> Piece:
    points, triangles = implied_boundary(skeleton)
    distances = shapes.signedDistances(points, stages.points, stages.triangles)
    mesh = shapes.withValues(shapes.surface(points, triangles), distances, "Distance outside the object (mm)")
    farthest = float(np.abs(distances).max())
    scale = Scale("Outside (mm)", -farthest, farthest, DIVERGING_COLORS, slot=1)
    return Piece("distances", "Implied boundary by distance", mesh, inSlices=True, scale=scale)


def _flatPieces(fit: Fit2D) -> list[Piece]:
    radius, middles = THINNEST_RADIUS * fit.skeleton_length, fit.skeleton[1:-1]
    drawn = [
        ("surface", "Outline", shapes.loop(fit.outline, radius), WHITE),
        ("cvs", "CVS", shapes.tubes(fit.cvs, radius), GREEN),
        ("sheet", "Centre curve", shapes.tubes(fit.centre_curve, 1.5 * radius), YELLOW),
        ("spine", "Quasi-chordal skeleton", _spine(fit.skeleton, radius), BLACK),
        ("spokes", "Upper half-chords", shapes.rods(middles, fit.chords[:, 1], radius), VERMILION),
        ("spokes", "Lower half-chords", shapes.rods(middles, fit.chords[:, 0], radius), BLUE),
        ("boundary", "Envelope", shapes.loop(fit.envelope, radius), SKY_BLUE),
    ]
    return [Piece(*each, inSlices=True) for each in drawn]
