"""The paper's comparator, the LPDSRep: an s-rep fitted in SlicerSALT, with local frames on a tree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cross, dot, transformed, unit
from ..surface.surface import enclosed_volume
from .features import MIRROR, Features, Placement, place, relative_features
from .skeleton import frames_from
from .srep_grid import SRepGrid


@dataclass(frozen=True, eq=False)
class SRep:
    """An s-rep in RAS millimetres.

    Attributes
    ----------
    nodes : (nodes, 3) the skeletal points and then the tips of the crest spokes, in the order of `grid.tree`
    up_tips, down_tips : (frames, 3) the tips of the skeletal points' spokes
    """

    grid: SRepGrid
    nodes: Array
    up_tips: Array
    down_tips: Array

    @classmethod
    def from_features(cls, grid: SRepGrid, features: Features) -> SRep:
        placed = place(features)
        return cls(grid, placed.nodes, placed.up_tips, placed.down_tips)

    @property
    def mirrored(self) -> bool:
        """The numbering is left-handed (rising sections, rising positions, up), as for `Skeleton`."""
        return bool(dot(self._sheet_normals(), self.up_tips - self.down_tips).sum() < 0)

    @property
    def placement(self) -> Placement:
        """Frames as on a swept skeleton: the sheet's normal, and the tangent of the spine or vein."""
        tree = self.grid.tree
        places = np.c_[tree.section, tree.position][: tree.frame_count]
        steps = places - places[tree.parents[: tree.frame_count]]
        steps[tree.root] = (1, 0)
        ahead, behind = (self.nodes[self.grid.node[tuple((places + way * steps).T)]] for way in (1, -1))
        normals = self._sheet_normals() * (-1 if self.mirrored else 1)
        return Placement(self.nodes, frames_from(normals, ahead - behind), self.up_tips, self.down_tips)

    @property
    def features(self) -> Features:
        """A mirrored s-rep gives the features of its mirror image."""
        return relative_features(self.grid.tree, (self.moved(MIRROR) if self.mirrored else self).placement)

    @property
    def volume(self) -> float:
        """In mm³, inside the flat facets between the spoke tips, and so less than the object's."""
        return enclosed_volume(*self.boundary())

    def boundary(self) -> tuple[Array, Array]:
        """Points (the up tips, the down tips, the crest tips) and outward triangles."""
        count = self.grid.tree.frame_count
        edge, crest = self.grid.rim[:, 0], self.grid.rim[:, 1] + count
        top = np.r_[self.grid.quads, np.c_[np.roll(edge, -1), edge, crest, np.roll(crest, -1)]]
        quads = np.r_[top, np.where(top < count, top + count, top)[:, ::-1]]
        triangles = quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
        points = np.concatenate([self.up_tips, self.down_tips, self.nodes[count:]])
        return points, triangles[:, ::-1] if self.mirrored else triangles

    def renumbered(self, reverse: bool = False, swap_sides: bool = False, swap_up_down: bool = False) -> SRep:
        """The same geometry numbered another way. An odd number of changes toggles `mirrored`."""
        tree = self.grid.tree
        order = self.grid.node[:: -1 if reverse else 1, :: -1 if swap_sides else 1][tree.section, tree.position]
        up, down = (self.down_tips, self.up_tips) if swap_up_down else (self.up_tips, self.down_tips)
        return SRep(self.grid, self.nodes[order], up[order[: len(up)]], down[order[: len(up)]])

    def moved(self, similarity: Array) -> SRep:
        return SRep(self.grid, *(transformed(similarity, p) for p in (self.nodes, self.up_tips, self.down_tips)))

    def _sheet_normals(self) -> Array:
        corners = self.nodes[self.grid.quads]
        areas = cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        sums = np.zeros_like(self.up_tips)
        np.add.at(sums, self.grid.quads, areas[:, None])
        return unit(sums)
