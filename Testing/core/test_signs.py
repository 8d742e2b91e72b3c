"""Every map, figure, table and export has the sign of a planted change: a thicker top here, a thinner bottom there."""

import csv
import json
import re
import sys
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.collections import PathCollection, TriMesh
from matplotlib.colors import to_rgb

import lpdssrep
from cohorts import spokes_times, twins, warped_by
from interface import read_vtk
from lpdssrep.batch.run import Outcome, write_fits_csv
from lpdssrep.model.goodness import Goodness
from lpdssrep.report.figures import gallery, maps, plots, subjects
from lpdssrep.words import rounded

# The top is 80% thicker in the first three sections, and the bottom 20% thinner in the last three.
THICKER, THINNER = spokes_times(up=1.8, sections=slice(3)), spokes_times(down=0.8, sections=slice(6, 9))
FITS, GROUPS = twins(lambda old: THICKER(THINNER(old)))
FITS = [replace(fit, volume=FITS[i % 10].volume + 500 * (i >= 10)) for i, fit in enumerate(FITS)]
AGES = [50 + 3 * (i % 10) for i in range(20)]
TO_LPS = np.array([-1, -1, 1])


@pytest.fixture(scope="module")
def result():
    options = {"analysis": "size-and-shape", "permutations": 39, "classify": False}
    return lpdssrep.compare(FITS, GROUPS, covariates={"age": AGES}, **options)


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "lpdssrep.report.html", None)
        return result.save(tmp_path_factory.mktemp("signs"), ["features", "salt"])


def rows_of(path, kind=csv.DictReader):
    return list(kind(path.read_text(encoding="utf-8-sig").splitlines()))


def at_tips(result, points, values):
    """The values over the thicker top, under it, under the thinner bottom, and over that."""
    mean = result.mean()
    tips = np.array([mean.up_tips[1, 2], mean.down_tips[1, 2], mean.down_tips[7, 2], mean.up_tips[7, 2]])
    return values[np.linalg.norm(points - tips[:, None], axis=2).argmin(axis=1)]


@pytest.mark.parametrize("saved", [False, True])
def test_the_maps_are_second_minus_first_on_the_face_that_moved(result, folder, saved):
    points, values = result.boundary_maps().points, result.boundary_maps().values
    if saved:
        points, values = read_vtk(folder / "maps.vtk")
        points = points * TO_LPS
    found = {name: at_tips(result, points, array) for name, array in values.items()}
    control = result.mean("control")
    millimetres = [0.8 * control.up_lengths[1, 2], 0, -0.2 * control.down_lengths[7, 2], 0]
    assert found["thickness_difference_mm"] == pytest.approx(millimetres, abs=0.02)
    assert found["thickness_difference_percent"] == pytest.approx([80, 0, -20, 0], abs=0.5)
    assert list(found["finding"]) == [1, 0, 1, 0]
    assert list(found["p"] < 0.01) == list(found["q"] < 0.05) == [True, False, True, False]
    assert found["p"][2] < found["q"][2]


def test_means_and_morphs_run_from_the_first_group_to_the_second(result, folder):
    def ratio(shape):
        return shape.up_lengths[1, 2] / result.mean("control").up_lengths[1, 2]

    shapes = [result.morph(0), result.mean(), result.mean("patient"), result.morph(1), result.morph(1, exaggeration=3)]
    assert [ratio(shape) for shape in shapes] == pytest.approx(1.8 ** np.array([0, 0.5, 1, 1, 2]))
    first, second = (read_vtk(folder / f"mean_{name}.vtk")[0] for name in ("first", "second"))
    assert second[:, 2].max() > first[:, 2].max() + 1


def test_a_mode_moves_towards_the_subjects_that_score_high_on_it(result):
    patients_score_high = np.diff(result.space.scores[:, 0].reshape(2, -1).mean(axis=1))[0] > 0
    assert (result.mode(0, 2).up_lengths[1, 2] > result.mode(0, -2).up_lengths[1, 2]) == patients_score_high


