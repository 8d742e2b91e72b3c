import errno
import json
import os
import subprocess
import sys

import lpdssrep
from generated_files import RADII, ellipsoid_mesh
from lpdssrep.cli import main
from lpdssrep.io.meshes.writer import write_mesh

QUICK = ["--degrees=2,2", "--sections=5", "--vein-frames=1", "--jobs=1"]


def test_a_study_that_is_killed_and_then_meets_a_full_disk_corrupts_nothing_and_completes(
    tmp_path, monkeypatch, capsys
):
    points, triangles = ellipsoid_mesh()
    for n in range(8):
        write_mesh(
            tmp_path / f"{n}.vtk", points * (RADII[0] + n, RADII[0] + n % 3, RADII[0] - n % 4) / RADII[0], triangles
        )
    (tmp_path / "cohort.csv").write_text("".join(f"{n}.vtk,{n % 2}\n" for n in range(8)))
    out = tmp_path / "out"
    call = ["study", str(tmp_path / "cohort.csv"), "-o", str(out), *QUICK, "--permutations=99", "--no-classification"]

    def whole_fits():
        paths = [path for path in out.rglob("*.lpdssrep.json") if not path.name.startswith(".")]
        return {path: path.stat().st_mtime_ns for path in paths if lpdssrep.load(path)}

    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-m", "lpdssrep", *call], stderr=subprocess.PIPE, env=environment) as study:
        next(line for line in study.stderr if line.startswith(b"Fitting"))
        study.kill()
    first = whole_fits()
    assert first

    def fsync_with_room_for_nine_fits(descriptor):
        if len(list(out.rglob("[!.]*.lpdssrep.json"))) > 9:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync_with_room_for_nine_fits)
        assert main(call) == 1
    assert "can't be written" in capsys.readouterr().err
    assert len(whole_fits()) == 10
    assert not (out / "summary.json").exists()

    assert main(call) == 0
    assert 0 < json.loads((out / "summary.json").read_bytes())["global"]["p"] <= 1
    assert first.items() <= whole_fits().items()
    assert len(whole_fits()) == 2 * (8 + 1), "the subjects and the template, in the work folder and in the result"
    assert not list(out.rglob(".partial*"))


def test_a_full_disk_stops_a_batch_at_once_instead_of_failing_each_subject(tmp_path, monkeypatch, capsys):
    paths = [str(write_mesh(tmp_path / f"{n}.vtk", *ellipsoid_mesh())) for n in range(3)]
    attempts = []

    def fsync_with_room_for_a_probe(descriptor):
        if os.fstat(descriptor).st_size > 100:
            attempts.append(descriptor)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync_with_room_for_a_probe)
    assert main(["fit", *paths, "-o", str(tmp_path / "out"), *QUICK]) == 1
    assert "the disk has room" in capsys.readouterr().err
    assert (len(attempts), list((tmp_path / "out").iterdir())) == (1, [])
