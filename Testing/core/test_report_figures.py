"""Each sign, colour and name in the figures and files of a study's answer is that of a planted change.

The formula's shapes have their sections along x, their positions along y, and their up face towards z.
"""

import csv
import html
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.collections import LineCollection, PathCollection, TriMesh
from matplotlib.colors import to_rgb
from PIL import Image

import lpdssrep
from cohorts import as_fit, skeleton, spokes_times, twins, warped_by
from interface import read_vtk
from lpdssrep.cohort.design import MOST_LEVELS
from lpdssrep.report.figures import gallery, plots
from lpdssrep.report.figures.canvas import GROUP_COLOURS, TURNED
from lpdssrep.report.figures.effects import MeanShape
from lpdssrep.report.figures.profiles import profiles_figure
from lpdssrep.report.figures.subjects import subjects_figure
from lpdssrep.report.figures.turns import turn_figure
from lpdssrep.report.html import report_html
from lpdssrep.report.measures import r_name, write_measures
from lpdssrep.report.meshes import MEAN_MESHES
from lpdssrep.report.words.answer import answer
from lpdssrep.stats.classification import Classification
from lpdssrep.study.anatomy import Anatomy
from lpdssrep.words import rounded

ANATOMY = Anatomy(("head", "tail"), "body", ("medial", "lateral"), ("inferior", "superior"))
DENT = spokes_times(up=0.4, sections=slice(1, 3))
FITS, GROUPS = twins(DENT, count=8)
HOSTILE = "_<b>$x^$"


def compared(fits, *groups, **options):
    return replace(lpdssrep.compare(fits, *groups, permutations=39, classify=False, **options), anatomy=ANATOMY)


def thinning_only(result):
    return replace(result, regions=tuple(region for region in result.regions if region.change == "thinner"))


@pytest.fixture(scope="module")
def dented():
    return compared(FITS, GROUPS)


@pytest.fixture(scope="module")
def three():
    """Against the controls, one group has a dent, and the other is wider and larger."""
    wide = twins(warped_by(lambda x, y, z: (x, 1.4 * y, z)), count=8)[0][8:]
    fits = [*FITS, *(replace(fit, name=f"w{fit.name}") for fit in wide)]
    return compared(fits, ["control"] * 8 + ["dented"] * 8 + ["wide"] * 8, test="group")


@pytest.fixture(scope="module")
def aged():
    """The top thins with age, and there are no groups."""
    rng, ages = np.random.default_rng(1), np.linspace(20, 80, 14)
    fits = [
        as_fit(spokes_times(up=1.2 - age / 100, sections=slice(1, 4))(skeleton(rng)), f"a{age:.0f}") for age in ages
    ]
    return thinning_only(compared(fits, covariates={"Age (y)": ages}, test="Age (y)"))


@pytest.fixture(scope="module")
def followed():
    """After two years, only the patients have the dent. Rows are in no helpful order."""
    later = [replace(fit, name=f"later{fit.name}") for fit in (*FITS[:4], *FITS[12:])]
    groups = (["control"] * 4 + [HOSTILE] * 4) * 2
    people = [*(f"P{i}" for i in range(8)), *(f"p{i}" for i in range(8))]
    options = {"covariates": {"years": [2] * 8 + [0] * 8}, "test": "group:years"}
    return thinning_only(compared([*later, *FITS[:8]], groups, people=people, **options))


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def only(ax, kind):
    return [each for each in ax.collections if isinstance(each, kind)]


def names_in(ax):
    return {" ".join(text.get_text().split()): np.array(getattr(text, "xy", text.get_position())) for text in ax.texts}


def redness_at(ax, place):
    (mesh,) = only(ax, TriMesh)
    seen = np.unique(mesh._triangulation.triangles)
    nearest = seen[np.hypot(mesh._triangulation.x[seen] - place[0], mesh._triangulation.y[seen] - place[1]).argmin()]
    return mesh.get_facecolor()[nearest, 0] - mesh.get_facecolor()[nearest, 2]


def legend_of(ax):
    legend = ax.get_legend()
    return {text.get_text().strip(): line for text, line in zip(legend.get_texts(), legend.get_lines())}


def line_named(ax, name):
    return next(line for line in ax.lines if line.get_color() == legend_of(ax)[name].get_color())


