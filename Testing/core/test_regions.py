"""Planted changes of each kind and sign are told with the right word, place and size."""

import csv
import re
from dataclasses import replace

import numpy as np
import pytest

import lpdssrep
from cohorts import motion, spokes_times, twins
from lpdssrep.io.inputs import ASSUMED_LPS
from lpdssrep.model.features import MIRROR
from lpdssrep.report.words.answer import region_text
from planted import SECTIONS, bent, dent, groups_with, rim, scaled, twisted, unchanged

ANATOMICAL = ("anterior", "posterior", "superior", "inferior", "medial", "lateral", "left", "right", "head ", "tail")


def study(change=unchanged, cohort=None, **options):
    return lpdssrep.compare(*(cohort or groups_with(change)), **{"permutations": 99, "classify": False, **options})


def x_of(section):
    return 40 * (section + 1) / (SECTIONS + 1) - 20


@pytest.mark.parametrize(("mm", "word"), [(-1.2, "thinner"), (1.2, "thicker")])
@pytest.mark.parametrize(
    ("at", "face", "name", "place"),
    [(11, 1, "up", "anterior end .*superior face"), (-11, -1, "down", "posterior end .*inferior face")],
)
def test_a_dent_or_a_bump_is_told_on_its_own_face(mm, word, at, face, name, place):
    result = study(dent(mm, at, face))
    first = result.regions[0]
    assert (first.change, first.face, first.unit, first.p) == (word, name, "mm", result.overall.p)
    assert abs(x_of(first.section) - at) < 4
    assert 0.3 < first.effect / mm < 1
    assert first.low < first.effect < first.high
    assert np.sign([first.standardized, first.percent]).tolist() == [np.sign(mm)] * 2
    assert re.search(f"In patient against control, the structure is {word} by [^[]*{place}", result.answer)
    assert "tend to overstate" in result.answer
    bounds = re.search(r"95% interval (\S+) to (\S+) mm", result.answer).groups()
    assert list(map(float, bounds)) == pytest.approx(sorted(np.abs([first.low, first.high])), abs=0.01)
    maps, inside = result.boundary_maps(), result.region_map(first)
    for values in (maps.values[key] for key in ("thickness_mm", "thickness_t", "displacement_mm", "displacement_t")):
        assert values[inside].mean() * mm > 0
    assert np.sign(maps.points[maps.values["region"] == 1].mean(axis=0))[0] == np.sign(at)
    assert maps.points[inside, 2].mean() * face > 1


@pytest.mark.parametrize(("mm", "word"), [(-1.8, "narrower"), (1.8, "wider")])
@pytest.mark.parametrize(
    ("edge", "name", "side", "text"),
    [(1, "high", "left", "lateral"), (-1, "low", "left", "medial"), (1, "high", "right", "medial")],
)
def test_a_moved_edge_is_told_as_medial_or_lateral(mm, word, edge, name, side, text):
    result = study(rim(mm, 0, edge), sides=[side] * 28)
    first = result.regions[0]
    assert (first.change, first.edge, first.face, first.position) == (word, name, "", 3 + 3 * edge)
    assert abs(x_of(first.section)) < 4
    assert 0.5 < first.effect / mm < 1.1
    assert f"at its {text} edge" in result.answer
    assert result.boundary_maps().values["width_mm"][result.region_map(first)].mean() * mm > 0


@pytest.mark.parametrize(
    ("change", "word", "degrees", "toward", "text"),
    [
        (bent(30), "bent", 30, "up", "towards its superior face"),
        (bent(-30), "bent", 30, "down", "towards its inferior face"),
        (bent(30, sideways=True), "bent", 30, "high", "towards its left edge"),
        (bent(-15, sideways=True), "bent", 15, "low", "towards its right edge"),
        (twisted(40), "twisted", 40, "right-handed", "right-handed screw"),
        (twisted(-40), "twisted", 40, "left-handed", "left-handed screw"),
    ],
)
def test_a_turn_is_told_in_degrees_from_end_to_end(change, word, degrees, toward, text):
    result = study(change)
    first = result.regions[0]
    assert (first.change, first.unit, first.toward, first.section) == (word, "degrees", toward, None)
    assert first.effect == pytest.approx(degrees, rel=0.15)
    assert text in result.answer


