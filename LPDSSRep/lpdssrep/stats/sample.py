"""The features of many subjects, stacked by the space that they live in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..model.features import Features
from ..model.tree import Tree


@dataclass(frozen=True, eq=False)
class Sample:
    """Features of n subjects on one tree. Vectors are in the order: connections, up spokes, down spokes.

    Attributes
    ----------
    frames : (n, frames, 4) unit quaternions
    directions : (n, vectors, 3)
    lengths : (n, vectors) mm
    sizes : (n,) LP-sizes in mm, as measured, whatever `lengths` were scaled by
    """

    tree: Tree
    frames: Array
    directions: Array
    lengths: Array
    sizes: Array

    @classmethod
    def of(cls, features: Sequence[Features]) -> Sample:
        return cls(
            features[0].tree,
            np.array([f.frames for f in features]),
            np.array([np.concatenate([f.connection_directions, f.up_directions, f.down_directions]) for f in features]),
            np.array([np.concatenate([f.connection_lengths, f.up_lengths, f.down_lengths]) for f in features]),
            np.array([f.lp_size for f in features]),
        )

    def __len__(self) -> int:
        return len(self.sizes)

    def subset(self, rows: Array) -> Sample:
        return Sample(self.tree, self.frames[rows], self.directions[rows], self.lengths[rows], self.sizes[rows])

    def features(self, row: int) -> Features:
        return features_from(self.tree, self.frames[row], self.directions[row], self.lengths[row])

    def without_size(self) -> Sample:
        """Every subject scaled to the mean LP-size, so that lengths still read in millimetres."""
        return replace(self, lengths=self.lengths * (np.exp(np.log(self.sizes).mean()) / self.sizes)[:, None])


def features_from(tree: Tree, frames: Array, directions: Array, lengths: Array) -> Features:
    """One subject's rows of a `Sample`, as `Features` again."""
    cuts = [len(tree.children), len(tree.children) + tree.frame_count]
    connections, up, down = np.split(directions, cuts)
    connection_lengths, up_lengths, down_lengths = np.split(lengths, cuts)
    return Features(tree, frames, connections, connection_lengths, up, down, up_lengths, down_lengths)