def test_the_second_group_scores_high_in_the_global_test(result):
    controls, patients = result.global_test.scores.reshape(2, -1)
    assert patients.min() > controls.max()
    assert result.global_test.z > 2


def test_the_table_of_features_has_each_sign_and_the_largest_first(folder):
    rows = rows_of(folder / "partial.csv")
    assert [row["change"] for row in rows[:30]] == ["thicker"] * 15 + ["thinner"] * 15
    for row, percent in ((rows[0], 80), (rows[29], -20)):
        low, effect, high, p, q, strict = (float(row[key]) for key in ("low", "effect", "high", "p", "q", "bonferroni"))
        assert float(row["percent"]) == pytest.approx(percent)
        assert low < effect < high
        assert np.sign([low, high]).tolist() == [np.sign(percent)] * 2
        assert p < q <= strict
        assert strict == pytest.approx(p * len(rows), rel=1e-4, abs=0)
        assert (row["kind"], int(row["section"]) // 3) == (
            ("up_spoke_length", 0) if percent > 0 else ("down_spoke_length", 2)
        )


def test_the_summary_and_the_reopened_study_have_each_sign(result, folder):
    summary, reopened = json.loads((folder / "summary.json").read_bytes()), lpdssrep.open_study(folder)
    assert summary["groups"] == list(reopened.groups) == ["control", "patient"]
    assert summary["directions"] == [["left", "right"], ["posterior", "anterior"], ["inferior", "superior"]]
    assert np.diff(summary["volume"]["means"]) == pytest.approx(500)
    assert summary["volume"]["low"] < 500 < summary["volume"]["high"]
    assert min(summary["volume"]["t"], summary["size"]["effect"], summary["size"]["percent"]) > 0
    assert min(summary["global"]["z"], summary["global"]["statistic"]) > 0
    assert [row.effect for row in reopened.partial] == [row.effect for row in result.partial]


def test_the_report_and_the_summary_give_each_count_and_sign_to_its_own_group(monkeypatch, tmp_path):
    monkeypatch.setattr(gallery, "as_svg", lambda *arguments: b"")
    monkeypatch.setattr(gallery, "as_png", lambda *arguments: None)
    options = {"analysis": "size-and-shape", "permutations": 39, "classify": False}
    result = lpdssrep.compare(FITS[:4] + FITS[10:15], GROUPS[:4] + GROUPS[10:15], folder=tmp_path, **options)
    assert json.loads((tmp_path / "summary.json").read_bytes())["counts"] == [4, 5]
    text = " ".join(re.sub(r"<[^>]*>|&nbsp;", " ", (tmp_path / "report.html").read_text(encoding="utf-8")).split())
    volume, size, row = result.volume, result.size, result.findings[0]
    for words in (
        ["patient against control control: 4 (reference) patient: 5"],
        ["Compared with control, in patient"],
        ["control patient Difference 95% interval p Mean volume, mm³", *volume.means, volume.difference, volume.low],
        ["LP-size, mm", size.effect, f"({rounded(size.percent)}%)", size.low, "to", size.high],
        [row.feature, "thicker", row.effect, "mm", row.low, "to", row.high, row.percent],
    ):
        assert " ".join(word if isinstance(word, str) else rounded(word) for word in words) in text


def test_sensitivity_is_the_share_of_the_second_group_that_is_recognised():
    fits, groups = FITS[:4] + FITS[10:], GROUPS[:4] + GROUPS[10:]
    baseline = lpdssrep.compare(fits, groups, permutations=19).classification[-1]
    assert (baseline.method, baseline.sensitivity, baseline.specificity) == ("majority baseline", 1, 0)


@pytest.mark.parametrize("table", ["fits.csv", "export/features.csv"])
def test_each_subject_keeps_its_own_group_and_age(folder, table):
    found = [(row["id"], row["group"], float(row["age"])) for row in rows_of(folder / table)]
    assert found == [(fit.name, group, age) for fit, group, age in zip(FITS, GROUPS, AGES)]


