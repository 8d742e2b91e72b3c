import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import qt
import slicer
from driving import choose, press, press_and_answer, reveal, settle
from fit_panel import FitPanel, visible_names

import lpdssrep
from cohorts import two_groups
from lpdssrep import samples
from lpdssrep.correspondence import identity_of
from lpdssrep.io.exports.kinds import KINDS, export
from LPDSSRepLib.scene.labelNames import labelNames, useLabelTable
from LPDSSRepLib.scene.samples import addSegmentation
from scene.scenes import add_label_map, erase_a_voxel, node_classes, put_under_matrix


def test_all_segments_are_fitted_and_clicked_through_with_accept_and_reject():
    panel, (mask, affine) = FitPanel(), samples.hippocampus()
    ui, masks = panel.ui, {"a": (mask, affine), "b": samples.caudate(), "c": (0 * mask, affine)}
    panel.pick(addSegmentation(slicer.mrmlScene, "brain", masks))
    assert panel.run(ui.fitSegmentsButton).name == "brain a"
    assert panel.message == "Done: 2 good, 1 not fitted."
    assert "brain c: The segment 'c' is empty" in ui.failuresEdit.plainText
    assert not ui.previousButton.enabled
    press(ui.acceptButton)
    press(ui.planesCheckBox)
    press(ui.nextButton)
    assert (ui.segmentComboBox.currentText, ui.nextButton.enabled, ui.acceptButton.checked) == ("b", False, False)
    assert "Slicing planes" in visible_names()
    press(ui.rejectButton)
    press(ui.previousButton)
    assert ui.acceptButton.checked
    assert panel.listed == ["[accepted] brain a", "[rejected] brain b"]

    panel.run(ui.fitSegmentsButton)
    assert "2 already up to date" in panel.message
    assert {fit.name: fit.review for fit in panel.logic.fits()} == {"brain a": "accepted", "brain b": "rejected"}
    choose(ui.segmentComboBox, "c")
    assert panel.verdict.startswith("No fit is chosen")


def test_the_same_segment_is_found_by_name_in_every_segmentation():
    panel, scene, hippocampus, caudate = FitPanel(), slicer.mrmlScene, samples.hippocampus(), samples.caudate()
    tenth = addSegmentation(scene, "case 10", {"hippocampus": hippocampus, "caudate": caudate})
    second = addSegmentation(scene, "case 2", {"caudate": caudate, "Hippocampus ": hippocampus})
    addSegmentation(scene, "case 3", {"caudate": caudate})
    panel.pick(tenth)
    panel.run(panel.ui.fitCasesButton)
    assert panel.listed == ["[good] case 2 Hippocampus ", "[good] case 10 hippocampus"]
    assert "case 3 has no segment named 'hippocampus'" in panel.ui.failuresEdit.plainText
    assert (second.GetDisplayVisibility(), tenth.GetDisplayVisibility()) == (1, 0)
    press(panel.ui.deleteButton)
    assert panel.listed == ["[good] case 10 hippocampus"]
    assert (second.GetDisplayVisibility(), tenth.GetDisplayVisibility()) == (1, 1)


def test_a_fit_is_marked_out_of_date_when_its_segment_is_edited_or_moved():
    panel = FitPanel()
    node = panel.sample()
    panel.run()
    erase_a_voxel(node)
    panel.catch_up()
    assert panel.verdict.startswith("Out of date.")
    assert panel.listed[0].startswith("[out of date]")
    assert not panel.ui.acceptButton.enabled
    assert slicer.mrmlScene.GetSubjectHierarchyNode().GetItemName(panel.drawing.folder).endswith("(out of date)")
    panel.run()
    assert panel.verdict.startswith("Good.")
    put_under_matrix(node, np.diag([1.0, 1, 1.1, 1]))
    panel.catch_up()
    assert panel.verdict.startswith("Out of date.")


def test_a_fit_that_is_out_of_date_says_so_on_its_plot_and_stays_so_in_the_list():
    panel = FitPanel()
    node = panel.sample()
    chart = panel.logic.plot(panel.run())
    press(panel.ui.acceptButton)
    erase_a_voxel(node)
    panel.catch_up()
    assert chart.GetTitle().endswith("hippocampus (out of date)")
    panel.sample("caudate")
    assert panel.listed[0].startswith("[out of date]")
    panel.logic.fit(node, degrees=(3, 3))
    panel.run()
    assert not any("out of date" in text for text in (*panel.listed, chart.GetTitle()))


