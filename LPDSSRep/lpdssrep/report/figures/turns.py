"""Diagrams of a bend or a twist: the mean shape, and the same turned far enough to see."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from scipy.spatial.transform import Rotation

from ...arrays import Array
from ...stats.inference.results import Region
from ...stats.measures.rings import Rings
from ...study.result import StudyData
from ...words import rounded
from .canvas import FAINT, SHEET, TURNED, new_figure
from .effects import MeanShape
from .places import edge_names, end_names, face_names, face_titles
from .signed_map import Name, bare, draw_names, paint, panel_inches

# A smaller turn is hard to see.
LEAST_DRAWN_DEGREES = 40.0
# The index into `Rings.axes` about which later sections turn against earlier ones, and the sense.
HINGES = {"high": (2, 1), "low": (2, -1), "up": (1, -1), "down": (1, 1), "right-handed": (0, 1), "left-handed": (0, -1)}
# Of a twisted stretch, how far inside its ends the two drawn sections lie. Those at the very ends are tiny.
INSET = 0.15
STRETCH_COLOUR = "#f3c27a"


def turn_figure(result: StudyData, mean: MeanShape, index: int) -> Any:
    assert result.shapes is not None
    region = result.regions[index]
    degrees, height = max(region.effect, LEAST_DRAWN_DEGREES), panel_inches(mean.points) + 1.0
    figure = new_figure(height, layout=None)
    bottom, tall = 0.35 / height, 1 - 0.6 / height
    where = figure.add_axes((0.01, bottom, 0.48, tall))
    colours = np.where(mean.inside(index)[:, None], to_rgb(STRETCH_COLOUR), to_rgb(SHEET))
    paint(where, mean.points, mean.triangles, colours)
    draw_names(where, mean.names)
    where.set_title(f"{face_titles(result.anatomy)[0]}, with the {region.change} stretch in orange", weight="bold", y=1)
    stretch = np.subtract(region.sections, result.shapes.first_section)
    if region.measure == "twist":
        axes = [figure.add_axes((left, bottom, 0.23, tall)) for left in (0.52, 0.76)]
        _draw_twist(axes, result, mean.rings, region, stretch, degrees)
    else:
        _draw_bend(figure.add_axes((0.51, bottom, 0.48, tall)), result, mean.rings, region, stretch, degrees)
    exaggerated = f", exaggerated from {rounded(region.effect)}°" * bool(degrees > region.effect)
    figure.legend(
        [Line2D([], [], color=colour, linewidth=2) for colour in (FAINT, TURNED)],
        ["mean shape", f"{region.change} by {rounded(degrees)}°{exaggerated}"],
        loc="lower center",
        bbox_to_anchor=(0.75, 0),
        ncols=2,
    )
    return figure


def bent(rings: Rings, stretch: Array, toward: str, degrees: float) -> Array:
    """The points with the bend spread evenly over the stretch, and laid back onto the mean."""
    (axis, sense), points = HINGES[toward], rings.points.copy()
    hinges, middle = np.arange(stretch[0], stretch[1] + 1), stretch.sum() // 2
    step = sense * np.radians(degrees) / len(hinges)
    # From the ends inward, so that each hinge is still where it was.
    for hinge in sorted(hinges, key=lambda hinge: -abs(hinge - middle)):
        sides = (-1, 1) if hinge == middle else (np.sign(hinge - middle),)
        for side in sides:
            beyond, centre = side * (rings.section_of - hinge) > 0, rings.centres[hinge]
            turn = Rotation.from_rotvec(side * step / len(sides) * rings.axes[axis, hinge])
            points[beyond] = turn.apply(points[beyond] - centre) + centre
    centre, points = rings.points.mean(axis=0), points - points.mean(axis=0)
    return Rotation.align_vectors(rings.points - centre, points)[0].apply(points) + centre


def _draw_bend(ax: Any, result: StudyData, rings: Rings, region: Region, stretch: Array, degrees: float) -> None:
    upward, anatomy = region.toward in ("up", "down"), result.anatomy
    one, other = (rings.up[:, rings.spokes // 2], rings.down[:, rings.spokes // 2]) if upward else rings.crest.T
    outline, view = np.r_[-2, one, -1, other[::-1], -2], [0, 2] if upward else [0, 1]
    turned = Rings(bent(rings, stretch, region.toward, degrees), rings.sections)
    _draw_pair(ax, rings.points[outline][:, view], turned.points[outline][:, view])
    names = (*end_names(turned, anatomy), *(face_names if upward else edge_names)(turned, anatomy))
    draw_names(ax, tuple(Name(name.text, name.place[view], name.away[view]) for name in names))
    seen_from = f"{anatomy.edges[0]} edge" if upward else f"{anatomy.faces[1]} face"
    ax.set_title(f"Seen from the {seen_from}", weight="bold", y=1)


def _draw_twist(axes: Any, result: StudyData, rings: Rings, region: Region, stretch: Array, degrees: float) -> None:
    """Looking along the rising sections, the high edge is on the left, and a right-handed turn is clockwise."""
    inset, anatomy = round(INSET * (stretch[1] - stretch[0])), result.anatomy
    for ax, section, side, title in zip(axes, stretch + np.array([inset, -inset]), (-1, 1), ("Near", "Far")):
        _, across, up = rings.axes[:, section]
        ring = (rings.points[rings.index[section]] - rings.centres[section]) @ (1j * up - across)
        ring = np.r_[ring, ring[0]]
        turned = ring * np.exp(-1j * np.radians(side * HINGES[region.toward][1] * degrees / 2))
        _draw_pair(ax, np.c_[ring.real, ring.imag], np.c_[turned.real, turned.imag])
        for own, colour in ((ring, FAINT), (turned, TURNED)):
            crests = own[[0, rings.spokes + 1]]
            ax.plot(crests.real, crests.imag, color=colour, linewidth=1.2, linestyle="--")
        top, left = max(ring.imag.max(), turned.imag.max()), ring[rings.spokes + 1]
        up_face = Name(f"{anatomy.faces[1]} face", np.array([0, top]), np.array([0, 1.0]))
        high_edge = Name(f"{anatomy.edges[1]} edge", np.array([left.real, left.imag]), np.array([-1.0, 0]))
        draw_names(ax, (up_face, high_edge), room=0.35)
        ax.set_title(f"{title} section, seen from\nthe {anatomy.ends[0]}", weight="bold", y=1, va="top", pad=14)


def _draw_pair(ax: Any, mean: Array, turned: Array) -> None:
    ax.fill(*mean.T, facecolor=SHEET, edgecolor=FAINT, linewidth=1.4)
    ax.plot(*turned.T, color=TURNED, linewidth=1.8)
    bare(ax)
