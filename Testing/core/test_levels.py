"""The overall test holds its level, in every design and where the paper's tests do not."""

import numpy as np
import pytest
from scipy.stats import binom

import lpdssrep
from cohorts import as_fit, skeleton
from levels import design_of, mixtures, overall_p, unequal_alarms
from lpdssrep.stats.measures.shapes import shapes_of

STUDIES = 80
# A test whose level is 5% passes this in 995 of 1,000 draws. The benchmarks measure the levels closely.
MOST_ALARMS = binom.ppf(0.995, STUDIES, 0.05) / STUDIES


@pytest.fixture(scope="module")
def pool():
    rng = np.random.default_rng(0)
    fits = [as_fit(skeleton(rng, sections=7, vein_frames=1, noise=0.05)) for _ in range(60)]
    return shapes_of([fit.skeleton for fit in fits], np.array([fit.volume for fit in fits]))


def test_unequal_variances_skew_and_an_outlier_raise_at_most_8_percent_of_alarms(pool):
    rates = [unequal_alarms(pool, counts, 4, "skew outlier", STUDIES, 0) for counts in ((45, 15), (36, 24), (55, 5))]
    assert max(rates) <= MOST_ALARMS
    assert 0.01 < np.mean(rates) <= 0.08


def _visits(rng):
    people = np.repeat(np.arange(24), rng.integers(1, 5, 24))
    return people, np.round(rng.uniform(0, 4, len(people)), 2), np.where(people < 8, "patient", "control")


def _designs():
    """Each with what does change shape, for each row, though it is not what is tested."""
    rng = np.random.default_rng(0)
    ages, (people, years, groups) = np.round(rng.uniform(20, 80, 36), 1), _visits(rng)
    sides, pairs, thirds = ["left", "right"] * 18, np.arange(36) // 2, np.repeat(list("abc"), (18, 12, 6))
    head = ages + rng.normal(0, 12, 36)
    return {
        "age": (design_of("age", ["head"], age=ages, head=head), head / 10),
        "group": (design_of("group", group=thirds), np.zeros(36)),
        "group:age": (
            design_of("group:age", group=np.where(thirds == "a", "a", "b"), age=ages),
            ages / 10 + (thirds == "a"),
        ),
        "side": (design_of("side", side=sides, person=pairs), np.zeros(36)),
        "repeated rows": (design_of("group", group=groups, person=people), np.zeros(len(people))),
        "group:years": (
            design_of("group:years", group=groups, years=years, person=people),
            years + (groups == "patient"),
        ),
        "group:side": (
            design_of("group:side", group=np.where(pairs < 7, "a", "b"), side=sides, person=pairs),
            2 * (np.arange(36) % 2),
        ),
    }


@pytest.mark.parametrize("name", list(_designs()))
def test_each_design_holds_its_level_beside_effects_that_are_not_tested(pool, name):
    (design, other), rng, found = _designs()[name], np.random.default_rng(1), []
    for seed in range(STUDIES):
        own, noise, effect = (mixtures(rng, pool, n) for n in (design.people.max() + 1, len(other), 1))
        weights = own[design.people] + 0.3 * noise + 0.5 * (other - other.mean())[:, None] * effect
        found.append(overall_p(pool, weights, design, seed, permutations=39))
    assert np.mean(np.array(found) <= 0.05) <= MOST_ALARMS
    assert 0.35 < np.median(found) < 0.75


def test_the_papers_tests_are_warned_of_where_they_do_not_hold_their_level():
    def warnings_of(counts, noises):
        rng = np.random.default_rng(0)
        fits = [as_fit(skeleton(rng, noise=noise)) for noise in np.repeat(noises, counts)]
        groups = np.repeat(["control", "patient"], counts)
        return " ".join(lpdssrep.compare(fits, groups, permutations=19, classify=False).warnings)

    assert "The smaller group, patient, varies" in warnings_of((18, 12), (0.04, 0.08))
    assert "varies" not in warnings_of((18, 12), (0.08, 0.04)) + warnings_of((12, 12), (0.04, 0.08))
