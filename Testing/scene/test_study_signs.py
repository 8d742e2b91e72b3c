"""What Slicer shows of a study has the sign, the face and the group of a planted change."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy

import lpdssrep
from cohorts import spokes_times, twins, two_groups, warped_by
from LPDSSRepGroupStatsLib.scene.maps import towardViewer
from LPDSSRepGroupStatsLib.scene.pieces import meanMarks, meanPieces
from LPDSSRepGroupStatsLib.scene.plots import featureChart, partialTable, profileChart, volumeChart
from LPDSSRepGroupStatsLib.scene.view import View
from LPDSSRepGroupStatsLib.scene.words import effectDetail, effectText, featureName, regionChange, rescaling
from scene.study_scenes import hue_of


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


def test_the_papers_thinner_spokes_are_blue(result):
    marks = {piece.name: piece for piece in meanPieces(result, View()) if piece.name.startswith("Significant")}
    assert [hue_of(piece.color) for piece in marks.values()] == ["blue"]
    assert vtk_to_numpy(marks["Significant spokes (less)"].mesh.GetPoints().GetData())[:, 2].mean() < 0


def test_each_arms_profile_lies_in_its_own_band(scene, result):
    chart = profileChart(scene, result, "thickness")
    *bands, controls, patients = series = [chart.GetNthPlotSeriesNode(index) for index in range(4)]
    assert (controls.GetName(), patients.GetName()) == ("control", "patient")
    y = [vtk_to_numpy(each.GetTableNode().GetTable().GetColumnByName("y")) for each in series]
    assert y[3] / y[2] == pytest.approx(0.8, abs=0.01)
    for index, arm in enumerate(result.arms):
        profile = result.profiles()["thickness"][arm]
        assert bands[index].GetColor() == series[index + 2].GetColor()
        assert (y[index].min(), y[index].max()) == pytest.approx((profile.low.min(), profile.high.max()), rel=0.01)


def test_the_ends_have_the_answers_names(result):
    marks, ends = meanMarks(result, View("width")), result.mean().ends
    assert result.anatomy.ends == ("left end", "right end")
    assert marks["left end"][0] < ends[0, 0] < 0 < ends[1, 0] < marks["right end"][0]
    assert marks[f"{result.anatomy.faces[1]} face"][2] > 0 > marks[f"{result.anatomy.faces[0]} face"][2]
    assert rescaling(result) == ""


@pytest.mark.parametrize("way", [1, -1])
def test_an_edge_that_moved_is_seen_from_its_own_side(way):
    def notch(x, y, z):
        return x, y - way * 2.5 * np.exp(-(x**2) / 30) * np.clip(way * y / 8, 0, 1) ** 2, z

    result = lpdssrep.compare(*twins(warped_by(notch)), permutations=99, classify=False)
    region = next(region for region in result.regions if region.change == "narrower")
    assert way * towardViewer(result, region)[1] > 0.3
    assert regionChange(result, region).endswith(" mm narrower")


def test_a_number_has_its_map_per_unit_and_its_dots_and_morph_along_it(scene):
    fits, ages = two_groups((8, 8), bump=-1.5)[0], np.r_[20:28, 70:78]
    result = lpdssrep.compare(fits, covariates={"Age": ages}, test="age", permutations=99)
    piece = meanPieces(result, View("thickness"))[0]
    scale, least = piece.scale, piece.mesh.GetScalarRange()[0]
    assert least == pytest.approx(-1.5 / 50, rel=0.2)
    assert (scale.title, scale.low, scale.high) == ("Thicker (mm/unit)", -0.04, 0.04)
    assert regionChange(result, result.regions[0]).endswith(" mm/unit thinner")
    dots = volumeChart(scene, result).GetNthPlotSeriesNode(0).GetTableNode().GetTable()
    assert list(vtk_to_numpy(dots.GetColumnByName("x"))) == list(ages)
    young, old = (View(morph=at).shape(result).up_lengths for at in (0, 1))
    assert (old - young).min() == pytest.approx(-1.5, abs=0.35)


def test_the_least_length_keeps_a_large_loss_too(result):
    least = float(np.median([-row.effect for row in result.findings]))
    assert set(View(leastLength=least).marked(result)) == {row for row in result.findings if row.effect <= -least}
