"""The tabs and the views that show a study's result."""

from dataclasses import replace
from functools import cache

import numpy as np
import qt
import slicer
from driving import choose, click_at, open_module, reveal
from study_panel import StudyPanel, column, drawn, shown_chart
from vtkmodules.util.numpy_support import vtk_to_numpy

import lpdssrep
from cohorts import BUMP_AT, as_fit, skeleton, two_groups, warped_by
from lpdssrep.model.goodness import Goodness
from lpdssrep.model.kinds import model_boundary
from lpdssrep.stats.classification import Classification
from scene.scenes import points_of
from scene.study_scenes import add_beans, hue_at, hue_of, values_of


@cache
def example():
    fits, groups = two_groups((8, 8))
    fits = [replace(fit, goodness=Goodness(0.8 + 0.01 * (7 * i % 16), 0.95, 0.95, 0.9)) for i, fit in enumerate(fits)]
    # Slicer may have no scikit-learn to compute such a row.
    return replace(
        lpdssrep.compare(fits, groups, permutations=199, classify=False),
        classification=(Classification("KNN", 0.75, 0.5, 1, 0.5, 8, 0.9, 0.7, 0.98, 0.51, 0.9),),
    )


def three_groups():
    """Controls; a dent in the bottom; and the ends bent upward."""
    rng = np.random.default_rng(1)
    bend = warped_by(lambda x, y, z: (x, y, z + 0.012 * x**2))

    def dented(old):
        x, y = np.moveaxis(old.tails[..., :2] - BUMP_AT, -1, 0)
        share = 0.45 * np.exp(-(x**2 + y**2) / 18)[..., None]
        return replace(old, down_tips=old.down_tips + share * (old.tails - old.down_tips))

    fits = [as_fit(change(skeleton(rng))) for change in (lambda old: old, dented, bend) for _ in range(8)]
    return lpdssrep.compare(fits, ["control"] * 8 + ["dent"] * 8 + ["up"] * 8, test="group", permutations=199)


def toward_viewer():
    camera = slicer.util.getNodesByClass("vtkMRMLCameraNode")[0]
    return -np.array(camera.GetCamera().GetDirectionOfProjection())


def showing(result=None):
    panel = StudyPanel()
    panel.logic.show(result or example())
    panel.catch_up()
    return panel, panel.ui, panel.result


def plotted(series, name="y"):
    return vtk_to_numpy(shown_chart().GetNthPlotSeriesNode(series).GetTableNode().GetTable().GetColumnByName(name))


def shown_table():
    view = slicer.app.layoutManager().tableWidget(0)
    assert view.visible
    return view.mrmlTableViewNode().GetTableNode()


def click_heading(table, index):
    header = reveal(table).horizontalHeader()
    click_at(header.viewport(), qt.QPoint(header.sectionViewportPosition(index) + 12, 8))


def test_the_answer_comes_first_with_its_warnings_plots_and_tables():
    panel, ui, result = showing()
    assert (ui.answerLabel.visible, ui.answerLabel.text) == (True, result.answer.partition(". ")[0] + ".")
    assert column(ui.regionsTable, 0)[0].endswith(" mm thicker")
    assert (ui.regionsTable.rowCount, ui.contrastComboBox.visible) == (len(result.regions), False)
    assert ("Volume alone" in ui.detailsLabel.text, "rescaled to one size" in ui.mapLabel.text) == (True, True)
    model = drawn()["Displacement"]
    assert slicer.modules.colors.logic().GetColorLegendDisplayNode(model).GetVisibility()
    assert (hue_at(model, values_of(model).max()), hue_at(model, 0), toward_viewer()[2] > 0.5) == ("red", "pale", True)
    assert set(result.anatomy.ends) < set(panel.marks())
    np.testing.assert_array_equal(plotted(3), result.profiles()["thickness"]["patient"].mean)
    panel.choose(ui.measureComboBox, "Width")
    np.testing.assert_array_equal(values_of(drawn()["Width difference"]), result.boundary_maps().values["width_mm"])
    np.testing.assert_array_equal(plotted(2), result.profiles()["width"]["control"].mean)
    assert result.warnings
    assert all(warning in ui.warningsLabel.text for warning in result.warnings)
    for label in (ui.answerLabel, ui.warningsLabel):
        assert label.height >= label.heightForWidth(label.width), "Some of its text is cut off."
    panel.choose(ui.plotComboBox, "Volume")
    np.testing.assert_array_equal(np.r_[plotted(0), plotted(2)], result.volumes)
    assert set(plotted(1)) == set(np.percentile(result.volumes[:8], [0, 25, 50, 75, 100]))
    panel.press(ui.globalButton)
    assert (plotted(0).sum() / 2, plotted(1, "x")[0]) == (199, result.global_test.statistic)
    panel.press(ui.partialButton)
    assert (shown_table().GetNumberOfRows(), shown_table().GetCellText(0, 0)) == (
        len(result.partial),
        result.findings[0].feature,
    )
    panel.press(ui.classificationButton)
    assert [shown_table().GetCellText(0, 0)] == column(ui.classificationTable, 0) == ["KNN"]
    assert [column(ui.classificationTable, i) for i in (1, 2)] == [["0.90 (0.70 to 0.98)"], ["0.75 (0.51 to 0.90)"]]
    panel.press(ui.methodsButton)
    assert qt.QApplication.clipboard().text() == result.methods


