import numpy as np
import pytest
from scipy import stats

from lpdssrep.stats.design import Design
from lpdssrep.stats.effects import effects_of
from lpdssrep.stats.linear import Hotelling, t_test
from lpdssrep.stats.multiplicity import benjamini_hochberg, bonferroni

sm = pytest.importorskip("statsmodels.api")

LABELS = np.arange(25) >= 15


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def covariates(rng):
    return np.c_[40 + 5 * rng.normal(size=25) + 6 * LABELS, np.arange(25) % 2]


def test_the_t_test_agrees_with_scipy(rng):
    values = rng.normal(size=25) + LABELS
    found, expected = t_test(values, Design(LABELS)), stats.ttest_ind(values[LABELS], values[~LABELS])
    assert (found.t, found.p) == pytest.approx((expected.statistic, expected.pvalue))
    assert found.means == pytest.approx((values[~LABELS].mean(), values[LABELS].mean()))
    assert Hotelling(values[:, None, None], Design(LABELS)).p()[0] == pytest.approx(expected.pvalue)


def test_the_t_test_with_covariates_agrees_with_statsmodels(rng, covariates):
    values = rng.normal(size=25) + LABELS + 0.2 * covariates[:, 0]
    expected = sm.OLS(values, np.c_[LABELS, np.ones(25), covariates]).fit()
    found = t_test(values, Design(LABELS, covariates))
    assert (found.difference, found.p) == pytest.approx((expected.params[0], expected.pvalues[0]))
    assert (found.low, found.high) == pytest.approx(expected.conf_int()[0])
    assert found.means[0] == pytest.approx(expected.predict(np.r_[0, 1, covariates.mean(axis=0)])[0])


def test_hotelling_agrees_with_statsmodels(rng):
    from statsmodels.stats.multivariate import test_mvmean_2indep as two_samples

    values = rng.normal(size=(25, 3)) @ rng.normal(size=(3, 3)) + 0.5 * LABELS[:, None]
    expected = two_samples(values[LABELS], values[~LABELS]).pvalue
    assert Hotelling(values[:, None], Design(LABELS)).p()[0] == pytest.approx(expected)


def test_hotelling_with_covariates_agrees_with_mancova(rng, covariates):
    values = rng.normal(size=(25, 3)) + 0.5 * LABELS[:, None] + 0.1 * covariates[:, :1]
    table = sm.MANOVA(values, np.c_[LABELS, np.ones(25), covariates]).mv_test([("group", np.eye(4)[:1])])
    expected = table["group"]["stat"].loc["Hotelling-Lawley trace", "Pr > F"]
    assert Hotelling(values[:, None], Design(LABELS, covariates)).p()[0] == pytest.approx(expected)


def test_the_permutation_test_agrees_with_scipys_exact_one(rng):
    labels = np.arange(12) >= 7
    values = rng.exponential(size=12) + labels
    exact = stats.permutation_test(
        (values[labels], values[~labels]), lambda a, b: abs(a.mean() - b.mean()), alternative="greater"
    )
    found = Hotelling(values[:, None, None], Design(labels)).permutation_p(20000, seed=0)[0]
    assert found == pytest.approx(exact.pvalue, abs=0.005)


def test_a_feature_is_tested_only_in_the_dimensions_where_it_varies(rng):
    line = rng.normal(size=25) + LABELS
    coordinates = np.stack([np.outer(line, [0.6, 0.8, 0]), np.full((25, 3), 0.3)], axis=1)
    test = Hotelling(coordinates, Design(LABELS))
    assert test.dimensions.tolist() == [1, 0]
    assert test.p() == pytest.approx([stats.ttest_ind(line[LABELS], line[~LABELS]).pvalue, 1])
    assert test.permutation_p(99, seed=0)[1] == 1


def test_equal_values_give_no_difference():
    assert t_test(np.full(25, 1234.567), Design(LABELS)).p > 0.99


def test_adjustments_agree_with_statsmodels(rng):
    p = np.r_[rng.uniform(size=50) ** 3, 0.01, 0.01, 1.0]
    assert benjamini_hochberg(p) == pytest.approx(sm.stats.multipletests(p, method="fdr_bh")[1])
    assert bonferroni(p) == pytest.approx(sm.stats.multipletests(p, method="bonferroni")[1])


def test_exchangeable_residuals_keep_lengths_and_come_back(rng, covariates):
    design = Design(LABELS, np.c_[covariates, np.arange(25) == 3])
    rows = design.from_exchangeable(np.eye(21))
    assert rows @ rows.T == pytest.approx(np.eye(21))
    assert rows.T @ rows == pytest.approx(design.residuals(np.eye(25)))
    assert design.to_exchangeable(rows) == pytest.approx(np.eye(21))


def test_effects_are_named_and_measured(rng):
    tangents = np.zeros((25, 4, 3))
    tangents[:, 0, 0] = np.log(np.where(LABELS, 3, 4)) + rng.normal(0, 0.05, 25)
    tangents[:, 1, 0] = np.log(np.where(LABELS, 11, 10))
    tangents[LABELS, 2], tangents[LABELS, 3] = np.radians([0, 5, 0]), np.radians([3, 0, 4])
    effects, values = effects_of(["up_spoke_length", "vein_length", "frame", "frame"], tangents, Design(LABELS))
    assert [effect.change for effect in effects] == ["thinner", "wider", "twisted", "bent"]
    assert [effect.effect for effect in effects[1:]] == pytest.approx([1, 5, 5])
    assert effects[1].percent == pytest.approx(10)
    logs = sm.OLS(tangents[:, 0, 0], np.c_[LABELS, np.ones(25)]).fit()
    assert (effects[0].low, effects[0].high) == pytest.approx(np.exp(logs.params[1]) * np.expm1(logs.conf_int()[0]))
    assert values[-1, 1:] == pytest.approx([11, 5, 5])
