import csv

import numpy as np
import pytest

import lpdssrep
from lpdssrep import FitWarning, InputError
from lpdssrep.arrays import dot, length, transformed, unit
from lpdssrep.cli import main
from lpdssrep.fitting.planar.chords import chordal_structure
from lpdssrep.fitting.planar.outline import left_of, outline_of
from shapes import motion

ANGLES = np.linspace(0, 2 * np.pi, 400, endpoint=False)
X, Y = np.cos(ANGLES), np.sin(ANGLES)
ELLIPSE = np.c_[20 * X, 8 * Y]


def bent(radius, half_widths=6 * Y):
    return (radius - half_widths)[:, None] * np.c_[np.sin(30 * X / radius), -np.cos(30 * X / radius)]


def crossings(starts, stops):
    sideways = left_of(stops - starts)
    beside = [sideways @ ends.T - dot(sideways, starts)[:, None] for ends in (starts, stops)]
    straddles = beside[0] * beside[1] < -1e-9
    return int((straddles & straddles.T).sum())


@pytest.mark.parametrize("method", ["refined", "paper"])
def test_an_ellipses_chords_are_perpendicular_to_its_major_axis(method):
    fit = lpdssrep.fit_2d(ELLIPSE, method=method)
    along = np.linspace(-1, 1, 23)[1:-1]
    assert np.abs(unit(fit.chords[:, 1] - fit.chords[:, 0])[:, 0]).max() < 0.005
    np.testing.assert_allclose(fit.chord_lengths, 16 * np.sqrt(1 - along**2), atol=0.1)
    np.testing.assert_allclose(np.abs(fit.skeleton[1:-1, 0]), 20 * np.abs(along), atol=0.1)
    assert fit.jaccard > 0.99
    assert fit.area == pytest.approx(np.pi * 160, rel=1e-3)


def test_twin_spokes_lean_towards_the_narrow_end_and_reach_the_outline():
    structure = chordal_structure(outline_of(ELLIPSE), np.linspace([-20, 0], [20, 0], 50))
    inner = np.abs(structure.centres[:, 0]) < 13
    for tips in (structure.up_tips, structure.down_tips):
        np.testing.assert_allclose(length(tips[inner] / [20, 8]), 1, atol=0.01)
        np.testing.assert_allclose(tips[inner, 0], structure.centres[inner, 0] / (1 - 0.4**2), atol=0.1)


def test_spokes_and_chords_stop_before_they_cross():
    x = np.linspace(-19, 19, 200)
    structure = chordal_structure(outline_of(ELLIPSE), np.c_[x, 1.5 * np.sin(x / 2) * (1 - (x / 19) ** 2)])
    assert length(structure.up_tips - structure.centres).min() < 0.8 * structure.radii.max()
    np.testing.assert_allclose(*(length(tips - structure.centres) for tips in (structure.up_tips, structure.down_tips)))
    assert (length(structure.up_tips - structure.centres) < 0.9 * structure.radii).any()
    assert crossings(structure.centres, structure.up_tips) == 0
    assert crossings(structure.down_ends, structure.up_ends) == 0


def test_straightening_keeps_chord_lengths_and_arc_length():
    fit = lpdssrep.fit_2d(bent(20))
    straight = fit.straightened()
    np.testing.assert_allclose(length(straight[1:-1, 1] - straight[1:-1, 0]), fit.chord_lengths)
    arcs, secants = np.diff(straight[:, 0, 0]), length(np.diff(fit.skeleton, axis=0))
    assert (arcs >= secants).all()
    # Between the chords the skeleton is a circle of radius 20.
    np.testing.assert_allclose(40 * np.sin(arcs[1:-1] / 40), secants[1:-1], rtol=0.001)
    # It was an ellipse before it was bent.
    assert fit.skeleton_length == pytest.approx(60, rel=0.01)
    np.testing.assert_allclose(fit.chord_lengths, 12 * np.sqrt(1 - np.linspace(-1, 1, 23)[1:-1] ** 2), atol=0.3)
    assert crossings(fit.chords[:, 0, :2], fit.chords[:, 1, :2]) == 0