def test_clicking_a_region_turns_to_it_in_its_own_contrast_and_a_bend_shows_the_morph():
    panel, ui, result = showing(three_groups())
    kinds = [(region.change, region.contrast) for region in result.regions]
    assert not ui.findingsTab.enabled
    panel.click(ui.regionsTable, row := kinds.index(("thinner", "in dent against control")))
    model, outline = drawn()["Thickness difference"], points_of(drawn()["Selected region"])
    assert (hue_at(model, values_of(model).min()), toward_viewer()[2] < -0.5) == ("blue", True)
    swatch = ui.regionsTable.item(row, 0).data(qt.Qt.DecorationRole)
    assert hue_of((swatch.red(), swatch.green(), swatch.blue())) == "blue"
    assert np.linalg.norm(outline.mean(axis=0)[:2] - BUMP_AT) < 3
    assert "In dent against control, the structure is thinner" in ui.regionLabel.text
    np.testing.assert_array_equal(np.r_[plotted(0), plotted(2), plotted(4)], result.regions[row].values)

    panel.click(ui.regionsTable, kinds.index(("bent", "in up against control")))
    assert (ui.contrastComboBox.currentIndex, abs(toward_viewer()[1]) > 0.9) == (1, True)
    for name, group in (("Displacement", "up"), ("Reference's mean", "control")):
        np.testing.assert_allclose(points_of(drawn()[name]), model_boundary(result.mean(group))[0], atol=1e-4)
    panel.set(ui.turnSlider, 0)
    np.testing.assert_allclose(points_of(drawn()["Displacement"]), points_of(drawn()["Reference's mean"]), atol=1e-4)

    panel.choose(ui.contrastComboBox, ui.contrastComboBox.itemText(2))
    assert (set(drawn()) - {"Regions"}, ui.turnSlider.visible) == ({"Displacement"}, False)
    np.testing.assert_array_equal(values_of(drawn()["Displacement"]), result.boundary_maps(2).values["displacement_mm"])
    assert (ui.firstGroupLabel.text, ui.secondGroupLabel.text) == ("dent", "up")


def test_the_review_sorts_by_quality_and_outlier_score_and_marks_an_end_the_top_and_a_side():
    panel, ui, result = showing()
    for index, field in ((3, "score"), (4, "outlier_score")):
        click_heading(ui.reviewTable, index)
        ordered = [subject.id for subject in sorted(result.subjects, key=lambda subject: getattr(subject, field))]
        assert column(ui.reviewTable, 0) == ordered
    click_heading(ui.reviewTable, 4)
    panel.click(ui.reviewTable, 0)
    skeleton = result.fits[ordered[-1]].skeleton
    expected = {"section 0": skeleton.ends[0], "top": skeleton.up_tips[4, 2], "side": skeleton.sheet[4, 0]}
    for name, point in panel.marks().items():
        np.testing.assert_allclose(point, expected.pop(name), atol=1e-4)
    assert expected == {}
    assert "Displacement" not in drawn()
    # The result is not the cohort's, so there is nothing to leave the subject out of.
    assert not ui.excludeButton.enabled


