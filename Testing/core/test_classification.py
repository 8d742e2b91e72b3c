from dataclasses import astuple

import numpy as np
import pytest

import lpdssrep
from cohorts import as_fit, skeleton, spokes_times, two_groups
from lpdssrep.stats.catalogue import catalogue_of
from lpdssrep.stats.classification import BASELINE, RIDGE, VOLUME, fold_values
from lpdssrep.stats.intervals import area_under_curve, wilson_interval
from lpdssrep.stats.options import StatisticsOptions
from lpdssrep.stats.sample import Sample

pytest.importorskip("sklearn")


def scores(fits, groups, **options):
    return {row.method: row for row in lpdssrep.compare(fits, groups, permutations=19, **options).classification}


def test_a_large_bump_is_classified_and_the_baseline_names_the_larger_group():
    rows = scores(*two_groups((20, 12), bump=3))
    assert list(rows) == ["KNN", "linear SVM", "radial SVM", "naive Bayes", RIDGE, VOLUME, BASELINE]
    assert rows["linear SVM"].kappa > 0.9
    assert rows["naive Bayes"].kappa > 0.9
    assert astuple(rows[BASELINE])[1:7] == (20 / 32, 0, 0, 1, 10, 0.5)
    assert rows[RIDGE].auc > 0.95 > rows[VOLUME].auc
    for row in rows.values():
        assert row.accuracy == pytest.approx((12 * row.sensitivity + 20 * row.specificity) / 32)
        assert row.accuracy_low < row.accuracy <= row.accuracy_high + 1e-12
        assert row.auc_low <= row.auc <= row.auc_high + 1e-12


def test_groups_that_differ_only_by_age_are_classified_by_chance_once_it_is_adjusted_for():
    rng, groups = np.random.default_rng(0), ["A", "B"] * 30
    ages = rng.normal(0, 1, 60) + 2.5 * (np.array(groups) == "B")
    fits = [as_fit(skeleton(rng, bump=0.5 * age + 1)) for age in ages]
    assert scores(fits, groups)["linear SVM"].kappa > 0.5
    assert max(row.kappa for row in scores(fits, groups, covariates={"age": ages}).values()) < 0.3


@pytest.mark.parametrize("method", ["tangent", "pns"])
def test_nothing_is_learned_from_the_test_fold(method):
    fits, others = two_groups()[0], two_groups(bump=4, seed=1, noise=0.2)[0]
    train, ages = np.arange(18), np.random.default_rng(0).normal(size=(24, 1))
    values = []
    for cohort, shift in ((fits, 0), ([*fits[:19], *others[19:]], 50)):
        sample = Sample.of([fit.features for fit in cohort])
        catalogue, covariates = catalogue_of(sample, evenly_spaced=True), ages + shift * (np.arange(24) > 18)[:, None]
        values.append(fold_values(sample, catalogue, covariates, train, StatisticsOptions(euclideanization=method)))
    assert values[0][:19] == pytest.approx(values[1][:19])
    assert values[0][19:] != pytest.approx(values[1][19:])


def test_small_groups_get_as_many_folds_as_they_have_subjects():
    assert {row.folds for row in scores(*two_groups((3, 3))).values()} == {3}


def test_rows_of_one_person_share_a_fold():
    # Each person's second row is a near copy of the first, which gives the group away if it is in the training fold.
    fits, groups = two_groups((12, 12), bump=0)
    copies = [as_fit(spokes_times(up=1.001)(fit.skeleton)) for fit in fits]
    assert scores(fits + copies, groups * 2)["linear SVM"].accuracy > 0.9
    together = scores(fits + copies, groups * 2, people=list(range(24)) * 2)
    assert max(row.accuracy for row in together.values()) < 0.75
    assert together[BASELINE].accuracy_low == pytest.approx(wilson_interval(0.5, 24)[0])


def test_the_intervals_agree_with_others_and_cover_the_truth():
    from sklearn.metrics import roc_auc_score
    from statsmodels.stats.proportion import proportion_confint

    assert wilson_interval(0.8, 40) == pytest.approx(proportion_confint(32, 40, method="wilson"))
    rng, truth = np.random.default_rng(0), np.arange(60) < 20
    draws = rng.normal(size=(400, 60)) + truth
    found = np.array([area_under_curve(draw, truth) for draw in draws])
    assert found[0, 0] == pytest.approx(roc_auc_score(truth, draws[0]))
    assert 0.92 < ((found[:, 1] < 0.7602) & (found[:, 2] > 0.7602)).mean() < 0.98