def page_of(result):
    """The page without the cost of its figures, and its text."""
    names = ["map", "map_2", "map_3", "region_1", "profiles", "subjects", "findings", "global", "means", "modes"]
    page = report_html(result, {}, dict.fromkeys(names, gallery.Picture(b"", None)))
    return page, " ".join(html.unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", page, flags=re.DOTALL)).split())


@pytest.mark.parametrize(("between", "sign"), [(("control", "patient"), -1), (("patient", "control"), 1)])
def test_the_map_is_blue_on_the_face_that_sank_and_numbered_there(dented, between, sign):
    result = dented if sign < 0 else compared(FITS, GROUPS, between=between)
    up, down, bar = MeanShape(result).effect_figure(0).axes
    assert (up.get_title(), down.get_title()) == ("Superior face", "Inferior face")
    assert bar.get_xlabel() == f"inward  ←  surface (mm), in {between[1]} against {between[0]}  →  outward"
    assert bar.get_xlim()[0] == -bar.get_xlim()[1] < -1
    names = names_in(up)
    assert names["head"][0] < names["1"][0] < names["lateral edge"][0] < names["tail"][0]
    assert sign * redness_at(up, names["1"]) > 0.15
    assert sign * redness_at(down, names["1"] * (1, -1)) < sign * redness_at(up, names["1"]) - 0.05
    assert "1" not in names_in(down)
    outline = np.concatenate(only(up, LineCollection)[0].get_segments())
    assert outline[:, 0].min() < names["1"][0] < outline[:, 0].max() < names["tail"][0] / 2


def test_edges_are_named_where_they_lie_in_both_views(dented):
    up, down, _ = MeanShape(dented).effect_figure(0).axes
    for ax, sign in ((up, 1), (down, -1)):
        names = names_in(ax)
        assert sign * (names["lateral edge"][1] - names["medial edge"][1]) > 10
        # The formula bends both ends towards the high edge.
        assert sign * (names["head"][1] - (names["lateral edge"][1] + names["medial edge"][1]) / 2) > 2


def test_each_contrast_and_region_has_a_map_of_its_own(three):
    mean = MeanShape(three)
    index = next(
        i for i, r in enumerate(three.regions) if (r.change, r.contrast) == ("wider", "in wide against control")
    )
    up, _, bar = mean.region_figure(index).axes
    assert bar.get_xlabel() == "narrower  ←  width (mm), in wide against control  →  wider"
    assert redness_at(up, (0, 0)) > 0.15
    assert str(index + 1) in {*names_in(up), *names_in(mean.effect_figure(1).axes[0])}
    assert str(index + 1) not in names_in(mean.effect_figure(0).axes[0])
    index = next(i for i, r in enumerate(three.regions) if (r.change, r.contrast) == ("thinner", three.effects[0].name))
    up, _, bar = mean.region_figure(index).axes
    assert bar.get_xlabel() == "thinner  ←  thickness (mm), in dented against control  →  thicker"
    assert redness_at(up, names_in(up)[str(index + 1)]) < -0.15


def turned(dented, measure, toward):
    turn = {"change": "bent" if measure == "bend" else "twisted", "unit": "degrees", "effect": 8.0, "sections": (0, 8)}
    result = replace(dented, regions=(replace(dented.regions[0], measure=measure, toward=toward, **turn),))
    return turn_figure(result, MeanShape(result), 0)


@pytest.mark.parametrize(
    ("toward", "name", "other"),
    [
        ("up", "superior face", "inferior face"),
        ("down", "inferior face", "superior face"),
        ("high", "lateral edge", "medial edge"),
        ("low", "medial edge", "lateral edge"),
    ],
)
def test_a_bend_is_drawn_with_its_ends_towards_the_side_that_is_told(dented, toward, name, other):
    figure = turned(dented, "bend", toward)
    ax = figure.axes[1]
    names, (mean,), (line,) = names_in(ax), ax.patches, ax.lines
    moved = (line.get_xydata() - mean.get_xy())[[0, 10], 1]
    assert (moved * np.sign(names[name][1] - names[other][1]) > 1).all()
    assert (names[name][1] > names[other][1]) == (toward in ("up", "high"))
    assert line.get_color() == figure.legends[0].get_lines()[1].get_color() == TURNED
    assert figure.legends[0].get_texts()[1].get_text() == "bent by 40°, exaggerated from 8.0°"


@pytest.mark.parametrize(("toward", "clockwise"), [("right-handed", 1), ("left-handed", -1)])
def test_a_right_handed_twist_turns_the_far_section_clockwise(dented, toward, clockwise):
    _, near, far = turned(dented, "twist", toward).axes
    assert (near.get_title()[:4], far.get_title()) == ("Near", "Far section, seen from\nthe head")
    for ax, share in ((near, -0.5), (far, 0.5)):
        mean, ring = (points @ (1, 1j) for points in (ax.patches[0].get_xy(), ax.lines[0].get_xydata()))
        assert -np.angle(ring[0] / mean[0], deg=True) == pytest.approx(40 * share * clockwise)
        # Looking along x with z up, y points left.
        assert names_in(ax)["lateral edge"][0] < 0 < mean[0].real
        assert mean[3].imag > 0


def test_profiles_show_each_arm_and_each_effect_under_its_name(three):
    thickness, width, thinning, widening = profiles_figure(three).axes
    assert (thickness.get_title(), width.get_title()) == ("Thickness", "Width")
    assert thickness.get_xlabel() == "head  ←  section  →  tail"
    assert (thinning.get_ylabel(), widening.get_ylabel()) == ("thinner  ←  mm  →  thicker", "narrower  ←  mm  →  wider")
    control, dent = (line_named(thickness, name).get_ydata() for name in ("control", "dented"))
    assert (dent / control)[[1, 7]] == pytest.approx([0.7, 1], abs=0.02)
    assert line_named(thinning, "in dented against control").get_ydata() == pytest.approx(dent - control)
    assert width.lines[2].get_ydata() / width.lines[0].get_ydata() == pytest.approx(1.4, abs=0.03)
    assert width.lines[2].get_color() == legend_of(thickness)["wide"].get_color()
    colour = legend_of(thinning)["in wide against control"].get_color()
    (line,) = (line for line in widening.lines if line.get_color() == colour)
    assert line.get_ydata() == pytest.approx(width.lines[2].get_ydata() - width.lines[0].get_ydata())
    band = thickness.collections[0].get_paths()[0].vertices
    assert band[band[:, 0] == 4, 1].min() < control[4] < band[band[:, 0] == 4, 1].max() < 1.1 * control[4]


def test_a_number_is_shown_for_each_unit_with_each_subject_at_its_own_value(aged):
    region, volume = subjects_figure(aged).axes
    assert (region.get_title(), region.get_xlabel(), volume.get_ylabel()) == ("Region 1: thickness", "Age (y)", "mm³")
    for ax, values in ((region, aged.regions[0].values), (volume, aged.volumes)):
        dots = np.asarray(only(ax, PathCollection)[0].get_offsets())
        assert dots == pytest.approx(np.c_[np.linspace(20, 80, 14), values])
        assert np.polyfit(*ax.lines[0].get_data(), 1) == pytest.approx(np.polyfit(*dots.T, 1))
    up, _, bar = MeanShape(aged).effect_figure(0).axes
    assert "for each unit of Age (y)" in bar.get_xlabel()
    assert bar.get_xlim()[1] < 0.1
    assert redness_at(up, names_in(up)["1"]) < -0.15


def test_each_persons_line_falls_in_the_colour_of_their_group(followed):
    ax = subjects_figure(followed).axes[0]
    (lines,) = only(ax, LineCollection)
    patients = to_rgb(legend_of(ax)[HOSTILE].get_color())
    assert (ax.get_xlabel(), len(lines.get_segments())) == ("years", 8)
    for (before, after), colour in zip(lines.get_segments(), lines.get_colors()):
        assert (before[0], after[0]) == (0, 2)
        assert (after[1] < before[1] - 0.1) == (tuple(colour[:3]) == patients)


def test_crossed_numbers_have_a_line_for_each_half_of_the_one_that_is_not_on_the_axis():
    ages, doses = np.tile(np.arange(8.0), 2), np.repeat([5.0, 1.0], 8) + np.tile([0, 0.1], 8)
    fits = [replace(fit, volume=3000 + 10 * age * (dose - 3)) for fit, age, dose in zip(FITS, ages, doses)]
    ax = subjects_figure(compared(fits, covariates={"dose": doses, "age": ages}, test="dose:age")).axes[-1]
    slopes = [np.polyfit(*line_named(ax, f"dose {half} 3.05").get_data(), 1)[0] for half in ("up to", "over")]
    assert (ax.get_xlabel(), slopes) == ("age", pytest.approx([-20, 20], abs=1.5))


def test_visits_stand_in_their_tested_order_and_sides_are_not_joined():
    visits, sides = ["pre"] * 8 + ["post"] * 8, (["left", "right"] * 2 + ["left"] * 4) * 2
    result = compared(FITS, people=[0, 0, 1, 1, 2, 3, 4, 5] * 2, covariates={"visit": visits}, test="visit")
    result = replace(result, subjects=tuple(replace(s, side=side) for s, side in zip(result.subjects, sides)))
    ax = subjects_figure(result).axes[-1]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["pre", "post"]
    expected = [[[0, before.volume], [1, after.volume]] for before, after in zip(FITS[:8], FITS[8:])]
    assert np.array(only(ax, LineCollection)[0].get_segments()) == pytest.approx(np.array(expected))


def test_the_page_leads_with_the_answer_and_links_each_region_to_its_picture(three):
    page, text = page_of(replace(three, warnings=("Mind the gap.",)))
    order = [
        three.answer.split(". ")[0],
        "95% interval",
        "Mind the gap.",
        "colour elsewhere may be chance",
        "Bands are",
    ]
    places = [text.index(words) for words in (*order, "Each dot", "The mean shapes", "Every skeleton", three.methods)]
    assert places == sorted(places)
    assert "paper’s tests" not in text[: places[-1]]
    links = re.findall(r'class="badge" href="#([^"]+)"', page)
    maps = {effect.name: name for effect, name in zip(three.effects, ("map", "map_2", "map_3"))}
    assert links == ["figure-region_1", *(f"figure-{maps[region.contrast]}" for region in three.regions[1:])]
    assert all(f'id="{target}"' in page for target in re.findall('href="#([^"]+)"', page))
    assert all(
        sentence in text for sentence in answer(three) if "structure is" not in sentence and "table" not in sentence
    )
    assert "inward (blue) or outward (red) in dented against control" in text


def test_the_page_gives_intervals_the_way_of_their_word_and_names_the_row_to_beat(dented):
    rows = [Classification(name, 0.6, 0.2, 0.3, 0.9, 8, 0.7, 0.55, 0.85, 0.4, 0.8) for name in ("knn", "volume alone")]
    text, region = page_of(replace(dented, classification=tuple(rows)))[1], dented.regions[0]
    assert (
        f"In patient against control, the structure is 95% interval In SD p 1 thinner by {-region.effect:.1f}" in text
    )
    assert f"superior face {rounded(-region.high)} to {rounded(-region.low)} mm {rounded(-region.standardized)}" in text
    assert "knn 0.70 (0.55 to 0.85) 0.60 (0.40 to 0.80) 0.20 0.30 0.90 volume alone (the row to beat)" in text
    assert "Method AUC (95% interval) Accuracy (95% interval) Cohen’s kappa Sensitivity Specificity" in text
    assert "the share of patient that" in text
    assert "all of this colour may be chance" in page_of(replace(dented, regions=()))[1]


@pytest.mark.usefixtures("no_report")
def test_rescaled_means_say_so_and_others_do_not(dented, three, tmp_path):
    for result, rescaled in ((dented, True), (three, False)):
        assert ("They are rescaled" in page_of(result)[1]) == rescaled
        assert ("Rescaled" in plots.means_figure(result).legends[0].get_title().get_text()) == rescaled
        header = (result.save(tmp_path) / "mean_second.vtk").read_bytes().splitlines()[1]
        assert (b"Rescaled" in header, header.endswith(b"SPACE=LPS")) == (rescaled, True)


@pytest.mark.usefixtures("no_report")
def test_every_contrast_and_group_has_a_mesh_which_a_later_result_removes(three, dented, tmp_path):
    three.save(tmp_path)
    dent, wide, both = (read_vtk(tmp_path / f"{name}.vtk")[1] for name in ("maps", "maps_2", "maps_3"))
    assert dent["thickness_mm"].min() < -1 < 1 < min(both["thickness_mm"].max(), wide["width_mm"].min())
    for number in set(dent["region"]) - {0}:
        assert three.regions[int(number) - 1].contrast == "in dented against control"
    first, third = (np.ptp(read_vtk(tmp_path / f"mean_{name}.vtk")[0][:, 1]) for name in ("first", "third"))
    assert third > 1.3 * first
    stale, own = tmp_path / "figures/region_4.png", tmp_path / "figures/map_for_poster.png"
    stale.parent.mkdir()
    for path in (stale, own):
        path.write_text("x")
    (tmp_path / "summary.json").unlink()
    dented.save(tmp_path)
    assert {path.stem for path in tmp_path.glob("*.vtk")} == {"maps", "mean_first", "mean_second"}
    assert (stale.exists(), own.exists()) == (False, True)


@pytest.mark.usefixtures("no_report")
def test_the_tables_hold_each_region_and_each_subjects_own_measures(dented, tmp_path):
    row, *_ = rows_of(dented.save(tmp_path) / "regions.csv")
    assert [row[key] for key in ("region", "change", "face", "unit")] == ["1", "thinner", "up", "mm"]
    assert float(row["low"]) < float(row["effect"]) < float(row["high"]) < 0
    assert int(row["first_section"]) <= 1 < int(row["last_section"]) < 5
    rows, skeletons = rows_of(tmp_path / "measures.csv"), [fit.skeleton for fit in FITS]
    assert (tmp_path / "measures.csv").read_bytes().startswith(b"id,person,group,side,volume_mm3")
    assert [(each["id"], each["group"]) for each in rows] == [(fit.name, group) for fit, group in zip(FITS, GROUPS)]
    assert column(rows, "volume_mm3") == pytest.approx([fit.volume for fit in FITS])
    assert column(rows, "length_mm") == pytest.approx([each.spine_length for each in skeletons])
    thicknesses = [(each.up_lengths + each.down_lengths)[6].mean() for each in skeletons]
    assert column(rows, "thickness_s06_mm") == pytest.approx(thicknesses, rel=0.01)
    before, after = column(rows, "thickness_s01_mm").reshape(2, 8)
    assert after / before == pytest.approx(0.7, abs=0.03)
    assert column(rows, "width_s07_mm") == pytest.approx([each.widths[7] for each in skeletons])
    assert np.diff(column(rows, "region1_thickness_mm").reshape(2, 8).mean(axis=1)) == pytest.approx(
        float(row["effect"])
    )


@pytest.mark.parametrize(
    ("heading", "warp"),
    [
        ("bend_sideways_degrees", lambda x, y, z: (x, y + x**2 / 200, z)),
        ("bend_upward_degrees", lambda x, y, z: (x, y, z + x**2 / 200)),
        ("twist_degrees", lambda x, y, z: (x, y - x * z / 100, z + x * y / 100)),
    ],
)
def test_turns_stand_under_their_own_headings_and_scaled_lengths_say_so(heading, warp, tmp_path):
    fits, visits = twins(warped_by(warp), count=6)
    result = compared(fits, people=[*range(6)] * 2, covariates={"visit": visits}, test="visit", adjust_size=True)
    rows = rows_of(write_measures(replace(result, regions=()), tmp_path / "measures.csv"))
    changes = {name: np.diff(column(rows, name).reshape(2, 6).mean(axis=1))[0] for name in rows[0] if name[-1] == "s"}
    assert changes[heading] > 10
    assert max(changes, key=lambda name: abs(changes[name])) == heading
    assert {"length_scaled_mm", "width_s00_scaled_mm"} <= set(rows[0])


@pytest.mark.usefixtures("no_report")
def test_a_study_without_groups_is_saved_and_exported(aged, tmp_path):
    aged.save(tmp_path, ["features", "salt"])
    assert column(rows_of(tmp_path / "measures.csv"), "Age_y") == pytest.approx(np.linspace(20, 80, 14))
    assert (tmp_path / "partial.csv").read_text(encoding="utf-8-sig").startswith("feature,kind,")
    assert not rows_of(tmp_path / "partial.csv")
    assert list(rows_of(tmp_path / "export/features.csv")[0])[:2] == ["id", "Age (y)"]
    assert list(rows_of(tmp_path / "export/MFSDA.csv")[0]) == ["file", "Age_y"]


def test_repeated_visits_are_saved_with_their_people_and_with_figures_for_a_journal(followed, tmp_path):
    followed.save(tmp_path, ["features"])
    for table in ("measures.csv", "export/features.csv"):
        assert [row["person"] for row in rows_of(tmp_path / table)] == [f"P{i}" for i in range(8)] * 2
    assert list(rows_of(tmp_path / "fits.csv")[9].items())[-1] == ("person", "p1")
    assert "<b>" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    for name in ("map", "region_1", "profiles", "subjects"):
        assert HOSTILE in "".join(ElementTree.parse(tmp_path / f"figures/{name}.svg").getroot().itertext())
        with Image.open(tmp_path / f"figures/{name}.png") as image:
            assert image.info["dpi"] == pytest.approx((300, 300), abs=0.1)


def test_there_is_a_colour_and_a_mesh_for_each_of_the_most_groups():
    assert len(set(GROUP_COLOURS)) == len(set(MEAN_MESHES)) == MOST_LEVELS


@pytest.mark.parametrize(
    ("name", "fit"), [("2nd scan", "x_2nd_scan"), ("Größe", "Große"), ("if", "x_if"), ("=a+b", "a_b")]
)
def test_headings_are_names_that_r_takes(name, fit):
    assert r_name(name) == fit
