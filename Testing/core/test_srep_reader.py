"""SlicerSALT's s-reps, and studies on them."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

import lpdssrep
from cohorts import motion, two_groups
from lpdssrep import InputError
from lpdssrep.arrays import length, transformed, unit
from lpdssrep.cli import main
from lpdssrep.io.skeletons.srep_reader import read_srep
from lpdssrep.model.features import MIRROR
from lpdssrep.model.srep import SRep
from lpdssrep.surface.polydata import to_polydata

RADII = np.array([20.0, 10.0, 5.0])


def ellipsoid_spokes(radii=RADII, lines=24, steps=2):
    """Tails and tips (2, lines, ..., 3) of an ellipsoid's up, down and crest spokes, on its medial ellipse."""
    fold = (radii[:2] ** 2 - radii[2] ** 2) / radii[:2]
    angles = np.pi - 2 * np.pi * np.arange(lines) / lines
    edge = 0.9 * fold * np.c_[np.cos(angles), np.sin(angles)]
    spine = edge * [1 - (fold[1] / fold[0]) ** 2, 0]
    flat = spine[:, None] + np.linspace(0, 1, steps + 1)[:, None] * (edge - spine)[:, None]
    tails, height = np.dstack([flat, 0 * flat[..., 0]]), np.sqrt(1 - ((flat / fold) ** 2).sum(axis=-1))
    up, down = (np.array([tails, np.dstack([flat / fold, side * height]) * radii]) for side in (1, -1))
    return up, down, np.array([tails[:, -1], np.c_[np.cos(angles), np.sin(angles), 0 * angles] * radii])


def document(spokes, system="LPS"):
    def spoke(tail, tip):
        signs = [-1, -1, 1] if system == "LPS" else 1
        values = {"SkeletalPoint": tail * signs, "Direction": (tip - tail) * signs}
        return {key: {"CoordinateSystem": system, "Value": value.tolist()} for key, value in values.items()}

    up, down, crest = spokes
    lines, steps = up.shape[1:3]
    skeleton = [
        [{"UpSpoke": spoke(*up[:, i, j]), "DownSpoke": spoke(*down[:, i, j])} for j in range(steps)]
        for i in range(lines)
    ]
    for i, line in enumerate(skeleton):
        line[-1]["CrestSpoke"] = spoke(*crest[:, i])
    return {"EllipticalSRep": {"CrestPoints": lines, "Steps": steps - 1, "Skeleton": skeleton}}


def write_json(path, content):
    path.write_text(json.dumps(content))
    return path


def write_legacy(folder, spokes, rows, columns):
    fields = f"<nRows>{rows}</nRows><nCols>{columns}</nCols>"
    for name, (tails, tips) in zip(("up", "down", "crest"), spokes):
        mesh, vectors = to_polydata(tails), (tips - tails).reshape(-1, 3)
        for title, values in (("spokeDirection", unit(vectors)), ("spokeLength", length(vectors))):
            array = numpy_to_vtk(values, deep=True)
            array.SetName(title)
            mesh.GetPointData().AddArray(array)
        writer = vtkXMLPolyDataWriter()
        writer.SetFileName(str(folder / f"{name}.vtp"))
        writer.SetInputData(mesh)
        writer.Write()
        fields += f"<{name}Spoke>C:\\gone\\{name}.vtp</{name}Spoke>"
    (folder / "header.xml").write_text(f"<s-rep>{fields}</s-rep>")
    return folder / "header.xml"


def flat_features(features):
    turns = features.frames[:, :, None] * features.frames[:, None]
    names = ("connection_directions", "connection_lengths", "up_directions", "down_directions", "up_lengths")
    return np.concatenate([turns, *(getattr(features, name) for name in names)], axis=None)


@pytest.fixture
def srep(tmp_path):
    return read_srep(write_json(tmp_path / "a.srep.json", document(ellipsoid_spokes())))


def test_an_ellipsoids_srep_has_its_boundary_and_flat_frames(srep):
    assert (srep.grid.tree.frame_count, len(srep.nodes)) == (61, 85)
    assert length(srep.boundary()[0] / RADII) == pytest.approx(1)
    assert 0.8 < srep.volume / (4 / 3 * np.pi * RADII.prod()) < 1
    assert srep.placement.frames[:, 2, 0] == pytest.approx(1)
    assert srep.nodes[srep.grid.tree.root] == pytest.approx([0, 0, 0], abs=1e-9)


def test_every_format_gives_the_same_srep(srep, tmp_path):
    up, down, crest = ellipsoid_spokes()
    shuffled = crest[:, np.random.default_rng(0).permutation(24)]
    in_ras = write_json(tmp_path / "ras.srep.json", document((up, down, crest), "RAS"))
    for path in (in_ras, write_legacy(tmp_path, (up, down, shuffled), 5, 9)):
        assert read_srep(path).boundary()[0] == pytest.approx(srep.boundary()[0])


