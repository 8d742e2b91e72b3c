"""The layouts of SlicerSALT's s-reps, as sections and positions with a tree (Taheri and Schulz, 2022)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..arrays import Array
from .tree import Tree


@dataclass(frozen=True, eq=False)
class SRepGrid:
    """Skeletal points, and round them the tips of the crest spokes, as the nodes of a tree.

    Attributes
    ----------
    key : the arguments of `srep_grid`
    node : (sections, positions) the node in each place, −1 where there is none
    stored : the node of each skeletal point, in the shape and order of the s-rep's file
    quads : (q, 4) the skeletal sheet, anticlockwise in (section, position)
    rim : (k, 2) the sheet's edge in the same sense: a skeletal node, and the tip of its crest spoke
    """

    key: tuple[str, int, int]
    tree: Tree
    node: Array
    stored: Array
    quads: Array
    rim: Array


@cache
def srep_grid(layout: str, first: int, second: int) -> SRepGrid:
    """An "elliptical" grid of lines and steps, or a "rectangular" one of rows (across) and columns (along)."""
    skeletal, sheet, edge, crest = {"elliptical": _elliptical, "rectangular": _rectangular}[layout](first, second)
    # Skeletal places come first. The two halves of an elliptical grid share those on the spine.
    places = np.concatenate([np.unique(skeletal.reshape(-1, 2), axis=0), crest])
    node = np.full(places.max(axis=0) + 1, -1)
    node[tuple(places.T)] = np.arange(len(places))

    def at(cells: Array) -> Array:
        return node[cells[..., 0], cells[..., 1]]

    quads = np.stack([sheet[:-1, :-1], sheet[1:, :-1], sheet[1:, 1:], sheet[:-1, 1:]], axis=2).reshape(-1, 4, 2)
    tree = _tree(node, places, len(places) - len(crest))
    return SRepGrid((layout, first, second), tree, node, at(skeletal), at(quads), np.c_[at(edge), at(crest)])


def _elliptical(lines: int, steps: int) -> tuple[Array, Array, Array, Array]:
    """The two lines that leave the spine's ends continue it; the others pair up into sections."""
    line, step = np.indices((lines, steps + 2))
    half, middle = lines // 2, steps + 1
    section = middle + np.minimum(line, lines - line) + step * ((line == half).astype(int) - (line == 0))
    position = middle + step * np.sign(half - line) * (line > 0)
    cells = np.stack([section, position], axis=-1)
    return cells[:, :-1], np.r_[cells, cells[:1]][:, :-1], cells[::-1, -2], cells[::-1, -1]


def _rectangular(rows: int, columns: int) -> tuple[Array, Array, Array, Array]:
    """Each column is a section. The crest spokes at the four corners continue their veins."""
    sheet = np.indices((columns, rows)).transpose(1, 2, 0) + 1
    sides = [sheet[:, 0], sheet[-1, 1:-1], sheet[::-1, -1], sheet[0, -2:0:-1]]
    outward = [(0, -1), (1, 0), (0, 1), (-1, 0)]
    crest = np.concatenate([side + step for side, step in zip(sides, outward)])
    return sheet.transpose(1, 0, 2), sheet, np.concatenate(sides), crest


def _tree(node: Array, places: Array, frame_count: int) -> Tree:
    (section, position), (root, middle) = places.T, np.array(node.shape) // 2
    lengthwise = (position == middle) | (section == 0) | (section == len(node) - 1)
    parents = node[section - np.sign(section - root) * lengthwise, position - np.sign(position - middle) * ~lengthwise]
    parents[node[root, middle]] = -1
    return Tree(parents, frame_count, lengthwise, section, position)
