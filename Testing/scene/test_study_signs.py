"""What Slicer shows of a study has the sign, the face and the group of a planted change."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy

import lpdssrep
from cohorts import spokes_times, twins
from LPDSSRepGroupStatsLib.scene.plots import featureChart, partialTable
from LPDSSRepGroupStatsLib.scene.view import View
from LPDSSRepGroupStatsLib.scene.words import effectDetail, effectText, featureName


@pytest.fixture(scope="module")
def result():
    return lpdssrep.compare(*twins(spokes_times(down=0.6)), analysis="size-and-shape", permutations=39, classify=False)


def test_a_thinner_bottom_is_called_so_in_the_list_and_the_table(scene, result):
    row = result.findings[0]
    assert featureName(row) == f"Bottom spoke {row.section}, {row.position}"
    assert effectText(row).endswith(" mm thinner")
    assert "mm (-40%)" in effectDetail(row).replace("−", "-")
    table = partialTable(scene, result).GetTable()
    assert table.GetColumnByName("change").GetValue(0) == "thinner"
    assert table.GetColumnByName("effect").GetValue(0) == row.effect < 0


def test_a_features_plot_names_each_groups_own_dots(scene, result):
    row = result.findings[0]
    chart = featureChart(scene, result, row)
    series = {each.GetName(): each for each in map(chart.GetNthPlotSeriesNode, range(4))}
    controls, patients = (
        vtk_to_numpy(series[name].GetTableNode().GetTable().GetColumnByName("y"))
        for name in ("control (10)", "patient (10)")
    )
    assert patients == pytest.approx(0.6 * controls)


def test_the_morph_runs_from_the_reference_to_the_other_group(result):
    start, end, more = (
        View(morph=at, exaggeration=times).shape(result).down_lengths for at, times in ((0, 1), (1, 1), (1, 3))
    )
    assert end == pytest.approx(0.6 * start)
    assert more == pytest.approx(0.36 * start)


def test_the_least_length_keeps_a_large_loss_too(result):
    least = float(np.median([-row.effect for row in result.findings]))
    assert set(View(leastLength=least).marked(result)) == {row for row in result.findings if row.effect <= -least}
