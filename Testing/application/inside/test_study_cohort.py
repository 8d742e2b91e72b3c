"""The Cohort tab, and what the study panel offers before any run."""

import re
from pathlib import Path
from unittest.mock import patch

import numpy as np
import qt
import slicer
from driving import choose, open_module, press, reveal
from study_panel import StudyPanel, column, press_key, write_fit_cohort

from lpdssrep import StudyOptions, samples
from LPDSSRepGroupStatsLib.panel.panel import TABS
from LPDSSRepGroupStatsLib.scene.design import designed
from LPDSSRepLib.scene.samples import addModel
from scene.scenes import add_label_map
from scene.study_scenes import add_beans, add_fit_nodes


def test_loaded_segmentations_models_and_fits_join_the_cohort_once():
    add_beans(slicer.mrmlScene, "case", [0, 1])
    addModel(slicer.mrmlScene, "case <b>model</b>", samples.ellipsoid())
    add_fit_nodes(slicer.mrmlScene, (1, 1))
    panel = StudyPanel()
    assert not panel.ui.runButton.enabled
    panel.add_nodes("case", "patient")
    panel.add_nodes("", "control")
    table = panel.ui.cohortTable
    assert column(table, 0) == ["case0", "case1", "case <b>model</b>", "s00", "s01"]
    assert column(table, 1) == ["patient"] * 3 + ["control"] * 2
    assert column(table, 3) == ["which segment?"] * 2 + ["not fitted", "fitted", "fitted"]
    assert "<b>" not in table.item(2, 0).toolTip()
    assert (panel.ui.comparedComboBox.currentText, panel.ui.referenceComboBox.currentText) == (
        "patient (3)",
        "control (2)",
    )
    choose(panel.ui.referenceComboBox, "patient (3)")
    assert panel.ui.comparedComboBox.currentText == "control (2)"
    slicer.mrmlScene.RemoveNode(slicer.util.getNode("case <b>model</b>"))
    panel.catch_up()
    assert column(table, 3)[2] == "deleted"
    panel.click(table, 2)
    panel.press(panel.ui.removeButton)
    assert column(table, 0) == ["case0", "case1", "s00", "s01"]


def test_folders_of_files_become_groups_and_a_wrong_path_keeps_the_dialog_open(tmp_path):
    for group in ("left over", "controls"):
        (tmp_path / group).mkdir()
        for name in ("aseg.nii.gz", "._aseg.nii.gz", "notes.txt"):
            (tmp_path / group / name).touch()
    panel = StudyPanel()
    dialog = panel.add_dialog()
    reveal(dialog.firstPathEdit).currentPath, dialog.secondPathEdit.currentPath = (
        str(tmp_path / "controls"),
        str(tmp_path),
    )
    press(dialog.addButton)
    assert "holds no label map" in reveal(dialog.problemLabel).text
    dialog.secondPathEdit.currentPath = str(tmp_path / "left over")
    panel.press(dialog.addButton)
    assert column(panel.ui.cohortTable, 0) == ["controls_aseg", "left over_aseg"]
    assert column(panel.ui.cohortTable, 1) == ["controls", "left over"]
    reveal(panel.ui.labelLineEdit).insert("1, 2")
    press_key(panel.ui.labelLineEdit, qt.Qt.Key_Return)
    assert [state.label for state in (panel.catch_up() or panel.session.states)] == [(1, 2)] * 2


def test_the_table_is_edited_like_a_spreadsheet_and_refuses_what_can_not_be(tmp_path):
    path = write_fit_cohort(tmp_path, (2, 2))
    path.write_text(path.read_text().replace("s03.lpdssrep.json,patient", "s03.lpdssrep.json,Patient"))
    panel = StudyPanel()
    panel.add_table(path)
    table = panel.ui.cohortTable
    assert "'Patient' is taken to be 'patient'" in panel.message
    table.selectColumn(2)
    panel.type_into(1, 2, "L")
    assert column(table, 2) == ["left"] * 4
    table.clearSelection()
    panel.type_into(0, 2, "up")
    assert ("is no side" in panel.message, column(table, 2)[0]) == (True, "left")
    panel.type_into(0, 0, "S01")
    assert ("name of its own" in panel.message, column(table, 0)[0]) == (True, "s00")
    panel.type_into(3, 4, "81")
    panel.toggle_included(1)
    rows = panel.session.cohort.rows
    assert ([row.include for row in rows], rows[3].covariates) == ([True, False, True, True], {"age": "81"})

    dialog = panel.panel.covariates.dialog.ui
    (tmp_path / "more.csv").write_text("subject,site\ns03,2\ns00,1\n")
    panel.press(panel.ui.covariatesButton)
    dialog.tablePathEdit.currentPath = str(tmp_path / "more.csv")
    panel.press(dialog.importButton)
    assert (column(table, 5), panel.message) == (["1", "", "", "2"], "The table has no row for s01 and s02.")
    panel.press(panel.ui.covariatesButton)
    dialog.nameLineEdit.text = "sex"
    panel.press(dialog.newButton)
    panel.tick(panel.ui.adjustComboBox, "age")
    panel.tick(panel.ui.adjustComboBox, "site")
    panel.tick(panel.ui.categoriesComboBox, "site")
    panel.press(panel.ui.covariatesButton)
    choose(dialog.columnComboBox, "age")
    panel.press(dialog.removeButton)
    cohort = panel.session.cohort
    assert (cohort.columns, cohort.adjusted, cohort.categorical) == (("site", "sex"), ("site",), ("site",))


