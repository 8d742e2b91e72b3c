"""Comparing nodes, keeping the result in the scene, and drawing it."""

import base64
import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import cKDTree
from vtkmodules.util.numpy_support import vtk_to_numpy

import lpdssrep
from cohorts import BUMP_AT, two_groups
from lpdssrep import FitWarning, InputError, Settings
from lpdssrep.correspondence import identity_of
from LPDSSRepGroupStatsLib.jobs import packing, tasks
from LPDSSRepGroupStatsLib.jobs.progress import StageProgress
from LPDSSRepGroupStatsLib.logic import LPDSSRepGroupStatsLogic
from LPDSSRepGroupStatsLib.scene import store
from LPDSSRepGroupStatsLib.scene.pieces import meanPieces
from LPDSSRepGroupStatsLib.scene.view import View
from LPDSSRepLib.scene.samples import addModel
from scene.scenes import model_named, node_classes, points_of
from scene.study_scenes import add_beans, add_fit_nodes, cohort_of, gathered

QUICK = {"permutations": 99, "classify": False}


@pytest.fixture
def stats(scene):
    return LPDSSRepGroupStatsLogic(scene)


@pytest.fixture(scope="module")
def result():
    return lpdssrep.compare(*two_groups((10, 10)), **QUICK)


def test_the_console_gives_the_librarys_numbers_with_a_as_the_reference(scene, stats):
    controls, patients = add_fit_nodes(scene)
    fits, groups = two_groups((10, 10))
    ages, before = np.random.default_rng(0).uniform(50, 80, 20), node_classes(scene)
    found = stats.compare(patients, controls, covariates={"age": ages}, **QUICK)
    expected = lpdssrep.compare(
        fits[10:] + fits[:10], groups[::-1], covariates={"age": ages}, between=("patient", "control"), **QUICK
    )
    assert [(row.p, row.effect) for row in found.partial] == [(row.p, row.effect) for row in expected.partial]
    assert (found.groups, found.findings[0].change) == (("A", "B"), "thinner")
    assert node_classes(scene) == before


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda s, a, b: s.compare(a[0], b), "must be a list"),
        (lambda s, a, b: s.compare(["name"], b), "not a str"),
        (lambda s, a, b: s.compare(a, b), "2 segments. Choose one"),
        (lambda s, a, b: s.compare(a, b, "amygdala"), "no segment named 'amygdala'"),
        (lambda s, a, b: s.compare(a, [*b, a[0]], "hippocampus"), "the same object as c0"),
        (lambda s, a, b: s.compare(a, b[:2], "hippocampus"), "too few subjects"),
        (lambda s, a, b: s.compare(a, [], "hippocampus"), "needs two groups"),
        (lambda s, a, b: s.compare(a, b, "hippocampus", sides=["left"]), "6 nodes, but sides has 1"),
        (lambda s, a, b: s.compare(a, b, "hippocampus", groups=("x", "X")), "two different groups"),
        (lambda s, a, b: s.compare(a, b, "hippocampus", mirrror="auto"), "no option 'mirrror'"),
        (lambda s, a, b: s.study([*a, *b], "hippocampus", test="age"), "no covariate 'age'"),
        (lambda s, a, b: s.study([*a, *b], "hippocampus", groups="aaabbb"), "groups must be a list"),
        (lambda s, a, b: s.study([*a, *b], "hippocampus", groups=list("aaabbb"), between=("a", "c")), "group 'c'"),
        (lambda s, a, b: s.show("result"), "not a str"),
    ],
)
def test_a_wrong_call_is_told_its_cause_before_any_fitting(scene, stats, call, cause):
    with pytest.raises(InputError, match=cause):
        call(stats, add_beans(scene, "c", range(3)), add_beans(scene, "p", range(3, 6)))


def test_a_model_that_is_no_solid_is_named(scene, stats):
    flat = lpdssrep.samples.ellipsoid((10, 10, 0))
    with pytest.raises(InputError, match=r"^flat: "):
        stats.compare([addModel(scene, "flat", flat)], [])


def test_an_independent_study_does_not_make_the_first_modules_fits_again(scene, logic, tmp_path):
    nodes, settings = add_beans(scene, "s", range(6)), Settings(degrees=(2, 2), sections=9)
    for node in nodes:
        fit = logic.fit(node, "hippocampus", settings=settings)
        logic.show(replace(fit, notes=("made in the first module",), skeleton=replace(fit.skeleton)))
    cohort = cohort_of(nodes[:3], nodes[3:], segment="hippocampus")
    order = gathered(scene, cohort, settings=settings, independent=True, **QUICK)
    found = tasks.study(order.members, order.options, order.earlierFits, tmp_path)
    assert [fit.notes for fit in found.fits.values()] == [("made in the first module",)] * 6


def test_a_reviewed_subject_is_guided_like_the_rest_and_a_stored_result_resumes(scene, logic, tmp_path):
    nodes, settings = add_beans(scene, "s", range(6)), Settings(degrees=(2, 2), sections=9)
    logic.show(replace(logic.fit(nodes[0], "hippocampus", settings=settings), corrected=True, review="accepted"))
    order = gathered(scene, cohort_of(nodes[:3], nodes[3:], segment="hippocampus"), settings=settings, **QUICK)
    packed = tasks.packedStudy(
        order.members, order.options, order.earlierFits, tmp_path / "first", "", lambda *at: None
    )
    found = packing.unpack(packed)
    assert {fit.template for fit in found.fits.values()} == {identity_of(found.template)}
    assert (found.fits["s0"].review, found.fits["s0"].corrected) == ("accepted", False)

    packing.unpackWork(packed, again := tmp_path / "again")
    dates = {path: path.stat().st_mtime_ns for path in again.glob("work/*/*")}
    assert sorted(path.parent.name for path in dates) == ["guided"] * 6 + ["mean"]
    tasks.study(order.members, order.options, order.earlierFits, again)
    assert {path: path.stat().st_mtime_ns for path in dates} == dates


