import numpy as np
import qt
import slicer
import vtk
from driving import choose, click_at, click_cell, press, press_and_answer, reveal, settle
from fit_panel import FitPanel, visible_names
from vtkmodules.util.numpy_support import vtk_to_numpy

from lpdssrep.model.boundary import implied_boundary
from LPDSSRepGroupStatsLib.layouts import PLOT_LAYOUT
from LPDSSRepLib.scene.pieces import LAYERS
from scene.scenes import model_named, points_of


def rendered():
    view = slicer.app.layoutManager().threeDWidget(0).threeDView()
    settle()
    view.forceRender()
    capture = vtk.vtkWindowToImageFilter()
    capture.SetInput(view.renderWindow())
    capture.Update()
    return np.array(vtk_to_numpy(capture.GetOutput().GetPointData().GetScalars()))


def is_drawn(fit):
    drawn = points_of(model_named(slicer.mrmlScene, "Implied boundary"))
    return np.allclose(drawn, implied_boundary(fit.skeleton)[0], atol=1e-4)


def test_each_stage_is_switched_on_and_off_in_the_3d_view():
    panel = FitPanel()
    panel.sample()
    panel.run()
    for layer in panel.drawing.visibleLayers:
        press(getattr(panel.ui, f"{layer}CheckBox"))
    bare = rendered()
    for layer in LAYERS:
        check_box = getattr(panel.ui, f"{layer}CheckBox")
        press(check_box)
        assert panel.drawing.visibleLayers == {layer}
        assert (rendered() != bare).any(axis=1).sum() > 200, layer
        press(check_box)
    assert not visible_names()
    model_named(slicer.mrmlScene, "CVS").GetDisplayNode().SetVisibility(True)
    panel.catch_up()
    assert panel.ui.cvsCheckBox.checked


def test_a_clicked_candidate_is_shown_without_a_refit_and_can_be_kept():
    panel = FitPanel()
    panel.sample()
    fit, ui = panel.run(), panel.ui
    reveal(ui.heatMap)
    best = ui.heatMap.item(fit.degrees[0] - 1, fit.degrees[1] - 1).text()
    assert best == "★" + f"{fit.goodness.score_strict:.2f}"[1:]
    other = next(each.degrees for each in fit.candidates if each.valid and each.degrees != fit.degrees)

    click_cell(ui.heatMap, other[0] - 1, other[1] - 1)
    assert is_drawn(fit.choose(other))
    assert (panel.session.fit, ui.acceptButton.enabled, ui.cancelButton.visible) == (fit, False, False)
    assert panel.verdict.startswith("Preview, not kept.")
    reveal(ui.exportFitButton)
    assert is_drawn(fit)

    click_cell(ui.heatMap, other[0] - 1, other[1] - 1)
    press(ui.keepButton)
    assert (panel.session.fit.degrees, panel.session.fit.corrected) == (other, True)
    assert is_drawn(fit.choose(other))
    assert ui.heatMap.item(other[0] - 1, other[1] - 1).text().startswith("✓")


def test_the_table_sorts_and_lists_both_slicings_and_invalid_candidates_say_why():
    panel = FitPanel(quick=False)
    panel.sample("bent arm")
    choose(panel.ui.slicingComboBox, "both")
    fit, ui = panel.run(), panel.ui
    invalid = next(each for each in fit.candidates if not each.valid)
    choose(ui.sweepSlicingComboBox, f"{invalid.slicing.title()} sections")
    click_cell(ui.heatMap, invalid.degrees[0] - 1, invalid.degrees[1] - 1)
    assert invalid.problem in ui.candidateLabel.text
    assert not ui.keepButton.enabled

    choose(ui.sweepViewComboBox, "Table")
    table, header = ui.candidateTable, ui.candidateTable.horizontalHeader()
    click_at(header.viewport(), qt.QPoint(header.sectionViewportPosition(2) + 15, 10))
    coverages = [table.item(row, 2).text() for row in range(table.rowCount)]
    assert coverages in (sorted(coverages), sorted(coverages, reverse=True))
    assert sorted(filter(None, coverages)) == sorted(f"{c.goodness.coverage:.3f}" for c in fit.candidates if c.valid)
    row = next(row for row in range(98) if coverages[row] and table.item(row, 1).text() != fit.slicing)
    click_cell(table, row, 2)
    assert f"{panel.session.preview.goodness.coverage:.3f}" == coverages[row]
    assert is_drawn(panel.session.preview)
    assert panel.session.preview.slicing != fit.slicing


