"""Where the groups differ, drawn on the mean shape."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from ...arrays import Array, unit
from ...model.kinds import model_features, model_placement
from ...stats.partial import PartialTest
from ...study.result import StudyData
from ...surface.surface import area_vectors
from .canvas import FAINT, INK, LESS, MORE, PAGE_INCHES, SHEET, TURNED, label, new_figure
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
LIGHT = unit(np.array([-0.3, 0.4, 1.0]))


def thickness_figure(result: StudyData) -> Any:
    maps = result.boundary_maps()
    mean = model_placement(result.mean())
    turn = upright(result.tree, mean)
    points, values = maps.points @ turn, maps.values["thickness_difference_mm"]
    limit = max(np.abs(values).max(), LEAST_SCALE_MM)
    scale = ScalarMappable(Normalize(-limit, limit), colormaps["RdBu_r"])
    figure = new_figure(_panel_inches(points) + 1.2)
    axes = figure.subplots(1, 2, gridspec_kw={"wspace": 0.06})
    for ax, side, title, tips in zip(axes, (1, -1), ("Top", "Bottom"), (mean.up_tips, mean.down_tips)):
        _draw_surface(ax, points, maps.triangles, scale.to_rgba(values), side)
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
    figure = new_figure(len(PANELS) * (0.85 * _panel_inches(nodes) + 0.25) + 0.9)
    grid = figure.subplots(len(PANELS), 2)
    for axes, (heading, rows) in zip(grid.T, columns.items()):
        for ax, (title, kinds) in zip(axes, PANELS.items()):
            shown = [row for row in rows if row.kind in kinds]
            _draw_skeleton(ax, result, nodes, shown, largest)
            ax.set_title(f"{title}: {len(shown)} of {sum(row.kind in kinds for row in local)}", fontsize=9)
        axes[0].annotate(
            heading, (0.5, 1), (0, 22), "axes fraction", "offset points", ha="center", fontsize=11, weight="bold"
        )
        _name_ends(axes[-1], result, "straightened" if straightened else "")
    entries = {"thicker, wider, longer": MORE, "thinner, narrower, shorter": LESS, "bent, twisted, tilted": TURNED}
    handles = [Line2D([], [], color=colour, marker="o", linestyle="") for colour in entries.values()]
    figure.legend(handles, list(entries), loc="lower center", ncols=3)
    figure.get_layout_engine().set(rect=(0, 0.35 / figure.get_figheight(), 1, 1 - 0.35 / figure.get_figheight()))
    return figure


def _panel_inches(points: Array) -> float:
    width, height = np.ptp(points[:, :2], axis=0)
    return float(PAGE_INCHES / 2 * np.clip(height / width, 0.25, 0.6))


def _draw_surface(ax: Any, points: Array, triangles: Array, colours: Array, side: int) -> None:
    """Facets that face the viewer, painted from back to front."""
    areas = area_vectors(points, triangles) * [1, 1, side]
    normals = np.zeros_like(points)
    np.add.at(normals, triangles, areas[:, None])
    shaded = colours[:, :3] * (0.62 + 0.38 * np.clip(unit(normals) @ LIGHT, 0, 1))[:, None]
    facing = triangles[areas[:, 2] > 0]
    facing = facing[np.argsort(side * points[facing, 2].mean(axis=1))]
    mesh = ax.tripcolor(*points[:, :2].T, np.zeros(len(points)), triangles=facing, shading="gouraud", rasterized=True)
    mesh.set(array=None, facecolor=shaded)
    _bare(ax)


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
    _bare(ax)


def _name_ends(ax: Any, result: StudyData, remark: str = "") -> None:
    words = [f", {word}" for word in result.directions[0]] if result.directions else ["", ""]
    texts = {
        "left": f"section 0{words[0]}",
        "center": remark,
        "right": f"section {result.tree.section.max()}{words[1]}",
    }
    for x, (align, text) in zip((0, 0.5, 1), texts.items()):
        ax.annotate(text, (x, 0), (0, -3), "axes fraction", "offset points", ha=align, va="top", fontsize=8.5)


def _bare(ax: Any) -> None:
    ax.set_aspect("equal")
    ax.margins(0.03, 0.06)
    ax.set_axis_off()
