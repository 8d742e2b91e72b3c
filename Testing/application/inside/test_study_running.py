"""Running studies from the panel and the console, and keeping their results."""

import importlib.util
import json
import re
import shutil
import subprocess
import unittest
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import SimpleITK as sitk
import slicer
from driving import choose, press, reveal, wait_until
from fit_panel import FitPanel
from study_panel import StudyPanel, answering, column, drawn, shown_chart, write_fit_cohort

import lpdssrep
from cohorts import two_groups
from lpdssrep.cohort.members import members_of_table
from lpdssrep.correspondence import identity_of
from lpdssrep.io.exports.srep_writer import write_srep
from LPDSSRepLib.scene.store import FitStore
from scene.scenes import erase_a_voxel
from scene.study_scenes import add_beans, add_fit_nodes, bean, without_reports

PACKAGE_FOLDER = Path(lpdssrep.__file__).parents[1]
TUTORIAL = Path(__file__).resolve().parents[3] / "docs" / "tutorial-study.md"


def command_line(table, folder, *options):
    """Starts it as a quick study without a report, to run beside the panel's. Returns what waits for its result."""
    hiding = "import runpy, sys; sys.modules['matplotlib'] = None; runpy.run_module('lpdssrep', run_name='__main__')"
    command = [shutil.which("PythonSlicer"), "-c", hiding]
    command += ["study", str(table), "-o", str(folder), "--permutations", "99", "--no-classification", *options]
    process = subprocess.Popen(
        command, cwd=PACKAGE_FOLDER, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )

    def result():
        complaints = process.communicate()[1]
        assert process.returncode == 0, complaints
        return lpdssrep.open_study(folder)

    return result


def assert_same_numbers(one, other):
    assert (one.answer, one.degrees, one.global_test.p) == (other.answer, other.degrees, other.global_test.p)
    numbers = [[(row.p, row.effect) for row in result.partial] for result in (one, other)]
    np.testing.assert_allclose(*numbers, rtol=1e-6, atol=1e-9)


def fit_dates(panel):
    folder = panel.panel._running._folder
    return {path.relative_to(folder): path.stat().st_mtime_ns for path in folder.glob("work/*/*.json")}


def test_segmentations_give_the_command_lines_numbers_and_are_fitted_only_once(tmp_path):
    nodes = [*add_beans(slicer.mrmlScene, "control", range(3)), *add_beans(slicer.mrmlScene, "patient", range(3, 8))]
    nodes[7].GetSegmentation().GetNthSegment(1).SetName("amygdala")
    for seed, node in enumerate(nodes[:7]):
        image = sitk.GetImageFromArray(bean(seed)[0].T)
        image.SetDirection(np.diag([-1.0, -1.0, 1.0]).ravel())
        sitk.WriteImage(image, str(tmp_path / f"{node.GetName()}.nrrd"))
    rows = [f"{node.GetName()}.nrrd,{node.GetName()[:-1]}" for node in nodes[:7]]
    (tmp_path / "cohort.csv").write_text("\n".join(["path,group", *rows]))
    options = ("--degree-range", "2,3", "--sections", "9", "--jobs", "1")
    expected = command_line(tmp_path / "cohort.csv", tmp_path / "out", *options)
    panel = StudyPanel()
    ui, dialog = panel.ui, panel.add_dialog()
    reveal(dialog.firstFolderComboBox)
    panel.press(dialog.addButton)
    choose(ui.segmentComboBox, "hippocampus")
    panel.catch_up()
    assert column(ui.cohortTable, 3) == ["not fitted"] * 7 + ["no segment"]
    press(ui.runButton)
    panel.finish()
    assert "patient7 has no segment named 'hippocampus'" in panel.message
    panel.toggle_included(7)
    ui.lowestDegreeSpinBox.value, ui.highestDegreeSpinBox.value, ui.sectionsSpinBox.value = 2, 3, 9
    panel.be_quick()

    press(ui.runButton)
    wait_until(lambda: re.fullmatch(r"Fitting: \d of 7, about .* left", ui.progressBar.format))
    panel.press(ui.cancelButton)
    assert (panel.session.stored, panel.session.activity.runner.processIds, ui.runButton.visible) == (None, [], True)
    before_cancel = fit_dates(panel)
    result = panel.run()
    assert before_cancel
    assert before_cancel.items() <= fit_dates(panel).items()
    assert column(ui.cohortTable, 3)[:7] == [subject.status for subject in result.included]

    # A template averages its subjects in the order of their sources' digests, which rounds files and nodes differently.
    of_files = expected()
    assert (result.answer, result.degrees, result.global_test.p) == (
        of_files.answer,
        of_files.degrees,
        of_files.global_test.p,
    )
    np.testing.assert_allclose(result.template.skeleton.up_tips, of_files.template.skeleton.up_tips, rtol=0, atol=1e-5)
    members = members_of_table(tmp_path / "cohort.csv")
    assert_same_numbers(result, lpdssrep.run_study(members, None, of_files.options, template=result.template, jobs=1))

    dates = fit_dates(panel)
    panel.choose(ui.referenceComboBox, "patient (4)")
    panel.press(ui.adjustSizeCheckBox)
    assert "What is tested or adjusted for has changed" in panel.state
    result = panel.run()
    assert (result.groups[0], "at equal volume" in ui.answerLabel.text) == ("patient", True)
    assert fit_dates(panel) == dates

    panel.review("patient6")
    assert "Object" in drawn()
    press(ui.correctButton)
    first_module = FitPanel(quick=False)
    np.testing.assert_array_equal(first_module.session.fit.skeleton.sheet, result.fits["patient6"].skeleton.sheet)
    press(first_module.ui.rejectButton)
    panel = StudyPanel()
    assert "changed about patient6" in panel.state
    assert column(ui.cohortTable, 3)[6] == "rejected"
    press(ui.templateButton)
    assert not first_module.session.fit.corrected
    press(first_module.ui.reverseButton)
    corrected = first_module.session.fit
    np.testing.assert_array_equal(corrected.skeleton.ends, result.template.skeleton.ends[::-1])
    panel = StudyPanel()
    assert ui.templateComboBox.currentText == "template"
    second = panel.run()
    assert [subject.status for subject in second.subjects[6:]] == ["rejected", "excluded"]
    assert {second.fits[subject.id].template for subject in second.included} == {identity_of(corrected)}
    assert second.template.source == result.template.source

    assert slicer.util.saveScene(str(tmp_path / "study.mrb"))
    slicer.mrmlScene.Clear(0)
    slicer.util.loadScene(str(tmp_path / "study.mrb"))
    assert (panel.state, column(ui.cohortTable, 3)[6:]) == ("", ["rejected", "no segment"])
    assert identity_of(panel.result.template) == identity_of(corrected)
    choose(ui.templateComboBox, "The cohort's mean shape")
    assert "The template has changed" in panel.state
    erase_a_voxel(slicer.util.getNode("control0"), 1)
    assert "changed about control0" in panel.state


