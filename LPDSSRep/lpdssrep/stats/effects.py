"""How large each difference is, and what to call it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, dot, length, unit
from .design import Design
from .linear import confidence_margin, estimates

# The words for a length that is less, and more, in the second group.
LENGTH_WORDS = {
    "up_spoke_length": ("thinner", "thicker"),
    "down_spoke_length": ("thinner", "thicker"),
    "vein_length": ("narrower", "wider"),
    "spine_length": ("shorter", "longer"),
    "size": ("smaller", "larger"),
}
# A frame's second axis runs along its spine or vein, so a turn about it is a twist.
TWIST_AXIS = 1


@dataclass(frozen=True)
class Effect:
    """Second group against first. Angles have no sign, no interval and no percentage."""

    change: str
    effect: float
    unit: str
    relative: float
    percent: float | None = None
    low: float | None = None
    high: float | None = None


def effects_of(kinds: list[str], tangents: Array, design: Design) -> tuple[list[Effect], Array]:
    """Effects of features with tangent coordinates (subjects, features, 3), and each subject's values.

    A subject's value is the length in mm, or its angle in degrees from the pooled mean along the groups' difference.
    """
    differences = design.difference(tangents)
    values = np.degrees(dot(tangents, unit(differences)))
    is_length = np.array([kind in LENGTH_WORDS for kind in kinds])
    values[:, is_length] = np.exp(tangents[:, is_length, 0])
    first, log_ratio, error = estimates(tangents[..., 0], design)
    margins = confidence_margin(design) * error
    effects = [
        _length_effect(kind, np.exp(first[i]), log_ratio[i], margins[i])
        if is_length[i]
        else _angle_effect(kind, differences[i])
        for i, kind in enumerate(kinds)
    ]
    return effects, values


def _length_effect(kind: str, first_mm: float, log_ratio: float, margin: float) -> Effect:
    low, effect, high = (first_mm * np.expm1(log_ratio + np.array([-margin, 0, margin]))).tolist()
    change = LENGTH_WORDS[kind][bool(log_ratio > 0)]
    return Effect(change, effect, "mm", float(abs(log_ratio)), float(100 * np.expm1(log_ratio)), low, high)


def _angle_effect(kind: str, difference: Array) -> Effect:
    angle = float(length(difference))
    if kind == "frame":
        change = "twisted" if 2 * difference[TWIST_AXIS] ** 2 > angle**2 else "bent"
    else:
        change = "bent" if kind == "connection_direction" else "tilted"
    return Effect(change, float(np.degrees(angle)), "degrees", angle)
