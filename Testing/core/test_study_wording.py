"""The sentences that people paste into papers say what was found and what was done."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import lpdssrep
from cohorts import as_fit, paper_answer, skeleton, two_groups
from lpdssrep import Member, Settings, StudyOptions
from lpdssrep.cli import main
from lpdssrep.model.features import MIRROR

QUICK = {"permutations": 99, "classify": False}
FITS, GROUPS = two_groups(bump=0)


def compare(fits, **options):
    return lpdssrep.compare(fits, GROUPS, **QUICK, **options)


def with_patients(change):
    return [change(fit) if group == "patient" else fit for fit, group in zip(FITS, GROUPS)]


def widened(fit, low, high):
    sheet = fit.skeleton.sheet.copy()
    spine = sheet[:, 3:4]
    factors = np.array([low] * 3 + [1] + [high] * 3)[:, None]
    shifts = (sheet - spine) * (factors - 1)
    tips = {key: getattr(fit.skeleton, key) + shifts[:, 1:-1] for key in ("up_tips", "down_tips")}
    return replace(fit, skeleton=replace(fit.skeleton, sheet=sheet + shifts, **tips))


def thinned(fit):
    tails = fit.skeleton.tails
    tips = {key: tails + 0.6 * (getattr(fit.skeleton, key) - tails) for key in ("up_tips", "down_tips")}
    return replace(fit, skeleton=replace(fit.skeleton, **tips))


def test_effects_at_equal_size_are_called_so_and_the_change_of_size_is_explained():
    answer = paper_answer(compare(with_patients(thinned)))
    assert "for its size by" in answer
    assert "a part that has not changed counts as larger for its size" in answer
    plain = paper_answer(compare(with_patients(thinned), analysis="size-and-shape"))
    assert "is thinner by" in plain
    assert "for its size" not in plain


@pytest.mark.parametrize(
    ("factors", "side"),
    [
        ((1.4, 1.4), "on each side of the spine"),
        ((1, 1.4), "on its anterior side"),
        ((1.4, 1), "on its posterior side"),
    ],
)
def test_a_wider_sheet_is_given_its_side_and_no_false_place(factors, side):
    answer = paper_answer(compare(with_patients(lambda fit: widened(fit, *factors)), analysis="size-and-shape"))
    assert f"{side}, in sections 0 to 8, along most of its length" in answer


def test_left_and_right_are_qualified_where_subjects_are_mirrored():
    fits, groups = two_groups()
    mirrored = [replace(fit, skeleton=fit.skeleton.moved(MIRROR)) if i % 3 == 0 else fit for i, fit in enumerate(fits)]
    answer = paper_answer(lpdssrep.compare(mirrored, groups, **QUICK))
    assert "in the left or, in mirrored subjects, right third" in answer


@pytest.mark.parametrize(
    ("control", "patient", "warning"),
    [
        ({"voxel_size": (1, 1, 1)}, {"voxel_size": (1, 1, 3)}, "1 × 1 × 1 mm in control and 1 × 1 × 3 mm in patient"),
        ({"voxel_size": (1, 1, 1)}, {}, "a mesh in patient"),
        ({"voxel_size": (1, 1, 1)}, {"voxel_size": (1, 1, 1.05)}, None),
        ({}, {"slicing": "chordal"}, "differ in their slicing"),
        ({}, {"flattening": "isomap"}, "differ in their flattening"),
    ],
)
def test_fits_that_were_made_differently_are_a_warning(control, patient, warning):
    result = compare([replace(fit, **(patient if group == "patient" else control)) for fit, group in zip(FITS, GROUPS)])
    assert [warning in text for text in result.warnings] == ([True] if warning else [])


def test_a_fit_keeps_its_voxel_size(tmp_path):
    mask, affine = lpdssrep.samples.hippocampus()
    fit = lpdssrep.fit(mask, affine @ np.diag([1.2, 1, 1.1, 1]), degrees=(3, 3))
    assert lpdssrep.load(fit.save(tmp_path / "a.lpdssrep.json")).voxel_size == (1, 1.1, 1.2)


def test_sheets_that_lie_differently_in_many_subjects_are_a_warning():
    rolled, random = np.eye(4), np.random.default_rng(0)
    rolled[:3, :3] = Rotation.from_euler("x", 65, degrees=True).as_matrix()
    fits = [as_fit(skeleton(random).moved(rolled if i % 6 == 0 else np.eye(4)), f"s{i}") for i in range(24)]
    assert any("4 of 24 subjects lie at over 45°" in text for text in compare(fits).warnings)


def test_settings_that_saved_fits_ignore_are_a_warning_and_not_in_the_methods():
    result = compare(FITS, method="paper", smoothing=2)
    assert any("The chosen smoothing and method did not apply" in text for text in result.warnings)
    assert "refinement of the published method" in result.methods
    assert "smoothing" not in result.methods


@pytest.mark.usefixtures("no_report")
def test_the_methods_say_how_the_fits_were_made_and_what_was_done_by_hand(tmp_path):
    made = {"settings": Settings(method="paper", smoothing=2), "slicing": "chordal", "flattening": "isomap"}
    members = [Member(fit.name, replace(fit, **made), group) for fit, group in zip(FITS, GROUPS)]
    members[0], members[1] = replace(members[0], include=False), replace(members[1], flips=("reverse", "swap_sides"))
    methods = lpdssrep.run_study(members, tmp_path, StudyOptions(**QUICK)).methods
    for words in (
        "used the published method",
        "chordal sections",
        "isomap",
        "2 mm",
        "1 excluded by us",
        "of 1 by hand",
    ):
        assert words in methods
    assert lpdssrep.open_study(tmp_path).methods == methods


@pytest.mark.usefixtures("no_workers", "template_of_four")
def test_compare_takes_what_fit_takes():
    surfaces, groups = lpdssrep.samples.protrusion_study(3)
    meshes = [(surface.points, surface.triangles) for surface in surfaces]
    result = lpdssrep.compare(meshes, groups, degrees=(2, 1), sections=7, **QUICK)
    assert (result.degrees, result.grid[1], len(result.included)) == ((2, 1), 7, 6)


@pytest.mark.parametrize("twice", [["--label", "1", "--label", "2"], ["--covariates", "age", "--covariates", "sex"]])
def test_an_option_given_twice_is_refused_rather_than_half_lost(twice, capsys):
    assert main(["study", "cohort.csv", "-o", "out", *twice]) == 2
    assert f"{twice[0]} was given twice" in capsys.readouterr().err
