"""Correcting each structure's p-values for the other structures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..stats.multiplicity import holm
from .result import StructureResult


def corrected(structures: Sequence[StructureResult], alpha: float) -> Iterator[StructureResult]:
    """Structures without a study were not tested, and don't count."""
    own = [each.own_p for each in structures if each.own_p is not None]
    adjusted = iter(holm(np.array(own)).tolist())
    for each in structures:
        yield each if each.own_p is None else _corrected(each, each.own_p, next(adjusted), len(own), alpha)


def _corrected(structure: StructureResult, own_p: float, p: float, count: int, alpha: float) -> StructureResult:
    def likewise(within: float) -> float:
        # A structure that differs somewhere can still show false regions elsewhere, so it frees no share of the
        # level for further regions. Only the evidence that made `own_p` gets Holm's smaller factor.
        return p if within <= own_p else min(1.0, count * within)

    regions = (replace(region, p=likewise(region.p)) for region in structure.regions)
    return replace(
        structure,
        p=p,
        differs=p <= alpha,
        regions=tuple(region for region in regions if region.p <= alpha),
        changes=tuple(replace(change, p=likewise(change.own_p)) for change in structure.changes),
    )