def test_exclusions_flips_covariates_and_the_result_survive_a_scene_file(tmp_path):
    add_fit_nodes(slicer.mrmlScene)
    panel = StudyPanel()
    ui = panel.ui
    panel.add_nodes("s0", "control")
    panel.add_nodes("s1", 'pätient; "5%" & <b>')
    cohort = panel.session.cohort.withColumns(["age"])
    for index in range(20):
        cohort = cohort.edited([index], covariates={"age": str(50 + 7 * index % 23)})
    panel.session.setCohort(cohort)
    panel.catch_up()
    panel.tick(ui.adjustComboBox, "age")
    panel.be_quick()
    first = panel.run()
    assert "adjusted for age" in ui.answerLabel.text

    panel.review("s02")
    panel.press(ui.excludeButton)
    panel.review("s03")
    np.testing.assert_allclose(panel.marks()["section 0"], first.fits["s03"].skeleton.ends[0], atol=1e-4)
    panel.press(ui.flipHeadButton)
    np.testing.assert_allclose(panel.marks()["section 0"], first.fits["s03"].skeleton.ends[1], atol=1e-4)
    assert "changed about s02 and s03" in panel.state
    assert slicer.util.getNode("Global plot*").GetTitle().endswith("(out of date)")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        panel.logic.result()
    assert "out of date" in str(caught[0].message)
    second = panel.run()
    assert (second.subjects[2].status, second.subjects[3].flips) == ("excluded", ("reverse", "swap_sides"))
    np.testing.assert_array_equal(second.fits["s03"].skeleton.ends, first.fits["s03"].skeleton.ends[::-1])

    panel.choose(ui.measureComboBox, "Thickness")
    cells = [column(ui.cohortTable, index) for index in range(5)]
    assert slicer.util.saveScene(str(tmp_path / "study.mrb"))
    slicer.mrmlScene.Clear(0)
    panel.catch_up()
    assert (ui.cohortTable.rowCount, ui.permutationsSpinBox.value, ui.answerTab.enabled) == (0, 1000, False)
    # The IDs of the saved nodes are taken by now, so the cohort's references must be renumbered.
    add_fit_nodes(slicer.mrmlScene, (2, 0))
    slicer.util.loadScene(str(tmp_path / "study.mrb"))
    assert panel.state == ""
    assert [column(ui.cohortTable, index) for index in range(5)] == cells
    assert_same_numbers(panel.result, second)
    assert "Thickness difference" in drawn()
    assert shown_chart().GetTitle().startswith("Thickness")
    ui.seedSpinBox.value = 1
    assert "A setting under Advanced has changed" in panel.state
    ui.seedSpinBox.value = 0
    assert panel.state == ""


