"""Every feature of every subject as one wide table, with headings that R and SPSS take as variable names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array
from ...files import PathLike
from ...model.fit import Fit
from ...model.tree import Tree
from ..names import numbered
from ..tables.writer import write_csv

SUBJECT_COLUMNS = ("status", "review", "mirrored", "volume", "lp_size", "spine_length")


def write_features(path: PathLike, fits: Sequence[Fit], extra: Mapping[str, Sequence[Any]] | None = None) -> Path:
    """The fits must share one grid. `extra` holds more columns, such as the group, with a value for each fit."""
    extra = extra or {}
    own = ["id", *SUBJECT_COLUMNS, *_headings(fits[0].features.tree)]
    headings = numbered([*own, *extra])
    rows = ([fit.name, *(column[i] for column in extra.values()), *_cells(fit)] for i, fit in enumerate(fits))
    return write_csv(path, ["id", *headings[len(own) :], *own[1:]], rows)


def _headings(tree: Tree) -> list[str]:
    places = [f"s{section}_p{position}" for section, position in zip(tree.section, tree.position)]
    places[-2:] = [f"s{section}_end" for section in tree.section[-2:]]
    spokes, children = places[: tree.frame_count], [places[node] for node in tree.children]
    turning = [place for node, place in enumerate(spokes) if node != tree.root]
    return [
        *(f"vein_length_s{section}_{side}" for section in np.unique(tree.section) for side in ("low", "high")),
        *(f"{side}_spoke_length_{place}" for side in ("up", "down") for place in spokes),
        *(f"connection_length_{place}" for place in children),
        *(f"frame_{place}_{part}" for place in turning for part in "xyzw"),
        *(f"connection_direction_{place}_{part}" for place in children for part in "xyz"),
        *(f"{side}_spoke_direction_{place}_{part}" for side in ("up", "down") for place in spokes for part in "xyz"),
    ]


def _cells(fit: Fit) -> list[Any]:
    features, skeleton = fit.features, fit.skeleton
    numbers = (
        [fit.volume, features.lp_size, skeleton.spine_length],
        *(skeleton.vein_lengths, features.up_lengths, features.down_lengths, features.connection_lengths),
        np.delete(_same_sign(features.frames, features.tree), features.tree.root, axis=0),
        *(features.connection_directions, features.up_directions, features.down_directions),
    )
    return [fit.verdict.level, fit.review, skeleton.mirrored, *np.concatenate(numbers, axis=None).tolist()]


def _same_sign(quaternions: Array, tree: Tree) -> Array:
    """q and −q are one frame. The spine's first step back from the root is a half turn, whose w has either sign."""
    frames = slice(tree.frame_count)
    half_turn = (tree.parents[frames] == tree.root) & (tree.section[frames] < tree.section[tree.root])
    return quaternions * np.where(np.where(half_turn, quaternions[:, 0], quaternions[:, 3]) < 0, -1, 1)[:, None]
