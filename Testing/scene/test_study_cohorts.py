"""Building a cohort, and knowing what each of its rows stands for."""

import os
import pickle
from dataclasses import replace

import numpy as np
import pytest

from cohorts import two_groups
from lpdssrep import InputError, Settings, StudyOptions
from lpdssrep.study.anatomy import named_structure
from LPDSSRepGroupStatsLib.scene import gathering, store
from LPDSSRepGroupStatsLib.scene.cohort import Cohort, Row
from LPDSSRepGroupStatsLib.scene.covariates import withCovariatesFrom
from LPDSSRepGroupStatsLib.scene.design import controlsOf
from LPDSSRepGroupStatsLib.scene.freshness import changeSince, inputsRecord
from LPDSSRepGroupStatsLib.scene.orders import StudyOrder
from LPDSSRepGroupStatsLib.scene.samples import addPeople
from LPDSSRepGroupStatsLib.scene.store import readCohort
from LPDSSRepGroupStatsLib.scene.survey import survey
from LPDSSRepLib.scene.sources import snapshotOf
from LPDSSRepLib.scene.store import FitStore
from LPDSSRepLib.scene.subjects import subjectOf
from scene.scenes import add_label_map, erase_a_voxel, put_under_matrix
from scene.study_scenes import add_beans, bean, cohort_of, gathered

NAMES = Cohort().withRows(Row(name, group, path=name) for name, group in zip(("01", "02", "03"), "aab"))


@pytest.fixture
def cohort(scene):
    return cohort_of(add_beans(scene, "c", [0, 1]), add_beans(scene, "p", [2]), segment="hippocampus")


def statuses(scene, cohort):
    return [state.status for state in survey(scene, cohort)]


def give_fit(scene, node, **fields):
    subject, fit = subjectOf(node, "hippocampus"), two_groups((1, 0))[0][0]
    return FitStore(scene).put(replace(fit, **fields), subject, snapshotOf(subject).fingerprint())


def test_a_cohort_reads_back_from_the_scene_as_it_was_written(scene, cohort):
    cohort = cohort.edited([1], name='ü <b>"x";%', side="L", covariates={"age": "7"}, flips=("reverse",), include=False)
    store.writeCohort(scene, cohort)
    assert store.readCohort(scene) == cohort
    store.writeCohort(scene, cohort.without([0]).withRows([Row("file", "patient", path="/x.nii", label=(1, 2))]))
    assert [row.node for row in store.readCohort(scene).rows] == [cohort.rows[1].node, cohort.rows[2].node, None]


def test_a_cohort_of_a_newer_version_is_refused_and_never_overwritten(scene, cohort):
    store.writeCohort(scene, cohort)
    node = scene.GetFirstNodeByName("LPDSSRep cohort")
    node.SetAttribute(store.COHORT, "2")
    with pytest.raises(InputError, match="newer LPDSSRep"):
        store.readCohort(scene)
    store.writeCohort(scene, Cohort())
    assert "hippocampus" in node.GetParameter(store.DOCUMENT)


def test_adding_a_subject_twice_or_respelling_a_group_makes_nothing_new(cohort):
    assert cohort.withRows(cohort.rows) == cohort
    assert cohort.edited([0], group=" PATIENT").groups == {"patient": 2, "control": 1}


@pytest.mark.parametrize("change", [{"name": "02"}, {"name": ""}, {"side": "up"}])
def test_an_impossible_name_or_side_is_refused(change):
    with pytest.raises(InputError):
        NAMES.edited([0], **change)


def test_folders_that_lie_in_each_other_are_not_two_groups(scene, cohort):
    outer, inner = gathering.sceneFolders(scene)
    assert [row.group for row in gathering.rowsOfSceneFolders(scene, outer, inner)] == ["c", "c", "p"]
    scene.GetSubjectHierarchyNode().SetItemParent(inner, outer)
    with pytest.raises(InputError, match="share subjects"):
        gathering.rowsOfSceneFolders(scene, outer, inner)


