"""A region's peak, and the face or edge that moved, where the data show one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ..measures.turns import (
    growth_patterns,
    stretches,
    turn_patterns,
)
from .contrast import CLEAR_T, Contrast
from .probes import LOCAL_WIDTH, THICKNESS, WIDTH, Probe, Probes
from .results import Region

# One side is named if it moved this many times as far as the other. It must also stand out from its surroundings by
# this share of the change, or it only follows a broader one.
ONE_SIDED_RATIO, LEAST_SIDE_SHARE = 2.0, 0.2
# That is judged where the change has this share of its peak, and only for regions up to this share of the length.
CORE_SHARE, MOST_SIDED_SHARE = 0.7, 0.6
# In widths of a local probe: the surroundings that a side's movement is measured from.
SURROUNDINGS = 2.5


def placed(region: Region, probes: Probes, contrast: Contrast, peak: Probe, inside: Array) -> Region:
    rings, first = probes.shapes.rings, probes.shapes.first_section
    middle = (rings.spokes + 1) // 2
    if peak.stretch and not inside.all():
        return replace(region, section=sum(region.sections) // 2, position=middle)
    if peak.section is None:
        return region
    region = replace(region, section=peak.section + first, position=middle if peak.position is None else peak.position)
    if inside.any(axis=1).mean() > MOST_SIDED_SHARE:
        return region
    if peak.measure == THICKNESS:
        core = _core(np.sign(region.effect) * contrast.effect(probes.shapes.thicknesses), inside[:, 1:-1])
        sides = rings.down[core], rings.up[core]
        return replace(region, face=_moved_side(probes, contrast, sides, region.effect, ("down", "up")))
    if peak.measure == WIDTH:
        core = _core(np.sign(region.effect) * contrast.effect(probes.shapes.widths), inside[:, 0])
        edge = _moved_side(probes, contrast, tuple(rings.crest[core].T), region.effect, ("low", "high"))
        return replace(region, edge=edge, position={"low": 0, "high": rings.spokes + 1}.get(edge, region.position))
    return region


def _core(changes: Array, inside: Array) -> Array:
    """Where a region's change is near its greatest. A region that is sure enough reaches far out on its flanks."""
    return inside & (changes >= min(CORE_SHARE * changes[inside].max(), changes[inside].max()))


def _moved_side(
    probes: Probes, contrast: Contrast, sides: tuple[Array, ...], effect: float, names: tuple[str, str]
) -> str:
    """The side that moved against its own surroundings. Where a whole face moved, nothing shows which."""
    rings, movements = probes.shapes.rings, []
    whole = np.c_[rings.motions(), growth_patterns(rings), turn_patterns(rings, stretches(rings)[0])]
    local = probes.shapes.displacements - rings.fitted(probes.shapes.displacements, whole) @ whole.T
    for points in sides:
        some = points[:: 1 + len(points) // 200]
        own, around = (
            rings.bumps(width * LOCAL_WIDTH, some).sum(axis=1) * rings.weights for width in (0.5, SURROUNDINGS)
        )
        movements.append(np.sign(effect) * local @ (own / own.sum() - around / around.sum()))
    moved = np.array([contrast.effect(movement) for movement in movements])
    side = int(moved.argmax())
    differs = abs(contrast.estimate(movements[1] - movements[0]).t) >= CLEAR_T
    least = max(ONE_SIDED_RATIO * abs(moved[1 - side]), LEAST_SIDE_SHARE * abs(effect))
    return names[side] if differs and moved[side] >= least else ""
