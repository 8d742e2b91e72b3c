"""The paper's partial tests, drawn on the mean shape."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ...arrays import Array
from ...model.kinds import model_features, model_placement
from ...stats.partial import PartialTest
from ...study.result import StudyData
from .canvas import FAINT, INK, LESS, MORE, PAGE_INCHES, SHEET, TURNED, label, new_figure
from .signed_map import bare, colour_scale, draw_signed_map
from .views import crest_order, flat_nodes, upright

PANELS = {
    "Top spokes": ("up_spoke_length",),
    "Bottom spokes": ("down_spoke_length",),
    "Veins and spine": ("vein_length", "spine_length"),
    "Frames and directions": ("frame", "connection_direction", "up_spoke_direction", "down_spoke_direction"),
}
# Areas in square points. The least keeps a tiny effect visible.
LEAST_MARKER, LARGEST_MARKER = 4.0, 120.0
# The colour scale spans at least this, so that a difference of a few micrometres doesn't glow.
LEAST_SCALE_MM = 0.05


def thickness_figure(result: StudyData) -> Any:
    maps = result.boundary_maps()
    mean = model_placement(result.mean())
    turn = upright(result.tree, mean)
    points, values = maps.points @ turn, maps.values["thickness_difference_mm"]
    limit = max(np.abs(values).max(), LEAST_SCALE_MM)
    scale = colour_scale(limit)
    figure = new_figure(_panel_inches(points) + 1.2)
    axes = figure.subplots(1, 2, gridspec_kw={"wspace": 0.06})
    for ax, side, title, tips in zip(axes, (1, -1), ("Top", "Bottom"), (mean.up_tips, mean.down_tips)):
        draw_signed_map(ax, points * (1, 1, side), maps.triangles[:, ::side], values, scale)
        found = [row.nodes[0] for row in result.findings if row.kind in PANELS[f"{title} spokes"]]
        ax.scatter(*(tips @ turn)[found, :2].T, s=11, color=INK, edgecolors="white", linewidths=0.5)
        word = f" ({result.directions[2][side > 0]})" if result.directions else ""
        ax.set_title(title + word + ("" if side > 0 else ", seen through the top"))
        _name_ends(ax, result)
    bar = figure.colorbar(scale, ax=axes, location="bottom", shrink=0.45, aspect=35)
    bar.set_label(f"thinner  ←  {label(result.groups[1])} minus {label(result.groups[0])}, mm  →  thicker")
    bar.outline.set_visible(False)
    return figure


def findings_figure(result: StudyData) -> Any:
    """Each kind of feature, before and after the adjustment for many tests."""
    options, local = result.options, [row for row in result.partial if row.nodes]
    nodes, straightened = flat_nodes(model_features(result.mean()))
    columns = {
        f"Before adjustment: p ≤ {options.alpha:g}": [row for row in local if row.p <= options.alpha],
        f"After adjustment: findings at q ≤ {options.fdr:g}": list(result.findings),
    }
    largest = max((row.relative for rows in columns.values() for row in rows), default=1.0)
    row = 0.85 * _panel_inches(nodes)
    figure = new_figure(height := len(PANELS) * (row + 0.25) + 0.9, layout=None)
    room = {"left": 0.02, "right": 0.98, "top": 1 - 0.55 / height, "bottom": 0.6 / height, "hspace": 0.25 / row}
    grid = figure.subplots(len(PANELS), 2, gridspec_kw=room)
    for axes, (heading, rows) in zip(grid.T, columns.items()):
        for ax, (title, kinds) in zip(axes, PANELS.items()):
            shown = [row for row in rows if row.kind in kinds]
            _draw_skeleton(ax, result, nodes, shown, largest)
            ax.set_title(f"{title}: {len(shown)} of {sum(row.kind in kinds for row in local)}", fontsize=9, y=1)
        axes[0].annotate(
            heading, (0.5, 1), (0, 22), "axes fraction", "offset points", ha="center", fontsize=11, weight="bold"
        )
        _name_ends(axes[-1], result, "straightened" if straightened else "")
    entries = {"thicker, wider, longer": MORE, "thinner, narrower, shorter": LESS, "bent, twisted, tilted": TURNED}
    handles = [Line2D([], [], color=colour, marker="o", linestyle="") for colour in entries.values()]
    figure.legend(handles, list(entries), loc="lower center", ncols=3)
    return figure


def _panel_inches(points: Array) -> float:
    width, height = np.ptp(points[:, :2], axis=0)
    return float(PAGE_INCHES / 2 * np.clip(height / width, 0.25, 0.6))


def _draw_skeleton(ax: Any, result: StudyData, nodes: Array, rows: Sequence[PartialTest], largest: float) -> None:
    tree = result.tree
    connections = np.stack([nodes[tree.parents], nodes], axis=1)
    ax.fill(*nodes[crest_order(tree)].T, facecolor=SHEET, edgecolor=FAINT, linewidth=0.8)
    ax.add_collection(LineCollection(list(connections[tree.children]), colors=FAINT, linewidths=0.6))
    lines, dots = [], []
    for row in sorted(rows, key=lambda row: -row.relative):
        colour, share = TURNED if row.percent is None else MORE if row.effect > 0 else LESS, row.relative / largest
        if row.kind in PANELS["Veins and spine"]:
            lines += [(connections[node], colour, 0.9 + 4 * share) for node in row.nodes]
        else:
            node = row.nodes[0]
            spot = connections[node].mean(axis=0) if row.kind == "connection_direction" else nodes[node]
            dots.append((*spot, colour, LEAST_MARKER + LARGEST_MARKER * share))
    if lines:
        segments, colours, widths = zip(*lines)
        ax.add_collection(LineCollection(segments, colors=colours, linewidths=widths, capstyle="round"))
    if dots:
        x, y, colours, areas = zip(*dots)
        ax.scatter(x, y, s=areas, c=colours, edgecolors="white", linewidths=0.4, zorder=3)
    bare(ax)


def _name_ends(ax: Any, result: StudyData, remark: str = "") -> None:
    words = [f", {word}" for word in result.directions[0]] if result.directions else ["", ""]
    texts = {
        "left": f"section 0{words[0]}",
        "center": remark,
        "right": f"section {result.tree.section.max()}{words[1]}",
    }
    for x, (align, text) in zip((0, 0.5, 1), texts.items()):
        ax.annotate(text, (x, 0), (0, -3), "axes fraction", "offset points", ha=align, va="top", fontsize=8.5)
