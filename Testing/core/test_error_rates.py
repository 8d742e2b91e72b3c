"""Where nothing is to be found, p-values must be uniform."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from cohorts import skeleton
from lpdssrep.model.features import features_of
from lpdssrep.stats import comparison
from lpdssrep.stats.design import Design
from lpdssrep.stats.diproperm import diproperm
from lpdssrep.stats.euclideanization import vectorized
from lpdssrep.stats.linear import Hotelling
from lpdssrep.stats.options import StatisticsOptions
from lpdssrep.stats.sample import Sample

LABELS = np.arange(30) < 8
# Student's t with so few degrees of freedom has a variance, but no kurtosis.
TAILS = 4


def assert_nominal(p):
    low, high = stats.binom.interval(0.999, len(p), 0.05)
    assert low <= (np.asarray(p) <= 0.05).sum() <= high
    assert np.mean(p) == pytest.approx(0.5, abs=0.025 + 3.3 * np.sqrt(1 / 12 / len(p)))


@pytest.fixture(scope="module")
def population():
    """Skeletons whose features share a few modes of size, bend and twist, and whose deviations are multivariate t."""
    rng = np.random.default_rng(0)

    def subject(spread):
        wide = SimpleNamespace(normal=lambda mean, deviation, size=None: rng.normal(mean, spread * deviation, size))
        return features_of(skeleton(wide, sections=5, vein_frames=1))

    return Sample.of([subject(spread) for spread in np.sqrt(TAILS / rng.chisquare(TAILS, 300))])


def compared(sample, design, seed):
    """As a study does it: size removed, features Euclideanized and weighted, and every test."""
    options = StatisticsOptions(permutations=19, seed=seed, classify=False)
    volumes = sample.sizes**3
    return comparison.compare_sample(sample, volumes, design, options, evenly_spaced=True, progress=lambda *at: None)


def null_cohort(population, rng, confounded):
    """With `confounded`, the groups differ in an age that changes every length."""
    sample = population.subset(rng.choice(len(population), len(LABELS), replace=False))
    if not confounded:
        return sample, None
    age = rng.normal(size=(len(LABELS), 1)) + 2 * LABELS[:, None]
    growth = 0.1 * age * rng.normal(size=sample.lengths.shape[1])
    return replace(sample, lengths=sample.lengths * np.exp(growth), sizes=sample.sizes * np.exp(growth.mean(1))), age


def test_the_population_is_correlated_and_heavy_tailed(population):
    logs = np.log(population.lengths)
    assert np.median(np.corrcoef(logs.T)) > 0.4
    assert np.median(stats.kurtosis(logs)) > 1.5


@pytest.mark.parametrize("confounded", [False, True])
def test_a_whole_comparison_of_unequal_groups_keeps_its_error_rates(population, confounded):
    rng = np.random.default_rng(1)
    cohorts = [null_cohort(population, rng, confounded) for _ in range(120)]
    results = [compared(sample, Design(LABELS, age), seed) for seed, (sample, age) in enumerate(cohorts)]
    assert_nominal([result.global_test.p for result in results])
    assert_nominal([result.volume.p for result in results])
    assert np.mean([row.p <= 0.05 for result in results for row in result.partial]) == pytest.approx(0.05, abs=0.02)
    # Where every finding is false, the false discovery rate is the share of studies that have any.
    with_findings = sum(any(row.finding for row in result.partial) for result in results)
    assert with_findings <= stats.binom.ppf(0.999, len(results), StatisticsOptions().fdr)
    if confounded:
        assert all(compared(sample, Design(LABELS), 0).global_test.p == 0.05 for sample, _ in cohorts[:5])


def test_the_weighting_is_blind_to_the_groups(population, monkeypatch):
    """Permutations reuse the weights, so any that favoured the real groups would make p a little too small."""
    tested = []
    monkeypatch.setattr(comparison, "diproperm", lambda values, *rest: tested.append(values))
    for labels in (LABELS, LABELS[::-1]):
        compared(population.subset(np.arange(len(LABELS))), Design(labels), 0)
    np.testing.assert_array_equal(*tested)


def aged(rng, columns, factors=0):
    """An age that differs between the groups and changes every column, in heavy-tailed data with shared factors."""
    age = rng.normal(size=(len(LABELS), 1)) + 2 * LABELS[:, None]
    shared = rng.standard_t(TAILS, (len(LABELS), factors)) @ rng.normal(0, 0.2, (factors, columns))
    return rng.standard_t(5, (len(LABELS), columns)) + shared + age * rng.normal(size=columns), age


def test_the_global_test_keeps_its_level_with_many_features_and_an_age_confounded_with_group():
    def p(values, design, seed):
        residuals = design.residuals(values.reshape(len(LABELS), -1, 3))
        return diproperm(vectorized(residuals, residuals, levers), design, 19, seed).p

    rng = np.random.default_rng(0)
    levers, cohorts = rng.lognormal(0, 0.5, 500), [aged(rng, 1500, factors=5) for _ in range(200)]
    assert_nominal([p(values, Design(LABELS, age), i) for i, (values, age) in enumerate(cohorts)])
    assert np.mean([p(values, Design(LABELS), 0) == 0.05 for values, _ in cohorts[:20]]) >= 0.9


@pytest.mark.parametrize("dimensions", [1, 3])
def test_partial_tests_keep_their_level_with_an_age_confounded_with_group(dimensions):
    values, age = aged(np.random.default_rng(0), 3000 * dimensions)
    coordinates = values.reshape(len(LABELS), -1, dimensions)
    adjusted = Hotelling(coordinates, Design(LABELS, age))
    assert_nominal(adjusted.p())
    assert_nominal(adjusted.permutation_p(999, seed=0))
    assert (Hotelling(coordinates, Design(LABELS)).p() <= 0.05).mean() > 0.3
