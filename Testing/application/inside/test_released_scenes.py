"""What version 0.2.0 saved opens whole in the panels. The scenes of 0.1.0 are tested with each panel."""

import json
from pathlib import Path

import slicer
from driving import press, reveal
from fit_panel import FitPanel, visible_names
from study_panel import StudyPanel, column, drawn

from LPDSSRepGroupStatsLib.jobs.tasks import packedFolder
from LPDSSRepGroupStatsLib.scene.store import writeResult
from LPDSSRepLib.scene.patient.references import referenceIn

RELEASED = Path(__file__).parents[2] / "released" / "0.2.0"


def summary_in(folder):
    return json.loads((folder / "summary.json").read_bytes())


def test_a_fit_scene_opens_with_its_comparison_and_reference():
    panel = FitPanel()
    slicer.util.loadScene(str(RELEASED / "fit-scene.mrb"))
    panel.catch_up()
    ui, comparing = panel.ui, panel.widget.panel.comparing
    assert panel.listed == ["[good] Generated patient left hippocampus"]
    assert (panel.session.fit.skeleton.sections, ui.sectionsSpinBox.value) == (7, 7)
    assert not panel.logic.isOutOfDate(panel.session.fit)
    assert reveal(ui.comparisonAnswerLabel).text.startswith("It is outside the normal range")
    assert (comparing.stored.result.p, ui.comparisonDoubtsLabel.text) == (1 / 21, "")
    assert (comparing.form.fields["age"].text, ui.referenceComboBox.currentText) == ("72", "controls")
    assert referenceIn(panel.session.selection.reference).description.startswith("20 healthy people")
    assert visible_names() == {"Comparison map", "Regions"}


def test_a_study_scene_opens_with_its_regions_fits_and_template():
    panel = StudyPanel()
    slicer.util.loadScene(str(RELEASED / "study-scene.mrb"))
    assert panel.state == ""
    ui, result = panel.ui, panel.result
    assert column(ui.cohortTable, 1) == ["control"] * 5 + ["patient"] * 5
    assert column(ui.cohortTable, 4) == ["53", "59", "51", "54", "81", "55", "66", "74", "62", "84"]
    assert (result.overall.p, result.adjusted_for) == (0.09, ("age (linear)",))
    sections = [fit.skeleton.sections for fit in (result.template, *result.fits.values())]
    assert sections == [ui.sectionsSpinBox.value] * 11
    panel.click(ui.regionsTable, 0)
    assert (column(ui.regionsTable, 0), "Selected region" in drawn()) == (["2.5 mm thinner"], True)
    panel.review("person_008")
    assert {"Object", "Subject's top spokes"} <= set(drawn())
    panel.press(ui.adjustSizeCheckBox)
    assert "out of date" in panel.state


def test_a_study_folder_of_each_design_is_shown():
    panel, folders = StudyPanel(), sorted(path.parent for path in RELEASED.glob("study-*/study.npz"))
    assert len(folders) == 6
    for folder in folders:
        # What Open does, without starting a worker for each.
        writeResult(slicer.mrmlScene, packedFolder(folder, lambda *at: None), origin=str(folder))
        assert str(folder) in panel.state
        reveal(panel.ui.answerLabel)
        panel.catch_up()
        summary = summary_in(folder)
        assert (panel.result.overall.p, panel.message) == (summary["overall"]["p"], "")
        assert (panel.ui.regionsTable.rowCount, "Displacement" in drawn()) == (len(summary["regions"]), True)


def test_an_overview_of_structures_opens_and_leads_to_its_studies():
    panel, summary = StudyPanel(), summary_in(RELEASED / "structures")
    reveal(panel.ui.openPathEdit).currentPath = str(RELEASED / "structures")
    press(panel.ui.openButton)
    panel.finish()
    assert column(panel.ui.structuresTable, 0) == ["Left-Hippocampus", "Right-Hippocampus"]
    assert panel.ui.overviewLabel.text.startswith(summary["answer"].split(". ")[0])
    panel.click(panel.ui.structuresTable, 0)
    panel.finish()
    assert panel.result.overall.p == summary["structures"][0]["own_p"]
