"""How much two segmentations of one unchanged structure differ.

The figures were measured on real structures with a simulated second rater, by `Testing/benchmarks/bench_patient.py`.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..stats.norms.measures import SURFACE, THICKNESS, WHOLE, WIDTH, Measures
from ..study.anatomy import LEAST_HUMAN_SIZE_MM

# About 95% of differences in the volume, the length, the mean thickness and the mean width are within these ratios.
WHOLE_MARGINS = (0.11, 0.06, 0.08, 0.05)
# In mm: the same for one place of a map; and what the highest place of a whole map seldom passes.
MARGINS_MM = {SURFACE: 1.1, THICKNESS: 1.5, WIDTH: 2.0}
LIMITS_MM = {THICKNESS: 2.5, WIDTH: 3.0}
# The side of a cube with a human hippocampus's volume.
MEASURED_SIZE_MM = 15.0
# A thalamus, which is larger and rounder, differs this many times as much at one place.
MOST_BY_SIZE = 1.3


def noise_scales(size: float, voxel_sizes: Sequence[Sequence[float] | None]) -> tuple[float, float]:
    """For the millimetres and for the ratios. The figures hold for people at 1 mm, and grow with coarser voxels."""
    coarsest = max(float(np.cbrt(np.prod(sizes))) if sizes else 0.0 for sizes in voxel_sizes)
    by_size = float(np.clip(size / MEASURED_SIZE_MM, float(size > LEAST_HUMAN_SIZE_MM), MOST_BY_SIZE))
    return max(coarsest, by_size), max(coarsest, 1.0)


def noise_margins(like: Measures, scales: tuple[float, float]) -> Measures:
    local = {name: np.full_like(like[name], scales[0] * margin) for name, margin in MARGINS_MM.items()}
    return {**local, WHOLE: np.log1p(WHOLE_MARGINS) * scales[1]}


def noise_limits(like: Measures, scales: tuple[float, float]) -> Measures:
    local = {name: np.full_like(like[name], scales[0] * limit) for name, limit in LIMITS_MM.items()}
    return {**local, WHOLE: noise_margins(like, scales)[WHOLE]}
