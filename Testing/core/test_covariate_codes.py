import numpy as np
import pytest

from lpdssrep.cohort.design import design_for
from lpdssrep.cohort.members import Member
from lpdssrep.errors import InputError
from lpdssrep.io.tables.missing import suspect_values
from lpdssrep.io.tables.spellings import look_alikes

AGES = [74, 68, 80, 71, 66, 77, 83, 64, 79, 70, 72, 85, 69, 75]


def adjusted(cells, categorical=()):
    cells = [*cells] * (24 // len(cells))
    members = [Member(f"s{n}", "a.nii", "AB"[2 * n // len(cells)], covariates={"x": x}) for n, x in enumerate(cells)]
    return design_for(members, ["group"], ["x"], categorical)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (AGES, [999] * 6),
        (AGES, [-4]),
        (AGES, [0, 0]),
        (AGES, [-9, 888, 999.9]),
        (AGES, [720, 655, 810]),
        (range(8, 21), [-1]),
        ([0, 1] * 5, [9]),
        ([1, 2] * 5, [-1, 99]),
        ([0, 0.5, 1, 2], [-4]),
        ([-1.2, 0.3, -0.4, 1.9], [-999] * 3),
        ([*AGES, 88, 77], []),
        ([-1, 0, 1], []),
        ([-1, 1], []),
        ([0, 0, 0, 5, 9, 12, 30], []),
        ([-2, -1, 0, 1, 2, 3, 5], []),
    ],
)
def test_codes_are_found_however_many_subjects_have_them(values, codes):
    assert suspect_values(np.array([*values, *codes], dtype=float)) == sorted(set(codes))


def test_ordinary_measurements_are_seldom_suspected():
    rng = np.random.default_rng(5)
    columns = [np.round(rng.normal(*spread, 30)) for spread in [(70, 8), (14, 3), (0, 5), (100, 15)] * 50]
    assert sum(bool(suspect_values(column)) for column in columns) <= 4


def test_the_warning_names_each_code_and_its_subjects():
    assert "x is -4 for s15 and 999 for s0 and s16" in adjusted([999, *AGES, -4, 999]).warnings[0]


@pytest.mark.parametrize(
    "cells", [("M", "F", "Male", "female"), ("y", "No", "TRUE", "n"), ("Site 1", "site-2", "site_1", "Site2.")]
)
def test_sure_spellings_of_one_category_are_joined_and_told(cells):
    found = adjusted(cells)
    assert np.array_equal(found.two_groups.covariates, adjusted(cells[:2]).two_groups.covariates)
    assert "several spellings" in found.warnings[0]


@pytest.mark.parametrize(
    "pair", ["Siem Siemens", "Philips Phillips", "Zurich Zürich", "contorl control", "HC control", "M Male", "s1 s01"]
)
def test_doubtful_spellings_are_told(pair):
    assert "count as different categories" in adjusted([*pair.split(), "GE"]).warnings[0]


@pytest.mark.parametrize(
    "names",
    [
        "male,female",
        "AD,ADHD,ASD,MCI,EMCI,LMCI,CN",
        "siteA,siteB,site C,site1,site10",
        "I,II,III,type I,type II",
        "A+,A-,AB+,B+",
        "smoker,non-smoker,ex-smoker",
        "mild,moderate,mild to moderate",
        "e3/e3,e3/e4",
    ],
)
def test_distinct_categories_are_left_in_peace(names):
    assert look_alikes(names.split(",")) == []


def test_missing_values_among_categories_are_refused_or_told():
    for cells in (["M", "F", "N.A."], ["1.5", "2", "unknown"], ["a", "b", "-"]):
        with pytest.raises(InputError, match="has no value for s2"):
            adjusted(cells)
    assert "'Unknown' counts as a category" in adjusted(["M", "F", "Unknown"]).warnings[0]
    assert "'-9' counts as a category" in adjusted([1, 2, -9], ["x"]).warnings[0]
    assert adjusted(["+", "-"]).warnings == ()
