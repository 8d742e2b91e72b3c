"""The result folder and its report."""

import base64
import csv
import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy

import lpdssrep
from cohorts import two_groups
from lpdssrep import InputError, Member, StudyOptions
from lpdssrep.io.meshes.reader import read_mesh

HOSTILE_ID, HOSTILE_GROUP = "=1+1/../<script>", "_<b>$x^$ 患者"


def table(path):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    fits, groups = two_groups()
    members = [
        Member(fit.name, fit, group.replace("patient", HOSTILE_GROUP), covariates={"Notes": 20 + 7 * i % 11})
        for i, (fit, group) in enumerate(zip(fits, groups))
    ]
    members[0] = replace(members[0], id=HOSTILE_ID)
    members[1] = replace(members[1], source=replace(fits[1], review="rejected"))
    members[2] = replace(members[2], include=False)
    folder, options = (
        tmp_path_factory.mktemp("study") / "out",
        StudyOptions(covariates=["notes"], permutations=99, seed=3),
    )
    return lpdssrep.run_study(members, folder, options, exports=["features", "salt"]), folder


def test_the_folder_holds_the_promised_files(study):
    result, folder = study
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert (summary["global"]["p"], summary["global"]["z"]) == (result.global_test.p, result.global_test.z)
    assert (summary["options"]["seed"], summary["versions"]["numpy"]) == (3, np.__version__)
    on_disk = {path.relative_to(folder).as_posix() for path in folder.parent.rglob("*") if path.is_file()}
    assert on_disk == {*summary["files"], "summary.json"}
    rows = table(folder / "partial.csv")
    assert {row["feature"]: float(row["q"]) for row in rows} == {row.feature: row.q for row in result.partial}
    assert rows[0]["feature"] == result.findings[0].feature
    assert [(row["section"], row["position"]) for row in rows if row["kind"] == "size"] == [("", "")]
    subjects = table(folder / "fits.csv")
    assert [(row["id"], row["status"], row["included"]) for row in subjects[:3]] == [
        (f"'{HOSTILE_ID}", "good", "TRUE"),
        ("s01", "rejected", "FALSE"),
        ("s02", "excluded", "FALSE"),
    ]
    assert len(table(folder / "classification.csv")) == len(result.classification) == 7


def test_the_maps_and_exports_are_those_of_the_included_subjects(study):
    result, folder = study
    arrays = read_mesh(folder / "maps.vtk", ".vtk")[0].GetPointData()
    for name, values in result.boundary_maps().values.items():
        assert vtk_to_numpy(arrays.GetArray(name)) == pytest.approx(values)
    features = table(folder / "export/features.csv")
    assert len(features) == len(table(folder / "export/ShapeVariationAnalyzer.csv")) == 22
    assert {row.feature for row in result.partial if row.kind.endswith("length")} <= set(features[0])


def test_a_reopened_folder_is_the_same_result(study):
    result, folder = study
    again = lpdssrep.open_study(folder / "summary.json")
    for name in ("options", "groups", "subjects", "volume", "classification", "grid", "answer", "methods", "notes"):
        assert getattr(again, name) == getattr(result, name)
    assert np.array_equal(again.global_test.permuted, result.global_test.permuted)
    for found, expected in zip(again.partial, result.partial):
        assert {**vars(found), "values": found.values.tolist()} == {
            **vars(expected),
            "values": expected.values.tolist(),
        }
    assert np.array_equal(again.morph(0.3, 2).up_tips, result.morph(0.3, 2).up_tips)
    assert np.array_equal(again.mode(1, -2).sheet, result.mode(1, -2).sheet)
    assert np.array_equal(again.fits[HOSTILE_ID].skeleton.sheet, result.fits[HOSTILE_ID].skeleton.sheet)


def test_the_report_is_one_offline_file_in_which_names_stay_text(study):
    result, folder = study
    html, tags, addresses, text = (folder / "report.html").read_text(encoding="utf-8"), [], [], []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append(tag)
            addresses.extend(value for name, value in attributes if name in ("src", "href"))

        def handle_data(self, data):
            text.append(data)

    Reader().feed(html)
    page = " ".join(text)
    assert not {"script", "b", "link"} & set(tags)
    assert all(address.startswith(("#", "data:")) for address in addresses)
    assert page.index(result.answer.split(". ")[0]) < page.index("How far the surface") < page.index(result.methods)
    assert HOSTILE_ID in page
    assert tags.count("use") == 23, "a thumbnail for each fit, the rejected one too"
    figures = [base64.b64decode(data) for data in re.findall(r'svg\+xml;base64,([^"]+)', html)]
    assert sum(HOSTILE_GROUP in "".join(ElementTree.fromstring(svg).itertext()) for svg in figures) >= 5


