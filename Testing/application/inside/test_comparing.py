"""The Compare tab, through its widgets."""

from unittest import mock

import numpy as np
import qt
import slicer
import vtk
from driving import choose, open_module, press, reveal, settle
from fit_panel import FitPanel, visible_names
from vtkmodules.util.numpy_support import vtk_to_numpy

import lpdssrep
from lpdssrep import samples
from LPDSSRepLib.scene.patient import sample
from LPDSSRepLib.scene.patient.references import referenceIn
from LPDSSRepLib.scene.patient.store import OUT_OF_DATE
from scene.scenes import add_label_map, erase_a_voxel, points_of

SITE = samples.people(1, sample.SEED, atrophy=sample.DENT_MM)[0].atrophy.site


def lowest_place():
    model = slicer.util.getNode("Comparison map")
    return points_of(model)[vtk_to_numpy(model.GetPolyData().GetPointData().GetScalars()).argmin()]


def press_and_give_path(button, path):
    def answer():
        dialog = qt.QApplication.activeModalWidget()
        dialog.findChild(qt.QLineEdit, "fileNameEdit").text = str(path)
        dialog.accept()

    reveal(button)
    qt.QTimer.singleShot(0, answer)
    button.click()
    settle()


def test_the_sample_patient_is_held_against_the_generated_reference(tmp_path, expected_log):
    panel, parent = FitPanel(), open_module("SampleData").parent
    with mock.patch("LPDSSRepLib.panel.comparing.SAMPLE_PEOPLE", 20):
        press(next(each for each in parent.findChildren(qt.QToolButton) if each.text.startswith("Generated patient")))
    ui, section, patient = panel.ui, panel.widget.panel.comparing, panel.session.selection.input
    panel.finish()
    assert (ui.againstComboBox.currentText, ui.otherPartComboBox.currentText) == ("Healthy people", "right hippocampus")
    panel.run(ui.compareButton)
    assert ui.comparisonAnswerLabel.text.startswith("It is outside the normal range")
    assert "in the head, on its superior face" in ui.comparisonDetailsLabel.text
    assert "generated shapes" in ui.comparisonDoubtsLabel.text
    assert visible_names() == {"Comparison map", "Regions"}
    assert np.linalg.norm(lowest_place() - SITE) < 4.5
    assert panel.widget.panel.widget.minimumSizeHint.width() <= 440
    result = section.stored.result
    choose(ui.mapComboBox, "Asymmetry: Thickness (z)")
    assert ui.comparisonAnswerLabel.text == result.asymmetry.sentences[0]

    reveal(section.form.fields["age"]).text = "20"
    assert "other choices" in ui.comparisonDoubtsLabel.text
    panel.run(ui.compareButton)
    assert "Its age, 20, lies outside" in ui.comparisonDoubtsLabel.text
    assert "other choices" not in ui.comparisonDoubtsLabel.text

    # The next patient starts without this one's age, answer or map.
    saved = referenceIn(panel.session.selection.reference).save(tmp_path / "our norms")
    panel.sample()
    assert (section.form.fields["age"].text, ui.comparisonWidget.visible, visible_names()) == ("", False, set())
    panel.run(ui.compareButton)
    assert "The reference allows for age" in panel.message

    slicer.mrmlScene.RemoveNode(panel.session.selection.reference)
    panel.catch_up()
    press_and_give_path(ui.referenceButton, saved)
    assert ui.referenceComboBox.currentText == "our norms"
    expected_log += ["FitWarning", "panel.logic.compare"]
    again = panel.logic.compare(patient, "left hippocampus", against="healthy", covariates=result.covariates)
    assert again.p == result.p
    assert abs(again.measures["volume"].percentile - result.measures["volume"].percentile) < 1e-6


