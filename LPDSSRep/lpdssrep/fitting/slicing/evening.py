"""Letting each spoke and vein stand for the patch of surface around its tip.

On a rough surface a single ray may hit a bump or a pit, which the implied boundary then spreads over a whole patch.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array, unit
from ...model.boundary import implied_boundary, tip_averages
from ...model.skeleton import Skeleton
from ..geometry.solid import Solid

PASSES = 3
# Above 1, because a tip moves the middle of its patch more than the rim.
GAIN = 1.3
# A tip leaves the surface by at most this many grid steps, and this share of its spoke's or vein's length.
LARGEST_SHIFT = 0.7
LARGEST_SHARE = 0.2


def evened(solid: Solid, skeleton: Skeleton) -> Skeleton:
    """Spoke and vein lengths at which the implied boundary lies as much inside the surface as outside, everywhere."""
    up, cast_sheet, middle = unit(skeleton.up_tips - skeleton.tails), skeleton.sheet, skeleton.vein_frames + 1
    spokes, veins = np.array([skeleton.up_lengths, skeleton.down_lengths]), skeleton.vein_lengths
    # How each point of a vein moves when the vein grows by one, so that its points stay evenly spaced.
    growth = unit(np.gradient(cast_sheet, axis=1)) * np.linspace(-1, 1, 2 * middle + 1)[:, None]
    side = (np.arange(2 * middle + 1) > middle).astype(int)
    spoke_shifts, vein_shifts = np.zeros_like(spokes), np.zeros_like(veins)
    for _ in range(PASSES):
        at_tips, at_crest = tip_averages(skeleton, solid.distance(implied_boundary(skeleton)[0]))
        # Twins shift alike: shifting each on its own would gain little overlap, at the cost of symmetry.
        spoke_shifts = _limited(spoke_shifts - GAIN * at_tips.mean(axis=0), spokes)
        vein_shifts = _limited(vein_shifts - GAIN * at_crest, veins)
        sheet = cast_sheet + vein_shifts[:, side, None] * growth
        above, below = (spokes + spoke_shifts)[..., None] * up
        skeleton = replace(skeleton, sheet=sheet, up_tips=sheet[:, 1:-1] + above, down_tips=sheet[:, 1:-1] - below)
    return skeleton


def _limited(shifts: Array, lengths: Array) -> Array:
    limits = np.minimum(LARGEST_SHIFT, LARGEST_SHARE * lengths)
    return np.clip(shifts, -limits, limits)
