"""All structures in their places, with one contrast's signed map on those that differ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..report.figures.canvas import INK, label, new_figure
from ..report.figures.maps import LEAST_SCALE_MM
from ..report.figures.signed_map import BAR_ROOM, add_colour_bar, colour_scale, paint
from .choice import SIDES
from .placing import Part, joined, parts_of
from .result import Overview

# The RAS directions of the picture's right and its top. The viewer is then where the title says.
X, Y, Z = np.eye(3)
VIEWS = {"above": (X, Y), "below": (-X, Y), "the left": (-Y, Z), "the right": (Y, Z)}
AXIS_WORDS = (("left", "right"), ("posterior", "anterior"), ("inferior", "superior"))
# Grey would pass for a shaded effect of 0.
PLAIN = "#d9cfa3"
# A tip moves furthest, and would leave all the rest pale.
SCALE_PERCENTILE = 98
WHOLE_INCHES, SIDE_INCHES, ALONE_INCHES, TITLE_INCHES = 4.0, 3.2, 1.6, 0.3
# What hides what is judged on so many cells across a view. A part gets its number if this share of it shows.
CELLS, LEAST_SEEN = 24, 0.25


@dataclass(frozen=True, eq=False)
class Row:
    """Two views of the same parts."""

    title: str
    parts: Sequence[Part]
    inches: float
    views: tuple[str, str] = ("the left", "the right")


def overview_figure(overview: Overview, contrast: str) -> Any:
    parts = list(parts_of(overview, contrast))
    oriented = all(each.oriented for each in overview.structures if each.placed)
    rows = _rows(parts, [each.name for each in overview.structures])
    limits = [np.percentile(np.abs(part.change.displacement), SCALE_PERCENTILE) for part in parts if part.shown]
    scale = colour_scale(max([LEAST_SCALE_MM, *limits]))
    top = height = sum(row.inches + TITLE_INCHES for row in rows) + BAR_ROOM * bool(limits)
    figure = new_figure(height, layout=None)
    for row in rows:
        top -= row.inches + TITLE_INCHES
        for left, view in zip((0.02, 0.52), row.views):
            ax = figure.add_axes((left, top / height, 0.46, row.inches / height))
            _draw(ax, row.parts, view, scale, oriented)
            ax.set_title(f"{row.title}, from {view if oriented else _axis_name(view)}", weight="bold", y=0.98)
    if limits:
        add_colour_bar(figure, scale, "inward  ←  mm  →  outward")
    return figure


def _rows(parts: Sequence[Part], names: Sequence[str]) -> list[Row]:
    """All together; each side by itself, so that its medial face shows; and any map that is still hidden."""
    rows = [Row("All", parts, WHOLE_INCHES, ("above", "below"))]
    rows += [
        Row(f"{side.capitalize()} side", [part for part in parts if part.placed.side in (side, "")], SIDE_INCHES)
        for side in SIDES
        if any(part.placed.side == side and part.shown for part in parts)
    ] or [Row("All", parts, SIDE_INCHES)]
    seen = {part for row in rows for view in row.views for part in _visible_spots(row.parts, view)}
    hidden = [part for part in parts if part.shown and part not in seen]
    return rows + [Row(label(names[part.number - 1]), [part], ALONE_INCHES) for part in hidden]


def _draw(ax: Any, parts: Sequence[Part], view: str, scale: Any, oriented: bool) -> None:
    points, triangles = joined(parts)
    colours = [
        scale.to_rgba(part.change.displacement) if part.shown else np.tile(to_rgba(PLAIN), (len(part.placed.points), 1))
        for part in parts
    ]
    paint(ax, points @ _turn(view), triangles, np.concatenate(colours))
    ax.margins(0.1, 0.08)
    for part, spot in _visible_spots(parts, view).items():
        badge = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": INK, "linewidth": 0.6}
        ax.text(*spot, str(part.number), fontsize=7.5, ha="center", va="center", bbox=badge)
    if oriented:
        rightward = VIEWS[view][0]
        for x, word in zip((0, 1), AXIS_WORDS[np.abs(rightward).argmax()][:: int(rightward.sum())]):
            ax.text(x, 0.5, word, transform=ax.transAxes, rotation=90, ha="center", va="center", fontsize=8.5)


def _visible_spots(parts: Sequence[Part], view: str) -> dict[Part, Array]:
    """For each part that is not hidden, the spot that lies deepest in what shows of it."""
    points = joined(parts)[0] @ _turn(view)
    owners = np.repeat(np.arange(len(parts)), [len(part.placed.points) for part in parts])
    flat = points[:, :2] - points[:, :2].min(axis=0)
    cells, order = np.rint(CELLS * flat / flat.max()).astype(int), np.argsort(-points[:, 2])
    nearest = order[np.unique(cells[order], axis=0, return_index=True)[1]]
    spots = {}
    for owner, part in enumerate(parts):
        seen = nearest[owners[nearest] == owner]
        if len(seen) >= LEAST_SEEN * len(np.unique(cells[owners == owner], axis=0)):
            crowding = np.exp(-cdist(cells[seen], cells[seen])).sum(axis=1)
            spots[part] = points[seen[crowding.argmax()], :2]
    return spots


def _turn(view: str) -> Array:
    return np.transpose([*VIEWS[view], np.cross(*VIEWS[view])])


def _axis_name(view: str) -> str:
    toward = _turn(view)[:, 2]
    return f"{'+' if toward.sum() > 0 else '−'}{'xyz'[np.abs(toward).argmax()]}"