def test_a_comparison_of_scans_survives_a_scene_and_goes_out_of_date(tmp_path):
    panel = FitPanel()
    (patient, earlier), ui = sample.addSamplePatient(slicer.mrmlScene), panel.ui
    panel.pick(patient)
    choose(ui.againstComboBox, "An earlier scan")
    panel.run(ui.compareButton)
    assert panel.message == "Choose the earlier scan to compare with."
    choose(ui.otherNodeComboBox, earlier.GetName())
    assert ui.otherPartComboBox.currentText == "left hippocampus"
    panel.start(ui.compareButton)
    panel.finish()
    assert "Thinner than before" in (details := ui.comparisonDetailsLabel.text)
    choose(ui.mapComboBox, "Surface (mm)")
    assert np.linalg.norm(lowest_place() - SITE) < 4.5
    press(ui.profileButton)
    own, before = (slicer.util.getNode(name).GetTableNode() for name in ("This one", "Earlier"))
    assert (slicer.util.arrayFromTableColumn(own, "mm") - slicer.util.arrayFromTableColumn(before, "mm")).min() < -2

    assert slicer.util.saveScene(str(tmp_path / "patient.mrb"))
    slicer.mrmlScene.Clear(0)
    slicer.util.loadScene(str(tmp_path / "patient.mrb"))
    panel.catch_up()
    assert (ui.comparisonDetailsLabel.text, ui.comparisonDoubtsLabel.text) == (details, "")
    assert (ui.mapComboBox.currentText, "Comparison map" in visible_names()) == ("Surface (mm)", True)

    erase_a_voxel(slicer.util.getNode("Generated patient earlier"))
    panel.catch_up()
    assert ui.comparisonDoubtsLabel.text == OUT_OF_DATE
    assert slicer.util.getNode("Comparison map").GetNthDisplayNode(1).GetTitleText().startswith("Out of date")
    if lpdssrep.io.is_installed("matplotlib") and lpdssrep.io.is_installed("jinja2"):
        press_and_give_path(ui.reportButton, tmp_path / "page.html")
        panel.finish()
        page = (tmp_path / "page.html").read_text(encoding="utf-8")
        assert all(text in page for text in (OUT_OF_DATE, "Thinner than before", "For research use only"))
    else:
        press(ui.reportButton)
        assert "needs Matplotlib" in panel.message


def test_the_other_side_of_a_label_map_is_compared_and_each_tab_has_its_drawing():
    panel = FitPanel()
    person, ui = samples.people(1, sample.SEED, atrophy=sample.DENT_MM)[0], panel.ui
    panel.pick(add_label_map(slicer.mrmlScene, *person.label_map(), "aseg"))
    choose(ui.againstComboBox, "The other side")
    choose(ui.otherPartComboBox, ui.otherPartComboBox.itemText(1))
    assert ui.otherPartComboBox.currentText.startswith("53")
    panel.start(ui.compareButton)
    press(ui.cancelButton)
    assert (panel.message, ui.comparisonWidget.visible) == ("Cancelled.", False)
    panel.run(ui.compareButton)
    assert "Thinner than the other side by up to" in ui.comparisonDetailsLabel.text
    assert bluest_in_slice("Green") > 60
    panel.run()
    assert "Comparison map" not in visible_names()
    assert slicer.app.layoutManager().sliceWidget("Green").mrmlSliceCompositeNode().GetForegroundVolumeID() is None
    press(ui.showComparisonButton)
    assert visible_names() == {"Comparison map", "Regions"}
    ui.tabs.tabBarClicked(0)
    assert "Spine" in visible_names()
    assert "Comparison map" not in visible_names()


def bluest_in_slice(name):
    """How much more blue than red the bluest pixel has, without the label map."""
    widget, grab = slicer.app.layoutManager().sliceWidget(name), vtk.vtkWindowToImageFilter()
    widget.mrmlSliceCompositeNode().SetLabelVolumeID(None)
    widget.sliceView().forceRender()
    grab.SetInput(widget.sliceView().renderWindow())
    grab.Update()
    pixels = vtk_to_numpy(grab.GetOutput().GetPointData().GetScalars()).astype(int)
    return (pixels[:, 2] - pixels[:, 0]).max()