def test_a_cohort_without_groups_is_asked_what_to_test_and_whom_to_drop(tmp_path):
    table = write_fit_cohort(tmp_path, (12, 12))
    rows = [f"s{i:02}.lpdssrep.json,p{i % 12},{'' if i == 3 else 2 * (i // 12) + i % 3 / 10}" for i in range(24)]
    table.write_text("\n".join(["path,person,years", *rows]))
    panel = StudyPanel()
    ui = panel.ui
    panel.add_table(table)
    assert ("choose another column under Test" in ui.designLabel.text, ui.comparedComboBox.visible) == (True, False)
    panel.choose(ui.testComboBox, "years")
    assert "no value for s03. Fill it in, or leave out these subjects, by ticking" in ui.designLabel.text
    panel.press(ui.dropMissingCheckBox)
    assert "within people" in ui.designLabel.text
    panel.be_quick()
    result = panel.run()
    assert (result.question.within, result.subjects[3].status) == (("years",), "excluded")
    assert ui.answerLabel.text.startswith("Size or shape changes with years")
    assert (column(ui.regionsTable, 0)[0].endswith("mm/unit thicker"), ui.findingsTab.enabled) == (True, False)
    assert [ui.firstGroupLabel.text, ui.secondGroupLabel.text] == list(result.groups)


def test_a_reference_is_built_from_the_controls_with_the_studys_covariates(tmp_path):
    add_beans(slicer.mrmlScene, "patient", [20, 21, 22])
    add_beans(slicer.mrmlScene, "control", range(11))
    panel = StudyPanel()
    ui, dialog = panel.ui, panel.panel.reference.dialog.ui
    panel.add_nodes("patient", "patient")
    panel.add_nodes("control", "control")
    cohort = panel.session.cohort.withColumns(["age", "note"])
    for index in range(14):
        cohort = cohort.edited([index], covariates={"age": str(47 + index)})
    panel.session.setCohort(replace(cohort, segment="hippocampus", adjusted=("age",)))
    template = lpdssrep.fit(bean(30), degrees=(2, 2), sections=9, vein_frames=2)
    FitStore(slicer.mrmlScene).put(replace(template, name="earlier template"))
    panel.catch_up()
    panel.choose(ui.templateComboBox, "earlier template")
    ui.advancedButton.collapsed = True
    panel.press(ui.referenceButton)
    assert dialog.controlsComboBox.currentText == "control (11)"
    dialog.folderPathEdit.currentPath = str(tmp_path)
    press(dialog.buildButton)
    panel.finish()
    built = lpdssrep.load_reference(tmp_path)
    np.testing.assert_allclose(built.template.skeleton.sheet, template.skeleton.sheet)
    description = built.description
    assert (description[:10], description.partition("allowing for ")[2]) == ("11 healthy", "age (50 to 60)")
    assert (description in panel.message, "no patient can be flagged" in panel.message) == (True, True)
    assert (len(list(tmp_path.iterdir())), panel.session.stored) == (1, None)


def test_a_study_scene_saved_by_the_first_version_still_opens():
    panel = StudyPanel()
    slicer.util.loadScene(str(Path(__file__).parents[2] / "released/0.1.0/study-scene.mrb"))
    assert panel.state == ""
    assert column(panel.ui.cohortTable, 1) == ["control"] * 3 + ["patient"] * 4
    assert column(panel.ui.cohortTable, 4) == ["50", "57", "64", "71", "55", "62", "69"]
    result = panel.result
    assert (result.global_test.p, len(result.partial), result.adjusted_for) == (0.57, 128, ("age (linear)",))
    assert [fit.skeleton.sections for fit in result.fits.values()] == [panel.ui.sectionsSpinBox.value] * 7 == [7] * 7
    ui = panel.ui
    assert (result.overall, ui.regionsTable.visible, ui.measureComboBox.visible) == (None, False, False)
    assert " ".join([ui.answerLabel.text, *ui.detailsLabel.text.replace("• ", "").splitlines()]) == result.answer
    assert ("Mean spokes" in drawn(), shown_chart().GetTitle().startswith("DiProPerm")) == (True, True)
    ui.showThicknessCheckBox.checked = False
    panel.press(ui.showThicknessCheckBox)
    assert "Thickness difference" in drawn()
    panel.set(ui.morphSlider, 1)
    panel.press(ui.adjustSizeCheckBox)
    assert "out of date" in panel.state