@pytest.mark.usefixtures("no_report")
def test_a_new_result_clears_the_old_one_but_not_what_the_user_made(study, tmp_path):
    folder = shutil.copytree(study[1], tmp_path / "out")
    own = [folder / "fits/notes.txt", tmp_path / "outside.txt"]
    for path in own:
        path.write_text("mine")
    summary = json.loads((folder / "summary.json").read_bytes())
    (folder / "summary.json").write_text(json.dumps({"files": [*summary["files"], "fits/../../outside.txt"]}))
    fits, groups = two_groups((3, 3))
    lpdssrep.compare([replace(fit, name=f"new{fit.name}") for fit in fits], groups, folder=folder, classify=False)
    left = {path.name for path in folder.glob("fits/*.json") if not path.name.startswith("new")}
    assert left == {"s01.lpdssrep.json"}, "only the reviewed fit stays"
    assert all(path.exists() for path in own)
    assert not (folder / "report.html").exists()
    assert not list(folder.glob("figures/*"))
    assert not (folder / "export/features.csv").exists()


@pytest.mark.usefixtures("no_report")
def test_a_full_disk_leaves_no_result_that_looks_whole_and_the_next_save_completes_it(study, tmp_path, monkeypatch):
    folder = shutil.copytree(study[1], tmp_path / "out")
    result = lpdssrep.open_study(folder)

    def full(*arguments, **keywords):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(np, "savez", full)
        with pytest.raises(lpdssrep.LPDSSRepError, match="No space left"):
            result.save(folder)
    assert not (folder / "summary.json").exists()
    with pytest.raises(InputError, match="not the folder of a finished study"):
        lpdssrep.open_study(folder)
    assert lpdssrep.open_study(result.save(folder)).answer == result.answer


@pytest.mark.usefixtures("no_report")
def test_a_review_of_the_results_copy_of_a_saved_fit_is_honoured(tmp_path):
    fits, groups = two_groups((4, 4))
    paths, copy = (
        [fit.save(tmp_path / f"{fit.name}.lpdssrep.json") for fit in fits],
        tmp_path / "fits/s00.lpdssrep.json",
    )
    replace(fits[0], review="rejected").save(copy)
    assert lpdssrep.compare(paths, groups, folder=tmp_path, classify=False).subjects[0].status == "rejected"
    replace(fits[1], review="accepted").save(copy)
    with pytest.raises(InputError, match="is of another object"):
        lpdssrep.compare(paths, groups, folder=tmp_path)


def test_an_input_is_never_overwritten_by_another_subject(study):
    paths = sorted(study[1].glob("fits/s*"))[1:]
    members = [Member(f"s{i + 4:02}", path, "AB"[i % 2]) for i, path in enumerate(paths)]
    with pytest.raises(InputError, match="would overwrite this input"):
        lpdssrep.run_study(members, study[1])


@pytest.mark.parametrize("damage", ["cut", "pickle", "short", "newer"])
def test_a_damaged_or_newer_result_gets_a_clear_message(study, tmp_path, damage):
    with np.load(study[1] / "study.npz") as stored:
        arrays = dict(stored)
    if damage == "pickle":
        arrays["scores"] = np.array([{}], dtype=object)
    if damage == "short":
        arrays["values"] = arrays["values"][1:]
    if damage == "newer":
        arrays["document"] = np.frombuffer(b'{"format_version": 99}', np.uint8)
    path = tmp_path / "study.npz"
    np.savez(path, **arrays)
    if damage == "cut":
        path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match="newer version" if damage == "newer" else r"study\.npz: It is damaged"):
        lpdssrep.open_study(tmp_path)


def test_a_study_runs_with_only_what_slicer_bundles(study, tmp_path):
    script = """
import sys
sys.modules.update(dict.fromkeys(["sklearn", "matplotlib", "jinja2", "tqdm", "threadpoolctl"]))
import lpdssrep
fits = lpdssrep.open_study(sys.argv[1]).fits.values()
lpdssrep.compare(fits, ["A"] * 11 + ["B"] * 12, folder=sys.argv[2], permutations=99).boundary_maps()
"""
    subprocess.run([sys.executable, "-c", script, study[1], tmp_path], check=True)
    result = lpdssrep.open_study(tmp_path)
    assert result.findings[0].feature == study[0].findings[0].feature
    assert "scikit-learn is not installed" in result.notes[-2]
    assert "The report was left out" in result.notes[-1]
