"""Effects and regions on a shape's boundary, and profiles along its spine."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ...arrays import Array
from ...model.kinds import Model
from ..measures.rings import Rings, spread
from ..measures.shapes import Shapes
from .contrast import CONFIDENCE
from .results import Effect, Region


@dataclass(frozen=True, eq=False)
class Profile:
    """(sections,) mm: the mean over people, and its 95% interval."""

    mean: Array
    low: Array
    high: Array


def profile_of(values: Array, people: Array) -> Profile:
    """Each person's rows (rows, sections) are averaged first."""
    index = np.unique(people, return_inverse=True)[1]
    own = np.array([np.bincount(index, column) for column in values.T]).T / np.bincount(index)[:, None]
    margin = (
        stdtrit(len(own) - 1, (1 + CONFIDENCE) / 2) * own.std(axis=0, ddof=1) / np.sqrt(len(own)) if len(own) > 1 else 0
    )
    return Profile(own.mean(axis=0), own.mean(axis=0) - margin, own.mean(axis=0) + margin)


def effect_maps(model: Model, shapes: Shapes, effect: Effect, regions: Sequence[Region]) -> dict[str, Array]:
    """At the points of the boundary of `model`, which is on the shapes' grid."""
    rings = shapes.rings
    maps: dict[str, Array] = {}
    for field, suffix in (("effect", "mm"), ("t", "t")):
        on_rings = {
            "displacement": getattr(effect.displacement, field),
            "thickness": rings.from_spokes(getattr(effect.thickness, field)),
            "width": rings.from_sections(getattr(effect.width, field)),
        }
        maps |= {f"{name}_{suffix}": spread(model, values) for name, values in on_rings.items()}
    maps["region"] = np.zeros(len(maps["width_mm"]))
    for rank, region in reversed(list(enumerate(regions, 1))):
        if region.contrast == effect.name and region.measure in ("thickness", "width"):
            maps["region"][region_map(model, shapes, region)] = rank
    return maps


def region_map(model: Model, shapes: Shapes, region: Region) -> Array:
    """A change of thickness lies on the face that moved or on both, and one of width on the edges likewise."""
    rings = shapes.rings
    cells = np.zeros((rings.sections, rings.spokes + 2), dtype=bool)
    cells[tuple((np.array(region.cells) - [shapes.first_section, 0]).T)] = True
    return spread(model, _on_rings(rings, cells, region).astype(float)) >= 0.5


def _on_rings(rings: Rings, cells: Array, region: Region) -> Array:
    inside = np.zeros(len(rings.points), dtype=bool)
    if region.measure == "thickness":
        inside[rings.up], inside[rings.down] = (cells[:, 1:-1] & (region.face != other) for other in ("down", "up"))
    elif region.measure == "width":
        for side, other in ((0, "high"), (-1, "low")):
            for points in (rings.crest, rings.up, rings.down):
                inside[points[:, side]] |= cells[:, 0] & (region.edge != other)
    else:
        inside = rings.from_sections(cells[:, 0])
    return inside
