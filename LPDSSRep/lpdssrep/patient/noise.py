"""How much two segmentations of one unchanged structure differ.

The figures were measured on real structures with a simulated second rater, by `Testing/benchmarks/bench_patient.py`.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..stats.norms.measures import SURFACE, THICKNESS, WHOLE, WIDTH, Measures
from ..study.anatomy import LEAST_HUMAN_SIZE_MM

# 95% of differences in the volume, the length, the mean thickness and the mean width are within these ratios.
WHOLE_MARGINS = (0.05, 0.04, 0.04, 0.04)
# In mm: the same for one place of a map; and what the highest place of a whole map seldom passes.
MARGINS_MM = {SURFACE: 0.9, THICKNESS: 1.0, WIDTH: 1.5}
LIMITS_MM = {THICKNESS: 2.0, WIDTH: 3.0}
# The side of a cube with a human hippocampus's volume.
MEASURED_SIZE_MM = 15.0


def noise_scale(size: float, voxel_sizes: Sequence[Sequence[float] | None]) -> float:
    """The figures hold for people at 1 mm. They grow with coarser voxels, and shrink with a rodent's brain."""
    coarsest = max(float(np.cbrt(np.prod(sizes))) if sizes else 0.0 for sizes in voxel_sizes)
    return max(coarsest, 1.0 if size > LEAST_HUMAN_SIZE_MM else size / MEASURED_SIZE_MM)


def noise_margins(like: Measures, scale: float) -> Measures:
    local = {name: np.full_like(like[name], scale * margin) for name, margin in MARGINS_MM.items()}
    return {**local, WHOLE: np.log1p(WHOLE_MARGINS) * max(scale, 1.0)}


def noise_limits(like: Measures, scale: float) -> Measures:
    local = {name: np.full_like(like[name], scale * limit) for name, limit in LIMITS_MM.items()}
    return {**local, WHOLE: noise_margins(like, scale)[WHOLE]}
