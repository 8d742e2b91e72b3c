"""Whole studies on skeletons made by formula."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import lpdssrep
from cohorts import BUMP_AT, as_fit, motion, paper_answer, skeleton, two_groups
from lpdssrep import FitError, InputError, Member, StudyOptions
from lpdssrep.model.features import MIRROR, features_of
from lpdssrep.model.goodness import Goodness
from lpdssrep.stats.euclideanization import vectorized

QUICK = {"permutations": 99, "classify": False}


def compare(fits, groups, **options):
    return lpdssrep.compare(fits, groups, **{**QUICK, **options})


def members(fits, groups, **changes):
    """`changes` give other fields for the subjects of those names."""
    return [replace(Member(fit.name, fit, group), **changes.get(fit.name, {})) for fit, group in zip(fits, groups)]


def p_values(result):
    return [row.p for row in result.partial]


def has_warning(result, words):
    return any(words in warning for warning in result.warnings)


@pytest.fixture(scope="module")
def cohort():
    return two_groups()


@pytest.fixture(scope="module")
def result(cohort):
    return compare(*cohort)


def test_a_bump_is_found_where_it_is_and_leads_the_answer(result):
    peak = result.findings[0]
    assert result.global_test.p == 0.01
    assert (peak.kind, peak.change, peak.section, peak.position) == ("up_spoke_length", "thicker", 2, 3)
    assert peak.low < 1.5 < peak.high + 0.1
    assert paper_answer(result).startswith("The groups patient and control differ in shape (p = 0.010")
    assert "in patient, the top (superior side) is thicker for its size by up to 1." in paper_answer(result)
    assert not result.warnings


def test_half_the_variance_is_shared_equally_and_half_goes_by_millimetres():
    spreads, levers = np.array([0.3, 0.01, 0.1, 0.0]), np.array([1.0, 10.0, 3.0, 1.0])
    residuals = np.array([1, -1] * 5)[:, None, None] * spreads[:, None] * [1, 0, 0]
    shares = vectorized(residuals, residuals, levers).var(axis=0) / 3
    assert shares == pytest.approx((1 / 3 + np.array([9, 1, 9]) / 19) / 2)


def test_without_a_difference_none_is_claimed():
    result = compare(*two_groups(bump=0))
    assert result.global_test.p > 0.05
    assert not result.findings
    assert paper_answer(result).startswith("No difference in shape was found")


def test_each_fact_is_tested_once(result):
    kinds = [row.kind for row in result.partial]
    assert (kinds.count("spine_length"), kinds.count("vein_length"), kinds.count("size")) == (1, 18, 1)
    assert "down_spoke_direction" not in kinds
    assert "up_spoke_direction" not in kinds, "these spokes never leave their normals"
    assert len({row.feature for row in result.partial}) == len(kinds)


def test_rows_hold_each_subjects_measurements(cohort):
    fits, _ = cohort
    result = compare(*cohort, analysis="size-and-shape")
    rows = {row.feature: row for row in result.partial}
    assert rows["spine_length"].values == pytest.approx([fit.skeleton.spine_length for fit in fits])
    assert rows["vein_length_s3_high"].values == pytest.approx([fit.skeleton.vein_lengths[3, 1] for fit in fits])
    row = rows["down_spoke_length_s2_p4"]
    assert row.values == pytest.approx([fit.skeleton.down_lengths[2, 3] for fit in fits])
    assert row.p == pytest.approx(stats.ttest_ind(*np.log(row.values).reshape(2, -1)).pvalue)
    assert result.volume.p == pytest.approx(stats.ttest_ind(*result.volumes.reshape(2, -1)).pvalue)


def test_size_is_removed_from_shape_and_tested_on_its_own():
    fits, groups = two_groups(bump=0)
    grown = [*fits[:12], *(as_fit(fit.skeleton.moved(np.diag([1.3, 1.3, 1.3, 1])), fit.name) for fit in fits[12:])]
    plain, shape = compare(fits, groups), compare(grown, groups)
    assert p_values(shape)[:-1] == pytest.approx(p_values(plain)[:-1])
    assert shape.size.p < 1e-6
    assert 100 + shape.size.percent == pytest.approx(1.3 * (100 + plain.size.percent))
    assert compare(grown, groups, analysis="size-and-shape").global_test.p == 0.01


def test_pose_and_side_change_nothing(cohort, result):
    rng, (fits, groups) = np.random.default_rng(1), cohort
    left = np.arange(24) % 3 == 0
    moved = [
        replace(fit, skeleton=fit.skeleton.moved(motion(rng) @ MIRROR).renumbered(swap_sides=True))
        if is_left
        else replace(fit, skeleton=fit.skeleton.moved(motion(rng)))
        for fit, is_left in zip(fits, left)
    ]
    moved[1] = moved[1].renumbered(reverse=True, swap_up_down=True)
    for options in ({"mirror": "auto"}, {"sides": np.where(left, "L", "R")}):
        again = compare(moved, groups, **options)
        assert p_values(again) == pytest.approx(p_values(result))
        assert again.global_test.z == pytest.approx(result.global_test.z, abs=1e-3)
        assert [subject.mirrored for subject in again.subjects] == left.tolist()
    assert p_values(compare(again.fits.values(), groups)) == pytest.approx(p_values(result))
    assert has_warning(compare(moved, groups), "Left and right look mixed: 8 subjects")
    assert has_warning(compare(moved, groups, sides=np.where(left | (np.arange(24) == 1), "L", "R")), "(s01)")


def test_sides_that_go_with_the_groups_get_a_warning(cohort):
    fits, groups = cohort
    fits = [*fits[:12], *(replace(fit, skeleton=fit.skeleton.moved(MIRROR)) for fit in fits[12:])]
    assert has_warning(compare(fits, groups), "Left and right are spread unevenly")


@pytest.mark.parametrize("option", [{"euclideanization": "pns"}, {"partial_test": "permutation"}])
def test_the_other_methods_find_the_same_bump(cohort, result, option):
    other = compare(*cohort, **option)
    assert other.findings[0].feature == result.findings[0].feature
    assert other.findings[0].bonferroni < 0.05
    assert other.global_test.p == 0.01
    assert stats.spearmanr(p_values(other), p_values(result))[0] > 0.9
    assert other.methods != result.methods


def test_a_smallest_effect_changes_the_findings_but_no_p_value(cohort, result):
    strict = compare(*cohort, smallest_length=1.0)
    assert p_values(strict) == p_values(result)
    assert 0 < len(strict.findings) < len(result.findings)
    assert all(row.effect >= 1 for row in strict.findings if row.unit == "mm")


def test_an_age_effect_passes_for_a_group_effect_unless_it_is_adjusted_for():
    rng, groups = np.random.default_rng(0), ["A"] * 24 + ["B"] * 16
    ages = rng.normal(60, 5, 40) + 9 * (np.array(groups) == "B")
    fits = [as_fit(skeleton(rng, bump=0.12 * (age - 60))) for age in ages]
    plain = compare(fits, groups)
    adjusted = compare(fits, groups, covariates={"age": ages, "sex": ["F", "m", "f", "M"] * 10})
    assert plain.findings[0].kind == "up_spoke_length"
    assert adjusted.global_test.p > 0.05
    assert not adjusted.findings
    assert adjusted.adjusted_for == ("age (linear)", "sex (categories F and m)")
    assert abs(adjusted.mean("B").up_lengths - adjusted.mean("A").up_lengths).max() < 0.25


def test_group_means_are_the_means_of_their_features(cohort):
    result, patients = compare(*cohort, analysis="size-and-shape"), [fit.features for fit in cohort[0][12:]]
    mean = features_of(result.mean("patient"))
    assert np.log(mean.up_lengths) == pytest.approx(np.log([f.up_lengths for f in patients]).mean(axis=0))
    directions = np.mean([f.connection_directions for f in patients], axis=0)
    assert mean.connection_directions == pytest.approx(directions, abs=2e-3)


def test_the_morph_runs_between_the_means_and_exaggerates(result):
    first, second = (np.log(result.mean(group).up_lengths) for group in result.groups)
    assert result.morph(0).sheet == pytest.approx(result.mean("control").sheet)
    assert np.log(result.morph(1, exaggeration=3).up_lengths) == pytest.approx(second + (second - first))


def test_the_first_mode_is_the_one_thing_that_varies():
    fits = [as_fit(skeleton(np.random.default_rng(0), bump=bump)) for bump in np.linspace(0, 1, 8)]
    result = compare(fits, ["A", "B"] * 4, analysis="size-and-shape")
    assert result.space.explained[0] > 0.99
    logs = np.log([fit.skeleton.up_lengths[2, 2] for fit in fits])
    assert np.log(result.mode(0, 1).up_lengths[2, 2]) == pytest.approx(logs.mean() + logs.std(ddof=1), abs=1e-3)


def test_the_boundary_map_peaks_on_top_of_the_bump(result):
    maps = result.boundary_maps()
    peak = maps.values["thickness_difference_mm"].argmax()
    assert maps.points[peak, 0] == pytest.approx(BUMP_AT[0], abs=1.5)
    assert maps.points[peak, 2] > 3
    assert maps.values["thickness_difference_mm"][peak] == pytest.approx(result.findings[0].effect)
    assert (maps.values["p"][peak], maps.values["finding"][peak]) == (result.findings[0].p, 1)


def test_everyone_is_listed_with_what_became_of_them(cohort):
    fits, groups = cohort
    poor, useless = Goodness(0.8, 0.9, 0.9, 0.9), Goodness(0.5, 0.9, 0.9, 0.9)
    changes = {
        "s00": {"include": False},
        "s01": {"source": replace(fits[1], review="rejected")},
        "s02": {"source": replace(fits[2], goodness=useless)},
        "s03": {"source": replace(fits[3], goodness=useless, review="accepted")},
        "s04": {"source": replace(fits[4], goodness=poor)},
        "s05": {"source": as_fit(skeleton(np.random.default_rng(5), noise=0.5))},
        "s06": {"group": "third"},
    }
    options = StudyOptions(between=("CONTROL", "patient"), **QUICK)
    result = lpdssrep.run_study(members(fits, groups, **changes), options=options)
    statuses = [subject.status for subject in result.subjects]
    assert statuses == ["excluded", "rejected", "failed", "check", "check", "check", "excluded"] + ["good"] * 17
    assert all(subject.reasons for subject in result.subjects[:7])
    assert "outlier" in result.subjects[5].reasons[0]
    assert len(result.global_test.scores) == len(result.included) == 20
    assert has_warning(result, "1 subject failed and took no part (1 of control): s02")


def test_a_flip_by_hand_outlasts_the_automatic_numbering(cohort):
    flipped = members(*cohort, s00={"flips": ("reverse", "swap_sides")})
    result = lpdssrep.run_study(flipped, options=StudyOptions(**QUICK))
    assert result.fits["s00"].skeleton.ends == pytest.approx(cohort[0][0].skeleton.ends[::-1])
    assert "by hand" in result.subjects[0].reasons[0]


def test_doubts_about_the_cohort_are_warnings(cohort):
    fits, groups = cohort
    assert has_warning(compare([*fits[:-1], fits[0]], groups), "exact copies of each other: (s00 and s00_2)")
    assert has_warning(compare([replace(f, warnings=("Odd.",)) for f in fits], groups), "24 of 24 fits are in doubt")
    assert has_warning(compare([replace(fits[0], software_version="0.0"), *fits[1:]], groups), "software version")
    assert has_warning(compare(fits[9:15], groups[9:15]), "no permutation test can give a p much below 0.1")
    ages = [-999, *range(50, 73)]
    assert has_warning(compare(fits, groups, covariates={"age": ages}), "age is -999 for s00")
    assert has_warning(compare(fits, groups, covariates={"site": [1, 2, 3] * 8}), "--categorical site")
    assert not compare(fits, groups, covariates={"drug": ["none", "some"] * 12}).warnings
    large = [replace(fit, volume=fit.volume * (1.5 + i)) for i, fit in enumerate(fits[12:18])]
    assert has_warning(compare([*fits[:12], *large], groups[:18]), "times as much in volume")
    noisy = two_groups((0, 6), bump=0, seed=1, noise=0.3)[0]
    assert has_warning(compare([*fits[:12], *noisy], groups[:18]), "The smaller group, patient, varies")


@pytest.mark.parametrize(
    ("groups", "options", "words"),
    [
        (["A"] * 24, {}, r"two groups, and the cohort has only A \(24\)"),
        (["A"] * 22 + ["B"] * 2, {}, "The group B has too few subjects"),
        (["A", "B", "C"] * 8, {}, "3 groups.*--between"),
        (["A", "B", "C"] * 8, {"between": ("A", "D")}, "No subject is in the group 'D'"),
        (["A", "B"] * 11, {}, "24 fits, but groups has 22"),
        (["A", "B"] * 11 + [float("nan")] * 2, {}, "s22 has no group"),
        (None, {"covariates": {"age": [50.0] * 3 + [float("nan")] + [60.0] * 20}}, "age has no value for s03"),
        (None, {"covariates": {"age": [*range(23), "7O"]}}, "for s23 it is '7O'"),
        (None, {"covariates": {"age": [f"{age} y" for age in range(24)]}}, "holds numbers"),
        (None, {"covariates": {"site": ["x", "y"] * 12}}, "site is identical to the group"),
        (None, {"covariates": {"site": [1, 2, 3, 4] * 6}, "categorical": ["site"]}, "site is identical to the group"),
        (None, {"covariates": {"site": ["x"] * 24}}, "the same for every subject"),
        (None, {"covariates": {"age": range(24), "months": range(0, 288, 12)}}, "months repeats what is in age"),
        (None, {"covariates": {"name": list("abcdefghijklmnopqrstuvwx")}}, "too few to adjust"),
        (None, {"categorical": ["site"]}, "no covariate 'site'"),
        (None, {"sides": ["L"] * 23 + [""]}, "but not s23"),
        (None, {"permutations": 0}, "permutations must be a whole number"),
        (None, {"permutation": 10}, "no option 'permutation'"),
    ],
)
def test_a_study_that_cannot_work_is_refused_with_the_cause(cohort, groups, options, words):
    with pytest.raises(InputError, match=words):
        compare(cohort[0], groups or ["A", "B"] * 12, **options)


def test_mixed_grids_and_copies_of_one_shape_are_refused(cohort):
    fits, groups = cohort
    with pytest.raises(InputError, match=r"different grids.*11 sections with 2 frames on each vein for odd"):
        compare([*fits[:-1], as_fit(skeleton(np.random.default_rng(0), sections=11), "odd")], groups)
    with pytest.raises(InputError, match="All subjects have the same shape"):
        compare([fits[0]] * 24, groups)


def test_too_many_failures_end_the_study_with_their_reasons(cohort):
    fits, groups = cohort
    with pytest.raises(FitError, match=r"(?s)10 subjects failed or had been rejected.*s00: Its fit was rejected"):
        compare([*(replace(fit, review="rejected") for fit in fits[:10]), *fits[10:]], groups)
