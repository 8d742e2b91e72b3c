"""Designs other than two groups, from a cohort in the scene and from the console."""

from dataclasses import replace

import pytest

import lpdssrep
from cohorts import two_groups
from LPDSSRepGroupStatsLib.logic import LPDSSRepGroupStatsLogic
from LPDSSRepGroupStatsLib.scene.cohort import Cohort, Row
from LPDSSRepGroupStatsLib.scene.covariates import withoutColumn
from LPDSSRepGroupStatsLib.scene.design import previewOf
from LPDSSRepGroupStatsLib.scene.freshness import changeSince, inputsRecord
from LPDSSRepGroupStatsLib.scene.survey import survey
from scene.study_scenes import add_fit_nodes

AGES = [50 + 7 * i % 23 for i in range(12)]
PEOPLE, VISITS = list(range(6)) * 2, ["pre"] * 6 + ["post"] * 6
DESIGNS = {
    "a number": {"covariates": {"age": AGES}, "test": "age", "adjust_size": True},
    "three groups": {"groups": list("aaaabbbbcccc"), "test": "group"},
    "two of three": {"groups": list("aaaabbbbcccc"), "between": ("c", "a")},
    "visits": {"people": PEOPLE, "covariates": {"visit": VISITS}, "test": "visit", "between": ("post", "pre")},
    "a gap": {"groups": list("ab") * 6, "covariates": {"age": [None, *AGES[1:]]}, "drop_missing": True},
    "slopes": {"groups": list("ab") * 6, "covariates": {"age": AGES}, "test": "group:age"},
}


@pytest.mark.filterwarnings("ignore::lpdssrep.FitWarning")
@pytest.mark.parametrize("design", DESIGNS)
def test_the_console_answers_as_the_library_does_and_shows_it(scene, design):
    logic, options = LPDSSRepGroupStatsLogic(scene), {**DESIGNS[design], "permutations": 39, "classify": False}
    found = logic.study([node for nodes in add_fit_nodes(scene, (6, 6)) for node in nodes], **options)
    expected = lpdssrep.compare(two_groups((6, 6))[0], **options)
    assert (found.answer, found.groups, found.notes) == (expected.answer, expected.groups, expected.notes)
    logic.show(found, measure="width", contrast=len(found.effects) - 1)
    assert scene.GetFirstNodeByName("Width difference").GetDisplayVisibility()
    assert (scene.GetFirstNodeByName("Global plot") is None) == (found.global_test is None)


def cohort_with(groups, **columns):
    cells = [{name: str(column[i]) for name, column in columns.items()} for i in range(12)]
    return Cohort().withRows(Row(f"s{i}", groups[i].strip(), path=f"{i}", covariates=cells[i]) for i in range(12))


@pytest.mark.parametrize(
    ("cohort", "words"),
    [
        (cohort_with(" " * 12, age=AGES), "No subject has a group"),
        (cohort_with("aaaaabbbbbcc"), "The group c has too few subjects"),
        (replace(cohort_with("ab" * 6, site="xy" * 6), adjusted=("site",)), "site"),
        (replace(cohort_with("ab" * 6, age=[7] * 12), tested=("age",)), "the same for every subject"),
        (replace(cohort_with("ab" * 6, age=["", *AGES[1:]]), tested=("age",)), "no value for s0"),
    ],
)
def test_a_design_that_can_not_be_estimated_is_said_before_any_run(cohort, words):
    assert words in previewOf(cohort).problem


def test_the_preview_says_who_is_dropped_and_how_people_count():
    cohort = replace(cohort_with(" " * 12, age=["", *AGES[1:]], person=PEOPLE), tested=("age",), dropMissing=True)
    problem, _, notes, has_gaps = previewOf(cohort)
    assert (problem, has_gaps, notes[-1]) == ("", True, "Left out for a missing value: s0.")
    assert "Each person counts once" in notes[0]
    visits = replace(cohort_with(" " * 12, years=["0"] * 6 + ["1"] * 6, person=PEOPLE), tested=("years",))
    assert "within people" in previewOf(visits)[2][0]
    assert (cohort.variables, withoutColumn(cohort, "age").tested) == (("age",), ("group",))


@pytest.mark.parametrize("column", ["age", "person"])
def test_a_cell_of_the_tested_column_or_the_person_outdates_a_result(scene, column):
    cohort = replace(cohort_with(" " * 12, age=AGES, person=PEOPLE), tested=("age",))
    states = list(survey(scene, cohort))
    record = inputsRecord(cohort, states, {})
    assert changeSince(record, scene, cohort, states) == ""
    assert "about s3" in changeSince(record, scene, cohort.edited([3], covariates={column: "1"}), states)
