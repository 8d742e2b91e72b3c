"""What released versions saved still opens, whole. The study's report and meshes are left out, for their size."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import lpdssrep

RELEASED = Path(__file__).parents[1] / "released"


def files(pattern):
    found = sorted(RELEASED.glob(pattern))
    assert found
    return pytest.mark.parametrize("path", found, ids=lambda path: path.relative_to(RELEASED).as_posix())


def document(path):
    return json.loads(path.read_text(encoding="utf-8"))


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def assert_keeps(new, old, where=""):
    """Later formats may add keys, and compress otherwise, but lose no value."""
    if isinstance(old, dict):
        for key in old.keys() - {"format_version", "data"}:
            assert_keeps(new[key], old[key], f"{where}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for one, other in zip(new, old):
            assert_keeps(one, other, where)
    else:
        assert new == (pytest.approx(old, rel=1e-12) if isinstance(old, float) else old), where


@files("*/*.lpdssrep.json")
def test_a_released_fit_opens_whole(path, tmp_path):
    fit = lpdssrep.load(path)
    assert_keeps(document(fit.save(tmp_path / "again.lpdssrep.json", detail=True)), document(path))
    for candidate in fit.candidates:
        if candidate.skeleton and (candidate.degrees, candidate.slicing) == (fit.degrees, fit.slicing):
            np.testing.assert_array_equal(candidate.skeleton.up_tips, fit.skeleton.up_tips)


@files("*/*.lpdssrep2d.json")
def test_a_released_2d_fit_opens_whole(path, tmp_path):
    assert_keeps(document(lpdssrep.load_2d(path).save(tmp_path / "again.json")), document(path))


@files("*/study")
def test_a_released_study_opens_whole(path, tmp_path):
    result, summary = lpdssrep.open_study(shutil.copytree(path, tmp_path / "copy")), document(path / "summary.json")
    assert (result.global_test.p, result.global_test.z) == pytest.approx(
        (summary["global"]["p"], summary["global"]["z"])
    )
    assert sorted(result.fits) == sorted(row["id"] for row in table(path / "fits.csv"))
    saved = {row["feature"]: float(row["p"]) for row in table(path / "partial.csv")}
    assert {row.feature: row.p for row in result.partial} == pytest.approx(saved, rel=1e-5)
    again = document(result.save(tmp_path / "again") / "summary.json")
    assert_keeps(again, {key: summary[key] for key in ("groups", "volume", "size", "subjects", "options", "versions")})
    page = (tmp_path / "again/report.html").read_text(encoding="utf-8")
    assert summary["answer"].split(". ")[0] in page
    assert "figure-spokes" in page
    assert not (tmp_path / "again/regions.csv").exists(), "it would say that there are none"
    headings = [list(table(folder / "fits.csv")[0]) for folder in (path, tmp_path / "again")]
    assert headings[1] == [*headings[0], "person"]
