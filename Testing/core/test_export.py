import csv
import json
import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from vtkmodules.util.numpy_support import vtk_to_numpy

from closed_forms import ellipsoid_skeleton
from generated_files import ellipsoid_fit, farthest_apart
from lpdssrep.arrays import cross, length
from lpdssrep.errors import InputError
from lpdssrep.io.exports.kinds import KINDS, SKELETON_PARTS, export, export_cohort
from lpdssrep.io.exports.srep_writer import write_srep
from lpdssrep.io.inputs import read_surface
from lpdssrep.io.meshes.reader import read_mesh
from lpdssrep.io.meshes.writer import write_mesh
from lpdssrep.io.skeletons.srep_reader import read_srep
from lpdssrep.model.boundary import implied_boundary
from lpdssrep.model.features import MIRROR

RADII = np.array([20.0, 8.0, 4.0])
LPS = np.array([-1, -1, 1])


def motion(seed):
    rng, matrix = np.random.default_rng(seed), np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_rotvec(rng.normal(size=3)).as_matrix(), rng.normal(0, 30, 3)
    return matrix


def lopsided():
    """Without any symmetry, so that a wrong order or a missed reflection shows."""
    skeleton = ellipsoid_skeleton(sections=7, vein_frames=2)
    skeleton.up_tips[..., 2] *= 1.5 + skeleton.up_tips[..., 0] / 50 + skeleton.up_tips[..., 1] / 30
    return skeleton


FIT = ellipsoid_fit("s 1", lopsided().moved(motion(0)))


def table(path):
    return list(csv.reader(path.read_text("utf-8").splitlines()))


def srep_points(path, spoke):
    """Tails and tips (lines, steps, 3) as stored."""
    lines = json.loads(path.read_text())["EllipticalSRep"]["Skeleton"]
    tails, directions = (
        np.array([[point[spoke][key]["Value"] for point in line if spoke in point] for line in lines])
        for key in ("SkeletalPoint", "Direction")
    )
    return tails, tails + directions


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_stays_inside_its_folder_whatever_the_name(tmp_path, kind):
    written = export(ellipsoid_fit("../up"), kind, tmp_path / "out")
    assert written == [path for path in tmp_path.rglob("*") if path.is_file()] == list((tmp_path / "out").iterdir())


@pytest.mark.parametrize("fit", [FIT, FIT.renumbered(swap_sides=True)])
def test_the_boundary_comes_back_closed_and_in_place_in_a_format_that_old_vtk_reads(tmp_path, fit):
    (path,) = export(fit, "boundary", tmp_path)
    surface = read_surface(path)
    assert path.name == "s 1.boundary.vtk"
    assert path.read_bytes().startswith(b"# vtk DataFile Version 4.2\nlpdssrep output. SPACE=LPS\n")
    assert np.array_equal(surface.points, implied_boundary(fit.skeleton)[0])
    assert surface.notes == ()


@pytest.mark.parametrize("suffix", [".vtk", ".vtp"])
def test_point_arrays_come_back_by_name(tmp_path, suffix):
    points, triangles = implied_boundary(FIT.skeleton)
    values = np.r_[np.nan, points[1:, 0]]
    mesh, space = read_mesh(
        write_mesh(tmp_path / f"m{suffix}", points, triangles, point_arrays={"p 1": values}), suffix
    )
    assert space == "LPS"
    assert np.array_equal(vtk_to_numpy(mesh.GetPointData().GetArray("p 1")), values, equal_nan=True)


def test_the_skeletons_cells_are_marked_by_part(tmp_path):
    mesh, _ = read_mesh(export(FIT, "skeleton", tmp_path)[0], ".vtk")
    parts = vtk_to_numpy(mesh.GetCellData().GetArray("part"))
    segments = vtk_to_numpy(mesh.GetPoints().GetData())[vtk_to_numpy(mesh.GetLines().GetConnectivityArray())] * LPS
    spine, up = (
        segments.reshape(-1, 2, 3)[np.flatnonzero(parts == SKELETON_PARTS.index(p))] for p in ("spine", "up spokes")
    )
    assert length(spine[:, 1] - spine[:, 0]).sum() == pytest.approx(40)
    assert np.allclose(up[:, 1], FIT.skeleton.up_tips.reshape(-1, 3))
    assert np.count_nonzero(parts == 0) == mesh.GetNumberOfPolys()


def test_particles_are_distinct_boundary_points_in_lps_with_a_last_newline(tmp_path):
    (path,) = export(FIT, "particles", tmp_path)
    points = np.loadtxt(path) * LPS
    assert path.read_text().count("\n") == len(np.unique(points, axis=0)) == 2 * 7 * 5 + 2 * 7 + 2
    assert np.array_equal(points[:35], FIT.skeleton.up_tips.reshape(-1, 3))


def test_an_srep_keeps_the_fits_own_spokes_with_a_sections_veins_as_opposite_lines(tmp_path):
    (path,), skeleton = export(FIT, "srep", tmp_path), FIT.skeleton
    for spoke, own in (("UpSpoke", skeleton.up_tips), ("DownSpoke", skeleton.down_tips)):
        tips = srep_points(path, spoke)[1] * LPS
        assert np.allclose(tips[1:6], own[1:6, 2::-1])
        assert np.allclose(tips[:6:-1], own[1:6, 2:])
    crest = srep_points(path, "CrestSpoke")[1] * LPS
    assert crest.shape == (12, 1, 3)
    assert np.allclose(crest[[0, 6], 0], skeleton.ends)
    assert not re.search(r'"Value": \[[^]]*(?<![\d.e-])-?\d+[,\]]', path.read_text()), (
        "SlicerSALT refuses whole numbers"
    )
    assert farthest_apart(read_srep(path).up_tips, srep_points(path, "UpSpoke")[1].reshape(-1, 3) * LPS) < 1e-9