def test_a_fits_measures_stand_under_their_own_headings(tmp_path):
    fit = replace(FITS[10], degrees=(4, 2), goodness=Goodness(0.91, 0.92, 0.93, 0.84))
    (row,) = rows_of(write_fits_csv(tmp_path / "fits.csv", [Outcome(fit.name, fit)]))
    expected = {
        "sheet_degree": 4,
        "spine_degree": 2,
        **{name: getattr(fit.goodness, name) for name in fit.goodness.as_dict()},
        "volume_mm3": fit.volume,
        "lp_size_mm": fit.features.lp_size,
        "spine_length_mm": fit.skeleton.spine_length,
        "mean_width_mm": fit.skeleton.widths.mean(),
        "mean_thickness_mm": fit.skeleton.thicknesses.mean(),
    }
    assert {name: float(row[name]) for name in expected} == pytest.approx(expected, rel=1e-5)


def test_exported_features_stand_under_their_own_headings(tmp_path):
    skeleton = warped_by(lambda x, y, z: (x, y + y**2 / 40, z))(FITS[10].skeleton)
    (row,) = rows_of(*lpdssrep.export(replace(FITS[10], skeleton=skeleton), "features", tmp_path))
    expected = {
        "up_spoke_length_s1_p2": skeleton.up_lengths[1, 1],
        "down_spoke_length_s7_p4": skeleton.down_lengths[7, 3],
        "vein_length_s2_low": np.linalg.norm(np.diff(skeleton.sheet[2, :4], axis=0), axis=1).sum(),
        "vein_length_s2_high": np.linalg.norm(np.diff(skeleton.sheet[2, 3:], axis=0), axis=1).sum(),
        "spine_length": skeleton.spine_length,
        "volume": FITS[10].volume,
        # A frame's first axis is the sheet's normal.
        "up_spoke_direction_s1_p2_x": 1,
        "down_spoke_direction_s1_p2_x": -1,
    }
    assert {name: float(row[name]) for name in expected} == pytest.approx(expected, rel=1e-5)


def test_slicersalts_codes_name_the_groups_that_the_files_belong_to(folder):
    names = {row["code"]: row["group"] for row in rows_of(folder / "export/groups.csv")}
    for module, headings in (("SlicerDWD", 0), ("SRepHypothesisTesting", 0), ("ShapeVariationAnalyzer", 1)):
        rows = rows_of(folder / f"export/{module}.csv", csv.reader)[headings:]
        assert [names[code] for _, code in rows] == GROUPS
        assert all(fit.name in path for fit, (path, _) in zip(FITS, rows))
    assert [row["group_patient"] for row in rows_of(folder / "export/MFSDA.csv")] == ["0"] * 10 + ["1"] * 10


@pytest.mark.usefixtures("no_report")
def test_slicersalts_two_group_tables_follow_what_was_compared(tmp_path):
    fits, groups, sexes, quick = FITS[4:16], GROUPS[4:16], list("fm" * 6), {"permutations": 19, "classify": False}
    lpdssrep.compare(fits, groups, covariates={"sex": sexes}, test="sex", **quick).save(tmp_path, ["salt"])
    names = {row["code"]: row["class"] for row in rows_of(tmp_path / "export/classes.csv")}
    assert [names[code] for _, code in rows_of(tmp_path / "export/SlicerDWD.csv", csv.reader)] == sexes
    lpdssrep.compare(fits, groups, people=list("abcdef" * 2), **quick).save(tmp_path, ["salt"])
    assert not {"SlicerDWD", "SRepHypothesisTesting", "classes"} & {path.stem for path in tmp_path.glob("export/*")}
    assert "no tables for SlicerDWD" in " ".join(lpdssrep.open_study(tmp_path).notes)


