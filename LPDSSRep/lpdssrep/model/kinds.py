"""One view of both kinds of skeleton that a study can compare: swept (LPDSSRep) and SlicerSALT's (LPDSRep)."""

from __future__ import annotations

from typing import Union

import numpy as np

from ..arrays import Array
from .boundary import boundary_values, implied_boundary
from .features import Features, Placement, features_of, placement_of, skeleton_from
from .skeleton import Skeleton
from .srep import SRep
from .srep_grid import srep_grid
from .tree import Tree, swept_tree

Model = Union[Skeleton, SRep]
# ("swept", sections, vein frames), ("elliptical", lines, steps) or ("rectangular", rows, columns)
Grid = tuple[str, int, int]

SWEPT = "swept"
GRID_WORDS = {
    SWEPT: "{} sections with {} frames on each vein",
    "elliptical": "{} crest points and {} steps",
    "rectangular": "{} rows and {} columns",
}


def grid_of(model: Model) -> Grid:
    return model.grid.key if isinstance(model, SRep) else (SWEPT, model.sections, model.vein_frames)


def grid_words(grid: Grid) -> str:
    return GRID_WORDS[grid[0]].format(*grid[1:]).replace(" 1 frames", " 1 frame").replace(" 1 steps", " 1 step")


def tree_of(grid: Grid) -> Tree:
    return swept_tree(*grid[1:]) if grid[0] == SWEPT else srep_grid(*grid).tree


def model_features(model: Model) -> Features:
    return model.features if isinstance(model, SRep) else features_of(model)


def model_from(grid: Grid, features: Features) -> Model:
    return skeleton_from(features) if grid[0] == SWEPT else SRep.from_features(srep_grid(*grid), features)


def model_placement(model: Model) -> Placement:
    return model.placement if isinstance(model, SRep) else placement_of(model)


def model_boundary(model: Model) -> tuple[Array, Array]:
    return model.boundary() if isinstance(model, SRep) else implied_boundary(model)


def on_boundary(model: Model, up: Array, down: Array) -> Array:
    """Values at the up and down spokes (frames,), spread over the points of `model_boundary`."""
    if isinstance(model, Skeleton):
        return boundary_values(model, up.reshape(model.sections, -1), down.reshape(model.sections, -1))
    fold = model.grid.tree.parents[len(up) :]
    return np.r_[up, down, (up[fold] + down[fold]) / 2]


def nearest_spokes(model: Model) -> Array:
    """For each point of `model_boundary`, an index into the up spokes followed by the down spokes."""
    tree = tree_of(grid_of(model))
    count = tree.frame_count
    node = np.zeros((tree.section.max() + 1, tree.position.max() + 1), dtype=int)
    node[tree.section[:count], tree.position[:count]] = np.arange(count)
    section, position = (np.rint(on_boundary(model, x[:count], x[:count])) for x in (tree.section, tree.position))
    below = on_boundary(model, np.zeros(count), np.ones(count)) > 0.5
    return node[section.astype(int), position.astype(int)] + count * below


def landmarks(model: Model) -> Array:
    """(sections, positions, 3, 3): down tip, sheet and up tip in each place, NaN where the grid has none.

    Each way of renumbering reverses one of the first three axes.
    """
    if isinstance(model, Skeleton):
        points = np.repeat(model.sheet[:, :, None], 3, axis=2)
        points[:, 1:-1, 0], points[:, 1:-1, 2] = model.down_tips, model.up_tips
        return points
    crest = model.nodes[len(model.up_tips) :]
    layers = np.stack([np.r_[model.down_tips, crest], model.nodes, np.r_[model.up_tips, crest]], axis=1)
    return np.where(model.grid.node[..., None, None] < 0, np.nan, layers[model.grid.node])
