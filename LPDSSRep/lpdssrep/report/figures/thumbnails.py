"""A small drawing of each fit, as SVG paths: thousands of them must stay quick to make and to show."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...model.features import Features, Placement
from ...model.fit import Fit
from ...model.kinds import model_features
from ...model.tree import Tree
from ...study.result import StudyData
from .views import SIDE, TOP, laid_out, outlines, spine_order

# The mean's length in the drawing, whose coordinates are whole numbers.
MEAN_LENGTH = 400
# Room round the mean for subjects that differ from it.
ROOM = 1.3


@dataclass(frozen=True)
class Drawing:
    """SVG path data, with the view from the top above that from the side."""

    outline: str
    ribs: str
    spine: str


class Thumbnails:
    """Drawings by subject id, each turned onto the mean and scaled to its LP-size."""

    def __init__(self, result: StudyData, fits: Mapping[str, Fit]) -> None:
        mean = model_features(result.mean())
        self._mean, self._size = laid_out(mean), mean.lp_size
        top, side = (ROOM * 2 * np.abs(outline).max(axis=0) for outline in outlines(mean.tree, self._mean))
        self._scale = ROOM * MEAN_LENGTH / top[0]
        self._centres = np.array([[top[0] / 2, top[1] / 2], [top[0] / 2, top[1] + side[1] / 2]])
        self.width, self.height = round(top[0] * self._scale), round((top[1] + side[1]) * self._scale)
        self.mean = self._drawing(mean.tree, self._mean)
        features = {subject.id: result.sample.features(row) for row, subject in enumerate(result.included)}
        features |= {name: fit.features for name, fit in fits.items() if name not in features}
        self.drawings = {name: self._aligned_drawing(own) for name, own in features.items()}

    def _aligned_drawing(self, features: Features) -> Drawing:
        return self._drawing(features.tree, laid_out(features.scaled(self._size / features.lp_size), onto=self._mean))

    def _drawing(self, tree: Tree, placed: Placement) -> Drawing:
        top, side = outlines(tree, placed)
        spine = spine_order(tree)
        by_place = np.lexsort((tree.position, tree.section))
        by_place = by_place[(by_place < tree.frame_count) | ~tree.on_spine[by_place]]
        sections = np.split(placed.nodes[by_place][:, TOP], np.flatnonzero(np.diff(tree.section[by_place])) + 1)
        spokes = np.stack([tips[spine[1:-1]][:, SIDE] for tips in (placed.up_tips, placed.nodes, placed.down_tips)], 1)
        return Drawing(
            f"{self._path([top], 0)}Z{self._path([side], 1)}Z",
            self._path(sections, 0) + self._path(spokes, 1),
            self._path([placed.nodes[spine][:, TOP]], 0) + self._path([placed.nodes[spine][:, SIDE]], 1),
        )

    def _path(self, lines: Iterable[Array], view: int) -> str:
        pixels = (np.rint((line * (1, -1) + self._centres[view]) * self._scale).astype(int) for line in lines)
        return "".join("M" + " ".join(map(str, line.ravel().tolist())) for line in pixels)
