"""Which geometric object properties (GOPs) are tested, so that each fact counts once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import SupportsInt

import numpy as np

from ..arrays import Array, length
from ..model.tree import Tree
from .sample import Sample

# Radians, or relative length. Less than this is the rounding of saved coordinates, not anatomy.
STILL = 1e-4


@dataclass(frozen=True)
class Gop:
    """A feature at the tree's `nodes`: a spoke's or frame's own node, or the tips of connections."""

    feature: str
    kind: str
    nodes: tuple[int, ...]
    section: int | None
    position: int | None


SIZE = Gop("size", "size", (), None, None)


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The tested features, in the order: lengths, frames, directions.

    Attributes
    ----------
    summed : (vectors, lengths) which of a `Sample`'s lengths add up to each tested length
    frames, directions : indices into a `Sample`'s
    """

    gops: tuple[Gop, ...]
    summed: Array
    frames: Array
    directions: Array


def catalogue_of(sample: Sample, *, evenly_spaced: bool, spaced_by_template: bool = False) -> Catalogue:
    """With `evenly_spaced` frames, the connections along a vein or the spine are one fact: the curve's length.

    Where sections are `spaced_by_template`, each step of the spine is a fact too.
    """
    tree = sample.tree
    connections, frames = len(tree.children), np.arange(tree.frame_count)
    up, down = connections + frames, connections + tree.frame_count + frames
    curves = _curves(tree) if evenly_spaced else [np.array([index]) for index in range(connections)]
    if evenly_spaced and spaced_by_template:
        curves += list(curves[-1][:, None])

    summed = np.zeros((sample.lengths.shape[1], 2 * len(frames) + len(curves)))
    for column, vectors in enumerate([*up, *down, *curves]):
        summed[vectors, column] = 1
    turning = frames[frames != tree.root]
    # A down spoke that always continues its up spoke has no direction of its own.
    own = frames[length(sample.directions[:, up] + sample.directions[:, down]).max(axis=0) > STILL]
    gops = (
        *(_at(tree, "up_spoke_length", node) for node in frames),
        *(_at(tree, "down_spoke_length", node) for node in frames),
        *(_curve_length(tree, tree.children[curve]) for curve in curves),
        *(_at(tree, "frame", node) for node in turning),
        *(_at(tree, "connection_direction", node) for node in tree.children),
        *(_at(tree, "up_spoke_direction", node) for node in frames),
        *(_at(tree, "down_spoke_direction", node) for node in own),
    )
    return Catalogue(gops, summed, turning, np.r_[np.arange(connections), up, down[own]])


def _curves(tree: Tree) -> list[Array]:
    """Indices of the connections on each vein, and then on the spine."""
    on_spine, section = tree.on_spine[tree.children], tree.section[tree.children]
    vein = 2 * section + (tree.position[tree.children] > tree.position[tree.root])
    return [*(np.flatnonzero(~on_spine & (vein == v)) for v in np.unique(vein[~on_spine])), np.flatnonzero(on_spine)]


def _curve_length(tree: Tree, nodes: Array) -> Gop:
    kind = "spine_length" if tree.on_spine[nodes[0]] else "vein_length"
    if len(nodes) == 1:
        return _at(tree, kind, nodes[0])
    members, section, spine = tuple(nodes.tolist()), int(tree.section[nodes[0]]), int(tree.position[tree.root])
    if kind == "spine_length":
        return Gop(kind, kind, members, int(tree.section[tree.root]), spine)
    outward = sorted(tree.position[nodes].tolist(), key=lambda position: abs(position - spine))
    middle = outward[(len(outward) - 1) // 2]
    return Gop(f"{kind}_s{section}_{'low' if middle < spine else 'high'}", kind, members, section, middle)


def _at(tree: Tree, kind: str, node: SupportsInt) -> Gop:
    node = int(node)
    section, position, parent = int(tree.section[node]), int(tree.position[node]), tree.parents[node]
    # The ends of a swept spine are not on the grid, and borrow their parents' place.
    is_end = parent >= 0 and (section, position) == (tree.section[parent], tree.position[parent])
    return Gop(f"{kind}_s{section}_{'end' if is_end else f'p{position}'}", kind, (node,), section, position)
