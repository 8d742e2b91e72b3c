"""Whether a fit can be trusted, in words."""

from __future__ import annotations

from dataclasses import dataclass

from .goodness import Goodness

# Sound fits of hippocampi, caudates, putamina and thalami lie well above these.
LEAST_GOOD_COVERAGE = 0.85
LEAST_GOOD_SYMMETRY = 0.75
LEAST_GOOD_TIDINESS = 0.65
# Below this the model describes another shape than the object's.
LEAST_USABLE_COVERAGE = 0.7


@dataclass(frozen=True)
class Verdict:
    """`level` is "good", "check" or "failed"; `reasons` are sentences, and none means good."""

    level: str
    reasons: tuple[str, ...]


def verdict_of(goodness: Goodness, warnings: tuple[str, ...]) -> Verdict:
    reasons = []
    if goodness.coverage < LEAST_GOOD_COVERAGE:
        reasons.append(f"The model and the object overlap by only {goodness.coverage:.0%}.")
    if goodness.symmetry < LEAST_GOOD_SYMMETRY:
        reasons.append(f"The skeleton lies off the object's middle (symmetry {goodness.symmetry:.2f}).")
    if goodness.strict_tidiness < LEAST_GOOD_TIDINESS:
        reasons.append(f"The skeleton turns sharply somewhere (strict tidiness {goodness.strict_tidiness:.2f}).")
    reasons.extend(warnings)
    level = "failed" if goodness.coverage < LEAST_USABLE_COVERAGE else "check" if reasons else "good"
    return Verdict(level, tuple(reasons))