def test_the_segment_is_chosen_for_the_user_only_when_there_is_no_doubt(cohort):
    cohort = replace(cohort, segment="")
    assert gathering.withObviousSegment(cohort).segment == ""
    for row in cohort.rows:
        row.node.GetSegmentation().RemoveSegment(subjectOf(row.node, "cube").segmentId)
    assert gathering.withObviousSegment(cohort).segment == "hippocampus"


def test_covariates_are_matched_by_name_whatever_the_order_and_the_decimal_mark(tmp_path):
    (tmp_path / "t.csv").write_text("age;who;Side\n71,5;03;R\n60;01;lh\n5;99;L\n", encoding="utf-8")
    cohort, remarks = withCovariatesFrom(NAMES, tmp_path / "t.csv")
    assert [(row.covariates.get("age"), row.side) for row in cohort.rows] == [
        ("60", "left"),
        (None, ""),
        ("71.5", "right"),
    ]
    assert remarks == ["The table has no row for 02."]


def test_a_table_of_covariates_says_whose_group_or_side_it_has_changed(tmp_path):
    (tmp_path / "t.csv").write_text("id,age,group,side\n01,70,A,L\n02,71,b,L\n03,72,b,L\n", encoding="utf-8")
    cohort, remarks = withCovariatesFrom(NAMES.edited([2], side="right"), tmp_path / "t.csv")
    assert [row.group for row in cohort.rows] == ["a", "b", "b"]
    assert remarks == ["The table has changed the group of 02.", "The table has changed the side of 03."]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("id,age\n01,1\n01,2", "twice"), ("id,age\nx,1", "No column"), ("id,age\n01,1,5", "more cells"), ("id", "header")],
)
def test_a_table_that_could_mislead_gives_no_covariates(tmp_path, text, cause):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        withCovariatesFrom(NAMES, tmp_path / "t.csv")


def test_a_subject_that_can_not_take_part_stops_the_run_until_it_is_left_out(scene, cohort):
    cohort.rows[0].node.GetSegmentation().RemoveSegment(subjectOf(cohort.rows[0].node, "hippocampus").segmentId)
    cohort = cohort.withRows([Row("gone", "patient"), Row("lost", "patient", path="/nowhere.nii")])
    assert statuses(scene, cohort) == ["no segment", "not fitted", "not fitted", "deleted", "file missing"]
    with pytest.raises(InputError, match=r"c0, gone and lost.*no segment named 'hippocampus'"):
        gathered(scene, cohort)
    members = gathered(scene, cohort.edited([0, 3, 4], include=False)).members
    assert [member.include for member in members] == [False, True, True, False, False]


def test_an_object_can_not_take_part_both_as_a_segment_and_as_its_fit(scene, cohort):
    fit_node = give_fit(scene, cohort.rows[0].node).node
    assert statuses(scene, cohort.withRows(gathering.rowsOfNodes([fit_node], "patient")))[-1] == "twice"


def test_the_label_chooses_the_object_in_label_maps_only(scene, tmp_path):
    mask, affine = bean(0)
    for name in ("a.nii", "b.seg.nrrd", "c.vtk"):
        (tmp_path / name).touch()
    rows = [Row("node", "x", add_label_map(scene, mask * 17, affine)), *gathering.rowsOfFiles(tmp_path)]
    members = gathered(scene, Cohort(segment="hippocampus", label="17").withRows(rows)).members
    assert members[0].source[0].sum() == mask.sum()
    assert [(m.label, m.segment) for m in members[1:]] == [((17,), None), (None, "hippocampus"), (None, None)]


def test_unguided_the_users_fits_are_used_as_they_are_and_others_only_save_a_sweep(scene, cohort):
    for row, fields in zip(cohort.rows, ({"review": "rejected"}, {"corrected": True}, {})):
        give_fit(scene, row.node, **fields)
    guided = gathered(scene, cohort)
    assert [isinstance(member.source, tuple) for member in guided.members] == [False, True, True]
    order = gathered(scene, cohort, independent=True)
    assert statuses(scene, cohort) == ["rejected", "corrected", "fitted"]
    assert (order.members[0].source.review, order.members[1].source.corrected) == ("rejected", True)
    assert isinstance(order.members[2].source, tuple)
    assert list(order.earlierFits) == ["p2"]
    assert gathered(scene, cohort, settings=Settings(sections=9), independent=True).earlierFits == {}


