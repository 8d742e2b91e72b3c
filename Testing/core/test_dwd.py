import numpy as np
import pytest

from lpdssrep.stats import dwd
from lpdssrep.stats.design import Design
from lpdssrep.stats.diproperm import diproperm


def correlated(rng, subjects, columns):
    return rng.normal(size=(subjects, columns)) / np.arange(1, columns + 1) ** 0.5


@pytest.mark.parametrize(
    ("subjects", "second", "columns", "shift", "covariates"),
    [(30, 15, 60, 0.0, 0), (30, 8, 60, 0.3, 0), (50, 15, 4, 0.3, 0), (30, 10, 40, 0.2, 2)],
)
@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::FutureWarning")
def test_dwd_agrees_with_the_cone_solver_on_observed_and_shuffled_rows(subjects, second, columns, shift, covariates):
    oracle = pytest.importorskip("dwd.socp_dwd")
    rng = np.random.default_rng(0)
    labels = np.arange(subjects) < second
    design = Design(labels, rng.normal(size=(subjects, covariates)) + labels[:, None])
    rows = design.to_exchangeable(design.residuals(correlated(rng, subjects, columns) + shift * labels[:, None]).T).T
    span = dwd.Span.of(rows)
    orders = np.r_[[np.arange(len(rows))], design.shuffles(1, rng)]
    scores, converged = dwd.dwd_scores(span, design, orders)
    assert converged.all()
    for order, found in zip(orders, scores):
        data = design.from_exchangeable(rows[order].T).T
        direction = oracle.solve_dwd_socp(data, labels.astype(int), C=dwd.PENALTY / span.distance**2)[0]
        expected = data @ direction / np.linalg.norm(direction)
        assert np.linalg.norm(found - expected) < 1e-3 * np.linalg.norm(expected)


def test_a_clear_difference_gives_the_least_p_and_never_zero():
    rng = np.random.default_rng(0)
    labels = np.arange(30) < 12
    test = diproperm(correlated(rng, 30, 50) + labels[:, None], Design(labels), 199, seed=0)
    assert test.p == 1 / 200
    assert test.z > 5
    assert test.statistic == pytest.approx(test.scores[labels].mean() - test.scores[~labels].mean())


def test_permutations_that_repeat_the_groups_count_as_ties():
    labels = np.arange(6) < 3
    values = correlated(np.random.default_rng(0), 6, 20) + 10 * labels[:, None]
    assert diproperm(values, Design(labels), 2000, seed=0).p == pytest.approx(2 / 20, abs=0.02)


def test_the_seed_fixes_the_permutations():
    values, design = correlated(np.random.default_rng(0), 20, 30), Design(np.arange(20) < 8)
    first, again, other = (diproperm(values, design, 50, seed).permuted for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_problems_that_stop_short_are_counted(monkeypatch):
    monkeypatch.setattr(dwd, "MOST_STEPS", dwd.STEPS_BETWEEN_CHECKS)
    values = correlated(np.random.default_rng(0), 40, 30)
    assert diproperm(values, Design(np.arange(40) < 15), 20, seed=0).unconverged == 21