def test_the_plot_keeps_the_3d_view_of_the_study_modules_layout():
    panel, layouts = FitPanel(), slicer.app.layoutManager()
    panel.sample()
    panel.run()
    layouts.setLayout(PLOT_LAYOUT)
    press(panel.ui.plotButton)
    assert layouts.threeDWidget(0).visible
    assert layouts.plotWidget(0).mrmlPlotViewNode().GetPlotChartNode().GetNumberOfPlotSeriesNodes() == 2
    layouts.setLayout(slicer.vtkMRMLLayoutNode.SlicerLayoutFourUpView)


def test_reversing_and_swapping_renumber_the_fit_its_drawing_and_its_plot():
    panel, layouts = FitPanel(), slicer.app.layoutManager()
    panel.sample()
    skeleton = panel.run().skeleton
    press(panel.ui.plotButton)
    chart = layouts.plotWidget(0).mrmlPlotViewNode().GetPlotChartNode()
    assert layouts.plotWidget(0).visible
    assert layouts.threeDWidget(0).visible

    def plotted(index):
        series = chart.GetNthPlotSeriesNode(index)
        return slicer.util.arrayFromTableColumn(series.GetTableNode(), series.GetYColumnName())

    np.testing.assert_allclose([plotted(0), plotted(1)], [skeleton.widths, skeleton.thicknesses])
    press(panel.ui.reverseButton)
    np.testing.assert_allclose(plotted(0), skeleton.widths[::-1])
    layouts.setLayout(slicer.vtkMRMLLayoutNode.SlicerLayoutFourUpView)

    down = points_of(model_named(slicer.mrmlScene, "Down spokes"))
    press(panel.ui.swapButton)
    fit = panel.session.fit
    np.testing.assert_array_equal(fit.skeleton.ends, skeleton.ends[::-1])
    np.testing.assert_array_equal(fit.skeleton.up_tips, skeleton.down_tips[::-1])
    np.testing.assert_allclose(points_of(model_named(slicer.mrmlScene, "Up spokes")).mean(0), down.mean(0), atol=0.01)
    assert (fit.corrected, fit.skeleton.mirrored) == (True, False)


def click_in_red_view(point):
    widget = slicer.app.layoutManager().sliceWidget("Red")
    widget.mrmlSliceNode().JumpSliceByCentering(*point)
    settle()
    view = widget.sliceView()
    x, y = view.width // 2, view.height // 2
    slicer.util.clickAndDrag(widget, start=(x, y), end=(x, y), steps=1)


def test_the_spine_is_refitted_through_two_clicked_vertices():
    panel = FitPanel()
    panel.sample("ellipsoid")
    panel.run()
    wanted = np.array([[-18.8, 2.7, 0], [18.8, -2.7, 0]])
    press(panel.ui.placeButton)
    assert not panel.ui.refitButton.enabled
    for point in wanted:
        click_in_red_view(point)
    interaction = slicer.app.applicationLogic().GetInteractionNode()
    assert interaction.GetCurrentInteractionMode() == interaction.ViewTransform
    fit = panel.run(panel.ui.refitButton)
    np.testing.assert_allclose(fit.settings.vertices, wanted, atol=0.5)
    np.testing.assert_allclose(fit.skeleton.ends, wanted, atol=1.2)
    assert fit.corrected
    press(panel.ui.rejectButton)
    assert "discard your review" in press_and_answer(panel.ui.refitButton, ok=False)
    assert panel.finish().review == "rejected"
    press_and_answer(panel.ui.refitButton, ok=True)
    assert panel.finish().review == ""
    panel.sample("bent arm")
    assert slicer.util.getNodesByClass("vtkMRMLMarkupsNode") == []