def test_a_reference_fits_the_objects_of_fit_nodes_again(scene, cohort):
    give_fit(scene, cohort.rows[0].node)
    fits = Cohort().withRows(gathering.rowsOfNodes([FitStore(scene).all()[0].node], "control"))
    for must_guide in (False, True):
        order = StudyOrder(scene, controlsOf(fits, "control", ()), StudyOptions(), mustGuide=must_guide)
        list(order.gather())
        assert isinstance(order.members[0].source, tuple) == must_guide


def test_a_review_of_a_segment_that_was_edited_since_is_neither_used_nor_passed_over(scene, cohort):
    give_fit(scene, cohort.rows[0].node, review="accepted")
    give_fit(scene, cohort.rows[1].node)
    for row in cohort.rows[:2]:
        erase_a_voxel(row.node, 1)
    assert statuses(scene, cohort) == ["fit out of date", "not fitted", "not fitted"]


CHANGES = {
    "a voxel": lambda scene, c: erase_a_voxel(c.rows[0].node, 1) or c,
    "a transform": lambda scene, c: put_under_matrix(c.rows[0].node, np.diag([2.0, 1, 1, 1])) and c,
    "a review": lambda scene, c: give_fit(scene, c.rows[0].node, review="accepted") and c,
    "a file": lambda scene, c: os.utime(c.rows[3].path, (0, 0)) or c,
    "a setting": lambda scene, c: store.parameterNode(scene).SetParameter("seed", "1") or c,
    "the segment": lambda scene, c: replace(c, segment="cube"),
    "the reference": lambda scene, c: replace(c, between=("patient", "control")),
    "an adjustment": lambda scene, c: replace(c, categorical=("age",)),
    "the test": lambda scene, c: replace(c, tested=("group", "age")),
    "equal volume": lambda scene, c: replace(c, adjustSize=True),
    "dropping": lambda scene, c: replace(c, dropMissing=True),
    "a person": lambda scene, c: c.withColumns(["Person"]),
    "a covariate": lambda scene, c: c.edited([0], covariates={"age": "1"}),
    "a group": lambda scene, c: c.edited([0], group="patient"),
    "a side": lambda scene, c: c.edited([0], side="left"),
    "a flip": lambda scene, c: c.edited([0], flips=("reverse",)),
    "an exclusion": lambda scene, c: c.edited([0], include=False),
    "a removal": lambda scene, c: c.without([0]),
}
NO_CHANGES = {
    "another segment": lambda scene, c: erase_a_voxel(c.rows[0].node, 0) or c,
    "an unused covariate": lambda scene, c: c.edited([0], covariates={"note": "x"}),
    "a node's name": lambda scene, c: c.rows[0].node.SetName("x") or c,
}


@pytest.mark.parametrize("what", [*CHANGES, *NO_CHANGES])
def test_a_result_goes_out_of_date_exactly_when_something_that_bears_on_it_changes(scene, cohort, tmp_path, what):
    (tmp_path / "file.vtk").touch()
    cohort = replace(cohort.withRows([Row("file", "patient", path=str(tmp_path / "file.vtk"))]), adjusted=("age",))
    record = inputsRecord(cohort, list(survey(scene, cohort)), {"seed": ""})
    cohort = {**CHANGES, **NO_CHANGES}[what](scene, cohort)
    assert bool(changeSince(record, scene, cohort, list(survey(scene, cohort)))) == (what in CHANGES)


def test_the_sample_people_tell_the_study_their_structure_and_side(scene, monkeypatch):
    monkeypatch.setattr("LPDSSRepGroupStatsLib.scene.samples.SAMPLE_COUNT", 1)
    addPeople(scene)
    for side in ("left", "right"):
        members = gathered(scene, replace(readCohort(scene), segment=f"{side} hippocampus")).members
        sent = pickle.loads(pickle.dumps(members))
        assert [named_structure(member, None) for member in sent] == [(True, side)] * 2