def test_exported_geometry_is_in_lps_with_up_and_down_in_their_places(tmp_path):
    fit, skeleton = FITS[10], FITS[10].skeleton
    up, down = (tips.reshape(-1, 3) * TO_LPS for tips in (skeleton.up_tips, skeleton.down_tips))
    particles = np.loadtxt(*lpdssrep.export(fit, "particles", tmp_path))
    assert particles[: 2 * len(up)] == pytest.approx(np.r_[up, down])

    points, arrays = read_vtk(*lpdssrep.export(fit, "skeleton", tmp_path))
    parts = arrays["part"][arrays["part"] > 0]
    line_ends = points[-2 * len(parts) :][1::2]
    assert np.r_[line_ends[parts == 4], line_ends[parts == 5]] == pytest.approx(np.r_[up, down], abs=1e-4)

    (path,) = lpdssrep.export(fit, "srep", tmp_path)
    spokes = json.loads(path.read_bytes())["EllipticalSRep"]["Skeleton"][2][1]
    for name, tips in (("UpSpoke", up), ("DownSpoke", down)):
        tip = np.add(spokes[name]["SkeletalPoint"]["Value"], spokes[name]["Direction"]["Value"])
        assert np.linalg.norm(tips - tip, axis=1).min() < 1e-6


def redness(colours):
    colours = np.atleast_2d(colours)
    return colours[:, 0] - colours[:, 2]


def test_the_thickness_figure_is_red_where_its_scale_says_thicker(result):
    top, bottom, bar = maps.thickness_figure(result).axes
    assert bar.get_xlabel() == "thinner  ←  patient minus control, mm  →  thicker"
    assert (top.get_title(), bottom.get_title()) == ("Top (superior)", "Bottom (inferior), seen through the top")
    assert [text.get_text() for text in top.texts] == ["section 0, left", "", "section 8, right"]
    for ax, sign in ((top, 1), (bottom, -1)):
        (mesh,) = (each for each in ax.collections if isinstance(each, TriMesh))
        (dots,) = (each for each in ax.collections if isinstance(each, PathCollection))
        seen = np.unique(mesh._triangulation.triangles)
        places = np.c_[mesh._triangulation.x, mesh._triangulation.y][seen]
        under_dots = seen[np.linalg.norm(places - np.asarray(dots.get_offsets())[:, None], axis=2).argmin(axis=1)]
        assert np.median(sign * redness(mesh.get_facecolor()[under_dots])) > 0.05
        assert set(np.sign(dots.get_offsets()[:, 0])) == {-sign}


def test_the_findings_figure_agrees_with_its_legend(result):
    figure = maps.findings_figure(result)
    (legend,) = figure.legends
    colours = {text.get_text(): to_rgb(line.get_color()) for text, line in zip(legend.get_texts(), legend.get_lines())}
    for title, words in (("Top spokes", "thicker, wider, longer"), ("Bottom spokes", "thinner, narrower, shorter")):
        before, after = (ax for ax in figure.axes if ax.get_title().startswith(title))
        for ax in (before, after):
            assert ax.collections[-1].get_facecolor()[:, :3] == pytest.approx(np.tile(colours[words], (15, 1)))
    assert redness(colours["thicker, wider, longer"]) > 0 > redness(colours["thinner, narrower, shorter"])


def test_plots_put_each_group_under_its_own_name(result):
    volumes = subjects.subjects_figure(result).axes[-1]
    assert [label.get_text() for label in volumes.get_xticklabels()] == ["control (10)", "patient (10)"]
    for place, dots in enumerate(volumes.collections):
        x, y = np.asarray(dots.get_offsets()).T
        assert (set(np.rint(x)), list(y)) == ({place}, [fit.volume for fit in FITS[10 * place : 10 * place + 10]])
    means = plots.means_figure(result)
    legend, heights = means.legends[0], {line.get_color(): line.get_ydata().max() for line in means.axes[1].lines}
    named = {text.get_text().strip(): heights[x.get_color()] for text, x in zip(legend.get_texts(), legend.get_lines())}
    assert named["patient"] > named["control"] + 1


def test_a_mode_is_red_above_the_mean_and_blue_below_as_its_caption_says(result):
    side = plots.modes_figure(result).axes[1]
    blue, _, red = sorted(side.lines, key=lambda line: redness(to_rgb(line.get_color()))[0])
    grows = result.mode(0, 2).thicknesses.max() > result.mode(0, -2).thicknesses.max()
    assert (np.ptp(red.get_ydata()) > np.ptp(blue.get_ydata())) == grows
