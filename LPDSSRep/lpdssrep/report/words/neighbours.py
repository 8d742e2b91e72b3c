"""Neighbouring findings of one kind, gathered so that a reader meets each difference once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ...stats.partial import PartialTest

Region = tuple[PartialTest, ...]


def regions_of(findings: Sequence[PartialTest]) -> list[Region]:
    """Findings with the same kind and change that touch on the grid. Their order carries over, within and between."""
    if not findings:
        return []
    # A section's two veins meet at the spine, wherever their middles are.
    places = np.array([(row.section, 0 if row.kind == "vein_length" else row.position) for row in findings])
    names = np.array([f"{row.kind} {row.change}" for row in findings])
    patches = np.zeros(len(findings), dtype=int)
    for name in set(names):
        cells, occupied = tuple(places[names == name].T), np.zeros(places.max(axis=0) + 1)
        occupied[cells] = 1
        patches[names == name] = ndimage.label(occupied, np.ones((3, 3)))[0][cells]
    regions = defaultdict(list)
    for row, name, patch in zip(findings, names, patches):
        regions[name, patch].append(row)
    return [tuple(rows) for rows in regions.values()]
