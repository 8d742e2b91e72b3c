"""Letting each spoke stand for the patch of surface around its tip.

On a rough surface a single ray may hit a bump or a pit, which the implied boundary then spreads over a whole patch.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import unit
from ..model.boundary import implied_boundary, tip_averages
from ..model.skeleton import Skeleton
from .solid import Solid

PASSES = 2
# Above 1, because a tip moves the middle of its patch more than the rim.
GAIN = 1.3
# Twins take their common shift in full, and this share of the difference, which costs symmetry.
UNEQUAL = 0.4
# A tip leaves the surface by at most this many grid steps, and this share of its spoke's length.
LARGEST_SHIFT = 0.7
LARGEST_SHARE = 0.2


def evened(solid: Solid, skeleton: Skeleton) -> Skeleton:
    """Spoke lengths at which the implied boundary lies as much inside the surface as outside, around every tip."""
    up, tails = unit(skeleton.up_tips - skeleton.tails), skeleton.tails
    cast = np.array([skeleton.up_lengths, skeleton.down_lengths])
    limits, shifts = np.minimum(LARGEST_SHIFT, LARGEST_SHARE * cast), np.zeros_like(cast)
    for _ in range(PASSES):
        outside = np.array(tip_averages(skeleton, solid.distance(implied_boundary(skeleton)[0])))
        outside = UNEQUAL * outside + (1 - UNEQUAL) * outside.mean(axis=0)
        shifts = np.clip(shifts - GAIN * outside, -limits, limits)
        above, below = (cast + shifts)[..., None]
        skeleton = replace(skeleton, up_tips=tails + above * up, down_tips=tails - below * up)
    return skeleton