def test_the_results_warnings_reach_the_console(scene, stats):
    with pytest.warns(FitWarning, match="has only 4 subjects"):
        stats.compare(*add_fit_nodes(scene, (4, 4)), **QUICK)


def test_a_result_comes_back_from_the_scene_to_the_last_digit(stats, result):
    stats.show(result)
    stored = stats.result()
    assert stored.subjects == result.subjects
    assert [row.p for row in stored.partial] == [row.p for row in result.partial]
    np.testing.assert_array_equal(stored.fits["s03"].skeleton.up_tips, result.fits["s03"].skeleton.up_tips)


@pytest.mark.parametrize("damage", [lambda text: text[: len(text) // 2], lambda text: text[5:], lambda text: ""])
def test_a_damaged_result_says_so_and_can_be_replaced(scene, stats, result, damage):
    stats.show(result)
    store.resultNode(scene).SetText(damage(store.resultNode(scene).GetText()))
    with pytest.raises(InputError, match="damaged"):
        stats.result()
    stats.show(result)
    assert stats.result().answer == result.answer


def test_a_scene_can_not_put_files_outside_the_work_folder(tmp_path):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in ("work/sweep/a", "../b", "work/sweep/../../../c", "fits/d"):
            archive.writestr(f"{name}.lpdssrep.json", "{}")
    packing.unpackWork(base64.b64encode(content.getvalue()).decode(), tmp_path / "in")
    assert [path.name for path in tmp_path.rglob("*.json")] == ["a.lpdssrep.json"]


def test_showing_twice_leaves_no_stray_nodes_and_hiding_gives_the_view_back(scene, stats, result):
    (node,) = add_beans(scene, "c", [0])
    stats.show(result)
    before = node_classes(scene)
    stats.show(result)
    assert node_classes(scene) == before
    assert not node.GetDisplayVisibility()
    stats.hide()
    assert node.GetDisplayVisibility()
    assert "vtkMRMLModelNode" not in node_classes(scene)


def test_the_maps_are_red_where_the_bump_is(scene, stats, result):
    stats.show(result, thickness=True)
    model = model_named(scene, "Thickness difference")
    values = vtk_to_numpy(model.GetPolyData().GetPointData().GetScalars())
    peak = points_of(model)[values.argmax()]
    assert values.max() == pytest.approx(1.5, abs=0.2)
    assert np.hypot(*(peak[:2] - BUMP_AT)) < 2
    stats.show(result)
    model = model_named(scene, "Displacement")
    values = vtk_to_numpy(model.GetPolyData().GetPointData().GetScalars())
    peak = points_of(model)[values.argmax()]
    assert (np.hypot(*(peak[:2] - BUMP_AT)) < 2, peak[2] > 0) == (True, True)
    low, high = model.GetDisplayNode().GetScalarRange()
    assert -low == high >= np.abs(values).max()


def test_exactly_the_spokes_that_pass_the_filters_are_red(result):
    view = View(families=frozenset({"spokeLengths"}), criterion="bonferroni", leastLength=0.5)
    pieces = {piece.name: piece.mesh for piece in meanPieces(result, view)}
    red = cKDTree(vtk_to_numpy(pieces["Significant spokes (more)"].GetPoints().GetData()))
    touched = np.flatnonzero(red.query(result.mean().up_tips.reshape(-1, 3))[0] < 0.5)
    rows = [row for row in result.partial if row.kind == "up_spoke_length"]
    assert list(touched) == [row.nodes[0] for row in rows if row.bonferroni <= 0.05 and abs(row.effect) >= 0.5]
    assert len(touched) >= 2
    assert [name for name in pieces if name.startswith("Significant")] == ["Significant spokes (more)"]


def test_a_significant_frame_is_drawn_at_its_own_node(result):
    row = replace(next(row for row in result.partial if row.kind == "frame"), finding=True)
    pieces = {piece.name: piece for piece in meanPieces(replace(result, partial=(row,)), View())}
    points = vtk_to_numpy(pieces["Significant frames (turned)"].mesh.GetPoints().GetData())
    assert np.linalg.norm(points - result.mean().sheet[row.section, row.position], axis=1).max() < 1.5
    assert [name for name in pieces if name.startswith("Significant")] == ["Significant frames (turned)"]


def test_the_bar_goes_once_through_several_structures():
    said = []
    progress = StageProgress(lambda fraction, words: said.append(fraction))
    for number in (1, 4):
        progress(f"Fitting (Left (a), {number} of 4)", 0, 9)
    assert said == pytest.approx([0.15 / 4, 3.15 / 4])


def test_the_time_left_counts_only_the_fits_that_take_time():
    said, clock = [], iter([0, 0.01, 0.02, 10.02, 20.02])
    progress = StageProgress(lambda fraction, words: said.append((fraction, words)), lambda: next(clock))
    for done in range(5):
        progress("Fitting", done, 22)
    assert said[2][1] == "Fitting: 2 of 22"
    assert said[4][1] == "Fitting: 4 of 22, about 3 min left"
    assert said == sorted(said)
