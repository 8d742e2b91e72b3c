import dataclasses
import importlib.util
import shutil
import subprocess
import unittest
from pathlib import Path

import numpy as np
import slicer
from driving import choose, press, press_and_answer, reveal
from fit_panel import FitPanel, visible_names

import lpdssrep
from lpdssrep import Settings, samples
from lpdssrep.surface.surface import Surface
from LPDSSRepLib.scene.samples import addModel, addSegmentation
from scene.scenes import add_label_map, disc_in_one_slice, node_classes


def test_an_empty_scene_offers_a_sample_that_fits_with_the_defaults():
    panel = FitPanel(quick=False)
    assert not panel.ui.fitButton.enabled
    press(panel.ui.sampleButton)
    fit = panel.run()
    assert (fit.settings, len(fit.candidates)) == (Settings(), 49)
    assert panel.verdict.startswith("Good.")
    skeleton = fit.skeleton
    for shown in (f"{fit.volume:.0f} mm³", f"{skeleton.spine_length:.1f} mm", f"{skeleton.thicknesses.mean():.2f} mm"):
        assert shown in panel.ui.measuresLabel.text
    assert {"Spine", "Up spokes", "Down spokes", "Implied boundary"} <= visible_names()
    assert panel.session.selection.input.GetDisplayNode().GetOpacity3D() < 0.3
    focus = slicer.app.layoutManager().threeDWidget(0).threeDView().cameraNode().GetFocalPoint()
    assert np.linalg.norm(focus - skeleton.spine.mean(axis=0)) < 6
    assert panel.ui.inputSelector.nodeCount() == 1


