import csv
from dataclasses import replace

import numpy as np
import pytest

import lpdssrep
from lpdssrep import FitWarning, InputError, samples
from LPDSSRepLib.scene import corrections
from LPDSSRepLib.scene.orders import FitOrder
from LPDSSRepLib.scene.samples import addSegmentation
from LPDSSRepLib.scene.store import OUT_OF_DATE, VERSION, FitStore
from LPDSSRepLib.scene.subjects import subjectOf
from scene.scenes import erase_a_voxel, put_under_matrix

QUICK = {"degree_range": (3, 4)}
SHIFT = np.eye(4) + np.eye(4, k=3) / 10


@pytest.fixture(scope="module")
def made():
    return lpdssrep.fit(samples.hippocampus(), name="made", **QUICK)


def store_for(node, fit, segment=None):
    """As if `fit` had just come back from a worker."""
    order = FitOrder(FitStore(node.GetScene()), subjectOf(node, segment), fit.settings)
    order.arguments()
    return order.finish(replace(fit, source={}))


def test_a_fit_is_out_of_date_once_its_segment_loses_a_voxel(logic, made):
    node = logic.loadSample("hippocampus")
    fit = store_for(node, made).fit
    node.SetName("renamed")
    assert not logic.isOutOfDate(fit)
    erase_a_voxel(node)
    assert logic.isOutOfDate(fit)
    for use in (logic.fits, lambda: logic.show(fit)):
        with pytest.warns(FitWarning, match="edited or moved"):
            use()


def test_deleting_an_edited_input_leaves_its_fit_out_of_date(scene, logic, made):
    edited, untouched = logic.loadSample("hippocampus"), logic.loadSample("caudate")
    fits = [store_for(node, made) for node in (edited, untouched)]
    erase_a_voxel(edited)
    assert [stored.isOutOfDate() for stored in fits] == [True, False]
    scene.RemoveNode(edited)
    scene.RemoveNode(untouched)
    assert [stored.isOutOfDate() for stored in fits] == [True, False]


def test_editing_another_segment_leaves_a_fit_up_to_date(scene, logic, made):
    node = addSegmentation(scene, "two", {"a": samples.hippocampus(), "b": samples.caudate()})
    fit = store_for(node, made, "a").fit
    erase_a_voxel(node, 1)
    node.GetSegmentation().CollapseBinaryLabelmaps(False)
    assert not logic.isOutOfDate(fit)


@pytest.mark.parametrize("sample", ["hippocampus", "ellipsoid"])
def test_a_fit_is_out_of_date_while_its_input_is_moved(logic, made, sample):
    node = logic.loadSample(sample)
    fit = store_for(node, made).fit
    put_under_matrix(node, SHIFT)
    assert logic.isOutOfDate(fit)
    node.SetAndObserveTransformNodeID(None)
    assert not logic.isOutOfDate(fit)


def test_a_fit_is_out_of_date_once_a_point_of_its_model_moves(logic, made):
    node = logic.loadSample("ellipsoid")
    fit, points = store_for(node, made).fit, node.GetPolyData().GetPoints()
    points.SetPoint(1234, np.add(points.GetPoint(1234), 0.01))
    assert logic.isOutOfDate(fit)


def test_an_edit_or_a_deletion_during_the_fit_is_noticed(scene, logic, made):
    node = logic.loadSample("hippocampus")
    order = FitOrder(FitStore(scene), subjectOf(node), made.settings)
    order.arguments()
    erase_a_voxel(node)
    assert order.finish(made).isOutOfDate()
    scene.RemoveNode(node)
    with pytest.raises(InputError, match="deleted"):
        order.finish(made)
    with pytest.warns(FitWarning, match="edited or moved"):
        assert logic.fits() == [made]


def test_namesakes_get_names_of_their_own(logic, made):
    for _ in range(3):
        store_for(logic.loadSample("ellipsoid"), made)
    assert [fit.name for fit in logic.fits()] == ["made", "made_2", "made_3"]


def test_the_text_node_holds_the_whole_sweep(logic, made):
    stored = store_for(logic.loadSample("ellipsoid"), made)
    stored.node.SetText(stored.node.GetText().replace('"review": ""', '"review": "rejected"'))
    assert stored.fit.review == "rejected"
    np.testing.assert_array_equal(stored.fit.choose((3, 3)).skeleton.sheet, made.choose((3, 3)).skeleton.sheet)


def test_a_scene_from_a_newer_version_is_refused_in_words(logic, made):
    store_for(logic.loadSample("ellipsoid"), made).node.SetAttribute(VERSION, "2")
    with pytest.raises(InputError, match="newer LPDSSRep"):
        logic.fits()


def test_showing_a_changed_copy_stores_it_but_showing_the_same_skeleton_keeps_its_review(logic, made):
    stored = store_for(logic.loadSample("ellipsoid"), made)
    fit = stored.fit
    stored.write(replace(fit, review="accepted"))
    logic.show(fit)
    assert stored.status == "accepted"
    other = next(each.degrees for each in fit.candidates if each.valid and each.degrees != fit.degrees)
    logic.show(fit.choose(other))
    assert [each.degrees for each in logic.fits()] == [other]


def test_corrections_renumber_without_mirroring(made):
    turned, flipped = corrections.withHeadAndTailReversed(made), corrections.withUpAndDownSwapped(made)
    np.testing.assert_array_equal(turned.skeleton.spine, made.skeleton.spine[::-1])
    np.testing.assert_array_equal(turned.skeleton.up_tips, made.skeleton.up_tips[::-1, ::-1])
    np.testing.assert_array_equal(flipped.skeleton.spine, made.skeleton.spine)
    np.testing.assert_array_equal(flipped.skeleton.up_tips, made.skeleton.down_tips[:, ::-1])
    assert [(each.skeleton.mirrored, each.corrected) for each in (turned, flipped)] == [(False, True)] * 2


def test_an_exported_fit_that_is_out_of_date_says_so_and_is_no_longer_accepted(logic, made, tmp_path):
    node = logic.loadSample("hippocampus")
    fit = store_for(node, replace(made, review="accepted")).fit
    erase_a_voxel(node)
    saved, table = logic.export(fit, "table", tmp_path)
    assert (lpdssrep.load(saved).warnings, lpdssrep.load(saved).review) == ((OUT_OF_DATE,), "")
    (row,) = csv.DictReader(table.read_text(encoding="utf-8-sig").splitlines())
    assert (row["status"], row["reasons"]) == ("check", OUT_OF_DATE)


def test_a_name_cannot_take_an_export_out_of_its_folder(logic, made, tmp_path):
    stored = store_for(logic.loadSample("ellipsoid"), made)
    stored.node.SetName("../outside fit")
    (path,) = logic.export(stored.fit, "boundary", tmp_path / "in")
    assert path.resolve().parent == (tmp_path / "in").resolve()
    assert "outside" in path.name
