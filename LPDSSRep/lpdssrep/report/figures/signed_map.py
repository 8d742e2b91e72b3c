"""Values with a sign on any closed surface: blue is less, red is more. It knows nothing of studies.

Points are seen from +z, with x to the right; `views.turn_of` lays a skeleton's boundary so.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize

from ...arrays import Array, length, unit
from ...surface.surface import area_vectors
from .canvas import INK, PAGE_INCHES, new_figure

LIGHT = unit(np.array([-0.3, 0.4, 1.0]))
# Half a turn about x, which shows the other face and mirrors nothing.
TURNED_OVER = np.array([1.0, -1.0, -1.0])
# A patch is not marked in a view that has less than this share of it: it only peeps round the rim.
LEAST_SEEN = 0.15
# A name is centred on its place, unless its direction leans further than this sine.
ASLANT = 0.5
# Inches above the shapes for the titles, round each for the names, and below for the colour bar.
TITLE_ROOM, NAME_ROOM, BAR_ROOM = 0.25, 0.2, 0.62


@dataclass(frozen=True, eq=False)
class Name:
    """A word beside the `place` (3,) on a shape, set off from it in the direction `away` (3,)."""

    text: str
    place: Array
    away: Array


def colour_scale(limit: float) -> Any:
    """White at 0, and darkest at ±`limit`."""
    return ScalarMappable(Normalize(-limit, limit), colormaps["RdBu_r"])


def signed_map_figure(
    points: Array,
    triangles: Array,
    values: Array,
    *,
    legend: str,
    titles: tuple[str, str] = ("Top", "Bottom"),
    names: tuple[Name, ...] = (),
    patches: Mapping[str, Array] | None = None,
    least_limit: float = 1e-6,
) -> Any:
    """The shape from +z and turned over, above a colour bar that spans at least ±`least_limit`.

    `patches` are masks over the points, to be outlined and marked with their keys.
    """
    scale, shapes = colour_scale(max(np.abs(values).max(), least_limit)), panel_inches(points) + 2 * NAME_ROOM
    figure = new_figure(height := TITLE_ROOM + shapes + BAR_ROOM, layout=None)
    for left, title, turn in zip((0.01, 0.51), titles, (np.ones(3), TURNED_OVER)):
        ax = figure.add_axes((left, BAR_ROOM / height, 0.48, shapes / height))
        draw_signed_map(ax, points * turn, triangles, values, scale, patches)
        draw_names(ax, tuple(Name(name.text, name.place * turn, name.away * turn) for name in names))
        ax.set_title(title, weight="bold", y=1)
    add_colour_bar(figure, scale, legend)
    return figure


def draw_signed_map(
    ax: Any, points: Array, triangles: Array, values: Array, scale: Any, patches: Mapping[str, Array] | None = None
) -> None:
    """One view, on a `colour_scale`. The triangles must face outward."""
    paint(ax, points, triangles, scale.to_rgba(values))
    for text, inside in (patches or {}).items():
        _mark(ax, points, triangles, np.asarray(inside, dtype=bool), text)


def paint(ax: Any, points: Array, triangles: Array, colours: Array) -> None:
    """Facets that face the viewer, from back to front, with a colour for each point."""
    areas = area_vectors(points, triangles)
    normals = np.zeros_like(points)
    np.add.at(normals, triangles, areas[:, None])
    shaded = colours[:, :3] * (0.62 + 0.38 * np.clip(unit(normals) @ LIGHT, 0, 1))[:, None]
    facing = triangles[areas[:, 2] > 0]
    facing = facing[np.argsort(points[facing, 2].mean(axis=1))]
    mesh = ax.tripcolor(*points[:, :2].T, np.zeros(len(points)), triangles=facing, shading="gouraud", rasterized=True)
    mesh.set(array=None, facecolor=shaded)
    bare(ax)


def draw_names(ax: Any, names: tuple[Name, ...], room: float = 0.16) -> None:
    """Leaves a margin for them, which is the share `room` of the size of what the axes hold."""
    for name in names:
        x, y = unit(name.away[:2])
        ax.annotate(
            name.text.replace(" ", "\n", 1) if abs(x) > ASLANT else name.text,
            name.place[:2],
            (5 * x, 5 * y),
            textcoords="offset points",
            ha="left" if x > ASLANT else "right" if x < -ASLANT else "center",
            va="bottom" if y > ASLANT else "top" if y < -ASLANT else "center",
            fontsize=8.5,
            annotation_clip=False,
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
        )
    if names:
        # An equal aspect would eat into plain margins.
        ax.update_datalim(ax.dataLim.expanded(1 + 2 * room, 1.25).get_points())
        ax.margins(0)


def add_colour_bar(figure: Any, scale: Any, legend: str) -> None:
    """In the lowest `BAR_ROOM` inches."""
    height = figure.get_figheight()
    bar = figure.colorbar(scale, figure.add_axes((0.3, 0.46 / height, 0.4, 0.1 / height)), orientation="horizontal")
    bar.set_label(legend)
    bar.outline.set_visible(False)


def panel_inches(points: Array) -> float:
    """The height for a shape that takes half of the page's width."""
    width, height = np.ptp(points[:, :2], axis=0)
    return float(PAGE_INCHES / 2 * np.clip(0.75 * height / width, 0.22, 0.55))


def bare(ax: Any) -> None:
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.03, 0.06)
    ax.set_axis_off()


def _mark(ax: Any, points: Array, triangles: Array, inside: Array, text: str) -> None:
    areas = area_vectors(points, triangles)[:, 2] * inside[triangles].mean(axis=1)
    seen = areas.clip(0)
    if seen.sum() <= LEAST_SEEN * np.abs(areas).sum():
        return
    edges = np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2)[seen > 0]
    crossed = edges[inside[edges[..., 0]] != inside[edges[..., 1]]]
    outline = points[crossed, :2].mean(axis=1).reshape(-1, 2, 2)
    for colour, width in (("white", 2.2), (INK, 1.1)):
        ax.add_collection(
            LineCollection(list(outline), colors=colour, linewidths=width, capstyle="round"), autolim=False
        )
    centres = points[triangles[seen > 0], :2].mean(axis=1)
    spot = centres[length(centres - np.average(centres, axis=0, weights=seen[seen > 0])).argmin()]
    # Patches may overlap, and their marks must not.
    gap = 0.06 * np.ptp(points[:, 0])
    while any(length(np.array(other.get_position()) - spot) < 0.9 * gap for other in ax.texts):
        spot = spot + np.array([gap, 0])
    badge = {"boxstyle": "circle,pad=0.2", "facecolor": INK, "edgecolor": "white", "linewidth": 0.6}
    ax.text(*spot, text, color="white", fontsize=8, weight="bold", ha="center", va="center", bbox=badge)
