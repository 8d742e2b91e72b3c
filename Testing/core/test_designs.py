"""Each kind of study finds its planted effect, and a design that can't be estimated is refused in words."""

import csv
import json
import sys

import numpy as np
import pytest

import lpdssrep
from levels import design_of
from lpdssrep import InputError, Member, StudyOptions
from lpdssrep.cli import main
from lpdssrep.cohort.design import design_for
from lpdssrep.report.columns import persons_of
from planted import dent, groups_with, person, scaled, scan, unchanged

PEAK_SHARE = (0.3, 1.0)


def study(dents, groups=None, people=None, **options):
    """Each row has a dent of so many mm on top, in front."""
    rng = np.random.default_rng(0)
    shapes = {name: person(rng) for name in people or range(len(dents))}
    fits = [scan(rng, shapes[name], dent(mm, 11, 1)) for name, mm in zip(people or range(len(dents)), dents)]
    return lpdssrep.compare(fits, groups, people=people, permutations=99, classify=False, **options)


def assert_found(result, mm, name):
    first = result.regions[0]
    assert (result.overall.p, first.change, first.contrast) == (0.01, "thinner" if mm < 0 else "thicker", name)
    assert first.section in (9, 10, 11)
    assert PEAK_SHARE[0] < first.effect / mm < PEAK_SHARE[1]


@pytest.mark.parametrize("slope", [-0.03, 0.03])
def test_a_number_has_effects_per_unit_and_the_mean_morphs_along_it(slope):
    ages = np.linspace(20, 80, 24)
    result = study(slope * (ages - 50), test="age", covariates={"age": ages})
    assert_found(result, slope, "for each unit of age")
    assert result.answer.startswith("Size or shape changes with age (p = 0.010).")
    assert (result.groups, result.global_test, result.partial, result.adjusted_for) == (
        ("age 26", "age 74"),
        None,
        (),
        (),
    )
    slope_of_volume = np.polyfit(ages, result.volumes, 1)[0]
    assert (result.effects[0].volume.effect, result.volume.difference) == pytest.approx(
        (slope_of_volume, 48 * slope_of_volume)
    )
    assert result.volume.low < result.volume.difference < result.volume.high
    assert result.morph(1).thicknesses[10] - result.morph(0).thicknesses[10] == pytest.approx(48 * slope, rel=0.2)


def test_three_groups_get_one_test_and_then_the_pairs():
    groups = np.repeat(["treated", "control", "untreated"], 10)
    result = study(-1.5 * (groups == "untreated"), groups, test="group")
    assert {effect.name: effect.p <= 0.05 for effect in result.effects} == {
        "in treated against control": False,
        "in untreated against control": True,
        "in untreated against treated": True,
    }
    assert {region.change for region in result.regions[:2]} == {"thinner"}
    assert result.mean("untreated").thicknesses[10] < result.mean("treated").thicknesses[10] - 1
    assert f"in treated against control, p = {result.effects[0].p:.3f}" in result.answer
    two = study(-1.5 * (groups == "untreated"), groups, test="group", between=("untreated", "treated"))
    assert_found(two, 1.5, "in treated against untreated")
    assert two.global_test.p <= 0.05


def test_slopes_are_compared_between_groups():
    ages, groups = np.tile(np.linspace(20, 80, 14), 2), np.repeat(["control", "patient"], 14)
    result = study(
        np.where(groups == "patient", -0.02, 0.02) * (ages - 50), groups, test="group:age", covariates={"age": ages}
    )
    assert_found(result, -0.04, "for each unit of age, and in patient against control")
    assert result.answer.startswith("The effect of age on size or shape differs with group")


