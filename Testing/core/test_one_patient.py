"""One patient against a reference, the other side and an earlier scan."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import lpdssrep
from in_process import in_process_runner
from lpdssrep import InputError, LPDSSRepError, Member, Settings, samples
from lpdssrep.cli import main
from lpdssrep.io.meshes.writer import write_mesh
from lpdssrep.io.tables.writer import write_csv
from lpdssrep.patient import REFERENCE_FILE, dumps_assessment, loads_assessment, loads_reference
from patients import PEOPLE, cached_reference, patient
from shapes import motion

QUICK = Settings(degrees=(3, 3))


def says(texts, words):
    return any(words in text for text in texts)


def scaled(member, factor):
    return replace(member, source=(member.source[0], member.source[1] @ np.diag([factor] * 3 + [1])))


@pytest.fixture(scope="module")
def reference():
    return replace(cached_reference(), generated=False)


@pytest.fixture(scope="module")
def dented(reference):
    return lpdssrep.assess(patient(dent=3)[0], reference, other_side=patient("right")[0])


def test_a_healthy_person_is_within_the_norms(reference):
    result = lpdssrep.assess(patient()[0], reference)
    assert (result.regions, result.warnings, result.side) == ((), (), "left")
    assert result.sentences[0].startswith(f"It is within the normal range: about {100 * result.p:.0f} in 100")
    assert result.least_p == 1 / (PEOPLE + 1)


@pytest.mark.parametrize(("side", "place"), [("left", "head"), ("right", "body")])
def test_a_dent_is_found_at_its_place_on_either_side(reference, side, place):
    member, truth = patient(side, dent=3, place=place, dented=side)
    result = lpdssrep.assess(member, reference)
    assert (result.side, result.p) == (side, result.least_p)
    assert "the least that so many can give" in result.sentences[0]
    assert result.sentences[1].startswith("Dented by about")
    assert f"in the {place}, on its superior face" in result.sentences[1]
    assert result.regions[0].effect == pytest.approx(-3, abs=1)
    assert np.linalg.norm(result.region_peak(0) - truth.site) < 4.5
    for name in ("surface_z", "thickness_z", "thickness_mm"):
        points, _, values = result.on_boundary(name)
        assert values[np.linalg.norm(points - truth.site, axis=1).argmin()] < -1.5


def test_a_small_structure_is_told_as_smaller_with_low_percentiles(reference):
    result = lpdssrep.assess(scaled(patient()[0], 0.85), reference)
    assert result.sentences[1].startswith("Smaller than expected by")
    assert all(m.percentile < 5 and m.value < m.expected for m in result.measures.values())
    assert says(result.warnings, "It comes from voxels of 0.85 × 0.85 × 0.85 mm, and the controls from voxels of 1 ×")


def test_covariates_move_what_is_expected_and_are_checked(reference, dented):
    def given(**changes):
        return lpdssrep.assess(Member("p", dented.fit, covariates={**dented.covariates, **changes}), reference)

    small, large = given(head_size=1350), given(head_size=1650)
    assert small.measures["volume"].expected < large.measures["volume"].expected
    assert small.measures["volume"].percentile > large.measures["volume"].percentile
    assert given(sex="female").p == given(sex="F").p
    assert says(given(age=20).warnings, "Its age, 20, lies outside the controls'")
    for wrong, words in (({"age": "NA"}, "has none"), ({"age": "old"}, "plain number"), ({"sex": "x"}, "only F and M")):
        with pytest.raises(InputError, match=words):
            given(**wrong)


def test_asymmetry_has_norms_of_its_own(reference, dented):
    back = lpdssrep.assess(patient("right")[0], reference, other_side=patient(dent=3)[0])
    assert back.p > 0.05 >= back.asymmetry.p == dented.asymmetry.p
    assert (dented.asymmetry.regions[0].effect < 0 < back.asymmetry.regions[0].effect) is True
    percentiles = [each.asymmetry.measures["volume"].percentile for each in (dented, back)]
    assert percentiles[0] < 50
    assert sum(percentiles) == pytest.approx(100)
    with pytest.raises(InputError, match="both left"):
        lpdssrep.assess(Member("a", dented.fit, covariates=dented.covariates), reference, other_side=dented.fit)


def test_another_structure_or_side_does_not_pass_in_silence(reference):
    member = patient()[0]
    try:
        doubts = lpdssrep.assess(replace(member, source=samples.caudate(), label=None), reference).warnings
    except LPDSSRepError as error:
        doubts = [str(error)]
    assert says(doubts, "structure")
    assert says(lpdssrep.assess(replace(member, id="thalamus"), reference).warnings, "named as a thalamus")
    assert says(lpdssrep.assess(replace(member, id="right hippocampus"), reference).warnings, "mirror image")
    right_only = replace(reference, norms={"right": reference.norms["right"]})
    assert says(lpdssrep.assess(member, right_only).warnings, "other side than the controls")


def test_the_other_side_is_mirrored_and_described():
    left, right = patient(dent=3, id="left hippocampus")[0], patient("right", id="right hippocampus")[0]
    thin, thick = (lpdssrep.compare_sides(*pair, settings=QUICK) for pair in ((left, right), (right, left)))
    assert (thin.p, thin.warnings) == (None, ())
    assert any(text.startswith("Thinner than the other side") and "in the head" in text for text in thin.sentences)
    assert any(text.startswith("Thicker than the other side") and "in the head" in text for text in thick.sentences)
    assert "as simulated" in thin.sentences[0]
    assert thin.maps["thickness_mm"].min() == pytest.approx(-thick.maps["thickness_mm"].max(), abs=0.3)
    assert thin.fit.skeleton.sheet[..., 0].max() < 0 < thick.fit.skeleton.sheet[..., 0].min()
    assert says(lpdssrep.compare_scans(left, right, settings=QUICK).warnings, "opposite sides")


def test_an_earlier_scan_may_lie_in_any_pose():
    well, (ill, truth) = patient()[0], patient(dent=3, place="body")
    earlier = replace(well, source=(well.source[0], motion() @ well.source[1]))
    same, changed = (lpdssrep.compare_scans(later, earlier, settings=QUICK) for later in (well, ill))
    assert (same.regions, same.warnings) == ((), ())
    assert np.abs(same.maps["thickness_mm"]).max() < 0.3
    points, _, values = changed.on_boundary("surface_mm")
    assert np.linalg.norm(points[values.argmin()] - truth.site) < 4.5
    assert says(changed.sentences, "Thinner than before")


def test_an_assessment_is_saved_whole_and_its_page_keeps_text_as_text(dented, tmp_path):
    again = loads_assessment(dumps_assessment(replace(dented, name="<script>&")))
    assert (again.sentences, again.regions) == (dented.sentences, dented.regions)
    assert again.asymmetry.measures == dented.asymmetry.measures
    page = again.save_report(tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    assert all(text in page for text in ("For research use only", dented.sentences[1], again.asymmetry.sentences[0]))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.update(format_version=2), "newer version"),
        (lambda d: d.pop("format"), "not a reference"),
        (lambda d: d["covariates"].pop(), "damaged"),
        (lambda d: d["norms"].pop(0), "damaged"),
        (lambda d: d["norms"][0]["surprises"].reverse(), "damaged"),
        (lambda d: d["norms"][0].update(tails=[[1, 0]] * 3), "damaged"),
    ],
)
def test_a_damaged_or_newer_reference_is_refused(reference, change, words):
    change(document := json.loads(reference.dumps()))
    with pytest.raises(InputError, match=words):
        loads_reference(json.dumps(document))


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        (lambda i: {"include": i < 9}, {}, "at least 10 people"),
        (lambda i: {"side": "left" * (i > 0)}, {}, "Some controls have a side"),
        (lambda i: {"covariates": {"person": i // 2}}, {}, "one row for each person and side"),
        (lambda i: {"covariates": {"name": f"n{i}x"}}, {"covariates": ["name"]}, "Fewer than 3 controls"),
        (lambda i: {"covariates": {"age": 70}}, {"covariates": ["age"]}, "same in all controls"),
        (lambda i: {"covariates": {"age": i or 999}}, {"covariates": ["age"]}, "wild value"),
        (lambda i: {"covariates": {"a": i, "b": 2 * i}}, {"covariates": ["a", "b"]}, "repeat each other"),
        (lambda i: {}, {"folder": "here", "work": "here/fits"}, "must not lie in the reference's folder"),
    ],
)
def test_unfit_controls_are_refused_before_any_work(changes, options, words):
    with pytest.raises(InputError, match=words):
        lpdssrep.build_reference([Member(f"c{i}", f"absent{i}.nrrd", **changes(i)) for i in range(14)], **options)


def test_the_commands_build_a_nameless_reference_and_assess_a_table(reference, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("lpdssrep.batch.run.local_runner", in_process_runner)
    rows = [(f"Smith{i}", tmp_path / f"Smith{i}.vtk", person.age) for i, person in enumerate(samples.people(13, 3))]
    for row, person in zip(rows, samples.people(13, 3)):
        write_mesh(row[1], person.left.points, person.left.triangles)
    rows[11][1].write_text("no mesh")
    template = replace(reference.template, name="Smith", source={"path": str(tmp_path)}, notes=("Smith",))
    controls = write_csv(tmp_path / "controls.csv", ("id", "path", "age"), rows[:12])
    arguments = ["--covariates", "age", "--template", str(template.save(tmp_path / "t.json"))]
    assert main(["reference", str(controls), "-o", str(tmp_path / "norms"), *arguments]) == 1
    told = capsys.readouterr().err
    assert "Smith11 was left out" in told
    assert "With 11 people, the least p is 0.083" in told
    assert [path.name for path in (tmp_path / "norms").iterdir()] == [REFERENCE_FILE]
    text = (tmp_path / "norms" / REFERENCE_FILE).read_text()
    assert "Smith" not in text
    assert tmp_path.name not in text

    table = write_csv(tmp_path / "patients.csv", ("id", "path", "age"), [rows[12], rows[11], (*rows[0][:2], "")])
    assert main(["assess", str(table), "-o", str(tmp_path / "out"), "--reference", str(tmp_path / "norms")]) == 1
    with (tmp_path / "out" / "assessments.csv").open(encoding="utf-8-sig") as file:
        good, unread, ageless = csv.DictReader(file)
    alone = lpdssrep.assess(Member("p", rows[12][1], covariates={"age": rows[12][2]}), tmp_path / "norms")
    assert (good["id"], float(good["p"])) == ("Smith12", pytest.approx(alone.p))
    assert "too few to say" in alone.sentences[0]
    assert not says(alone.warnings, "other side")
    assert (unread["p"], unread["status"], ageless["p"]) == ("", "failed", "")
    assert "allows for age" in ageless["warnings"]
    assert [path.name for path in (tmp_path / "out" / "reports").iterdir()] == ["Smith12.html"]