def test_the_filters_change_the_table_and_the_marks_together():
    panel, ui, result = showing()
    local = [row for row in result.partial if row.nodes]
    assert reveal(ui.findingsTable).rowCount == len(result.findings)
    panel.catch_up()
    assert hue_of(drawn()["Significant spokes (more)"].GetDisplayNode().GetColor()) == "red"
    for index, value in ((1, "bonferroni"), (2, "p")):
        choose(ui.criterionComboBox, ui.criterionComboBox.itemText(index))
        panel.catch_up()
        kinds = [row.kind for row in local if getattr(row, value) <= 0.05]
        assert ui.findingsTable.rowCount == len(kinds)
        red = {name.split()[1] for name in drawn() if name.startswith("Significant")}
        assert red == {
            "spokes" if "spoke" in kind else "frames" if kind == "frame" else "connections" for kind in kinds
        }
    assert len(red) > 1
    for box in (
        ui.spokeDirectionsCheckBox,
        ui.connectionLengthsCheckBox,
        ui.connectionDirectionsCheckBox,
        ui.framesCheckBox,
    ):
        panel.press(box)
    assert {name.split()[1] for name in drawn() if name.startswith("Significant")} == {"spokes"}
    panel.set(ui.leastLengthSpinBox, 1.2)
    assert column(ui.findingsTable, 0) == ["Top spoke 2, 3"]
    panel.press(ui.spokeLengthsCheckBox)
    assert (ui.findingsTable.rowCount, "Significant spokes (more)" in drawn()) == (0, False)
    panel.press(ui.listAllCheckBox)
    assert ui.findingsTable.rowCount == len(result.partial)


def test_clicking_a_finding_highlights_it_and_plots_it_by_group():
    panel, ui, result = showing()
    panel.click(ui.findingsTable, 1)
    row, mean = result.findings[1], result.mean()
    middle = (mean.tails + mean.up_tips)[row.section, row.position - 1] / 2
    bounds = np.reshape(drawn()["Selected feature"].GetPolyData().GetBounds(), (3, 2))
    assert row.kind == "up_spoke_length"
    assert np.linalg.norm(bounds.mean(axis=1) - middle) < 0.5
    np.testing.assert_array_equal(np.r_[plotted(0), plotted(2)], row.values)
    assert [shown_chart().GetNthPlotSeriesNode(index).GetName() for index in (0, 2)] == ["control (8)", "patient (8)"]


def test_the_sliders_morph_between_the_means_and_walk_the_modes():
    panel, ui, result = showing()
    model = drawn()["Displacement"]

    def assert_shown(shape, words):
        np.testing.assert_allclose(points_of(model), model_boundary(shape)[0], atol=1e-4)
        assert words in ui.shownLabel.text

    panel.set(ui.morphSlider, 0)
    assert_shown(result.mean("control"), "the mean shape for “control”")
    panel.set(ui.modeSpinBox, 2)
    panel.set(ui.deviationsSlider, -2)
    assert_shown(result.mode(1, -2), "-2.0 standard deviations along mode 2")
    panel.set(ui.morphSlider, 1)
    panel.set(ui.exaggerationSlider, 3)
    assert_shown(result.morph(1, 3), "exaggerated 3 times")
    reveal(ui.answerLabel)
    panel.catch_up()
    np.testing.assert_allclose(points_of(model), model_boundary(result.mean())[0], atol=1e-4)
    panel.press(ui.meanButton)
    assert_shown(result.mean(), "all subjects")
    panel.press(ui.showInsideCheckBox)
    assert ("Mean spokes" in drawn(), "Displacement" in drawn()) == (True, False)


def test_leaving_the_module_gives_the_views_back_and_deleting_the_result_leaves_nothing():
    layouts, (node,) = slicer.app.layoutManager(), add_beans(slicer.mrmlScene, "case", [0])
    layouts.setLayout(slicer.vtkMRMLLayoutNode.SlicerLayoutFourUpView)
    panel = showing()[0]
    assert not node.GetDisplayVisibility()
    open_module("Models")
    assert (node.GetDisplayVisibility(), drawn(), layouts.layout) == (
        1,
        {},
        slicer.vtkMRMLLayoutNode.SlicerLayoutFourUpView,
    )
    panel = StudyPanel()
    assert "Displacement" in drawn()
    slicer.mrmlScene.RemoveNode(panel.session.stored.node)
    panel.catch_up()
    assert (node.GetDisplayVisibility(), drawn(), slicer.util.getNodesByClass("vtkMRMLTableNode")) == (1, {}, [])
