"""Where a bend or a twist lies, how large it is, and whether it is more than a trace of another change."""

from __future__ import annotations

import numpy as np

from ...arrays import Array, unit
from ..measures.turns import (
    SIDEWAYS,
    TWIST,
    UPWARD,
    stretches,
    turn_patterns,
    turns_elsewhere,
    turns_of,
    unexplained,
)
from .contrast import CLEAR_T, Contrast
from .probes import Probe, Probes

TOWARD = {SIDEWAYS: ("low", "high"), UPWARD: ("down", "up"), TWIST: ("left-handed", "right-handed")}
# A turn is put in one half of the spine if that turned this many times as far as the other.
ONE_PART_RATIO = 4.0


def turning_stretch(probes: Probes, contrast: Contrast, peak: Probe) -> tuple[int, int]:
    """The whole spine, unless the data show that one half of it turned and the rest did not."""
    rings, displacements = probes.shapes.rings, probes.shapes.displacements
    # The middle is left out: its turn and that of the two ends are too alike to be told apart.
    whole, first, _, last = stretches(rings)
    leads = {whole: CLEAR_T}
    for part in (first, last):
        own, rest = (turns(rings, displacements, part)[:, peak.turn] for turns in (turns_of, turns_elsewhere))
        if abs(contrast.effect(own)) >= ONE_PART_RATIO * abs(contrast.effect(rest)):
            leads[part] = abs(contrast.estimate(own - rest).t)
    return max(leads, key=leads.__getitem__)


def measured_turn(probes: Probes, contrast: Contrast, peak: Probe, sign: int) -> tuple[Array, str, bool, bool]:
    """Each subject's degrees along the effect; its sense; whether that is the probe's; and whether it stands out."""
    assert peak.stretch is not None
    shapes = probes.shapes
    rings, displacements = shapes.rings, shapes.displacements
    angles = turns_of(rings, displacements, peak.stretch)
    found, turns = contrast.estimate(angles), np.arange(3)
    # A bend's other component counts only if it is clear, since chance alone would add to the angle.
    effects = found.effect * (
        (turns == peak.turn) | ((turns + peak.turn == SIDEWAYS + UPWARD) & (np.abs(found.t) >= CLEAR_T))
    )
    way, main = unit(effects), int(np.abs(effects).argmax())
    # Uneven thinning also reads as a turn, and a large one where the object is strongly curved or round in section.
    # A face that moves alone shifts the middle by half as much, so a turn must be more than that too.
    spans = (
        rings.from_sections(shapes.widths.T)
        if main == SIDEWAYS
        else rings.from_spokes(np.moveaxis(shapes.thicknesses, 0, -1))
    )
    rivals = unexplained(rings, displacements, peak.stretch), (spans - rings.weights @ spans).T / 2
    rivalry = sum(rings.weights @ (rival.effect**2 - rival.error**2) for rival in map(contrast.estimate, rivals))
    stands_out = rings.weights @ (turn_patterns(rings, peak.stretch) @ effects) ** 2 >= rivalry
    toward = TOWARD[main][bool(effects[main] > 0)]
    return angles @ way, toward, bool(sign * effects[peak.turn] > 0), bool(stands_out)