def test_a_twist_of_one_half_is_put_there():
    first = study(twisted(30, start=0)).regions[0]
    assert (first.change, first.sections) == ("twisted", (6, 12))
    assert first.effect == pytest.approx(30, rel=0.2)


@pytest.mark.parametrize(
    ("change", "word", "mm"),
    [
        (scaled(along=0.85), "shorter", -6),
        (scaled(along=1.15), "longer", 6),
        (scaled(up=0.8), "thinner", -1.2),
        (scaled(across=1.2), "wider", 2.6),
    ],
)
def test_a_change_of_one_measure_throughout_names_no_side(change, word, mm):
    regions = study(change).regions
    assert (regions[0].change, regions[0].face, regions[0].edge) == (word, "", "")
    assert regions[0].effect == pytest.approx(mm, rel=0.25)
    assert not {"smaller", "larger", "bent", "twisted"} & {region.change for region in regions}


@pytest.mark.parametrize(("factor", "word"), [(0.9, "smaller"), (1.1, "larger")])
def test_uniform_atrophy_is_a_difference_unless_size_is_adjusted_for(factor, word):
    cohort = groups_with(scaled(factor, factor, factor))
    result = study(cohort=cohort)
    assert result.answer.startswith("There is a difference in size or shape between patient and control (p = 0.010)")
    (whole,) = (region for region in result.regions if region.measure == "size")
    assert (whole.change, whole.section) == (word, None)
    assert f"further {'in' if factor < 1 else 'out'}," in region_text(result, whole)
    assert whole.effect == pytest.approx(7 * (factor - 1), rel=0.25)
    percent = 100 * abs(result.volume.difference / result.volume.means[0])
    assert "not adjusted for head size or anything else" in result.answer
    assert f"({percent:.0f}%) {word} in patient against control" in result.answer
    adjusted = study(cohort=cohort, adjust_size=True)
    assert adjusted.answer.startswith("No difference in shape at equal volume")
    assert "scaled to one volume" in adjusted.methods


def test_regions_and_the_overall_test_agree_and_regions_come_by_evidence():
    found = [study(cohort=groups_with(dent(-0.35, 5, 1), count=8, seed=seed)) for seed in range(10)]
    assert {bool(result.regions) for result in found} == {False, True}
    for result in found:
        assert bool(result.regions) == (result.overall.p <= 0.05)
        assert [result.overall.p, *(region.p for region in result.regions), 1] == sorted(
            [result.overall.p, *(region.p for region in result.regions), 1]
        )


def test_the_smallest_effects_hide_regions_and_alter_no_p():
    for change, option in ((dent(-1.2, 5, 1), "smallest_length"), (twisted(30), "smallest_angle")):
        cohort = groups_with(change)
        plain, strict = study(cohort=cohort), study(cohort=cohort, **{option: 50})
        assert plain.regions[0].change not in [region.change for region in strict.regions]
        assert strict.overall == plain.overall


def test_the_answer_is_the_same_in_any_pose_and_for_mirror_images():
    fits, groups = groups_with(dent(-1.2, 11, 1))
    rng = np.random.default_rng(0)
    moved = [
        replace(fit, skeleton=fit.skeleton.moved(motion(rng) @ (MIRROR if i % 2 else np.eye(4))))
        for i, fit in enumerate(fits)
    ]
    one, other = study(cohort=(fits, groups)), study(cohort=(moved, groups))
    assert other.regions[0].effect == pytest.approx(one.regions[0].effect)
    assert (other.regions[0].cells, other.regions[0].face) == (one.regions[0].cells, "up")
    assert "wide end" in other.answer


def test_assumed_axes_get_the_shapes_own_words():
    groups = ["control"] * 14 + ["patient"] * 14
    curved = bent(50, sideways=True)
    controls = groups_with(curved, notes=(ASSUMED_LPS,))[0][14:]
    patients = groups_with(lambda *point: curved(*rim(-2, -10, 1)(*point)), seed=1, notes=(ASSUMED_LPS,))[0][14:]
    result = study(cohort=(controls + patients, groups), sides=["left"] * 28)
    assert "narrow end" in result.answer
    assert "at its inner edge" in result.answer
    assert [word for word in ANATOMICAL if word in result.answer.partition("Volume")[0]] == []
    assert result.directions == ()
    arched = study(cohort=groups_with(bent(70), count=3, notes=(ASSUMED_LPS,)))
    assert arched.anatomy.faces == ("convex", "concave")
    assert any("--coordinate-system" in note for note in result.notes)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ({"path": "/s/aseg.mgz", "label": [17]}, ("head", "lateral")),
        ({"path": "/s/x.nii", "label": ["Right-Caudate"]}, ("head", "medial")),
        ({"path": "/hippocampi/x.nii", "segment": "left putamen"}, ("anterior end", "lateral")),
    ],
)
def test_head_and_tail_are_said_of_structures_that_have_them(source, words):
    anatomy = study(cohort=groups_with(unchanged, count=3, source=source)).anatomy
    assert (anatomy.ends[1], anatomy.edges[1]) == words


