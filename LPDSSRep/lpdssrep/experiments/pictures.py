"""Divisions and skeletons, seen from the top of the object."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb

from ..arrays import Array, unit
from ..model.boundary import implied_boundary
from ..model.skeleton import Skeleton
from ..model.stages import Stages
from ..report.figures.canvas import FAINT, INK, LESS, MORE, new_figure
from ..report.figures.signed_map import LIGHT
from ..surface.surface import Surface, area_vectors

TOP_COLOUR, BOTTOM_COLOUR = "#56a0d3", "#f0b43c"
# Tilted about the long axis, so that the crest shows.
SIDE_VIEW = np.array([[1, 0, 0], [0, 0.26, -0.966], [0, 0.966, 0.26]])


def divisions_figure(rows: Sequence[Sequence[tuple[str, Stages]]]) -> Any:
    figure = new_figure(1.15 * len(rows) + 0.2)
    for axes, row in zip(figure.subplots(len(rows), len(rows[0]), squeeze=False), rows):
        for ax, (title, stages) in zip(axes, row):
            top = stages.top[stages.triangles].mean(axis=1) > 0.5
            view = _view(stages.points, up=area_vectors(stages.points, stages.triangles)[top].sum(axis=0))
            colours = np.where(top[:, None], to_rgb(TOP_COLOUR), to_rgb(BOTTOM_COLOUR))
            _paint(ax, stages.points @ view @ SIDE_VIEW, stages.triangles, colours)
            ax.set_title(title)
    return figure


def skeletons_figure(columns: Sequence[tuple[str, Surface, Skeleton | None]], height: float) -> Any:
    """Above, each skeleton within its object; below, its implied boundary. None stands for an invalid candidate."""
    figure = new_figure(height)
    for (above, below), (title, surface, skeleton) in zip(figure.subplots(2, len(columns)).T, columns):
        view = _view(surface.points, up=np.array([0, 0, 1.0]))
        for ax in (above, below):
            _paint(ax, surface.points @ view, surface.triangles, np.array(to_rgb(FAINT)) * 0.4 + 0.6)
        above.set_title(title)
        if skeleton is not None:
            spine = (skeleton.spine @ view)[:, :2]
            above.add_collection(LineCollection(list((skeleton.sheet @ view)[..., :2]), colors=INK, linewidths=0.5))
            above.plot(*spine.T, color=MORE, linewidth=1.4)
            above.plot(*spine[[0, -1]].T, "o", color=LESS, markersize=4)
            points, triangles = implied_boundary(skeleton)
            _paint(below, points @ view, triangles, np.array(to_rgb(TOP_COLOUR)))
    return figure


def _view(points: Array, up: Array) -> Array:
    """The rotation, applied from the right, to the principal axes, with the shortest turned towards `up`."""
    axes = np.linalg.eigh(np.cov(points.T))[1]
    along, upward = (axis * np.sign(axis @ hint or 1) for axis, hint in ((axes[:, 2], np.ones(3)), (axes[:, 0], up)))
    return np.c_[along, np.cross(upward, along), upward]


def _paint(ax: Any, points: Array, triangles: Array, colours: Array) -> None:
    """Facets that face the viewer, from back to front."""
    normals = unit(area_vectors(points, triangles))
    shaded = colours * (0.6 + 0.4 * np.clip(normals @ LIGHT, 0, 1))[:, None]
    facing = np.flatnonzero(normals[:, 2] > 0)
    facing = facing[np.argsort(points[triangles[facing], 2].mean(axis=1))]
    facets = PolyCollection(list(points[triangles[facing], :2]), color=shaded[facing], linewidths=0.2, rasterized=True)
    ax.add_collection(facets)
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
