"""`fit2d` and `split` read files as `fit` does, and a path that Windows refuses is explained."""

import csv

import numpy as np
import pytest

import lpdssrep
from generated_files import write_image
from lpdssrep import files
from lpdssrep.cli import main


def test_fit2d_takes_a_label_table_and_keeps_the_doubt_about_unstated_axes(tmp_path):
    x, y = np.mgrid[-25:26, -12:13]
    mask = 5 * ((x / 20) ** 2 + (y / 7) ** 2 < 1).astype(np.uint8)
    image = write_image(tmp_path / "a.gipl", np.pad(mask[..., None], ((0, 0), (0, 0), (1, 1))), np.eye(4))
    (tmp_path / "names.tsv").write_text("index\tname\n5\tleaf\n")
    call = ["fit2d", str(image), "-o", str(tmp_path), "--label", "leaf", "--label-table", str(tmp_path / "names.tsv")]

    def fitted(*flags):
        assert main([*call, "--degree", "2", *flags]) == 0
        return lpdssrep.load_2d(tmp_path / "a.lpdssrep2d.json")

    assert len(fitted().warnings) == 1
    right, left = fitted("--coordinate-system", "RAS"), fitted("--coordinate-system", "LPS")
    assert not right.warnings
    assert right.outline[:, 0].mean() == pytest.approx(-left.outline[:, 0].mean(), abs=0.1)


def test_the_declared_axes_decide_which_half_of_a_jaw_is_the_left(tmp_path):
    jaw = lpdssrep.samples.jaw()
    larger_towards_x = jaw.points * np.where(jaw.points[:, :1] > 0, [1, 1, 1.2], 1)
    lines = [f"v {x} {y} {z}" for x, y, z in larger_towards_x] + [f"f {a} {b} {c}" for a, b, c in jaw.triangles + 1]
    (tmp_path / "jaw.obj").write_text("\n".join(lines) + "\n")
    for axes, larger in (("RAS", "right"), ("LPS", "left")):
        assert main(["split", str(tmp_path / "jaw.obj"), "-o", str(tmp_path), "--coordinate-system", axes]) == 0
        rows = csv.DictReader((tmp_path / "halves.csv").read_text("utf-8-sig").splitlines())
        assert max(rows, key=lambda row: float(row["volume_mm3"]))["side"] == larger


def test_a_path_that_is_too_long_for_windows_is_named_as_the_cause(tmp_path, monkeypatch):
    monkeypatch.setattr(files.sys, "platform", "win32")
    with pytest.raises(lpdssrep.LPDSSRepError, match="over 259 characters"):
        files.write_text(tmp_path / ("a" * 300), "text")
