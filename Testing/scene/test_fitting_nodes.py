import numpy as np
import pytest
import slicer
import vtk
from scipy.spatial.transform import Rotation

import lpdssrep
from lpdssrep import FitWarning, InputError, samples
from lpdssrep.arrays import transformed
from LPDSSRepLib.scene.samples import addModel, addSegmentation
from LPDSSRepLib.scene.sources import snapshotOf
from LPDSSRepLib.scene.subjects import labelsIn, subjectOf
from scene.scenes import add_label_map, disc_in_one_slice, node_classes, put_under_matrix

QUICK = {"degrees": (4, 4)}
POSE = np.eye(4)
POSE[:3] = np.c_[Rotation.from_euler("xyz", [10, -15, 20], degrees=True).as_matrix(), [40, -7, 12]]


@pytest.fixture(scope="module")
def reference():
    return lpdssrep.fit(samples.hippocampus(), **QUICK)


def assert_same(fit, expected, tolerance=1e-6):
    assert fit.degrees == expected.degrees
    for name in ("sheet", "up_tips", "down_tips"):
        np.testing.assert_allclose(getattr(fit.skeleton, name), getattr(expected.skeleton, name), atol=tolerance)


def test_a_segment_gives_the_fit_of_its_mask(logic, reference):
    fit = logic.fit(logic.loadSample("hippocampus"), **QUICK)
    assert_same(fit, reference)
    assert fit.source == {"node": "Generated hippocampus", "segment": "hippocampus"}


