"""What released versions saved still opens, whole.

For their size, the studies lack reports and meshes. Those of 0.2.0 also lack their templates' stages, and that
version's .npz and .mrb files were zipped more tightly, with the same members.
"""

import csv
import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import lpdssrep

RELEASED = Path(__file__).parents[1] / "released"
# Written anew at each saving.
WORDS_AND_FILES = {"answer", "methods", "notes", "files"}


def files(*patterns):
    assert all(any(RELEASED.glob(pattern)) for pattern in patterns)
    found = sorted(path for pattern in patterns for path in RELEASED.glob(pattern))
    return pytest.mark.parametrize("path", found, ids=lambda path: path.relative_to(RELEASED).as_posix())


def document(path):
    return json.loads(path.read_text(encoding="utf-8"))


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def with_numbers(rows):
    """A number that is computed again may differ in its last digit with the version of NumPy."""
    return [
        {key: float(cell) if re.fullmatch(r"-?\d+\.\d+", cell) else cell for key, cell in row.items()} for row in rows
    ]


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


@files("*/*.lpdssrep.json", "*/study/template.lpdssrep.json")
def test_a_released_fit_opens_whole(path, tmp_path):
    fit = lpdssrep.load(path)
    assert_keeps(document(fit.save(tmp_path / "again.lpdssrep.json", detail=True)), document(path))
    for candidate in fit.candidates:
        if candidate.skeleton and (candidate.degrees, candidate.slicing) == (fit.degrees, fit.slicing):
            np.testing.assert_array_equal(candidate.skeleton.up_tips, fit.skeleton.up_tips)


@files("*/*.lpdssrep2d.json")
def test_a_released_2d_fit_opens_whole(path, tmp_path):
    assert_keeps(document(lpdssrep.load_2d(path).save(tmp_path / "again.json")), document(path))


@files("0.1.0/study")
def test_a_study_of_the_first_version_opens_whole(path, tmp_path):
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


@files("0.2.0/study*/study.npz", "0.2.0/structures/*/study.npz")
def test_a_released_study_of_any_design_opens_whole(path, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "lpdssrep.report.html", None)
    old, summary = path.parent, document(path.with_name("summary.json"))
    result = lpdssrep.open_study(shutil.copytree(old, tmp_path / "copy"))
    assert (result.overall.p, len(result.regions)) == (summary["overall"]["p"], len(summary["regions"]))
    new = result.save(tmp_path / "again")
    assert_keeps(document(new / "summary.json"), {key: summary[key] for key in summary.keys() - WORDS_AND_FILES})
    with np.load(path) as before, np.load(new / path.name) as after:
        for name in set(before) - {"document"}:
            np.testing.assert_array_equal(after[name], before[name], name)
    fits = sorted(old.rglob("*.lpdssrep.json"))
    assert len(fits) == len(result.included) + (result.template is not None)
    for fit in fits:
        assert_keeps(document(new / fit.relative_to(old)), document(fit))
    for name in ("partial.csv", "classification.csv", "fits.csv"):
        assert_keeps(with_numbers(table(new / name)), with_numbers(table(old / name)), name)


@files("*/study/template.lpdssrep.json")
def test_a_released_template_still_guides_as_it_did(path):
    guided, person = lpdssrep.load(path.parents[1] / "guided.lpdssrep.json"), lpdssrep.samples.people(1, 5)[0]
    fit = lpdssrep.fit(person.label_map(), label=17, template=path)
    assert fit.template == guided.template != ""
    assert np.linalg.norm(fit.skeleton.up_tips - guided.skeleton.up_tips, axis=-1).mean() < 0.5


@files("*/reference/*.json")
def test_a_released_reference_opens_whole_and_finds_a_dent(path):
    reference, saved = lpdssrep.load_reference(path.parent), document(path)
    del saved["software_version"]
    assert_keeps(json.loads(reference.dumps()), saved)
    well, ill = (lpdssrep.samples.people(1, 7, atrophy=depth)[0] for depth in (0, 3))
    members = (
        lpdssrep.Member("a", each.label_map(), "", "left", 17, covariates=each.covariates) for each in (well, ill)
    )
    healthy, dented = (lpdssrep.assess(member, reference) for member in members)
    assert healthy.p > 0.05 > dented.p