@pytest.mark.usefixtures("no_report")
def test_profiles_show_each_group_and_a_saved_result_opens_whole(tmp_path):
    result = study(dent(-1.2, 11, 1))
    thickness = result.profiles()["thickness"]
    assert thickness["patient"].high[10] < thickness["control"].low[10]
    assert thickness["patient"].low[2] < thickness["control"].mean[2] < thickness["patient"].high[2] + 0.1
    again = lpdssrep.open_study(result.save(tmp_path))
    assert (again.answer, again.methods, again.overall) == (result.answer, result.methods, result.overall)
    np.testing.assert_array_equal(again.regions[0].values, result.regions[0].values)
    np.testing.assert_array_equal(again.boundary_maps().values["width_t"], result.boundary_maps().values["width_t"])


@pytest.mark.parametrize(("spokes", "word"), [({"down": 1.3}, "thicker"), ({"up": 0.7}, "thinner")])
def test_a_broad_change_of_one_face_is_no_bend_though_it_shifts_the_middle(spokes, word):
    regions = study(cohort=twins(spokes_times(**spokes, sections=slice(2, 7)), count=12)).regions
    assert [region.change for region in regions] == [word]
    assert all(type(value) is int for value in (regions[0].section, regions[0].position, *regions[0].sections))


def test_a_longer_end_is_named():
    result = study(scaled(along=1.15))
    assert region_text(result, replace(result.regions[0], section=12)).endswith("most clearly at the anterior end")
    assert region_text(result, replace(result.regions[0], section=0)).endswith("most clearly at the posterior end")


def test_with_both_sides_the_words_are_those_of_the_side_that_is_not_mirrored():
    fits, groups = groups_with(twisted(40))
    both = [replace(fit, skeleton=fit.skeleton.moved(MIRROR)) if i % 2 else fit for i, fit in enumerate(fits)]
    result = study(cohort=(both, groups), sides=["right", "left"] * 14)
    assert "right-handed screw (as seen on the right side)" in result.answer
    assert result.anatomy.edges == ("lateral", "medial")


def test_the_seed_and_the_level_apply_to_the_search():
    cohort = groups_with(unchanged, count=8)
    one, other = study(cohort=cohort, alpha=0.5), study(cohort=cohort, seed=1)
    assert 0.05 < one.overall.p <= 0.5
    assert one.overall.p != other.overall.p
    assert (bool(one.regions), bool(other.regions)) == (True, False)


@pytest.mark.parametrize("counts", [(5, 14), (14, 5)])
def test_a_percentage_is_of_the_reference_group_whatever_its_size(counts):
    fits, groups = groups_with(scaled(up=0.7))
    rows = np.r_[: counts[0], 14 : 14 + counts[1]]
    first = study(cohort=([fits[i] for i in rows], [groups[i] for i in rows])).regions[0]
    assert first.percent == pytest.approx(-30, abs=3)


def test_a_change_that_no_matched_probe_has_the_shape_of_is_found_at_its_tips():
    def rippled(x, y, z):
        return x, y, z + 0.4 * np.cos(np.pi * x * (SECTIONS + 1) / 40)

    result = study(rippled)
    assert result.overall.p == 0.01
    assert result.regions


def test_the_real_brainstems_differ(real_data):
    table = list(csv.DictReader((real_data / "brainstems/cohort.csv").read_text().splitlines()))
    paths, groups = [real_data / "brainstems" / row["path"] for row in table], [row["group"] for row in table]
    result = study(cohort=(paths, groups), permutations=199, degrees=(3, 3))
    assert result.overall.p <= 0.05
    assert result.regions[0].low * result.regions[0].high > 0
