"""The whole search: whether anything differs, and what."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..measures.shapes import Shapes
from ..options import StatisticsOptions
from .contrast import Contrast
from .probes import SHARES, Probes
from .regions import regions_in
from .resampling import corrected
from .results import Effect, Overall, Region


@dataclass(frozen=True, eq=False)
class Search:
    """`overall.p` is the least p of any probe, so there are regions exactly when it is significant."""

    overall: Overall
    regions: tuple[Region, ...]
    effects: tuple[Effect, ...]


def search(
    shapes: Shapes,
    contrasts: Sequence[Contrast],
    options: StatisticsOptions,
    with_size: bool = True,
    progress: Callable[[int, int], None] | None = None,
) -> Search:
    probes = Probes(shapes, with_size)
    searches = [probes.searched(contrast) for contrast in contrasts]
    evidence = corrected(searches, SHARES, options.permutations, options.seed, progress)
    found = [each for pair in zip(contrasts, evidence) for each in regions_in(probes, *pair, options.alpha)]
    smallest = {"mm": options.smallest_length, "degrees": options.smallest_angle}
    regions = [each.region for each in sorted(found, key=lambda each: (each.region.p, -each.strength))]
    measures = shapes.volumes, shapes.displacements, shapes.thicknesses, shapes.section_thicknesses, shapes.widths
    effects = tuple(
        Effect(contrast.name, float(own.p.min()), len(contrast.people), *map(contrast.estimate, measures))
        for contrast, own in zip(contrasts, evidence)
    )
    return Search(
        Overall(min(effect.p for effect in effects), options.permutations),
        tuple(region for region in regions if abs(region.effect) >= smallest[region.unit]),
        effects,
    )
