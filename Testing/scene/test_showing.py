from dataclasses import replace

import numpy as np
import pytest
import vtk
from scipy.spatial import cKDTree
from vtkmodules.util.numpy_support import vtk_to_numpy

import lpdssrep
from lpdssrep import InputError, samples
from LPDSSRepLib.scene.drawing import Drawing, drawnModels
from LPDSSRepLib.scene.pieces import DEFAULT_LAYERS, LAYERS, THINNEST_RADIUS
from LPDSSRepLib.scene.presenter import Presenter
from LPDSSRepLib.scene.samples import addSegmentation
from LPDSSRepLib.scene.selection import parameterNode
from scene.scenes import disc_in_one_slice, drawing_of, model_named, node_classes, points_of

QUICK = {"degrees": (4, 4)}


@pytest.fixture(scope="module")
def ellipsoid():
    return lpdssrep.fit(samples.ellipsoid((20, 8, 4)), name="ellipsoid", degrees=(1, 1))


def scalars_of(model):
    return vtk_to_numpy(model.GetPolyData().GetPointData().GetScalars())


def test_every_stage_lands_in_one_folder(scene, logic, ellipsoid):
    logic.show(ellipsoid)
    drawing, tree = drawing_of(scene), scene.GetSubjectHierarchyNode()
    assert (drawing.layers, drawing.visibleLayers) == (set(LAYERS), DEFAULT_LAYERS)
    assert {tree.GetItemParent(tree.GetItemByDataNode(model)) for model in drawing.models()} == {drawing.folder}
    assert all(
        model_named(scene, name).GetDisplayNode().GetVisibility2D() for name in ("Relaxed sheet", "Implied boundary")
    )


def test_the_stages_of_an_ellipsoid_lie_where_they_should(scene, logic, ellipsoid):
    logic.show(ellipsoid)
    for above in ("Up spokes", "Top part"):
        assert points_of(model_named(scene, above))[:, 2].min() > -0.5
    for below in ("Down spokes", "Bottom part"):
        assert points_of(model_named(scene, below))[:, 2].max() < 0.5
    for flat in ("Relaxed sheet", "CVS", "Crest", "Veins", "Connection vectors", "Frame tangents"):
        assert np.abs(points_of(model_named(scene, flat))[:, 2]).max() < 0.6, flat
    boundary = points_of(model_named(scene, "Implied boundary"))
    np.testing.assert_allclose(np.linalg.norm(boundary / [20, 8, 4], axis=1), 1, atol=0.02)
    spine = points_of(model_named(scene, "Spine"))
    ball = spine[np.linalg.norm(spine[:, 1:], axis=1) > 0.5]
    assert np.linalg.norm(ball.mean(axis=0) - ellipsoid.skeleton.ends[0]) < 0.1


def test_each_spoke_is_coloured_by_its_own_length_with_a_legend(scene, logic, ellipsoid):
    logic.show(ellipsoid, ["spokeLengths"])
    model, skeleton = model_named(scene, "Spokes by length"), ellipsoid.skeleton
    nearest = cKDTree(points_of(model)).query(skeleton.up_tips.reshape(-1, 3))[1]
    np.testing.assert_allclose(scalars_of(model)[nearest], skeleton.up_lengths.ravel())
    legend = model.GetNthDisplayNode(1)
    assert "mm" in legend.GetTitleText()
    assert legend.GetVisibility()
    assert model.GetDisplayNode().GetScalarRange()[1] == pytest.approx(4, abs=0.05)
    Presenter(scene).setLayerVisible("spokes", True)
    assert drawing_of(scene).visibleLayers == {"spokes"}
    assert not legend.GetVisibility()


def test_a_boundary_outside_the_object_has_positive_distances(scene, logic, ellipsoid):
    logic.show(replace(ellipsoid, skeleton=ellipsoid.skeleton.moved(np.diag([1.1, 1.1, 1.1, 1]))))
    distances = scalars_of(model_named(scene, "Implied boundary by distance"))
    assert (distances.min(), distances.max()) == pytest.approx((0.4, 2.0), abs=0.15)


def test_a_fit_saved_without_its_stages_shows_the_rest(scene, logic, ellipsoid, tmp_path):
    logic.show(lpdssrep.load(ellipsoid.save(tmp_path / "e.lpdssrep.json")))
    assert set(LAYERS) - drawing_of(scene).layers == {"surface", "division", "cvs", "distances"}


