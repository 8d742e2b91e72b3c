"""A study's effects and regions on the mean shape."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Array
from ...model.kinds import model_boundary
from ...stats.inference.maps import effect_maps, region_map
from ...stats.measures.rings import Rings, ring_points
from ...study.result import StudyData
from .canvas import LONGEST_PHRASE, label
from .places import edge_names, end_names, face_titles
from .signed_map import signed_map_figure
from .views import turn_of

# The words at the two ends of each map's colour bar, and what it shows.
LEGENDS = {
    "displacement": ("inward", "surface", "outward"),
    "thickness": ("thinner", "thickness", "thicker"),
    "width": ("narrower", "width", "wider"),
}
OUTLINED = ("thickness", "width")


class MeanShape:
    """The mean of all subjects, laid with its sections along x and its up face to z, and the maps on it."""

    def __init__(self, result: StudyData) -> None:
        assert result.shapes is not None
        self._result, self._shapes, self._mean = result, result.shapes, result.mean()
        turn, (points, self.triangles) = turn_of(self._mean), model_boundary(self._mean)
        self.points = points @ turn
        self.rings = Rings(ring_points(self._mean)[0] @ turn, result.shapes.rings.sections)
        self.names = (*end_names(self.rings, result.anatomy), *edge_names(self.rings, result.anatomy))

    def inside(self, index: int) -> Array:
        """Whether each point lies in one of the result's regions."""
        return region_map(self._mean, self._shapes, self._result.regions[index])

    def effect_figure(self, contrast: int) -> Any:
        """How far the surface moves in one contrast, with its regions of thickness and width."""
        name, regions = self._result.effects[contrast].name, self._result.regions
        own = [i for i, region in enumerate(regions) if region.contrast == name and region.measure in OUTLINED]
        return self._figure(contrast, "displacement", own)

    def region_figure(self, index: int) -> Any:
        """A region of thickness or width, on the map of that measure."""
        region = self._result.regions[index]
        contrast = [effect.name for effect in self._result.effects].index(region.contrast)
        return self._figure(contrast, region.measure, [index])

    def _figure(self, contrast: int, measure: str, regions: list[int]) -> Any:
        effect, (less, what, more) = self._result.effects[contrast], LEGENDS[measure]
        values = effect_maps(self._mean, self._shapes, effect, ())[f"{measure}_mm"]
        scaled = ", at equal volume" * self._result.options.adjust_size
        return signed_map_figure(
            self.points,
            self.triangles,
            np.asarray(values),
            legend=f"{less}  ←  {what} (mm), {label(effect.name, LONGEST_PHRASE)}{scaled}  →  {more}",
            titles=face_titles(self._result.anatomy),
            names=self.names,
            patches={str(index + 1): self.inside(index) for index in regions},
        )