def test_labels_of_a_label_map_are_fitted_together(scene, logic, reference):
    mask, affine = samples.hippocampus()
    values = mask.astype(np.int16) * 17
    values[:, : mask.shape[1] // 2] *= 2
    values[0, 0, 0] = 5
    node = add_label_map(scene, values, affine)
    assert labelsIn(node) == [5, 17, 34]
    assert_same(logic.fit(node, label=(17, 34), **QUICK), reference)
    with pytest.raises(InputError, match="5, 17, 34"):
        logic.fit(node)


def test_a_model_of_triangle_strips_gives_the_fit_of_its_mesh(scene, logic):
    node, strips = addModel(scene, "arm", samples.bent_arm()), vtk.vtkStripper()
    strips.SetInputData(node.GetPolyData())
    strips.Update()
    node.SetAndObservePolyData(strips.GetOutput())
    assert_same(logic.fit(node, **QUICK), lpdssrep.fit(samples.bent_arm(), **QUICK), 1e-3)


def test_a_segmentation_made_from_a_model_is_fitted_as_that_model(scene, logic):
    node = scene.AddNewNodeByClass("vtkMRMLSegmentationNode", "imported")
    node.SetSourceRepresentationToClosedSurface()
    node.AddSegmentFromClosedSurfaceRepresentation(addModel(scene, "arm", samples.bent_arm()).GetPolyData(), "arm")
    assert_same(logic.fit(node, "arm", **QUICK), lpdssrep.fit(samples.bent_arm(), **QUICK))


def test_a_chain_of_parent_transforms_moves_the_fit(logic, reference):
    node, stretch = logic.loadSample("hippocampus"), np.diag([2.0, 2, 2, 1])
    put_under_matrix(put_under_matrix(node, POSE), stretch)
    fit = logic.fit(node, **QUICK)
    np.testing.assert_allclose(fit.skeleton.sheet, transformed(stretch @ POSE, reference.skeleton.sheet), atol=1e-3)
    assert fit.volume == pytest.approx(8 * reference.volume)


def test_a_mirroring_transform_keeps_a_models_volume_positive(scene, logic):
    node = addModel(scene, "arm", samples.bent_arm())
    put_under_matrix(node, np.diag([1.0, -1, 1, 1]))
    assert logic.fit(node, **QUICK).volume == pytest.approx(samples.bent_arm().volume)


def test_a_non_linear_transform_bends_the_fit(scene, logic):
    def bent(points):
        return points + np.outer(points[:, 0] ** 2 / 100, [0, 1, 0])

    grid = np.stack(np.meshgrid(np.linspace(-24, 24, 9), [-12, 12], [-8, 8]), axis=-1).reshape(-1, 3)
    spline, before, after = vtk.vtkThinPlateSplineTransform(), vtk.vtkPoints(), vtk.vtkPoints()
    for one, other in zip(grid, bent(grid)):
        before.InsertNextPoint(*one)
        after.InsertNextPoint(*other)
    spline.SetBasisToR()
    spline.SetSourceLandmarks(before)
    spline.SetTargetLandmarks(after)
    transform, node = scene.AddNewNodeByClass("vtkMRMLTransformNode"), logic.loadSample("ellipsoid")
    transform.SetAndObserveTransformToParent(spline)
    node.SetAndObserveTransformNodeID(transform.GetID())

    fit = logic.fit(node, **QUICK)
    warped = np.array([spline.TransformDoublePoint(*point) for point in samples.ellipsoid().points])
    assert_same(fit, lpdssrep.fit((warped, samples.ellipsoid().triangles), **QUICK))
    assert np.ptp(fit.skeleton.spine[:, 1]) > 3
    assert any("non-linear" in note for note in fit.notes)
    spline.Inverse()
    assert logic.isOutOfDate(fit)


def test_only_the_images_border_counts_as_cutting_a_segment_off(scene, logic):
    mask, affine = samples.hippocampus()
    blunt = mask.copy()
    blunt[:, :15] = 0
    inside = addSegmentation(scene, "inside", {"blunt": (blunt, affine)})
    slicer.vtkOrientedImageDataResample.CopyImage(
        image := inside.GetSegmentation().GetNthSegment(0).GetRepresentation("Binary labelmap"),
        cropped := slicer.vtkOrientedImageData(),
        [0, mask.shape[0] - 1, 15, mask.shape[1] - 1, 0, mask.shape[2] - 1],
    )
    image.DeepCopy(cropped)
    assert not snapshotOf(subjectOf(inside)).first[:, 0].any()

    cut = addSegmentation(scene, "cut", {"blunt": (mask[:, 15:], affine)})
    with pytest.warns(FitWarning, match="cut off by the border"):
        logic.fit(cut, **QUICK)


def test_a_one_slice_segment_is_refused_unless_it_is_fitted_as_a_2d_object(scene, logic):
    node = addSegmentation(scene, "flat", {"disc": disc_in_one_slice()})
    with pytest.raises(InputError, match="1 slice"):
        logic.fit(node)
    fit = logic.fit(node, part="slice")
    assert fit.jaccard > 0.9
    np.testing.assert_allclose(fit.chords[..., 2], 2, atol=1e-9)
    np.testing.assert_allclose(fit.skeleton.mean(axis=0), [30, 14, 2], atol=0.1)
    with pytest.raises(InputError, match="this is a mesh"):
        logic.fit(logic.loadSample("ellipsoid"), part="slice")


@pytest.mark.filterwarnings("ignore::lpdssrep.FitWarning")
def test_the_halves_of_a_jaw_are_two_fits_of_one_node(scene, logic):
    jaw = samples.jaw()
    node = addModel(scene, "jaw", type(jaw)(jaw.points * [-1, -1, 1], jaw.triangles))
    left, right = (logic.fit(node, part=side, **QUICK) for side in ("left", "right"))
    assert [fit.name for fit in logic.fits()] == ["jaw left half", "jaw right half"]
    assert left.skeleton.spine[:, 0].mean() < 0 < right.skeleton.spine[:, 0].mean()
    assert left.volume + right.volume == pytest.approx(jaw.volume, rel=0.05)


def test_wrong_inputs_get_a_message_and_leave_the_scene_alone(scene, logic):
    mask, affine = samples.hippocampus()
    two = addSegmentation(scene, "two", {"one": (mask, affine), "none": (0 * mask, affine)})
    twins = addSegmentation(scene, "twins", {"a": (mask, affine), "b": (mask, affine)})
    twins.GetSegmentation().AddEmptySegment("fresh")
    for index in range(2):
        twins.GetSegmentation().GetNthSegment(index).SetName("twin")
    cases = [
        ((two,), "Choose one: 'one', 'none'"),
        ((two, "none"), "is empty"),
        ((twins, "fresh"), "is empty"),
        ((two, "three"), "no segment named 'three'"),
        ((twins, "twin"), "2 segments named 'twin'"),
        ((scene.AddNewNodeByClass("vtkMRMLSegmentationNode"),), "has no segments"),
        ((scene.AddNewNodeByClass("vtkMRMLModelNode"),), "no faces"),
        ((scene.AddNewNodeByClass("vtkMRMLLabelMapVolumeNode"),), "has no voxels"),
        ((scene.AddNewNodeByClass("vtkMRMLTextNode"),), "not a vtkMRMLTextNode"),
        (("two",), "not a str"),
    ]
    before = node_classes(scene)
    for arguments, message in cases:
        with pytest.raises(InputError, match=message):
            logic.fit(*arguments)
    assert node_classes(scene) == before


@pytest.mark.filterwarnings("ignore::lpdssrep.FitWarning")
def test_the_second_layer_of_an_oblique_segmentation_gives_the_fit_of_its_file(scene, logic, real_data):
    segment, quick = "left hippocampus+amygdala", {"flattening": "pca", **QUICK}
    path = real_data / "slicer-files/subcortical_oblique_overlap.seg.nrrd"
    node, storage = (scene.AddNewNodeByClass(f"vtkMRMLSegmentation{kind}Node") for kind in ("", "Storage"))
    storage.SetFileName(str(path))
    assert storage.ReadData(node)
    fit, expected = logic.fit(node, segment, **quick), lpdssrep.fit(path, segment=segment, **quick)
    assert_same(fit, expected, 1e-4)
    assert (fit.notes, fit.warnings) == (expected.notes, expected.warnings)


def test_ranges_and_names_choose_labels_and_an_absent_one_is_a_warning(scene):
    mask, affine = samples.hippocampus()
    node = add_label_map(scene, mask.astype(np.int16) * 17, affine)
    for label in ("15-20", "Left-Hippocampus"):
        assert snapshotOf(subjectOf(node, label=label)).first.sum() == mask.sum()
    assert "No voxel has the label 18" in snapshotOf(subjectOf(node, label="17,18")).source().warnings[0]


def test_a_model_from_a_file_of_fsl_first_is_said_to_be_mirrored(scene, tmp_path):
    node = addModel(scene, "first", samples.bent_arm())
    node.AddDefaultStorageNode()
    node.GetStorageNode().SetFileName(str(path := tmp_path / "first.vtk"))
    assert not snapshotOf(subjectOf(node)).warnings
    path.write_text("# vtk DataFile Version 3.0\nthis file was written using fslvtkio\n")
    assert "mirror image" in snapshotOf(subjectOf(node)).source().warnings[0]
