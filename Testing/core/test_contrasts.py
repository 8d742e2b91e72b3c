"""The linear model and its permutations, against independent programs."""

import numpy as np
import pytest
from scipy import stats

from levels import design_of
from lpdssrep.stats.inference.resampling import Searched, corrected

pd, smf = pytest.importorskip("pandas"), pytest.importorskip("statsmodels.formula.api")


@pytest.fixture
def table():
    rng = np.random.default_rng(0)
    person = np.repeat(np.arange(30), rng.integers(2, 5, 30))
    columns = {
        "person": person,
        "group": np.array(list("aabcb"))[person % 5],
        "age": rng.uniform(20, 80, 30)[person],
        "years": rng.uniform(0, 4, len(person)),
        "motion": rng.normal(size=len(person)),
    }
    return pd.DataFrame({**columns, "y": rng.normal(size=len(person)) * (1 + person % 3) + columns["years"]})


def estimates(table, test, covariates=()):
    design = design_of(test, covariates, **{name: table[name].tolist() for name in table if name != "y"})
    return [contrast.estimate(table["y"].to_numpy()) for contrast in design.contrasts]


@pytest.mark.parametrize(
    ("test", "covariates", "formula", "terms"),
    [
        ("age", ["motion", "group"], "age + motion + group", ["age"]),
        ("group", ["age"], "group + age", ["group[T.b]", "group[T.c]", "group[T.c] - group[T.b]"]),
        ("group:age", [], "group * age", ["group[T.b]:age", "group[T.c]:age", "group[T.c]:age - group[T.b]:age"]),
    ],
)
@pytest.mark.parametrize("repeated", [False, True])
def test_effects_between_people_are_those_of_statsmodels(table, test, covariates, formula, terms, repeated):
    table = table if repeated else table.drop_duplicates("person")
    means = table.groupby(["person", "group"], as_index=False).mean()
    theirs = smf.ols(f"y ~ {formula}", means).fit(cov_type="HC2").t_test(", ".join(terms))
    ours = estimates(table, test, covariates)
    assert [each.effect for each in ours] == pytest.approx(theirs.effect)
    assert [each.t for each in ours] == pytest.approx(np.ravel(theirs.tvalue))


@pytest.mark.parametrize(
    ("test", "formula", "terms"),
    [("years", "years", ["years"]), ("group:years", "years + years:group", ["years:group[T.b]", "years:group[T.c]"])],
)
def test_effects_within_people_are_those_of_a_model_with_an_intercept_for_each(table, test, formula, terms):
    model = smf.ols(f"y ~ C(person) + {formula}", table)
    theirs = model.fit(cov_type="cluster", cov_kwds={"groups": table["person"], "use_correction": False})
    ours = estimates(table, test)[: len(terms)]
    assert [each.effect for each in ours] == pytest.approx(theirs.params[terms].tolist())
    # Ours also allows for each person's leverage, which makes it a little larger.
    assert all(1 < each.effect / each.t / error < 1.25 for each, error in zip(ours, theirs.bse[terms]))


def test_two_groups_give_welchs_t_and_pairs_the_paired_t():
    values = np.random.default_rng(0).normal(size=30) * np.repeat([1, 3], [20, 10])
    welch = design_of("group", group=["a"] * 20 + ["b"] * 10).contrasts[0].estimate(values)
    assert welch.t == pytest.approx(stats.ttest_ind(values[20:], values[:20], equal_var=False).statistic)
    paired = design_of("side", side=["left", "right"] * 15, person=np.arange(30) // 2).contrasts[0].estimate(values)
    theirs, differences = stats.ttest_rel(values[1::2], values[::2]), values[1::2] - values[::2]
    assert (paired.t, paired.p, paired.low, paired.high) == pytest.approx((*theirs, *theirs.confidence_interval()))
    assert paired.standardized == pytest.approx(differences.mean() / differences.std(ddof=1))


def test_a_resampled_t_is_that_of_the_model_fitted_again(table):
    rows, rng = table.drop_duplicates("person"), np.random.default_rng(0)
    (contrast,) = design_of("age", ["motion"], age=rows["age"], motion=rows["motion"]).contrasts
    residuals, order, signs = rng.normal(size=(30, 4)), rng.permutation(30), rng.choice([-1.0, 1.0], 30)
    moved = np.empty_like(residuals)
    moved[order] = residuals * signs[:, None]
    assert contrast.resampled_t(residuals, order[None], signs[None])[0] == pytest.approx(contrast.estimate(moved).t)


@pytest.mark.parametrize("paired", [False, True])
def test_corrected_p_values_are_those_of_nilearn(paired):
    permuted_ols = pytest.importorskip("nilearn.mass_univariate").permuted_ols
    rng, second = np.random.default_rng(0), np.arange(40) % 2
    values = rng.normal(size=(40, 30)) + rng.normal(size=(40, 1)) + np.outer(second, np.linspace(0, 2.6, 30))
    if paired:
        design = design_of("side", side=np.where(second, "right", "left"), person=np.arange(40) // 2)
        tested, target = np.ones((20, 1)), values[1::2] - values[::2]
    else:
        design, tested, target = design_of("group", group=np.where(second, "b", "a")), second[:, None], values
    theirs = permuted_ols(tested, target, model_intercept=not paired, n_perm=5000, random_state=0, output_type="dict")
    (contrast,) = design.contrasts
    residuals = contrast.null_residuals(contrast.reduced(values), np.ones(len(contrast.people)))
    (ours,) = corrected([Searched(contrast, residuals, np.zeros(30, dtype=int))], np.ones(1), 5000, 0)
    assert ours.t == pytest.approx(theirs["t"][0])
    assert ours.p == pytest.approx(10 ** -theirs["logp_max_t"][0], abs=0.025)
    assert 3 < (ours.p < 0.05).sum() < 27