def test_typed_labels_follow_to_the_next_label_map_however_they_are_spelled():
    panel, (mask, affine) = FitPanel(), samples.hippocampus()
    values = mask.astype(np.uint8)
    values[: len(values) // 2] *= 2
    for text in ("1, 2", "1+2"):
        panel.pick(add_label_map(slicer.mrmlScene, values, affine))
        panel.ui.labelComboBox.setEditText(text)
        panel.pick(add_label_map(slicer.mrmlScene, values, affine))
        assert panel.session.chosenSubject().labels == (1, 2)


def test_the_open_panel_leaves_hidden_what_a_study_from_the_console_has_hidden():
    panel, study = FitPanel(), slicer.util.getModuleLogic("LPDSSRepGroupStats")
    node = panel.sample()
    study.show(lpdssrep.compare(*two_groups((4, 4)), classify=False))
    panel.catch_up()
    assert not node.GetDisplayVisibility()
    study.hide()
    assert node.GetDisplayVisibility()


def test_fits_settings_and_what_is_visible_survive_a_scene_bundle(tmp_path):
    panel = FitPanel()
    put_under_matrix(panel.sample("ellipsoid"), np.eye(4) + np.eye(4, k=1) * [[0.1], [0], [0], [0]])
    panel.run()
    panel.sample().GetSegmentation().GetNthSegment(0).SetName('Müller & <Söhne>; "100%"')
    panel.ui.deltaSpinBox.value = 0.45
    panel.run()
    for button in (panel.ui.acceptButton, panel.ui.spokeLengthsCheckBox, panel.ui.sheetCheckBox):
        press(button)
    panel.logic.plot(panel.session.fit)
    fit, visible, listed = panel.session.fit, visible_names(), panel.listed
    assert slicer.util.saveScene(str(tmp_path / "scene.mrb"))
    slicer.mrmlScene.Clear(0)
    panel.catch_up()
    assert (panel.listed, panel.ui.deltaSpinBox.value) == ([], 0.5)

    # Its ID is taken first, so every reference must be renumbered.
    panel.logic.loadSample("caudate")
    slicer.util.loadScene(str(tmp_path / "scene.mrb"))
    panel.catch_up()
    assert (panel.listed, visible_names(), panel.ui.deltaSpinBox.value) == (listed, visible, 0.45)
    assert (panel.ui.spokeLengthsCheckBox.checked, panel.ui.sheetCheckBox.checked) == (True, False)
    assert [(stored.subject is None, stored.isOutOfDate()) for stored in panel.session.store.all()] == [
        (False, False)
    ] * 2
    np.testing.assert_array_equal(panel.session.fit.choose((3, 3)).skeleton.sheet, fit.choose((3, 3)).skeleton.sheet)
    unread = panel.session.store.all()[0]
    assert (unread.loaded, unread.wasMadeWith(replace(fit.settings, delta=0.5))) == (None, True)
    nodes = node_classes(slicer.mrmlScene)
    assert "discard your review" in press_and_answer(panel.ui.fitButton, ok=False)
    assert panel.finish().review == "accepted"
    press_and_answer(panel.ui.fitButton, ok=True)
    assert panel.finish().review == ""
    assert node_classes(slicer.mrmlScene) == nodes


def test_a_scene_saved_by_the_first_version_still_opens():
    panel = FitPanel()
    slicer.util.loadScene(str(Path(__file__).parents[2] / "released/0.1.0/fit-scene.mrb"))
    panel.catch_up()
    assert panel.listed == ["[accepted] Generated hippocampus hippocampus"]
    assert (panel.session.fit.skeleton.sections, panel.ui.sectionsSpinBox.value) == (9, 9)
    assert panel.drawing.visibleLayers == {"spine", "planes"}
    assert panel.session.subjects() == [panel.session.selection.current.subject]
    assert not panel.logic.isOutOfDate(panel.session.fit)
    press_and_answer(panel.ui.deleteButton, ok=True)
    assert panel.session.selection.input.GetDisplayNode().GetOpacity3D() == 1


def drop(path):
    """Onto the main window, and then OK in the dialog that Slicer opens."""
    data, window, actions = qt.QMimeData(), slicer.util.mainWindow(), qt.Qt.CopyAction
    data.setUrls([qt.QUrl.fromLocalFile(str(path))])
    point, rest = qt.QPoint(600, 300), (actions, data, qt.Qt.LeftButton, qt.Qt.NoModifier)
    qt.QTimer.singleShot(0, lambda: qt.QApplication.activeModalWidget().accept())
    qt.QApplication.sendEvent(window, qt.QDragEnterEvent(point, *rest))
    qt.QApplication.sendEvent(window, qt.QDropEvent(qt.QPointF(point), *rest))
    settle()


def test_a_saved_fit_loads_by_drag_and_drop_and_is_offered_for_saving(tmp_path):
    panel, fit = FitPanel(), lpdssrep.fit(samples.ellipsoid(), name="<i>dropped</i>", degrees=(2, 2))
    drop(fit.save(tmp_path / "dropped.lpdssrep.json"))
    panel.catch_up()
    assert panel.listed == ["[good] <i>dropped</i>"]
    assert "Spine" in visible_names()
    assert not panel.ui.cvsCheckBox.enabled
    press(panel.ui.acceptButton)

    offered = []

    def read_dialog():
        dialog = qt.QApplication.activeModalWidget()
        table = slicer.util.findChild(dialog, "FileWidget")
        offered.extend(
            (table.item(row, 0).text(), table.cellWidget(row, 1).currentText) for row in range(table.rowCount)
        )
        dialog.reject()

    qt.QTimer.singleShot(0, read_dialog)
    slicer.util.openSaveDataDialog()
    assert ("idroppedi fit.lpdssrep.json", "LPDSSRep fit (.lpdssrep.json)") in offered
    assert slicer.util.saveNode(panel.session.selection.current.node, str(tmp_path / "again.lpdssrep.json"))
    assert lpdssrep.load(tmp_path / "again.lpdssrep.json").review == "accepted"


def test_saving_a_fit_that_is_out_of_date_warns(tmp_path, expected_log):
    expected_log.append("has been edited")
    panel = FitPanel()
    node = panel.sample()
    panel.run()
    erase_a_voxel(node)
    fitNode, messages = panel.session.selection.current.node, slicer.vtkMRMLMessageCollection()
    properties = {"nodeID": fitNode.GetID(), "fileName": str(tmp_path / "stale.lpdssrep.json")}
    assert slicer.app.coreIOManager().saveNodes("LPDSSRepFit", properties, messages)
    assert "The saved file does not say so" in messages.GetAllMessagesAsString()


def test_a_damaged_saved_fit_gets_a_message(tmp_path, expected_log):
    expected_log.append("broken.lpdssrep.json")
    (tmp_path / "broken.lpdssrep.json").write_text('{"format_version": 1, "sheet": [')
    messages, properties = slicer.vtkMRMLMessageCollection(), {"fileName": str(tmp_path / "broken.lpdssrep.json")}
    assert not slicer.app.coreIOManager().loadNodes("LPDSSRepFit", properties, None, messages)
    assert "It is damaged" in messages.GetAllMessagesAsString()
    assert FitPanel().listed == []


def test_the_export_buttons_write_what_the_command_line_writes(tmp_path):
    panel = FitPanel()
    panel.sample()
    fit = panel.run()
    panel.ui.folderEdit.currentPath = str(tmp_path / "pänel")
    for kind in KINDS:
        panel.run(getattr(panel.ui, f"export{kind.title()}Button"))
        (expected,) = export(fit, kind, tmp_path / "library")
        assert (tmp_path / "pänel" / expected.name).read_bytes() == expected.read_bytes()
        assert expected.name in panel.message
    panel.run(panel.ui.exportAllButton)
    (row,) = csv.DictReader((tmp_path / "pänel/fits.csv").read_text(encoding="utf-8-sig").splitlines())
    assert lpdssrep.load(tmp_path / "pänel" / f"{row['id']}.lpdssrep.json").degrees == fit.degrees

    (tmp_path / "pänel/fits.csv").write_text("the user's notes")
    assert "exist already" in press_and_answer(panel.ui.exportAllButton, ok=False)
    panel.finish()
    assert (tmp_path / "pänel/fits.csv").read_text() == "the user's notes"

    panel.ui.folderEdit.currentPath = str(tmp_path / "pänel/fits.csv/below")
    panel.run(panel.ui.exportFitButton)
    assert "can't be written" in panel.message


def test_ticked_labels_of_an_atlas_are_named_and_fitted_from_a_template(tmp_path):
    panel, (mask, affine) = FitPanel(), samples.hippocampus()
    ui, template = panel.ui, panel.logic.fit(panel.sample(), degrees=(3, 3))
    values = mask.astype(np.uint8) * 9
    values[0, 0, :3] = 1, 2, 3
    node = add_label_map(slicer.mrmlScene, values, affine, "atlas")
    (tmp_path / "names.tsv").write_text("index\tname\n1\tCSF\n9\tHippocampus Left\n")
    useLabelTable(node, tmp_path / "names.tsv")
    panel.pick(node)
    assert ui.labelComboBox.currentText == f"9: Hippocampus Left ({mask.sum():,} mm³)"
    choose(ui.templateComboBox, template.name)
    assert not ui.sectionsSpinBox.enabled
    reveal(ui.fitSegmentsButton)
    qt.QTimer.singleShot(0, lambda: qt.QApplication.activeModalWidget().accept())
    ui.fitSegmentsButton.click()
    fit = panel.finish()
    assert (panel.listed[0], len(panel.listed)) == ("[good] atlas label 9", 2)
    assert fit.template == identity_of(template)
    assert not any(button.enabled for button in (ui.reverseButton, ui.placeButton, ui.keepButton))
    ui.labelComboBox.setEditText("")
    panel.run()
    assert panel.message == "atlas holds the labels 1, 2, 3, 9. Choose the object's label."
    assert slicer.util.saveScene(str(tmp_path / "atlas.mrb"))
    slicer.mrmlScene.Clear(0)
    slicer.util.loadScene(str(tmp_path / "atlas.mrb"))
    panel.catch_up()
    assert labelNames(panel.session.selection.input) == {"CSF": [1], "Hippocampus Left": [9]}
    assert ui.templateComboBox.currentText == template.name
