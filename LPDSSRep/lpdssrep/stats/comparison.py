"""The paper's tests of two groups of corresponding skeletons."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .catalogue import STILL, catalogue_of
from .design import Design
from .diproperm import GlobalTest, diproperm
from .euclideanization import chart_of, levers_of, scalar_coordinates, spreads, vectorized
from .linear import ScalarTest, t_test
from .options import StatisticsOptions
from .outliers import outlier_scores
from .partial import PartialTest, partial_tests
from .sample import Sample

Progress = Callable[[str, int, int], None]


@dataclass(frozen=True, eq=False)
class Comparison:
    """`variance_ratio` is the second group's over the first's."""

    global_test: GlobalTest
    volume: ScalarTest
    partial: tuple[PartialTest, ...]
    outlier_scores: Array
    variance_ratio: float


def compare_sample(
    sample: Sample,
    volumes: Array,
    design: Design,
    options: StatisticsOptions,
    *,
    evenly_spaced: bool,
    progress: Progress,
    spaced_by_template: bool = False,
) -> Comparison:
    if options.analysis == "shape":
        sample = sample.without_size()
    catalogue = catalogue_of(sample, evenly_spaced=evenly_spaced, spaced_by_template=spaced_by_template)
    tangents = coordinates = chart_of(sample, catalogue, "tangent").coordinates(sample)
    if options.euclideanization != "tangent":
        coordinates = chart_of(sample, catalogue, options.euclideanization).coordinates(sample)
    residuals = design.residuals(coordinates)
    if spreads(residuals).max() <= STILL:
        raise InputError(
            "All subjects have the same shape, so there is nothing to test. Check that the cohort names different "
            "objects; if they differ only in size, choose the size-and-shape analysis."
        )
    values = vectorized(residuals, residuals, levers_of(sample, catalogue))
    global_test = diproperm(
        values,
        design,
        options.permutations,
        options.seed,
        lambda done: progress("Permuting", done, options.permutations),
    )
    size = scalar_coordinates(np.log(sample.sizes))
    partial = partial_tests(catalogue, np.hstack([coordinates, size]), np.hstack([tangents, size]), design, options)
    return Comparison(
        global_test,
        t_test(volumes, design),
        partial,
        outlier_scores(values),
        variance_ratio(values, design.second),
    )


def variance_ratio(values: Array, second: Array) -> float:
    first_variance, second_variance = (values[rows].var(axis=0, ddof=1).mean() + STILL**2 for rows in (~second, second))
    return float(second_variance / first_variance)