def test_s_reps_run_export_and_reopen_as_on_the_command_line(tmp_path):
    rows = [f"{write_srep(tmp_path / f'{f.name}.srep.json', f.skeleton)},{g}" for f, g in zip(*two_groups((8, 8)))]
    (tmp_path / "cohort.csv").write_text("\n".join(["path,group", *rows]))
    expected = command_line(tmp_path / "cohort.csv", tmp_path / "command")
    panel = StudyPanel()
    ui = panel.ui
    panel.add_table(tmp_path / "cohort.csv")
    panel.be_quick()
    result = panel.run()
    panel.click(ui.regionsTable, 0)
    assert {"Thickness difference", "Selected region"} <= set(drawn())
    panel.click(ui.findingsTable, 0)
    assert "Significant spokes (more)" in drawn()
    panel.review("s03")
    assert (set(panel.marks()), "Subject's top spokes" in drawn()) == ({"section 0", "top", "side"}, True)

    reveal(ui.exportPathEdit).currentPath = str(tmp_path / "panel")
    press(ui.exportButton)
    panel.finish()
    assert_same_numbers(result, expected())
    files = [sorted(path.name for path in (tmp_path / name).iterdir()) for name in ("panel", "command")]
    assert files[0] == sorted([*files[1], *["figures", "report.html"] * bool(importlib.util.find_spec("matplotlib"))])
    assert (tmp_path / "panel/fits.csv").read_bytes() == (tmp_path / "command/fits.csv").read_bytes()
    assert ui.reportButton.enabled == ("report.html" in files[0]) == ("report was left out" not in panel.message)

    slicer.mrmlScene.Clear(0)
    panel.catch_up()
    reveal(ui.openPathEdit).currentPath = str(tmp_path / "command")
    press(ui.openButton)
    panel.finish()
    assert str(tmp_path / "command") in panel.state
    assert (panel.result.answer, reveal(ui.answerLabel).text) == (result.answer, result.answer.partition(". ")[0] + ".")


def test_packages_are_asked_for_and_a_refusal_costs_only_their_features(tmp_path):
    if any(map(importlib.util.find_spec, ("sklearn", "matplotlib"))):
        raise unittest.SkipTest("This Slicer has scikit-learn or Matplotlib, so it would not ask.")
    panel = StudyPanel()
    ui = panel.ui
    panel.add_table(write_fit_cohort(tmp_path))
    with answering() as questions:
        result = panel.run()
        assert (result.classification, bool(result.findings)) == ((), True)
        panel.press(ui.classifyButton)
        assert ["scikit-learn" in question for question in questions] == [True, True]
        reveal(ui.exportPathEdit).currentPath = str(tmp_path / "out")
        press(ui.exportButton)
        panel.finish()
        assert "matplotlib" in questions[2]
        assert "The report was left out" in panel.message
        written = (tmp_path / "out/summary.json").stat().st_mtime_ns
        panel.press(ui.exportButton)
        assert "Replace them?" in questions[3]
        assert (ui.cancelButton.visible, (tmp_path / "out/summary.json").stat().st_mtime_ns) == (False, written)
    assert len(list((tmp_path / "out/fits").iterdir())) == 20

    panel.toggle_included(0)
    with answering("out of date", "Replace them?"):
        press(ui.exportButton)
        panel.finish()
    assert "out of date" in json.loads((tmp_path / "out/summary.json").read_bytes())["warnings"][0]


def test_closing_the_scene_ends_a_run_and_leaves_nothing_on_the_disk(tmp_path):
    panel = StudyPanel()
    panel.add_table(write_fit_cohort(tmp_path, (3, 3)))
    press(panel.ui.runButton)
    wait_until(lambda: panel.session.activity.runner.busy)
    folder = panel.panel._running._folder
    slicer.mrmlScene.Clear(0)
    panel.catch_up()
    assert (panel.session.activity.runner.processIds, folder.exists(), panel.ui.cancelButton.visible) == (
        [],
        False,
        False,
    )


def test_the_self_test_of_the_study_module_passes():
    slicer.selfTests["LPDSSRepGroupStats"](msec=1)
    assert slicer.util.getModuleLogic("LPDSSRepGroupStats").result().groups == ("A", "B")


def test_the_tutorials_console_example_runs(tmp_path, expected_log):
    (example,) = re.findall(r"```python\n(.*?)```", TUTORIAL.read_text(encoding="utf-8"), re.S)
    expected_log.append("FitWarning: The group plain has only 6 subjects")
    names = {"slicer": slicer, "folder": str(tmp_path)}
    # Exporting from the panel tests the report.
    with without_reports():
        exec(example, names)
    assert (names["result"].regions[0].change, names["result"].groups) == ("thicker", ("plain", "protrusion"))
    assert lpdssrep.open_study(tmp_path).answer == names["result"].answer == StudyPanel().result.answer
    assert "Thickness difference" in drawn()
