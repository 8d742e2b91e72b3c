"""Keeping a protrusion or a pit from pulling a stiff sheet.

A sheet of low degree can't follow a local change of thickness. It would tilt as a whole, and a study would then find
differences far from the change.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...model.settings import HIGHEST_DEGREE
from ..geometry.solid import Solid
from .polynomial import SheetData

HIGHEST_STIFF_DEGREE = 4
PASSES = 5
# In mean thicknesses: a site that is this much thicker or thinner than the trend counts half.
UNUSUAL_THICKNESS = 0.15


def discounting_protrusions(solid: Solid, data: SheetData) -> SheetData:
    """The same data, with less weight where the thickness leaves its smooth trend."""
    sheet = data.sheet(HIGHEST_DEGREE)
    thickness = solid.reach_both_ways(sheet.at(data.sites), sheet.normals(data.sites)).sum(axis=0)
    basis = sheet.basis(data.sites, HIGHEST_STIFF_DEGREE).T
    inside, trust = thickness > 0, np.ones(len(thickness))
    for _ in range(PASSES):
        weighted = basis.T * (data.weights * trust * inside)
        # The square is smooth up to the crest, where the thickness itself falls steeply.
        squares = basis @ np.linalg.lstsq(weighted @ basis, weighted @ thickness**2, rcond=1e-12)[0]
        excess = (thickness - np.sqrt(np.maximum(squares, 0))) * inside
        trust = 1 / (1 + (excess / (UNUSUAL_THICKNESS * solid.thickness)) ** 4)
    return replace(data, weights=data.weights * trust)
