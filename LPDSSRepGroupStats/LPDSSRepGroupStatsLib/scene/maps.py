"""The signed map on the mean shape, the outlines of its regions, and the side from which to see one."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
import vtk

from lpdssrep import StudyResult
from lpdssrep.arrays import Array, length, unit
from lpdssrep.model import model_boundary
from lpdssrep.stats import Region
from LPDSSRepLib.scene import shapes
from LPDSSRepLib.scene.drawing import DIVERGING_COLORS, Piece, Scale
from LPDSSRepLib.scene.pieces import BLACK, WHITE, YELLOW

from .view import View
from .words import isPerUnit

# Scenes hold these names.
MEAN_LAYER = "studyMean"
PIECE_NAMES = {"displacement": "Displacement", "thickness": "Thickness difference", "width": "Width difference"}
LEGENDS = {"displacement": "Outward", "thickness": "Thicker", "width": "Wider"}
LOCAL_MEASURES = ("thickness", "width")
# The paper's map spans at least this, so that a difference of a few micrometres doesn't glow.
LEAST_SCALE_MM = 0.05
# Times a power of ten, these have halves that the legend prints exactly.
ROUND_LIMITS = np.array([1, 1.2, 1.6, 2, 3, 4, 6, 8, 10])
# Of the shape's length.
OUTLINE_RADIUS = 0.003
# The axes of a mean shape.
ALONG, ACROSS, UP = np.eye(3)


def mapPieces(result: StudyResult, view: View) -> list[Piece]:
    points, triangles = model_boundary(view.shape(result))
    estimate = getattr(result.effects[view.contrast], view.measure)
    # The scale spans a typical confidence interval at least, so that noise stays pale in any unit.
    least = float(np.median(estimate.high - estimate.low))
    values = _maps(result, view.contrast)[f"{view.measure}_mm"]
    pieces = [coloredPiece(points, triangles, values, view.measure, least, "mm/unit" if isPerUnit(result) else "mm")]
    radius, chosen = OUTLINE_RADIUS * float(np.ptp(points[:, 0])), view.selectedRegion(result)
    others = [region for region in localRegions(result, view) if region is not chosen]
    if others:
        outlines = (_outline(points, triangles, _inside(result, region), radius) for region in others)
        pieces.append(Piece(MEAN_LAYER, "Regions", shapes.joined(*outlines), BLACK))
    if chosen is not None:
        outline = _outline(points, triangles, _inside(result, chosen), 1.8 * radius)
        pieces.append(Piece(MEAN_LAYER, "Selected region", outline, YELLOW))
    if view.showsTurn(result):
        start = shapes.surface(*model_boundary(view.pair(result).morph(0)))
        pieces.append(Piece(MEAN_LAYER, "Reference's mean", start, WHITE, 0.3))
    return pieces


def spokeMapPiece(result: StudyResult, points: Array, triangles: Array) -> Piece:
    """The paper's differences of spoke length."""
    return coloredPiece(
        points, triangles, _maps(result, 0)["thickness_difference_mm"], "thickness", LEAST_SCALE_MM, "mm"
    )


def localRegions(result: StudyResult, view: View) -> list[Region]:
    name = result.effects[view.contrast].name
    return [region for region in result.regions if region.contrast == name and region.measure in LOCAL_MEASURES]


def towardViewer(result: StudyResult, region: Region) -> Array | None:
    """From where the region is seen best. None if it is of the whole shape."""
    if region.measure == "twist":
        return unit(-ALONG + 0.45 * UP - 0.45 * ACROSS)
    if region.measure == "bend":
        return -ACROSS if region.toward in ("up", "down") else UP
    if region.measure not in LOCAL_MEASURES:
        return None
    points, triangles = model_boundary(result.mean())
    corners = points[triangles[_inside(result, region)[triangles].any(axis=1)]]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    face = -UP if region.face == "down" else UP
    # A region that lies on both faces has no normal of its own.
    seen = areas if region.face or region.edge else areas[areas @ face > 0]
    normal = seen.sum(axis=0) * (1, region.measure == "thickness" or bool(region.edge), 1)
    return unit(unit(normal) + 0.8 * face) if length(normal) else face


@lru_cache(maxsize=1)
def _maps(result: StudyResult, contrast: int) -> dict[str, Array]:
    return result.boundary_maps(contrast).values


def _inside(result: StudyResult, region: Region) -> Array:
    return _regionMaps(result)[result.regions.index(region)]


@lru_cache(maxsize=1)
def _regionMaps(result: StudyResult) -> list[Array]:
    return [result.region_map(region) for region in result.regions]


def coloredPiece(points: Array, triangles: Array, values: Array, measure: str, least: float, units: str) -> Piece:
    largest = max(float(np.abs(values).max()), least) or LEAST_SCALE_MM
    limits = ROUND_LIMITS * 10.0 ** np.floor(np.log10(largest))
    limit, name = float(limits[np.searchsorted(limits[:-1], largest)]), PIECE_NAMES[measure]
    mesh = shapes.withValues(shapes.surface(points, triangles), values, f"{name} ({units})")
    # On the left, since the names of the shape's parts run to the right.
    scale = Scale(f"{LEGENDS[measure]} ({units})", -limit, limit, DIVERGING_COLORS, slot=1)
    return Piece(MEAN_LAYER, name, mesh, scale=scale)


def _outline(points: Array, triangles: Array, inside: Array, radius: float) -> Any:
    contour = vtk.vtkContourFilter()
    contour.SetInputData(shapes.withValues(shapes.surface(points, triangles), inside, "inside"))
    contour.SetValue(0, 0.5)
    contour.ComputeScalarsOff()
    contour.Update()
    lines = contour.GetOutput()
    # A tube would take the surface's normals for its own.
    lines.GetPointData().Initialize()
    tubes = vtk.vtkTubeFilter()
    tubes.SetInputData(lines)
    tubes.SetRadius(radius)
    tubes.SetNumberOfSides(shapes.TUBE_SIDES)
    tubes.Update()
    return tubes.GetOutput()
