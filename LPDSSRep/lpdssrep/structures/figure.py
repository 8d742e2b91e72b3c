"""All structures in their places, with one contrast's signed map on those that differ."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba

from ..arrays import Array
from ..report.figures.canvas import INK, new_figure
from ..report.figures.signed_map import BAR_ROOM, add_colour_bar, colour_scale, paint
from .placing import Part, joined, parts_of
from .result import Overview

# The RAS directions of the picture's right and its top. The viewer is then where the title says.
X, Y, Z = np.eye(3)
VIEWS = {"above": (X, Y), "below": (-X, Y), "the left": (-Y, Z), "the right": (Y, Z)}
AXIS_WORDS = (("left", "right"), ("posterior", "anterior"), ("inferior", "superior"))
# Darker than any pale effect.
PLAIN = "#a9afb7"
# The colour scale spans at least this, so that a difference of a few micrometres doesn't glow.
LEAST_SCALE_MM = 0.05
WHOLE_INCHES, SIDE_INCHES, TITLE_INCHES = 4.0, 3.2, 0.3
# What hides what is judged on so many cells across a view. A part gets its number if this share of it shows.
CELLS, LEAST_SEEN = 24, 0.25


def overview_figure(overview: Overview, contrast: str) -> Any:
    """From above and below; then each side by itself from both sides, so that its medial face shows."""
    parts = list(parts_of(overview, contrast))
    oriented = all(each.oriented for each in overview.structures if each.placed)
    sides = [side for side in ("left", "right") if any(part.placed.side == side and part.shown for part in parts)]
    rows = [("", parts, ("above", "below"), WHOLE_INCHES)] + [
        (side, [part for part in parts if part.placed.side in (side, "")], ("the left", "the right"), SIDE_INCHES)
        for side in sides or [""]
    ]
    limits = [np.abs(part.change.displacement).max() for part in parts if part.shown]
    scale = colour_scale(max([LEAST_SCALE_MM, *limits]))
    top = height = sum(row[-1] + TITLE_INCHES for row in rows) + BAR_ROOM * bool(limits)
    figure = new_figure(height, layout=None)
    for side, seen, views, inches in rows:
        top -= inches + TITLE_INCHES
        for left, view in zip((0.02, 0.52), views):
            ax = figure.add_axes((left, top / height, 0.46, inches / height))
            _draw(ax, seen, VIEWS[view], scale, oriented)
            title = f"{side} side, from {view}" if side else f"from {view}"
            ax.set_title(title.capitalize() if oriented else _axis_title(side, VIEWS[view]), weight="bold", y=0.98)
    if limits:
        add_colour_bar(figure, scale, "inward  ←  mm  →  outward")
    return figure


def _draw(ax: Any, parts: Sequence[Part], view: tuple[Array, Array], scale: Any, oriented: bool) -> None:
    turn = np.transpose([*view, np.cross(*view)])
    points, triangles = joined(parts)
    colours = [
        scale.to_rgba(part.change.displacement) if part.shown else np.tile(to_rgba(PLAIN), (len(part.placed.points), 1))
        for part in parts
    ]
    paint(ax, points @ turn, triangles, np.concatenate(colours))
    ax.margins(0.1, 0.08)
    owners = np.repeat(np.arange(len(parts)), [len(part.placed.points) for part in parts])
    for index, spot in _visible_spots(points @ turn, owners).items():
        badge = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": INK, "linewidth": 0.6}
        ax.text(*spot, str(parts[index].number), fontsize=7.5, ha="center", va="center", bbox=badge)
    if oriented:
        axis = int(np.abs(view[0]).argmax())
        for x, word in zip((0, 1), AXIS_WORDS[axis][:: int(view[0][axis])]):
            ax.text(x, 0.5, word, transform=ax.transAxes, rotation=90, ha="center", va="center", fontsize=8.5)


def _visible_spots(points: Array, owners: Array) -> dict[int, Array]:
    """For each part that is not hidden, the middle of what shows of it."""
    cells = np.rint(CELLS * (points[:, :2] - points[:, :2].min(axis=0)) / np.ptp(points[:, :2], axis=0).max())
    order = np.argsort(-points[:, 2])
    nearest = order[np.unique(cells[order], axis=0, return_index=True)[1]]
    spots = {}
    for owner in np.unique(owners).tolist():
        seen = points[nearest[owners[nearest] == owner], :2]
        if len(seen) >= LEAST_SEEN * len(np.unique(cells[owners == owner], axis=0)):
            spots[owner] = seen[np.linalg.norm(seen - seen.mean(axis=0), axis=1).argmin()]
    return spots


def _axis_title(side: str, view: tuple[Array, Array]) -> str:
    toward = np.cross(*view)
    axis = int(np.abs(toward).argmax())
    return f"{f'{side} side, ' * bool(side)}from {'+' if toward[axis] > 0 else '−'}{'xyz'[axis]}".capitalize()