def assert_all_ways_agree(path, segment, folder):
    panel, node = FitPanel(quick=False), slicer.util.loadSegmentation(str(path))
    panel.pick(node)
    choose(panel.ui.segmentComboBox, segment)
    by_panel, by_console = panel.run(), panel.logic.fit(node, segment)
    package_folder = str(Path(lpdssrep.__file__).parents[1])
    command = [shutil.which("PythonSlicer"), "-m", "lpdssrep", "fit", path, "--segment", segment, "-o", folder]
    done = subprocess.run(command, cwd=package_folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    (by_command,) = map(lpdssrep.load, folder.glob("*.lpdssrep.json"))
    for other in (by_console, by_command):
        assert (other.degrees, other.notes, other.warnings) == (by_panel.degrees, by_panel.notes, by_panel.warnings)
        np.testing.assert_allclose(other.skeleton.up_tips, by_panel.skeleton.up_tips, atol=1e-4)


def test_panel_console_and_command_line_agree_on_a_saved_sample(tmp_path):
    node, path = FitPanel(quick=False).sample("caudate"), tmp_path / "sample.seg.nrrd"
    assert slicer.util.saveNode(node, str(path))
    assert_all_ways_agree(path, "caudate", tmp_path / "out")


def test_panel_console_and_command_line_agree_on_a_real_oblique_segmentation(real_data, tmp_path):
    assert_all_ways_agree(real_data / "slicer-files/subcortical_oblique_overlap.seg.nrrd", "left hippocampus", tmp_path)


def test_a_label_map_offers_its_labels_alone_and_together():
    panel, (mask, affine) = FitPanel(), samples.hippocampus()
    values = mask.astype(np.int16)
    values[:, : mask.shape[1] // 2] *= 2
    panel.pick(add_label_map(slicer.mrmlScene, values, affine))
    choose(panel.ui.labelComboBox, "1,2")
    assert abs(panel.run().volume / mask.sum() - 1) < 0.02
    red = slicer.app.layoutManager().sliceWidget("Red").mrmlSliceCompositeNode()
    assert red.GetLabelVolumeID() == panel.session.selection.input.GetID()
    panel.ui.labelComboBox.setEditText("7")
    assert panel.run() is None
    assert "No voxel has the label 7" in panel.message


def test_every_setting_reaches_the_fit_and_can_be_restored():
    panel = FitPanel()
    ui, wanted = panel.ui, {"score": "average", "method": "paper", "slicing": "chordal", "flattening": "pca"}
    panel.sample("ellipsoid")
    for name, value in {"delta": 0.4, "sections": 11, "veinFrames": 2}.items():
        reveal(getattr(ui, f"{name}SpinBox")).value = value
    for name, value in wanted.items():
        choose(getattr(ui, f"{name}ComboBox"), value)
    press(ui.fixSmoothingCheckBox)
    panel.catch_up()
    reveal(ui.smoothingSpinBox).value = 0.7
    wanted |= {"delta": 0.4, "sections": 11, "vein_frames": 2, "smoothing": 0.7}
    assert panel.run().settings == Settings(**wanted, degree_range=(3, 4))
    press(ui.fixDegreesCheckBox)
    panel.catch_up()
    reveal(ui.sheetDegreeSpinBox).value = 2
    assert panel.run().settings == Settings(**wanted, degrees=(2, 4))
    # A node has its coordinate system from Slicer, and its label table from the Names button.
    others = {"degree_range", "degrees", "vertices", "coordinate_system", "label_table"}
    assert {each.name for each in dataclasses.fields(Settings)} == {*wanted, *others}
    assert "changed" in ui.advancedButton.text
    press(ui.resetButton)
    assert (ui.advancedButton.text, ui.sectionsSpinBox.value) == ("Advanced", 21)


def test_what_cannot_be_fitted_gets_a_message_and_changes_nothing():
    panel, (mask, affine) = FitPanel(), samples.hippocampus()
    masks = {"<b>none</b>": (0 * mask, affine), "flat": disc_in_one_slice()}
    segmentation = addSegmentation(slicer.mrmlScene, "odd", masks)
    ball = addModel(slicer.mrmlScene, "ball", samples.ellipsoid((9, 9, 9)))
    panel.pick(segmentation)
    before = node_classes(slicer.mrmlScene)
    panel.run()
    assert "'<b>none</b>' is empty" in panel.message
    assert panel.ui.messageLabel.textFormat == 0
    choose(panel.ui.segmentComboBox, "flat")
    panel.run()
    assert "2D object in one slice" in panel.message
    panel.pick(ball)
    panel.run()
    assert "ball" in panel.message
    panel.ui.sectionsSpinBox.value = 20
    panel.run()
    assert "must be odd" in panel.message
    assert node_classes(slicer.mrmlScene) == before


def test_t_sne_asks_before_installing_and_a_refusal_is_a_message():
    if importlib.util.find_spec("sklearn"):
        raise unittest.SkipTest("This Slicer has scikit-learn already.")
    panel = FitPanel()
    panel.sample()
    choose(panel.ui.flatteningComboBox, "tsne")
    assert "scikit-learn" in press_and_answer(panel.ui.fitButton, ok=False)
    assert (panel.finish(), "Choose another flattening" in panel.message) == (None, True)


def test_the_division_can_be_tried_alone_and_refitting_leaves_no_stray_nodes():
    panel = FitPanel()
    panel.sample()
    panel.run()
    fitted = node_classes(slicer.mrmlScene)
    panel.ui.deltaSpinBox.value = 0.3
    assert panel.run(panel.ui.divideButton) is None
    assert "delta 0.3" in panel.message
    assert visible_names() == {"Top part", "Bottom part", "Crest", "CVS"}
    press(panel.ui.cvsCheckBox)
    assert "CVS" not in visible_names()
    assert not panel.ui.spokesCheckBox.enabled
    assert panel.run().delta == 0.3
    assert node_classes(slicer.mrmlScene) == fitted


def test_a_one_slice_segment_is_fitted_as_a_2d_object(tmp_path):
    panel = FitPanel()
    panel.pick(addSegmentation(slicer.mrmlScene, "flat", {"disc": disc_in_one_slice()}))
    choose(panel.ui.kindComboBox, "2D object in one slice")
    fit = panel.run()
    assert f"{fit.jaccard:.0%}" in panel.verdict
    assert {"Outline", "Upper half-chords", "Envelope"} <= visible_names()
    panel.ui.folderEdit.currentPath = str(tmp_path)
    panel.run(panel.ui.exportFitButton)
    slicer.util.loadNodeFromFile(str(tmp_path / "flat disc.lpdssrep2d.json"))
    np.testing.assert_array_equal(panel.logic.fits()[1].chords, fit.chords)


def test_a_mandible_is_split_and_both_halves_are_shown():
    panel, jaw = FitPanel(), samples.jaw()
    panel.pick(addModel(slicer.mrmlScene, "jaw", Surface(jaw.points * [-1, -1, 1], jaw.triangles)))
    choose(panel.ui.kindComboBox, "Two halves of a mandible")
    assert panel.run().name == "jaw left half"
    press(panel.ui.nextButton)
    assert panel.session.fit.name == "jaw right half"
    assert {"Spine", "Spine 2"} <= visible_names()