def test_refitting_redraws_in_place_and_removing_leaves_nothing(scene, logic):
    node, tree = logic.loadSample("hippocampus"), scene.GetSubjectHierarchyNode()
    parameterNode(scene)
    before, items = node_classes(scene), tree.GetNumberOfItems()
    logic.show(logic.fit(node, **QUICK), ["planes"])
    shown = node_classes(scene)
    fit = logic.fit(node, sections=9, **QUICK)
    assert node_classes(scene) == shown
    assert len(points_of(model_named(scene, "Slicing planes"))) == 9 * 16
    assert drawing_of(scene).visibleLayers == {"planes"}
    logic.plot(fit)
    logic.remove(fit)
    assert (node_classes(scene), tree.GetNumberOfItems()) == (before, items)


def test_the_input_fades_and_other_subjects_hide_until_their_turn(scene, logic):
    segmentation, model = logic.loadSample("hippocampus"), logic.loadSample("ellipsoid")
    model.GetDisplayNode().SetOpacity(0.8)
    first, second = logic.fit(segmentation, **QUICK), logic.fit(model, **QUICK)

    def looks():
        one, other = segmentation.GetDisplayNode(), model.GetDisplayNode()
        return one.GetVisibility() * one.GetOpacity3D(), other.GetVisibility() * other.GetOpacity()

    logic.show(first)
    assert looks() == (0.15, 0)
    logic.show(second)
    assert looks() == (0, 0.15)
    assert not drawing_of(scene, 0).models()
    logic.show(first, keepOthers=True)
    assert looks() == (0.15, 0.15)
    logic.remove(first)
    logic.remove(second)
    assert looks() == (1, 0.8)


def test_the_camera_and_the_slices_frame_the_result(scene, logic, ellipsoid):
    far = np.eye(4)
    far[:3, 3] = [300, -200, 100]
    camera, view = (scene.AddNewNodeByClass(name) for name in ("vtkMRMLCameraNode", "vtkMRMLSliceNode"))
    logic.show(replace(ellipsoid, skeleton=ellipsoid.skeleton.moved(far), stages=None))
    projection = vtk.vtkMatrix4x4()
    projection.DeepCopy(camera.GetCamera().GetCompositeProjectionTransformMatrix(1, -1, 1))
    seen = np.array(
        [projection.MultiplyPoint([*each, 1]) for each in points_of(model_named(scene, "Implied boundary"))]
    )
    assert 0.7 < np.abs(seen[:, :2] / seen[:, 3:]).max() < 1
    assert [view.GetSliceToRAS().GetElement(row, 3) for row in range(3)] == pytest.approx(far[:3, 3], abs=0.1)


def test_a_trial_division_stores_no_fit_and_gives_way_to_the_fit(scene, logic):
    node = logic.loadSample("hippocampus")
    assert logic.divide(node, delta=0.3).delta == 0.3
    assert Drawing(node).visibleLayers == {"division", "cvs"}
    assert logic.fits() == []
    logic.show(logic.fit(node, **QUICK))
    assert drawnModels(scene) == drawing_of(scene).models()


def test_the_plot_of_an_ellipsoid_follows_its_closed_form(logic, ellipsoid):
    table = logic.plot(ellipsoid).GetNthPlotSeriesNode(0).GetTableNode().GetTable()
    along, widths, thicknesses = (vtk_to_numpy(table.GetColumn(index)) for index in range(3))
    taper = np.sqrt(1 - ((abs(ellipsoid.skeleton.ends[0, 0]) - along) / 20) ** 2)
    np.testing.assert_allclose(widths, 16 * taper, atol=0.2)
    np.testing.assert_allclose(thicknesses, 8 * taper, atol=0.2)


def test_a_2d_fit_is_drawn_in_its_slice(scene, logic):
    logic.show(logic.fit(addSegmentation(scene, "flat", {"disc": disc_in_one_slice()}), part="slice"))
    for name in ("Outline", "Centre curve", "Upper half-chords", "Envelope"):
        heights = points_of(model_named(scene, name))[:, 2]
        assert heights.mean() == pytest.approx(2, abs=1e-3)
        assert np.ptp(heights) <= 2 * 1.5 * THINNEST_RADIUS * 52, "thicker than its tube"


def test_an_unknown_layer_is_refused_before_anything_is_stored(logic, ellipsoid):
    with pytest.raises(InputError, match="no layer 'spoke'"):
        logic.show(ellipsoid, ["spoke"])
    assert logic.fits() == []