def test_features_do_not_change_with_pose_or_mirroring_and_rebuild_the_geometry(srep):
    rng = np.random.default_rng(0)
    rough = SRep(srep.grid, *(p + rng.normal(0, 0.1, p.shape) for p in (srep.nodes, srep.up_tips, srep.down_tips)))
    expected = flat_features(rough.features)
    for other in (
        rough.moved(motion(rng)),
        rough.moved(motion(rng) @ MIRROR),
        SRep.from_features(srep.grid, rough.features),
    ):
        assert flat_features(other.features) == pytest.approx(expected, abs=1e-9)
        assert other.volume == pytest.approx(rough.volume)


def test_the_legacy_sample_lies_in_its_hippocampus(real_data):
    srep = read_srep(real_data / "salt/legacy-srep/header.xml")
    assert srep.grid.key == ("rectangular", 5, 5)
    assert srep.nodes.mean(axis=0) == pytest.approx([-117, -116, 61], abs=1.5)
    assert 0.7 < srep.volume / 1713 < 1
    moved = srep.renumbered(reverse=True).renumbered(reverse=True).moved(motion(np.random.default_rng(0)))
    assert flat_features(moved.features) == pytest.approx(flat_features(srep.features), abs=1e-9)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda s: s.pop("Steps"), "it has no 'Steps'"),
        (lambda s: s["Skeleton"].pop(), "not 24 lines"),
        (lambda s: s["Skeleton"][3][2].pop("CrestSpoke"), "it has no 'CrestSpoke'"),
        (lambda s: s["Skeleton"][3][1]["UpSpoke"]["Direction"].update(CoordinateSystem="IJK"), "neither LPS nor RAS"),
        (lambda s: s["Skeleton"][3][1]["UpSpoke"]["Direction"].update(Value=[0, 0, 0]), "collapsed"),
        (lambda s: s["Skeleton"].insert(0, s["Skeleton"].pop()), "start at different places"),
    ],
)
def test_a_damaged_srep_gets_a_message_that_names_it(tmp_path, change, words):
    content = document(ellipsoid_spokes())
    change(content["EllipticalSRep"])
    with pytest.raises(InputError, match=rf"bad\.srep\.json: .*{words}"):
        read_srep(write_json(tmp_path / "bad.srep.json", content))


@given(st.integers(0, 10_000), st.sampled_from(["", "0", "-", "e99", "null", '"', "[]", "{}", ","]))
def test_any_slip_in_the_text_gives_an_srep_or_a_message(tmp_path_factory, place, slip):
    text, path = (
        json.dumps(document(ellipsoid_spokes(lines=8, steps=1))),
        tmp_path_factory.getbasetemp() / "x.srep.json",
    )
    path.write_text(text[: place % len(text)] + slip + text[place % len(text) + 1 :])
    try:
        outcome = bool(np.isfinite(flat_features(read_srep(path).features)).all())
    except InputError as error:
        outcome = str(error).startswith(str(path))
    assert outcome


def test_a_legacy_header_needs_spoke_files_that_match_it(tmp_path):
    with pytest.raises(InputError, match="holds 72 spokes"):
        read_srep(write_legacy(tmp_path, ellipsoid_spokes(), 5, 5))
    (tmp_path / "down.vtp").unlink()
    with pytest.raises(InputError, match="neither there nor beside it"):
        read_srep(tmp_path / "header.xml")


def test_a_study_of_sreps_finds_a_longer_spoke_and_refuses_swept_skeletons(tmp_path):
    rng, paths = np.random.default_rng(0), []
    for i in range(20):
        up, down, crest = ellipsoid_spokes(RADII * np.exp(rng.normal(0, 0.03, 3)))
        up[1, 4, 1, 2] += 1.5 * (i >= 10)
        # SlicerSALT calls either side up.
        spokes = (down, up, crest) if i % 4 == 1 else (up, down, crest)
        pose = motion(rng, degrees=8)
        paths.append(write_json(tmp_path / f"{i}.srep.json", document([transformed(pose, s) for s in spokes])))
    (tmp_path / "cohort.csv").write_text("".join(f"{path.name},{int(i >= 10)}\n" for i, path in enumerate(paths)))
    assert main(["study", str(tmp_path / "cohort.csv"), "-o", str(tmp_path / "out"), "--permutations", "99"]) == 0
    result = lpdssrep.open_study(tmp_path / "out")
    peak = result.findings[0]
    assert (peak.kind, peak.change, peak.section, peak.position) == ("up_spoke_length", "thicker", 7, 4)
    assert "LPDSRep" in result.methods
    assert result.mean("1").volume > 0
    with pytest.raises(InputError, match="mixes SlicerSALT s-reps"):
        lpdssrep.compare([*paths[:5], *two_groups((5, 0))[0]], ["A", "B"] * 5)