def test_chords_correspond_whatever_the_pose_the_scale_and_the_first_point():
    contour = np.c_[bent(25, (6 + 2 * X) * Y), 0 * X]
    first = lpdssrep.fit_2d(contour).chord_lengths
    second = lpdssrep.fit_2d(transformed(motion(10), np.roll(contour, 77, axis=0)[::-1])).chord_lengths / 10
    assert min(np.abs(first - second).max(), np.abs(first - second[::-1]).max()) < 0.02


def test_a_one_slice_mask_is_fitted_in_its_own_plane():
    i, k = np.mgrid[-50:51, -12:13]
    mask, affine = (((i / 40) ** 2 + (k / 8) ** 2) < 1)[:, None], motion() @ np.diag([0.5, 3, 1, 1])
    fit = lpdssrep.fit_2d(np.pad(mask, ((0, 0), (4, 2), (0, 0))), affine)
    indices = transformed(np.linalg.inv(affine), fit.chords)
    np.testing.assert_allclose(indices[..., 1], 4)
    np.testing.assert_allclose(indices.mean(axis=(0, 1)), [50, 4, 12], atol=0.05)
    assert fit.area == pytest.approx(0.5 * mask.sum(), rel=0.005)
    assert fit.skeleton_length == pytest.approx(40, abs=1)


@pytest.mark.parametrize(
    ("contour", "reason"),
    [(np.c_[X, Y], "as wide as"), (np.c_[X, Y] * (1 + 0.6 * np.cos(3 * ANGLES))[:, None], "branch")],
)
def test_a_disc_and_a_star_are_flagged(contour, reason):
    with pytest.warns(FitWarning, match=reason):
        lpdssrep.fit_2d(contour)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.c_[X, X],), "no area"),
        ((np.c_[X, Y * (X + 0.5)],), "crosses itself"),
        ((np.c_[X, Y, X * Y],), "leaves its plane"),
        ((np.c_[X, Y * np.nan],), "finite points"),
        ((np.ones((9, 9)),), "affine"),
        (lpdssrep.samples.caudate(), "slices"),
    ],
)
def test_what_is_no_flat_object_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        lpdssrep.fit_2d(*arguments)


def test_a_saved_fit_opens_whole_and_a_damaged_one_is_named(tmp_path):
    fit = lpdssrep.fit_2d(ELLIPSE, name="é")
    path = fit.save(tmp_path / "a.lpdssrep2d.json")
    assert lpdssrep.load_2d(path).dumps() == fit.dumps()
    path.write_text(fit.dumps()[:500])
    with pytest.raises(InputError, match=r"a.lpdssrep2d.json: It is damaged"):
        lpdssrep.load_2d(path)


def test_the_command_reads_contour_tables_and_goes_on_after_a_failure(tmp_path):
    lines = "\n".join(f"{x:.4f};{y:.4f}".replace(".", ",") for x, y in ELLIPSE)
    (tmp_path / "oval.csv").write_text(f"A title\nX; Y\n{lines}\n", encoding="utf-16")
    (tmp_path / "bad.csv").write_text("x,y\n1,2\n3,four\n")
    assert main(["fit2d", str(tmp_path / "*.csv"), "-o", str(tmp_path / "out"), "--sections", "9"]) == 1
    bad, oval = csv.DictReader((tmp_path / "out/fits2d.csv").read_text(encoding="utf-8-sig").splitlines())
    assert "Line 3 has 'four'" in bad["reasons"]
    assert (oval["id"], oval["status"]) == ("oval", "good")
    chords = np.loadtxt(tmp_path / "out/oval.chords.csv", delimiter=",", skiprows=1, encoding="utf-8-sig")
    np.testing.assert_allclose(chords[4, :3], [4, 20, 16], atol=0.02)
