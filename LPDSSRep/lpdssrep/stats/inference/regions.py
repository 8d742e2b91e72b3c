"""From the probes that stand out to regions, each told in a plain measure."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ...arrays import Array, unit
from ..measures.turns import (
    SIDEWAYS,
    TWIST,
    UPWARD,
    growth_patterns,
    stretches,
    turn_patterns,
    turns_elsewhere,
    turns_of,
    unexplained,
)
from .contrast import Contrast
from .probes import BENT, LENGTH, LOCAL_WIDTH, OFFSET, THICKNESS, WIDTH, Probe, Probes
from .resampling import Evidence
from .results import Region

WORDS = {
    THICKNESS: ("thinner", "thicker"),
    WIDTH: ("narrower", "wider"),
    LENGTH: ("shorter", "longer"),
    OFFSET: ("smaller", "larger"),
}
TOWARD = {SIDEWAYS: ("low", "high"), UPWARD: ("down", "up"), TWIST: ("left-handed", "right-handed")}
# One side is named if it moved this many times as far as the other, and the two differ by this t.
ONE_SIDED_RATIO, ONE_SIDED_T = 2.0, 2.5
# It must also stand out from its surroundings by this share of the change, or it only follows a broader one.
LEAST_SIDE_SHARE = 0.2
# A turn is put in one half of the spine if that turned this many times as far as the other.
ONE_PART_RATIO = 4.0
# That is judged where the change has this share of its peak, and only for regions up to this share of the length.
CORE_SHARE, MOST_SIDED_SHARE = 0.7, 0.6
# In widths of a local probe: the surroundings that a side's movement is measured from.
SURROUNDINGS = 2.5
# A change of size counts beside its parts only if both thickness and width show this share of it.
LEAST_SPAN_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Found:
    """A region; the strength of its evidence; and whether its own plain measure bears that evidence out."""

    region: Region
    strength: float
    agrees: bool
    confirmed: bool


def regions_in(probes: Probes, contrast: Contrast, evidence: Evidence, alpha: float) -> list[Found]:
    """The strongest first. There is one at least wherever any probe reaches `alpha`."""
    found = [_found(probes, contrast, evidence, members) for members in _clusters(probes, evidence, alpha)]
    found.sort(key=lambda each: (each.region.p, -each.strength))
    # A matched probe also answers to the surroundings of a change. Its plain measure does not.
    kept = [each for rank, each in enumerate(found) if each.confirmed or (rank == 0 and each.agrees)]
    kept = kept or found[:1]
    return [each for each in kept if not _is_told_by_its_parts(each.region, kept, probes, contrast)]


def _is_told_by_its_parts(region: Region, found: list[Found], probes: Probes, contrast: Contrast) -> bool:
    """Any thinning makes an object smaller. That is a change of its own only if the object has narrowed alike."""
    if region.measure != OFFSET:
        return False
    shapes, sign = probes.shapes, np.sign(region.effect)
    parts = [
        each for each in found if each.region.measure in (THICKNESS, WIDTH, LENGTH) and sign * each.region.effect > 0
    ]
    spans = [sign * contrast.effect(values.mean(axis=1)) for values in (shapes.section_thicknesses, shapes.widths)]
    return bool(parts and min(spans) < LEAST_SPAN_SHARE * abs(region.effect))


def _clusters(probes: Probes, evidence: Evidence, alpha: float) -> Iterator[list[int]]:
    """The significant probes of one measure and sign that touch, the strongest first. A turn has one cluster."""
    by_kind: dict[tuple[str, bool], list[int]] = {}
    for index in np.lexsort((-evidence.strength, evidence.p))[: np.count_nonzero(evidence.p <= alpha)]:
        probe = probes.all[index]
        by_kind.setdefault((probe.measure, not probe.stretch and evidence.t[index] > 0), []).append(int(index))
    for (measure, _), members in by_kind.items():
        if measure not in (THICKNESS, WIDTH):
            yield members
            continue
        cells = tuple(np.transpose([_cell(probes, probes.all[index]) for index in members]))
        occupied = np.zeros((len(probes.sections), len(probes.spokes)), dtype=bool)
        occupied[cells] = True
        patches = ndimage.label(occupied, np.ones((3, 3)))[0][cells]
        for patch in np.unique(patches):
            yield [index for index, own in zip(members, patches) if own == patch]


def _cell(probes: Probes, probe: Probe) -> tuple[int, int]:
    spoke = np.abs(probes.spokes + 1 - (probe.position or 0)).argmin() if probe.measure == THICKNESS else 0
    return int(np.searchsorted(probes.sections, probe.section or 0)), int(spoke)


def _found(probes: Probes, contrast: Contrast, evidence: Evidence, members: list[int]) -> Found:
    shapes, peak = probes.shapes, probes.all[members[0]]
    sign = 1 if evidence.t[members[0]] > 0 else -1
    if peak.stretch:
        peak = replace(peak, stretch=_turning_stretch(probes, contrast, peak))
    inside = _inside(probes, [peak, *(probes.all[index] for index in members[1:])])
    if peak.stretch:
        values, toward, agrees, stands_out = _turn(probes, contrast, peak, sign)
    else:
        values, toward, stands_out = _length(probes, peak.measure, inside), "", True
    estimate = contrast.estimate(values)
    if not peak.stretch:
        agrees = sign * estimate.effect > 0
    rows = np.flatnonzero(inside.any(axis=1)) + shapes.first_section
    region = Region(
        change=WORDS[peak.measure][estimate.effect > 0]
        if peak.measure in WORDS
        else "bent"
        if peak.measure == BENT
        else "twisted",
        measure=peak.measure,
        effect=estimate.effect,
        low=estimate.low,
        high=estimate.high,
        unit="degrees" if peak.stretch else "mm",
        standardized=estimate.standardized,
        percent=float(100 * estimate.effect / values.mean()) if peak.measure in (THICKNESS, WIDTH, LENGTH) else None,
        p=float(evidence.p[members[0]]),
        section=None,
        position=None,
        sections=(int(rows[0]), int(rows[-1])),
        cells=tuple((section + shapes.first_section, position) for section, position in np.argwhere(inside).tolist()),
        face="",
        edge="",
        toward=toward,
        contrast=contrast.name,
        values=values,
    )
    agrees = agrees and stands_out
    confirmed = agrees and estimate.low * estimate.high > 0
    return Found(
        _placed(region, probes, contrast, peak, inside), float(evidence.strength[members[0]]), agrees, confirmed
    )


def _inside(probes: Probes, members: list[Probe]) -> Array:
    """(sections, positions): the points of the sheet that the probes stand for."""
    rings, peak = probes.shapes.rings, members[0]
    inside = np.zeros((rings.sections, rings.spokes + 2), dtype=bool)
    if peak.measure not in (THICKNESS, WIDTH):
        first, last = peak.stretch or (0, rings.sections)
        inside[first : last + 1] = True
        return inside
    probed = np.zeros((len(probes.sections), len(probes.spokes)), dtype=bool)
    probed[tuple(np.transpose([_cell(probes, probe) for probe in members]))] = True
    rows, columns = (
        np.abs(np.arange(count)[:, None] - chosen).argmin(axis=1)
        for count, chosen in ((rings.sections, probes.sections), (rings.spokes, probes.spokes))
    )
    if peak.measure == WIDTH:
        inside[probed[rows, 0]] = True
    else:
        inside[:, 1:-1] = probed[np.ix_(rows, columns)]
    return inside


def _length(probes: Probes, measure: str, inside: Array) -> Array:
    shapes, rings = probes.shapes, probes.shapes.rings
    if measure == THICKNESS:
        areas = (rings.weights[rings.up] + rings.weights[rings.down]) * inside[:, 1:-1]
        return np.tensordot(shapes.thicknesses, areas / areas.sum(), axes=2)
    if measure == WIDTH:
        steps = np.gradient(rings.stations) * inside[:, 0]
        return shapes.widths @ (steps / steps.sum())
    return shapes.lengths if measure == LENGTH else shapes.offsets


def _turning_stretch(probes: Probes, contrast: Contrast, peak: Probe) -> tuple[int, int]:
    """The whole spine, unless the data show that one half of it turned and the rest did not."""
    rings, displacements = probes.shapes.rings, probes.shapes.displacements
    # The middle is left out: its turn and that of the two ends are too alike to be told apart.
    whole, first, _, last = stretches(rings)
    leads = {whole: ONE_SIDED_T}
    for part in (first, last):
        own, rest = (turns(rings, displacements, part)[:, peak.turn] for turns in (turns_of, turns_elsewhere))
        if abs(contrast.effect(own)) >= ONE_PART_RATIO * abs(contrast.effect(rest)):
            leads[part] = abs(contrast.estimate(own - rest).t)
    return max(leads, key=leads.__getitem__)


def _turn(probes: Probes, contrast: Contrast, peak: Probe, sign: int) -> tuple[Array, str, bool, bool]:
    """Each subject's degrees along the effect; its sense; whether that is the probe's; and whether it stands out."""
    assert peak.stretch is not None
    rings, displacements = probes.shapes.rings, probes.shapes.displacements
    angles = turns_of(rings, displacements, peak.stretch)
    found, turns = contrast.estimate(angles), np.arange(3)
    # A bend's other component counts only if it is clear, since chance alone would add to the angle.
    effects = found.effect * (
        (turns == peak.turn) | ((turns + peak.turn == SIDEWAYS + UPWARD) & (np.abs(found.t) >= ONE_SIDED_T))
    )
    way, main = unit(effects), int(np.abs(effects).argmax())
    # Uneven thinning also reads as a turn, and a large one where the object is strongly curved or round in section.
    moved, rest = (
        turn_patterns(rings, peak.stretch) @ effects,
        contrast.estimate(unexplained(rings, displacements, peak.stretch)),
    )
    stands_out = rings.weights @ moved**2 >= rings.weights @ (rest.effect**2 - rest.error**2)
    toward = TOWARD[main][bool(effects[main] > 0)]
    return angles @ way, toward, bool(sign * effects[peak.turn] > 0), bool(stands_out)


def _placed(region: Region, probes: Probes, contrast: Contrast, peak: Probe, inside: Array) -> Region:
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
    differs = abs(contrast.estimate(movements[1] - movements[0]).t) >= ONE_SIDED_T
    least = max(ONE_SIDED_RATIO * abs(moved[1 - side]), LEAST_SIDE_SHARE * abs(effect))
    return names[side] if differs and moved[side] >= least else ""