def test_a_resampled_srep_of_an_ellipsoid_lies_on_it_and_runs_anticlockwise_as_slicersalts_do(tmp_path):
    path = write_srep(tmp_path / "a.srep.json", ellipsoid_skeleton(), (24, 2))
    for spoke in ("UpSpoke", "DownSpoke", "CrestSpoke"):
        assert np.abs(length(srep_points(path, spoke)[1] / RADII) - 1).max() < 0.005
    tails, tips = srep_points(path, "UpSpoke")
    assert tails.shape == (24, 3, 3)
    assert np.allclose(tails[1:12, 0], tails[:12:-1, 0])
    assert cross(tails[6, 2] - tails[6, 0], tails[7, 2] - tails[5, 2]) @ (tips[6, 1] - tails[6, 1]) > 0


def test_the_feature_table_is_free_of_pose_and_has_names_that_r_and_spss_accept(tmp_path):
    fits = [ellipsoid_fit(f"s{seed}", lopsided().moved(motion(seed))) for seed in range(6)]
    (path,) = export_cohort(fits, "features", tmp_path, list("AAABBB"), {"volume": list("123456")})
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    columns = dict(zip(header, zip(*rows)))
    assert header[:3] == ["id", "group", "volume_2"]
    assert len(columns) == len(header) == len(rows[0])
    assert all(re.fullmatch(r"[a-z][a-z0-9_]{1,63}", name) for name in header)
    assert np.ptp(np.array([row[header.index("volume") :] for row in rows], dtype=float), axis=0).max() < 1e-9
    expected = {
        "up_spoke_length_s3_p3": 6,
        "down_spoke_length_s3_p3": 4,
        "vein_length_s3_low": 8,
        "connection_length_s0_end": 5,
        "frame_s2_p3_x": 1,
        "frame_s4_p3_w": 1,
        "down_spoke_direction_s3_p3_x": -1,
    }
    assert {name: float(columns[name][0]) for name in expected} == pytest.approx(expected)


@pytest.fixture
def cohort():
    skeletons = [lopsided().moved(motion(seed) @ (MIRROR if seed % 2 else np.eye(4))) for seed in range(4)]
    return [ellipsoid_fit(f"s,{number}", skeleton) for number, skeleton in enumerate(skeletons)]


def test_slicersalt_gets_aligned_unmirrored_meshes_and_a_table_for_each_module(tmp_path, cohort, caplog, monkeypatch):
    monkeypatch.chdir(tmp_path)
    covariates = {"age (y)": ["6.5", "7", "8", "9"], "sex": list("FMFM"), "iq": ["1", "", "3", "4"]}
    export_cohort(cohort, "salt", "out", ["pd", "hc", "pd", "hc"], covariates)
    out = tmp_path.resolve() / "out"
    meshes, sreps = ([str(out / "aligned" / f"s%2C{n}{end}") for n in range(4)] for end in (".vtk", ".srep.json"))
    template = read_surface(out / "template.vtk")
    assert all(np.allclose(read_surface(mesh).points, template.points, atol=1e-9) for mesh in meshes)
    assert srep_points(out / sreps[1], "UpSpoke")[0].shape == (24, 3, 3)
    assert table(out / "SlicerDWD.csv") == [list(row) for row in zip(meshes, "1010")]
    assert table(out / "SRepHypothesisTesting.csv") == [list(row) for row in zip(sreps, "1010")]
    assert table(out / "ShapeVariationAnalyzer.csv") == [["VTK Files", "Group"], *table(out / "SlicerDWD.csv")]
    assert table(out / "MFSDA.csv")[:2] == [["file", "group_pd", "age_y", "sex_M"], [meshes[0], "1", "6.5", "0"]]
    assert table(out / "groups.csv")[1:] == [["0", "hc"], ["1", "pd"]]
    assert "leaves out 'iq'" in caplog.text


def test_mfsda_can_split_its_table_at_every_comma(tmp_path, cohort, caplog):
    folder = tmp_path / "Smith, J"
    export_cohort(cohort, "salt", folder, list("AABB"), {"age": ["61", "999", "70", "65"]})
    rows = [line.split(",") for line in (folder / "MFSDA.csv").read_text().splitlines()[1:]]
    assert [(len(row), (folder / row[0]).is_file()) for row in rows] == [(3, True)] * 4
    assert "paths relative to" in caplog.text
    assert "'age' has 999" in caplog.text


def test_modules_for_two_groups_get_no_table_of_three(tmp_path, cohort, caplog):
    export_cohort(cohort, "salt", tmp_path, list("AABB"))
    export_cohort(cohort, "salt", tmp_path, list("ABCC"))
    assert not (tmp_path / "SlicerDWD.csv").exists()
    assert table(tmp_path / "MFSDA.csv")[0] == ["file", "group_B", "group_C"]
    assert "SlicerDWD compares two groups" in caplog.text


def test_fits_on_different_grids_are_not_put_in_one_table(tmp_path):
    with pytest.raises(InputError, match="grids differ"):
        export_cohort([FIT, ellipsoid_fit("b", ellipsoid_skeleton())], "features", tmp_path)
