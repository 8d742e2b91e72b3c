import csv

import numpy as np
import pytest

import lpdssrep
from lpdssrep import FitError, FitWarning, samples
from lpdssrep.arrays import length
from lpdssrep.cli import main
from lpdssrep.fitting.pipeline import lay_groundwork
from lpdssrep.io.meshes.writer import write_mesh
from lpdssrep.surface.labelmap import surface_from_mask
from shapes import distance_to_tips, is_swept, motion, moved, numbered_like


@pytest.fixture(scope="module")
def jaw():
    return lpdssrep.fit(samples.jaw())


def test_a_jaw_is_flattened_by_an_embedding_and_says_so(jaw):
    assert jaw.flattening == "isomap"
    assert any("isomap" in note for note in jaw.notes)
    assert jaw.goodness.coverage > 0.9
    assert is_swept(jaw.skeleton)
    assert distance_to_tips(jaw.skeleton, samples.jaw()) < 0.02 * 180


def test_a_jaw_is_divided_into_inner_and_outer_not_left_and_right(jaw):
    points, top = jaw.stages.points, jaw.stages.top
    assert abs(top[points[:, 0] > 0].mean() - top[points[:, 0] < 0].mean()) < 0.05
    assert np.abs(jaw.skeleton.normals[..., 2]).max() < 0.2


@pytest.mark.parametrize("make", [samples.jaw, lambda: surface_from_mask(*samples.caudate())], ids=["jaw", "caudate"])
def test_the_division_hardly_depends_on_delta(make):
    surface = make()
    usual, *others = (lay_groundwork(surface, delta).division.top for delta in (0.5, 0.1, 0.2, 0.3, 0.9))
    changed = np.mean(others != usual, axis=1)
    assert np.minimum(changed, 1 - changed).max() < 0.04


def test_an_embedded_fit_does_not_depend_on_pose(jaw):
    other = lpdssrep.fit(moved(samples.jaw(), motion()), degrees=jaw.degrees).skeleton.moved(np.linalg.inv(motion()))
    assert length(numbered_like(other, jaw.skeleton).sheet - jaw.skeleton.sheet).mean() < 0.05


@pytest.mark.parametrize(("twist", "flattening"), [(150, "auto"), (300, "auto"), (150, "tsne")])
def test_a_twisted_slabs_sheet_twists_with_it(twist, flattening):
    slab = samples.twisted_slab(twist)
    found = lpdssrep.fit(slab, flattening=flattening)
    normals = found.skeleton.normals[:, 3]
    turned = np.degrees(np.arccos((normals[1:] * normals[:-1]).sum(axis=1)).sum())
    assert turned == pytest.approx(twist * 20 / 22, rel=0.15)
    assert found.goodness.coverage > 0.9
    assert is_swept(found.skeleton)
    assert distance_to_tips(found.skeleton, slab) < 0.02 * 80


def test_a_jaw_in_any_pose_splits_into_equal_halves_that_pca_flattens():
    matrix = np.eye(4)
    matrix[:2, :2] = [[0.8, -0.6], [0.6, 0.8]]
    whole = moved(samples.jaw(), matrix)
    left, right = lpdssrep.split_mandible(whole)
    assert left.points[:, 0].mean() < right.points[:, 0].mean()
    assert (left.volume, right.volume) == pytest.approx((whole.volume / 2,) * 2, rel=0.01)
    half = lpdssrep.fit(left, degree_range=(3, 5))
    assert (half.flattening, half.verdict.level) == ("pca", "good")


def test_what_is_no_jaw_is_not_split():
    with pytest.raises(FitError, match="not U-shaped"):
        lpdssrep.split_mandible(samples.ellipsoid())


def test_the_split_command_writes_both_halves_and_goes_on_after_a_failure(tmp_path, capsys):
    for name, sample in (("egg", samples.ellipsoid()), ("jaw", samples.jaw())):
        write_mesh(tmp_path / f"{name}.vtk", sample.points, sample.triangles)
    assert main(["split", str(tmp_path / "*.vtk"), "-o", str(tmp_path / "out")]) == 1
    assert "not U-shaped" in capsys.readouterr().err
    rows = list(csv.DictReader((tmp_path / "out/halves.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["path"], row["side"]) for row in rows] == [("jaw_left.vtk", "left"), ("jaw_right.vtk", "right")]
    assert lpdssrep.fit(tmp_path / "out/jaw_left.vtk", degrees=(5, 1)).skeleton.sheet[..., 0].max() < 0.1


def test_a_real_mandible_fits_whole_and_in_halves(real_data):
    path = real_data / "mandible/head_and_neck_labels.nrrd"
    with pytest.warns(FitWarning):
        fits = [lpdssrep.fit(path, label=25), *map(lpdssrep.fit, lpdssrep.split_mandible(path, label=25))]
    assert [fit.flattening for fit in fits] == ["isomap", "pca", "pca"]
    assert all(fit.goodness.coverage >= 0.75 and is_swept(fit.skeleton) for fit in fits)
