"""Flat drawings of skeletons, seen from the top and from the side."""

from __future__ import annotations

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Array, unit
from ...model.features import Features, Placement, place
from ...model.kinds import Model, grid_of, model_placement, tree_of
from ...model.skeleton import frames_from
from ...model.tree import Tree

TOP, SIDE = [0, 1], [0, 2]
# The cosine between a normal and the line of sight below which the sheet hides part of itself.
LEAST_FACING = 0.2


def upright(tree: Tree, placed: Placement) -> Array:
    """The rotation, applied from the right, that lays the sections along x and the sheet's mean normal along z."""
    along = placed.nodes.T @ (tree.section - tree.section.mean())
    return frames_from(unit(placed.frames[..., 0].sum(axis=0)), along)[:, [1, 2, 0]]


def turn_of(model: Model) -> Array:
    """`upright` for a model, and so for the points of its boundary."""
    return upright(tree_of(grid_of(model)), model_placement(model))


def laid_out(features: Features, onto: Placement | None = None) -> Placement:
    """The skeleton centred, and either upright or turned to match another on the same tree."""
    placed = place(features)
    centre = placed.nodes.mean(axis=0)
    if onto is None or onto.nodes.shape != placed.nodes.shape:
        turn = upright(features.tree, placed)
    else:
        turn = Rotation.align_vectors(onto.nodes, placed.nodes - centre)[0].as_matrix().T
    nodes, up, down = ((points - centre) @ turn for points in (placed.nodes, placed.up_tips, placed.down_tips))
    return Placement(nodes, turn.T @ placed.frames, up, down)


def flat_nodes(features: Features) -> tuple[Array, bool]:
    """(nodes, 2) as seen from the top; or straightened, with True, if the sheet curls out of sight."""
    placed, tree = laid_out(features), features.tree
    if placed.frames[:, 2, 0].min() > LEAST_FACING:
        return placed.nodes[:, TOP], False
    places, lengths = np.c_[tree.section, tree.position], np.zeros(len(tree.parents))
    lengths[tree.children] = features.connection_lengths
    steps = np.sign(places - places[tree.root]) * np.c_[tree.on_spine, ~tree.on_spine] * lengths[:, None]
    nodes = np.zeros_like(steps)
    for generation in tree.generations:
        nodes[generation] = nodes[tree.parents[generation]] + steps[generation]
    return nodes, True


def crest_order(tree: Tree) -> Array:
    """The nodes on the boundary, once round."""
    nodes = np.arange(tree.frame_count, len(tree.parents))
    offsets = (index[nodes] - index[tree.root] for index in (tree.section, tree.position))
    return nodes[np.argsort(np.arctan2(*offsets))]


def spine_order(tree: Tree) -> Array:
    """The nodes of the spine from end to end."""
    nodes = np.flatnonzero(tree.position == tree.position[tree.root])
    outward = np.sign(tree.section[nodes] - tree.section[tree.root]) * (nodes >= tree.frame_count)
    return nodes[np.argsort(2 * tree.section[nodes] + outward)]


def outlines(tree: Tree, placed: Placement) -> tuple[Array, Array]:
    """Open polygons (k, 2): the crest from the top, and the tips of the spine's spokes from the side."""
    first, *inner, last = spine_order(tree)
    profile = np.r_[placed.nodes[[first]], placed.up_tips[inner], placed.nodes[[last]], placed.down_tips[inner[::-1]]]
    return placed.nodes[crest_order(tree)][:, TOP], profile[:, SIDE]
