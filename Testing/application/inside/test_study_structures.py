"""Several structures in the study panel."""

import shutil
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import qt
import SimpleITK as sitk
import slicer
from driving import press, reveal
from study_panel import StudyPanel, column, drawn, press_key

import lpdssrep
from cohorts import two_groups
from lpdssrep.structures import StructureResult, run
from lpdssrep.structures.folder import write_overview
from LPDSSRepGroupStatsLib.jobs.structures import overviewIn, structuresStudy
from scene.scenes import points_of
from scene.study_scenes import hue_at, values_of, without_reports


def write_formula_overview(root):
    """A dented structure that lies 60 mm to the right, an unchanged one, and one without a study."""
    found, options = [StructureResult("absent", "", root / "absent", "No label map has it.")], None
    for name, bump, shift in (("plain", 0.0, 0), ("dented", -1.5, 60)):
        fits, groups = two_groups((14, 14), bump)
        moved = {key: [shift, 0, 0] for key in ("sheet", "ends", "up_tips", "down_tips")}
        fits = [
            replace(fit, skeleton=replace(fit.skeleton, **{k: getattr(fit.skeleton, k) + v for k, v in moved.items()}))
            for fit in fits
        ]
        result = lpdssrep.compare(fits, groups, permutations=99, classify=False, folder=root / name)
        found.append(run._summarised(StructureResult(name, "", root / name), result))
        options = result.options
    return write_overview(run._overview(found, options, ()), root)


def test_several_structures_run_into_a_folder_and_each_opens_from_the_overview(tmp_path):
    rows = [f"s{i}.nrrd,{'ab'[i % 2]}" for i in range(6)]
    for i in range(6):
        sitk.WriteImage(sitk.GetImageFromArray(np.full((3, 3, 3), 1 + i, np.uint8)), str(tmp_path / f"s{i}.nrrd"))
    (tmp_path / "cohort.csv").write_text("\n".join(["path,group", *rows]))
    panel = StudyPanel()
    ui, root = panel.ui, tmp_path / "out"
    panel.add_table(tmp_path / "cohort.csv")
    assert not ui.structuresPathEdit.visible
    reveal(ui.structuresComboBox).lineEdit().insert("17,53")
    press_key(ui.structuresComboBox.lineEdit(), qt.Qt.Key_Return)
    panel.catch_up()
    assert (ui.labelLineEdit.visible, ui.testComboBox.findText("side") >= 0) == (False, True)
    reveal(ui.structuresPathEdit).currentPath = str(root)
    press(ui.runButton)
    panel.finish()
    assert "None of 2 structures makes a study. label 17: No label map gives it" in panel.message

    # The core's tests fit structures. Here the worker's outcome is one of formula-made fits.
    def submit(function, arguments, finish):
        assert function is structuresStudy
        with without_reports():
            write_formula_overview(arguments["folder"])
        finish(overviewIn(arguments["folder"]))

    with patch.object(panel.session.activity, "submit", submit):
        press(ui.runButton)
        panel.finish()
    assert (panel.state, ui.overviewLabel.visible, ui.answerLabel.visible) == ("", True, False)
    assert ui.overviewLabel.text.startswith("After correction for 2 structures, 1 shows")
    assert column(ui.structuresTable, 0) == ["dented", "plain", "absent"]
    assert (column(ui.structuresTable, 1)[::2], column(ui.structuresTable, 2)[0][:7]) == (
        ["0.020", "no study"],
        "thinner",
    )
    model = drawn()["Displacement"]
    values, points = values_of(model), points_of(model)
    assert (hue_at(model, values.min()), points[values.argmin(), 0] > 40) == ("blue", True)
    assert (values[points[:, 0] < 30].any(), list(panel.marks())) == (False, ["dented"])

    panel.click(ui.structuresTable, 2)
    assert "absent has no study" in panel.message
    panel.click(ui.structuresTable, 0)
    panel.finish()
    assert (ui.structureComboBox.currentText, panel.state) == ("dented (corrected p = 0.020)", "")
    assert reveal(ui.regionsTable).item(0, 0).text().endswith("thinner")
    assert points_of(drawn()["Displacement"])[:, 0].max() < 30
    assert ui.answerLabel.text.startswith("There is a difference")
    panel.choose(ui.structureComboBox, ui.structureComboBox.itemText(2))
    panel.finish()
    assert ui.answerLabel.text.startswith("This structure is not significant after the correction")
    assert ui.answerLabel.text.endswith("That does not show that there is none.")
    panel.choose(ui.structureComboBox, "Overview of all structures")
    assert (ui.overviewLabel.visible, points_of(drawn()["Displacement"])[:, 0].max() > 60) == (True, True)

    assert slicer.util.saveScene(str(tmp_path / "study.mrb"))
    slicer.mrmlScene.Clear(0)
    slicer.util.loadScene(str(tmp_path / "study.mrb"))
    assert (panel.state, ui.structuresTable.visible) == ("", True)
    panel.choose(ui.structuresComboBox, "aseg")
    assert "out of date" in panel.state
    shutil.move(root, moved := tmp_path / "moved")
    panel.click(ui.structuresTable, 0)
    assert "is gone" in panel.message
    reveal(ui.openPathEdit).currentPath = str(moved)
    panel.press(ui.openButton)
    assert str(moved) in panel.state