@pytest.mark.parametrize(("column", "first", "second"), [("side", "left", "right"), ("visit", "pre", "post")])
def test_pairs_find_what_is_lost_among_people(column, first, second):
    cells, people = [second, first] * 10, [i // 2 for i in range(20)]
    given = {"sides": cells} if column == "side" else {"covariates": {column: cells}}
    result = study([-0.3, 0] * 10, people=people, test=column, **given)
    assert_found(result, -0.3, f"in {second} against {first}")
    assert (result.question.within, result.question.people, result.global_test) == ((column,), 10, None)
    assert "sign flips of whole people's residuals (seed" in result.methods
    assert study([-0.3, 0] * 10, cells).overall.p > 0.01


def test_patients_change_faster_with_unequal_visits():
    people = [i for i in range(20) for _ in range(1 + i % 4)]
    years = np.array([people[:row].count(name) for row, name in enumerate(people)], dtype=float)
    groups = np.where(np.array(people) < 10, "control", "patient")
    ages = {"years": years, "age": 60 + np.array(people) % 7 + years}
    result = study(
        years * np.where(groups == "patient", -0.5, -0.1), groups, people, test="years:group", covariates=ages
    )
    assert_found(result, -0.4, "for each unit of years, and in patient against control")
    assert result.answer.startswith("The effect of years on size or shape differs with group")
    assert "Volume alone, adjusted for age," in result.answer
    assert result.mean("with the effect").thicknesses[10] < result.mean("without the effect").thicknesses[10] - 0.5
    assert "5 people of 20 lacked the rows" in " ".join(result.notes)


def test_patients_are_more_asymmetric():
    groups, sides = np.repeat(["control", "patient"], 20), ["left", "right"] * 20
    result = study([0, 0.3] * 10 + [0, 0.9] * 10, groups, [i // 2 for i in range(40)], test="group:side", sides=sides)
    assert_found(result, 0.6, "in right against left, and in patient against control")


def test_a_persons_rows_count_once():
    fits, groups = groups_with(scaled(up=0.97), count=8)
    once = lpdssrep.compare(fits, groups, permutations=99, classify=False)
    thrice = lpdssrep.compare(fits * 3, groups * 3, people=list(range(16)) * 3, permutations=99, classify=False)
    assert (thrice.overall.p, thrice.effects[0].volume.p) == pytest.approx((once.overall.p, once.effects[0].volume.p))
    assert thrice.global_test is None
    assert thrice.profiles()["width"]["patient"].low == pytest.approx(once.profiles()["width"]["patient"].low)


@pytest.mark.parametrize(
    ("ids", "columns", "warned"),
    [
        ("s{half}_{side}", {}, True),
        ("sub-{half}_ses-{visit}", {}, True),
        ("s{row}", {"Subject ID": "{half}"}, True),
        ("s{row}", {"visit": "{visit}"}, True),
        ("s{row}_{side}", {"patient": "{side}"}, False),
        ("s{half}_{side}", {"Person": "{half}"}, False),
    ],
)
def test_repeated_people_without_the_column_are_a_warning(ids, columns, warned):
    rows = [{"row": i, "half": i // 2, "side": "LR"[i % 2], "visit": i % 2} for i in range(16)]
    members = [
        Member(
            ids.format(**row), "", "ab"[row["row"] // 8], covariates={k: v.format(**row) for k, v in columns.items()}
        )
        for row in rows
    ]
    assert any("seems to repeat people" in text for text in design_for(members, ["group"]).warnings) == warned


TWELVE = {"group": list("aaaaaabbbbbb"), "age": list(range(12)), "same": [1] * 12}
VISITS = {"person": [i // 2 for i in range(24)], "years": [0, 1] * 12, "age": [i // 2 + i % 2 for i in range(24)]}


@pytest.mark.parametrize(
    ("test", "covariates", "columns", "message"),
    [
        ("same", [], TWELVE, "same for every subject"),
        ("weight", [], TWELVE, "no covariate 'weight'"),
        ("side", [], TWELVE, "no sides to test"),
        ("age", ["months"], {**TWELVE, "months": [12 * age for age in range(12)]}, "can't be told from that of months"),
        ("years", ["age"], VISITS, "can't be told from that of age"),
        ("group:dose", [], {**TWELVE, "dose": [0] * 6 + list(range(6))}, "can't be told from the other terms"),
        ("dose", [], {**TWELVE, "dose": [0] * 11 + [5]}, "rests on a single person"),
        ("years", [], {key: cells[:8] for key, cells in VISITS.items()}, "Too few people"),
        ("site", [], {"site": list("abcdefghi") * 3}, "9 categories"),
        ("group", [], {**TWELVE, "person": [1, 1, 1, 2, 2, 2, 3, 4, 5, 6, 7, 8]}, "group a has too few subjects"),
        ("group", [], {**TWELVE, "person": ["", *range(11)]}, "person has no value for s0"),
    ],
)
def test_a_design_that_can_not_be_estimated_is_refused(test, covariates, columns, message):
    with pytest.raises(InputError, match=message):
        design_of(test, covariates, **columns)


def test_the_refusal_comes_before_any_file_is_read():
    members = [Member(f"s{i}", f"missing{i}.nii", covariates={"age": 70}) for i in range(8)]
    with pytest.raises(InputError, match="same for every subject"):
        lpdssrep.run_study(members, options=StudyOptions(test="age"))
    for wrong in ("a:b:c", "age:age", "person", "group:"):
        with pytest.raises(InputError, match="test must name a column"):
            StudyOptions(test=wrong)


def test_the_command_tests_a_column_of_a_table_without_groups_and_lists_who_lacks_a_value(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.setitem(sys.modules, "lpdssrep.report.html", None)
    rng, ages = np.random.default_rng(0), [*range(20, 80, 5), "NA"]
    rows = [
        (
            scan(rng, change=unchanged if age == "NA" else scaled(*[1.2 - age / 250] * 3))
            .save(tmp_path / f"s{i}.lpdssrep.json")
            .name,
            age,
        )
        for i, age in enumerate(ages)
    ]
    with (tmp_path / "cohort.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("path", "age"), *rows])
    command = [
        "study",
        str(tmp_path / "cohort.csv"),
        "-o",
        str(tmp_path / "out"),
        "--test",
        "age",
        "--permutations",
        "99",
    ]
    assert main(command) == 2
    assert "has no value for s12" in capsys.readouterr().err
    for extra, found in (([], True), (["--adjust-size"], False)):
        assert main([*command, "--drop-missing", *extra]) == 0
        summary = json.loads((tmp_path / "out/summary.json").read_text(encoding="utf-8"))
        assert (summary["overall"]["p"] <= 0.05) == bool(summary["regions"]) == found
        assert "Left out for a missing value: s12." in summary["notes"]


def test_sides_are_adjusted_for_where_people_have_both():
    # Half of the second group have only their right side, which is the larger in everyone.
    people, sides = [*np.arange(24) // 2, 12, 13, 14, 15], ["left", "right"] * 12 + ["right"] * 4
    design = design_of("group", group=["a"] * 16 + ["b"] * 12, side=sides, person=people)
    assert design.terms == ("side (categories left and right)",)
    assert design.contrasts[0].effect(np.array(sides) == "right") == pytest.approx(0, abs=1e-12)


def test_a_few_rescans_leave_age_between_people_and_a_few_visits_keep_years_within():
    people = [*range(20), *range(10)]
    ages = design_of("age", person=people, age=[20 + 3 * name + 0.2 * (row >= 20) for row, name in enumerate(people)])
    assert (ages.question.within, len(ages.contrasts[0].people)) == ((), 20)
    assert "differs mostly between people" in " ".join(ages.warnings)
    years = design_of("years", person=people[:26], years=[0] * 20 + [2] * 6)
    assert years.question.within == ("years",)
    assert "14 people of 20 lacked the rows" in " ".join(years.warnings)


@pytest.mark.parametrize(
    ("test", "columns", "warning"),
    [
        ("group", {"group": ["a"] * 8 + ["b"] * 8, "person": [*range(8)] * 2}, "more than one group"),
        ("time", {"time": ["before", "after"] * 8}, "seems to repeat people: it tests time"),
        ("age", {"group": ["a"] * 8 + ["b"] * 8, "age": list(range(16))}, "Add group to the covariates"),
    ],
)
def test_a_design_that_may_not_be_what_was_meant_is_a_warning(test, columns, warning):
    assert warning in " ".join(design_of(test, **columns).warnings)
    assert design_of("age", group=["a", "b"] * 8, age=list(range(16))).warnings == ()


def test_a_person_is_the_same_with_and_without_leading_zeros():
    names = [form.format(i) for i in range(8) for form in ("{}", "{:03}")]
    assert design_of("side", side=["left", "right"] * 8, person=names).question.people == 8


@pytest.mark.parametrize(
    ("test", "cells", "between", "name"),
    [
        (
            "visit",
            ["before", "during", "after", "Before", "during", "After"],
            ("before", "after"),
            "in after against before",
        ),
        ("visit", [1, 2, 3], ("3", "1"), "in 1 against 3"),
        ("group:visit", ["t0", "t1", "t2"], ("t0", "t2"), "in t2 against t0, and in b against a"),
    ],
)
def test_between_picks_two_values_of_a_tested_column_in_any_spelling(test, cells, between, name):
    visits = {"visit": (cells * 12)[:36]}
    result = study(
        [0, 0, 0] * 12,
        ["a"] * 18 + ["b"] * 18,
        [i // 3 for i in range(36)],
        test=test,
        covariates=visits,
        between=between,
    )
    assert ([effect.name for effect in result.effects], len(result.included)) == ([name], 24)
    with pytest.raises(InputError, match=r"No tested column has both .* visit has"):
        study([0] * 12, ["a", "b"] * 6, test=test, covariates={"visit": visits["visit"][:12]}, between=("x", "y"))


def test_a_tiny_slope_is_not_rounded_to_nothing():
    days = np.linspace(20, 80, 16) * 365
    answer = study(-0.03 * (days / 365 - 50), test="days", covariates={"days": days}).answer
    assert "e−5 mm" in answer
    assert "standard deviations for one of the tested number" in answer


def test_the_table_for_r_spells_each_person_one_way():
    names = [form.format(i) for i in range(6) for form in ("{}", "{:03}")]
    fits = groups_with(unchanged, count=6)[0]
    result = lpdssrep.compare(fits, people=names, sides=["left", "right"] * 6, test="side", permutations=19)
    assert persons_of(result) == [str(i // 2) for i in range(12)]
