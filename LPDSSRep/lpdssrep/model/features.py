"""The LPDSSRep proper: every frame and vector relative to its parent, and the way back (paper, section 5.1)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array, length, unit
from .skeleton import Skeleton
from .tree import Tree, swept_tree

MIRROR = np.diag([-1.0, 1.0, 1.0, 1.0])


@dataclass(frozen=True, eq=False)
class Features:
    """The geometric object properties of one skeleton. None depends on its pose.

    Attributes
    ----------
    frames : (frames, 4) unit quaternions (x, y, z, w), relative to the parent frame; the root's is the identity
    connection_directions : (connections, 3) unit vectors in the parent frame, in the order of `tree.children`
    connection_lengths : (connections,) mm
    up_directions, down_directions : (frames, 3) unit vectors in the spoke's own frame
    up_lengths, down_lengths : (frames,) mm
    """

    tree: Tree
    frames: Array
    connection_directions: Array
    connection_lengths: Array
    up_directions: Array
    down_directions: Array
    up_lengths: Array
    down_lengths: Array

    @property
    def lp_size(self) -> float:
        """The geometric mean of all lengths, in mm."""
        return float(np.exp(np.log(np.r_[self.connection_lengths, self.up_lengths, self.down_lengths]).mean()))

    def scaled(self, factor: float) -> Features:
        return replace(
            self,
            connection_lengths=self.connection_lengths * factor,
            up_lengths=self.up_lengths * factor,
            down_lengths=self.down_lengths * factor,
        )


@dataclass(frozen=True, eq=False)
class Placement:
    """A tree laid out in space: nodes (nodes, 3), frames (frames, 3, 3) and spoke tips (frames, 3)."""

    nodes: Array
    frames: Array
    up_tips: Array
    down_tips: Array


def placement_of(skeleton: Skeleton) -> Placement:
    """The skeleton in the node order of `swept_tree`."""
    nodes = np.concatenate([skeleton.tails.reshape(-1, 3), skeleton.sheet[:, [0, -1]].reshape(-1, 3), skeleton.ends])
    return Placement(
        nodes, skeleton.frames.reshape(-1, 3, 3), skeleton.up_tips.reshape(-1, 3), skeleton.down_tips.reshape(-1, 3)
    )


def relative_features(tree: Tree, placed: Placement) -> Features:
    frames, tails = placed.frames, placed.nodes[: tree.frame_count]
    parent_frames = frames[tree.parents[: tree.frame_count]]
    parent_frames[tree.root] = frames[tree.root]
    quaternions = Rotation.from_matrix(parent_frames.transpose(0, 2, 1) @ frames).as_quat()
    parents = tree.parents[tree.children]
    connections = _in_frames(frames[parents], placed.nodes[tree.children] - placed.nodes[parents])
    up, down = _in_frames(frames, placed.up_tips - tails), _in_frames(frames, placed.down_tips - tails)
    return Features(
        tree,
        quaternions * np.where(quaternions[:, 3:] < 0, -1, 1),
        unit(connections),
        length(connections),
        unit(up),
        unit(down),
        length(up),
        length(down),
    )


def place(features: Features) -> Placement:
    """Rebuild down the tree, with the root at the origin, the spine along x and up along z."""
    tree = features.tree
    turns = Rotation.from_quat(features.frames).as_matrix()
    nodes, steps = np.zeros((2, len(tree.parents), 3))
    steps[tree.children] = features.connection_directions * features.connection_lengths[:, None]
    frames = np.empty((tree.frame_count, 3, 3))
    frames[tree.root] = np.eye(3)[:, [2, 0, 1]]
    for generation in tree.generations:
        parents = tree.parents[generation]
        nodes[generation] = nodes[parents] + _out_of_frames(frames[parents], steps[generation])
        framed = generation[generation < tree.frame_count]
        frames[framed] = frames[tree.parents[framed]] @ turns[framed]
    tails = nodes[: tree.frame_count]
    return Placement(
        nodes,
        frames,
        tails + _out_of_frames(frames, features.up_directions * features.up_lengths[:, None]),
        tails + _out_of_frames(frames, features.down_directions * features.down_lengths[:, None]),
    )


def features_of(skeleton: Skeleton) -> Features:
    """A mirrored skeleton gives the features of its mirror image, so that left and right can be compared."""
    right_handed = skeleton.moved(MIRROR) if skeleton.mirrored else skeleton
    return relative_features(swept_tree(skeleton.sections, skeleton.vein_frames), placement_of(right_handed))


def skeleton_from(features: Features) -> Skeleton:
    """The inverse of `features_of`, up to pose."""
    tree, placed = features.tree, place(features)
    sections, width = int(tree.section.max()) + 1, int(tree.position.max()) + 1
    sheet = np.empty((sections, width, 3))
    sheet[tree.section[:-2], tree.position[:-2]] = placed.nodes[:-2]
    return Skeleton(
        sheet,
        placed.nodes[-2:],
        placed.up_tips.reshape(sections, -1, 3),
        placed.down_tips.reshape(sections, -1, 3),
        placed.frames.reshape(sections, -1, 3, 3),
    )


def _in_frames(frames: Array, vectors: Array) -> Array:
    return np.einsum("nij,ni->nj", frames, vectors)


def _out_of_frames(frames: Array, vectors: Array) -> Array:
    return np.einsum("nij,nj->ni", frames, vectors)
