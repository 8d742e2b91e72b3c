"""The tree that links the frames: along the spine from its middle, then out along the veins (paper, section 5.1)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..arrays import Array


@dataclass(frozen=True, eq=False)
class Tree:
    """Nodes of a skeleton. The first `frame_count` carry a frame and two spokes; the rest lie on the boundary.

    Attributes
    ----------
    parents : (nodes,) each node's parent, −1 for the root
    on_spine : (nodes,) whether the node is on the spine rather than on a vein
    section, position : (nodes,) indices into `Skeleton.sheet` of the nearest point
    """

    parents: Array
    frame_count: int
    on_spine: Array
    section: Array
    position: Array

    @property
    def root(self) -> int:
        return int(np.argmin(self.parents))

    @cached_property
    def children(self) -> Array:
        """(connections,): the node at the tip of each connection vector."""
        return np.flatnonzero(self.parents >= 0)

    @cached_property
    def generations(self) -> list[Array]:
        """Nodes by their distance from the root, which is left out."""
        levels = [np.array([self.root])]
        while len(below := np.flatnonzero(np.isin(self.parents, levels[-1]))):
            levels.append(below)
        return levels[1:]


@cache
def swept_tree(sections: int, vein_frames: int) -> Tree:
    """Nodes in the order: frames row by row, each section's two crest points, the spine's two ends."""
    width, root, middle = 2 * vein_frames + 3, sections // 2, vein_frames + 1
    frame_count = sections * (width - 2)
    node = np.empty((sections, width), dtype=int)
    node[:, 1:-1] = np.arange(frame_count).reshape(sections, -1)
    node[:, [0, -1]] = frame_count + np.arange(2 * sections).reshape(sections, 2)
    rows, columns = np.indices(node.shape)
    parent = node[rows, columns - np.sign(columns - middle)]
    parent[:, middle] = node[rows[:, 0] - np.sign(rows[:, 0] - root), middle]
    parent[root, middle] = -1
    order = np.argsort(node.ravel())
    position = np.r_[columns.ravel()[order], middle, middle]
    return Tree(
        parents=np.r_[parent.ravel()[order], node[0, middle], node[-1, middle]],
        frame_count=frame_count,
        on_spine=position == middle,
        section=np.r_[rows.ravel()[order], 0, sections - 1],
        position=position,
    )
