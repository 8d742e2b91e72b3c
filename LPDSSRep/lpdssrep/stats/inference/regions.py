"""From the probes that stand out to regions, each told in a plain measure."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ...arrays import Array
from .contrast import Contrast
from .probes import BENT, LENGTH, LOCAL, OFFSET, STILL, THICKNESS, TIPS, TWISTED, WIDTH, Probe, Probes
from .resampling import Evidence
from .results import Region
from .sides import placed
from .turn_regions import measured_turn, turning_stretch

WORDS = {
    THICKNESS: ("thinner", "thicker"),
    WIDTH: ("narrower", "wider"),
    LENGTH: ("shorter", "longer"),
    OFFSET: ("smaller", "larger"),
    BENT: ("bent", "bent"),
    TWISTED: ("twisted", "twisted"),
}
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

    def found_among(families: Array) -> list[Found]:
        clusters = _clusters(probes, evidence, np.flatnonzero(families & (evidence.p <= alpha)))
        found = [_found(probes, contrast, evidence, own[0], [probes.all[index] for index in own]) for own in clusters]
        return sorted(found, key=lambda each: (each.region.p, -each.strength))

    of_tips = np.array([probe.family == TIPS for probe in probes.all])
    # A matched probe also answers to the surroundings of a change. Its plain measure does not.
    found = found_among(~of_tips)
    kept = [each for rank, each in enumerate(found) if each.confirmed or (rank == 0 and each.agrees)]
    if not kept:
        # Any large change displaces many tips, so they make regions only where nothing else tells the change.
        found += (by_tips := found_among(of_tips))
        kept = [each for each in by_tips if each.confirmed] or [
            _retold(probes, contrast, evidence, each) for each in found[:1]
        ]
    return [each for each in kept if not _is_told_by_its_parts(each.region, kept, probes, contrast)]


def _retold(probes: Probes, contrast: Contrast, evidence: Evidence, found: Found) -> Found:
    """Something differs, but not the measure that the probe suggests. One that does differ there takes its place."""
    index = int(np.lexsort((-evidence.strength, evidence.p))[0])
    peak = probes.all[index]
    if peak.family not in (LOCAL, TIPS):
        return found
    position = int(np.clip(peak.position or 0, 1, probes.shapes.rings.spokes))
    others = [replace(peak, measure=measure, position=position) for measure in (THICKNESS, WIDTH, LENGTH)]
    tried = [each for other in others if (each := _found(probes, contrast, evidence, index, [other])).confirmed]
    return max(tried, key=lambda each: abs(each.region.standardized), default=found)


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


def _clusters(probes: Probes, evidence: Evidence, significant: Array) -> Iterator[list[int]]:
    """The significant probes of one measure and sign that touch, the strongest first. A turn has one cluster."""
    by_kind: dict[tuple[str, bool], list[int]] = {}
    for index in significant[np.lexsort((-evidence.strength[significant], evidence.p[significant]))]:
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


def _found(probes: Probes, contrast: Contrast, evidence: Evidence, index: int, members: list[Probe]) -> Found:
    """The first of `members` is the peak, and has the evidence at `index`."""
    shapes, peak = probes.shapes, members[0]
    sign = 1 if evidence.t[index] > 0 else -1
    if peak.stretch:
        peak = replace(peak, stretch=turning_stretch(probes, contrast, peak))
    inside = _inside(probes, [peak, *members[1:]])
    if peak.stretch:
        values, toward, agrees, stands_out = measured_turn(probes, contrast, peak, sign)
    else:
        values, toward, stands_out = _length(probes, peak.measure, inside), "", True
    estimate = contrast.estimate(values)
    if not peak.stretch:
        agrees = sign * estimate.effect > STILL * shapes.rings.size
    rows = np.flatnonzero(inside.any(axis=1)) + shapes.first_section
    region = Region(
        change=WORDS[peak.measure][estimate.effect > 0],
        measure=peak.measure,
        effect=estimate.effect,
        low=estimate.low,
        high=estimate.high,
        unit="degrees" if peak.stretch else "mm",
        standardized=estimate.standardized,
        percent=float(100 * estimate.effect / values[contrast.baseline].mean())
        if peak.measure in (THICKNESS, WIDTH, LENGTH)
        else None,
        p=float(evidence.p[index]),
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
    return Found(placed(region, probes, contrast, peak, inside), float(evidence.strength[index]), agrees, confirmed)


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
