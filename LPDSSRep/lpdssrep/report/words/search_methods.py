"""The overall test and the regions, as sentences of a methods paragraph."""

from __future__ import annotations

from collections.abc import Iterator

from ...study.result import StudyData
from ...words import counted, listing


def search_sentences(result: StudyData) -> Iterator[str]:
    options, question = result.options, result.question
    scaled = "scaled to one volume and " * options.adjust_size
    yield (
        f"The spoke tips were {scaled}aligned rigidly, and we measured the surface's displacement from the mean, "
        "thickness, width, length, and bend and twist summed over stretches of the spine."
    )
    adjusted = f", adjusted for {', '.join(result.adjusted_for)}," * bool(result.adjusted_for)
    if question.within:
        yield (
            "Each person contributed their own slope or difference in "
            f"{listing(question.within)}, weighted by its precision."
        )
    elif question.people < len(result.included):
        yield "Each person contributed the mean of their rows."
    yield (
        f"One linear model{adjusted} with heteroscedasticity-consistent (HC2) standard errors was fitted to these "
        "measures, to each tip's displacement, and to matched filters for local change, bend, twist"
        f"{'' if options.adjust_size else ' and size'} that discount the cohort's main modes of variation."
    )
    yield (
        "The volumes' own p-value came from the same model, which for two groups without covariates is Welch's t-test."
    )
    flips_only = set(question.within) == set(question.variables)
    resampling = (
        f"{options.permutations:,} sign flips of whole people's residuals"
        if flips_only
        else f"{options.permutations:,} permutations (Freedman and Lane, 1983) and as many sign flips of "
        "whole people's residuals, of which the larger p was kept"
    )
    contrasts = f" and {counted(len(result.effects), 'contrast')}" * (len(result.effects) > 1)
    yield (
        f"The family-wise error over all places and measures{contrasts} was held at {options.alpha:g} by the largest "
        f"statistic in {resampling} (seed {options.seed})."
    )
    yield (
        "Neighbouring significant places formed regions, whose effects and 95% "
        "intervals are not corrected for that choice."
    )
    if options.smallest_length or options.smallest_angle:
        yield f"Regions below {options.smallest_length:g} mm or {options.smallest_angle:g}° were not reported."
