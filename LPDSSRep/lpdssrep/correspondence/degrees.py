"""One pair of polynomial degrees for a whole cohort, chosen blind to the groups.

The best candidates of a sweep are nearly tied, so each subject's own best is partly chance, and would add noise.
Scores also creep up with the degrees long after the fit is good, as the sheet starts to follow every bump. Such a
sheet turns a local change of thickness into waves in the frames far around it, so a study wants the stiffest that fits.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..model.fit import Fit
from ..model.goodness import Goodness
from ..model.verdict import LEAST_USABLE_COVERAGE

Choice = tuple[tuple[int, int], str]  # degrees and slicing
Scores = Mapping[Choice, float]

# The mean score that each polynomial coefficient must earn. On hippocampi, those that follow the object's bending
# earn about 0.02 each, and those that follow its bumps about 0.001.
COEFFICIENT_COST = 0.004
# A pair may fail for this share of the cohort more than the safest pair does.
TOLERATED_EXCEPTIONS = 0.05
# A subject that can't have the pair counts as if its score were this much lower, far more than near ties differ.
EXCEPTION_COST = 0.2


def choice_of(fit: Fit) -> Choice:
    return fit.degrees, fit.slicing


def is_reviewed(fit: Fit) -> bool:
    """The user has worked on this fit, so it can be neither changed nor made again."""
    return bool(fit.corrected or fit.review)


def open_choices(fit: Fit, score: str, can_refit: bool) -> Scores:
    """The scores of the candidates that this subject could have. A corrected or accepted fit stays as it is."""

    def scored(goodness: Goodness) -> float:
        return float(goodness.as_dict()[f"score_{score}"])

    choices = {choice_of(fit): scored(fit.goodness)}
    if not is_reviewed(fit):
        for c in fit.candidates:
            if c.valid and c.goodness and c.goodness.coverage >= LEAST_USABLE_COVERAGE and (can_refit or c.skeleton):
                choices[c.degrees, c.slicing] = scored(c.goodness)
    return choices


def shared_choice(cohort: Sequence[Scores]) -> Choice:
    """Among the pairs that nearly everyone can have, the best on average after the cost of its coefficients."""
    choices = sorted({choice for scores in cohort for choice in scores})
    table = np.array([[scores.get(choice, np.nan) for choice in choices] for scores in cohort])
    exceptions = np.isnan(table).sum(axis=0)
    means = np.where(np.isnan(table), np.nanmax(table, axis=1, keepdims=True) - EXCEPTION_COST, table).mean(axis=0)
    coefficients = np.array([(sheet + 1) * (sheet + 2) // 2 + spine + 1 for (sheet, spine), _ in choices])
    eligible = exceptions <= exceptions.min() + TOLERATED_EXCEPTIONS * len(cohort)
    return choices[int(np.where(eligible, means - COEFFICIENT_COST * coefficients, -np.inf).argmax())]


def nearest_choice(scores: Scores, wanted: Choice) -> Choice:
    def distance(choice: Choice) -> tuple[bool, int, float]:
        return choice[1] != wanted[1], int(np.abs(np.subtract(choice[0], wanted[0])).sum()), -scores[choice]

    return min(scores, key=distance)
