"""`lpdssrep study`, with real fits."""

import json
from dataclasses import replace

import numpy as np
import pytest

import lpdssrep
from lpdssrep.cli import main
from lpdssrep.io.meshes.writer import write_mesh

QUICK = ["--sections", "9", "--vein-frames", "2", "--permutations", "99", "--no-classification", "--jobs", "1"]


pytestmark = pytest.mark.usefixtures("no_report")


@pytest.fixture
def cohort(tmp_path):
    lines = ["path,group,age"]
    for i, (surface, group) in enumerate(zip(*lpdssrep.samples.protrusion_study(3))):
        write_mesh(tmp_path / f"m{i}.vtk", surface.points, surface.triangles)
        lines.append(f"m{i}.vtk,{group},{'' if i == 2 else 50 + i}")
    (tmp_path / "cohort.csv").write_text("\n".join(lines))
    return tmp_path / "cohort.csv"


def study(cohort, *options):
    return main(["study", str(cohort), "-o", str(cohort.parent / "out"), *QUICK, *options])


def test_an_independent_study_resumes_refits_what_changed_and_honours_a_review(cohort, capsys):
    folder, options = cohort.parent / "out", ("--degree-range", "2,3", "--independent")
    (cohort.parent / "broken.vtk").write_text("no mesh")
    cohort.write_text(cohort.read_text() + "\nbroken.vtk,plain,70")

    def fitted():
        return {path.relative_to(folder): path.stat().st_mtime_ns for path in folder.glob("work/*/*.json")}

    assert study(cohort, *options) == 1
    assert "failed: broken" in capsys.readouterr().err
    first, before = lpdssrep.open_study(folder), fitted()
    assert {fit.degrees for fit in first.fits.values()} == {first.degrees}
    assert first.findings[0].kind == "up_spoke_length"

    (folder / "summary.json").unlink()
    replace(first.fits["m1"], review="accepted").save(folder / "fits/m1.lpdssrep.json")
    ellipsoid = lpdssrep.samples.protrusion_study(1, seed=5)[0][0]
    write_mesh(cohort.parent / "m0.vtk", ellipsoid.points, ellipsoid.triangles)
    assert study(cohort, *options) == 1
    second, after = lpdssrep.open_study(folder), fitted()
    assert {path.name for path in after if after[path] != before.get(path)} == {"m0.lpdssrep.json"}
    assert second.volumes[0] == pytest.approx(ellipsoid.volume, rel=0.01)
    assert second.fits["m1"].review == "accepted"

    saved = "\n".join(f"out/fits/{s.id}.lpdssrep.json,{s.group}" for s in second.included)
    cohort.write_text(f"path,group\n{saved}")
    assert study(cohort) == 0
    assert json.loads((folder / "summary.json").read_bytes())["global"]["z"] == second.global_test.z


@pytest.mark.parametrize(
    ("options", "change", "words"),
    [
        (["--covariates", "age"], ("", ""), "age has no value for m2"),
        (["--covariates", "sex"], ("", ""), "no covariate 'sex'. Its covariates are: age"),
        ([], ("m4.vtk", "gone.vtk"), "gone.vtk"),
        ([], ("protrusion", "plain"), "needs two groups"),
        (["--between", "plain"], ("", ""), "two different groups"),
        (["--export", "pdf"], ("", ""), "can export features and salt"),
    ],
)
def test_a_wrong_call_is_refused_before_any_fitting(cohort, capsys, options, change, words):
    cohort.write_text(cohort.read_text().replace(*change))
    assert study(cohort, *options) == 2
    assert words in capsys.readouterr().err
    assert not (cohort.parent / "out").exists()


def test_the_cohort_table_is_never_overwritten(cohort, capsys):
    table = cohort.rename(cohort.with_name("fits.csv"))
    assert main(["study", str(table), "-o", str(table.parent)]) == 2
    assert "would overwrite this table" in capsys.readouterr().err


def test_the_authors_protrusion_leads_the_findings(real_data):
    data, count = np.load(real_data / "authors/ellipsoids.npz"), 10
    points = np.r_[data["plain"][:count], data["inflated"][:count]].astype(float)
    fits = [lpdssrep.fit((shape, data["triangles"]), degrees=(2, 2)) for shape in points]
    result = lpdssrep.compare(
        fits, ["plain"] * count + ["inflated"] * count, between=("plain", "inflated"), classify=False
    )
    peak = result.findings[0]
    assert result.global_test.p < 0.01
    assert peak.kind.endswith("spoke_length")
    assert peak.change == "thicker"
    for fit, shape in zip(list(result.fits.values())[count:], points[count:]):
        tip = getattr(fit.skeleton, peak.kind.replace("spoke_length", "tips"))[peak.section, peak.position - 1]
        assert data["protrusion_vertices"][np.linalg.norm(shape - tip, axis=1).argmin()]
