"""Where nothing is to be found, p-values must be uniform."""

import numpy as np
import pytest
from scipy import stats

from lpdssrep.stats.design import Design
from lpdssrep.stats.diproperm import diproperm
from lpdssrep.stats.linear import Hotelling

LABELS = np.arange(30) < 8


def assert_nominal(p):
    low, high = stats.binom.interval(0.999, len(p), 0.05)
    assert low <= (np.asarray(p) <= 0.05).sum() <= high
    assert np.mean(p) == pytest.approx(0.5, abs=0.025 + 3.3 * np.sqrt(1 / 12 / len(p)))


def aged(rng, columns):
    """An age that differs between the groups and changes every column, in data with heavy tails."""
    age = rng.normal(size=(len(LABELS), 1)) + 2 * LABELS[:, None]
    return rng.standard_t(5, (len(LABELS), columns)) + age * rng.normal(size=columns), age


def test_the_global_test_keeps_its_level_with_unequal_groups():
    rng = np.random.default_rng(0)
    assert_nominal([diproperm(rng.standard_t(5, (30, 200)), Design(LABELS), 19, seed).p for seed in range(200)])


def test_the_global_test_keeps_its_level_with_many_features_and_an_age_confounded_with_group():
    rng = np.random.default_rng(0)
    cohorts = [aged(rng, 1500) for _ in range(200)]
    assert_nominal([diproperm(values, Design(LABELS, age), 19, i).p for i, (values, age) in enumerate(cohorts)])
    assert all(diproperm(values, Design(LABELS), 19, 0).p == 0.05 for values, _ in cohorts[:5])


@pytest.mark.parametrize("dimensions", [1, 3])
def test_partial_tests_keep_their_level_with_an_age_confounded_with_group(dimensions):
    values, age = aged(np.random.default_rng(0), 3000 * dimensions)
    coordinates = values.reshape(len(LABELS), -1, dimensions)
    adjusted = Hotelling(coordinates, Design(LABELS, age))
    assert_nominal(adjusted.p())
    assert_nominal(adjusted.permutation_p(999, seed=0))
    assert (Hotelling(coordinates, Design(LABELS)).p() <= 0.05).mean() > 0.3