def test_three_groups_are_all_compared_unless_two_are_chosen_and_a_second_column_makes_an_interaction(tmp_path):
    path = write_fit_cohort(tmp_path, (8, 4))
    path.write_text(path.read_text().replace("control", "mild", 4))
    panel = StudyPanel()
    ui = panel.ui
    panel.add_table(path)

    def asked():
        options = designed(StudyOptions(), panel.session.cohort)
        return options.test, options.between, options.covariates

    assert (ui.comparedComboBox.currentText, ui.referenceComboBox.visible) == ("all 3 groups", False)
    assert (asked(), ui.dropMissingCheckBox.visible) == (("group", None, ()), False)
    panel.choose(ui.comparedComboBox, "patient (4)")
    assert asked() == ("", ("control", "patient"), ())
    panel.choose(ui.comparedComboBox, "all 3 groups")
    panel.choose(ui.byComboBox, "age")
    assert asked() == ("group:age", None, ())
    panel.choose(ui.testComboBox, "age")
    panel.tick(ui.adjustComboBox, "group")
    assert asked() == ("age", None, ("group",))


def test_advanced_starts_at_the_defaults_and_each_control_sets_its_own_option():
    panel = StudyPanel()
    ui, options = panel.ui, panel.session.parameters.options
    assert (options(), ui.advancedButton.text) == (StudyOptions(), "Advanced")
    for box in (ui.mirrorComboBox, ui.analysisComboBox, ui.euclideanizationComboBox, ui.partialTestComboBox):
        choose(box, box.itemText(1))
    ui.permutationsSpinBox.value, ui.seedSpinBox.value, ui.alphaSpinBox.value, ui.fdrSpinBox.value = 99, 7, 0.01, 0.2
    ui.smallestLengthSpinBox.value, ui.smallestAngleSpinBox.value = 0.3, 4
    panel.press(ui.classifyCheckBox)
    panel.press(ui.sharedDegreesCheckBox)
    statistics = ("size-and-shape", "pns", "permutation", 99, 7, 0.01, 0.2, 0.3, 4, False)
    assert options() == StudyOptions(*statistics, mirror="auto", shared_degrees=False)
    assert "changed" in ui.advancedButton.text
    panel.press(ui.resetButton)
    assert options() == StudyOptions()
    ui.advancedButton.collapsed = True


def test_sample_data_offers_the_generated_study():
    buttons = open_module("SampleData").parent.findChildren(qt.QToolButton)
    button = next(each for each in buttons if each.text.startswith("Generated two-group study"))
    assert not button.icon.isNull()
    with patch("LPDSSRepGroupStatsLib.scene.samples.SAMPLE_COUNT", 3):
        press(button)
    panel = StudyPanel()
    cohort, planted = panel.session.cohort, panel.ui.plantedLabel
    assert (cohort.groups, cohort.adjusted) == ({"control": 3, "patient": 3}, ("age", "sex", "head_size"))
    assert column(panel.ui.cohortTable, 4) == [str(person.age) for person in samples.atrophy_study(3)]
    assert (cohort.segment, [state.problem for state in panel.session.states]) == ("left hippocampus", [""] * 6)
    assert "the head of the left hippocampus sinks by up to 1 mm" in planted.text
    add_label_map(slicer.mrmlScene, np.ones((3, 3, 3), np.uint8), np.eye(4)).SetName("real")
    panel.add_nodes("real", "patient")
    assert not planted.visible


def test_the_study_panel_fits_a_laptop_and_every_control_explains_itself():
    panel = StudyPanel()
    assert panel.panel.widget.minimumSizeHint.width() <= 480
    assert slicer.modules.lpdssrepgroupstats.icon.availableSizes()[0].width() == 128
    parts = ("", *(f"{name}Tab" for name in TABS), "Advanced")
    files = [Path(panel.widget.resourcePath(f"UI/LPDSSRepGroupStats{part}.ui")) for part in parts]
    text = "".join(file.read_text(encoding="utf-8") for file in files)
    titles = ["Cohort", "Review", "Answer", "Shapes", "Paper's tests", "Files"]
    assert [panel.ui.tabs.tabText(index) for index in range(panel.ui.tabs.count)] == titles
    controls = re.findall(
        r'<widget class="\w*(?:PushButton|CheckBox|ComboBox|SpinBox|SliderWidget)" name="(\w+)"', text
    )
    assert len(controls) > 60
    assert [name for name in controls if not getattr(panel.ui, name).toolTip] == []


def test_a_missing_label_is_asked_for_in_the_words_of_the_panel():
    panel = StudyPanel()
    for group in ("first", "second"):
        add_label_map(slicer.mrmlScene, np.arange(27, dtype=np.uint8).reshape(3, 3, 3) % 3, np.eye(4)).SetName(group)
        panel.add_nodes(group, group)
    panel.press(panel.ui.runButton)
    panel.finish()
    assert "set Label to one, such as 1, or to several that make the object, such as 1,2." in panel.message
    assert "set Label" in panel.ui.cohortTable.item(0, 3).toolTip()
