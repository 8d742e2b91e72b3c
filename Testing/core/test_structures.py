"""Several structures of the same label maps in one call."""

import csv
import json
import os
import pickle
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import lpdssrep
from generated_files import write_image
from in_process import in_process_runner
from lpdssrep import FitError, InputError, Member, Settings, StudyOptions
from lpdssrep.batch import run as batch_run
from lpdssrep.cli import main
from lpdssrep.io.inputs import open_label_map, read_surface
from lpdssrep.stats.inference.results import Region
from lpdssrep.stats.multiplicity import holm
from lpdssrep.structures import StructureResult, run, store, words
from lpdssrep.structures.choice import paired, structures_of
from lpdssrep.structures.correction import corrected
from lpdssrep.structures.figure import overview_figure
from lpdssrep.structures.result import Placed
from lpdssrep.surface.surface import Surface, enclosed_volume

OPTIONS = StudyOptions(permutations=199, classify=False, settings=Settings(degrees=(3, 3), sections=9, vein_frames=2))
AFFINE = np.array([[1.5, 0, 0, -48], [0, 1.5, 0, -51], [0, 0, 1.5, -30], [0, 0, 0, 1]])
SHAPE = (65, 60, 44)
LEFT = {17: lpdssrep.samples.hippocampus(), 11: lpdssrep.samples.caudate()}
RIGHT_OF = {17: 53, 11: 50}
CHOSEN = "Left-Hippocampus,Right-Caudate,Left-Amygdala"
TABLE = "index\tname\n9\tCaudate Left\n10\tCaudate Right\n15\tBrainstem\n"


def label_map(seed, scales):
    """Both hippocampi and caudates, each warped in its own way, and scaled about its centre."""
    random, labels = np.random.default_rng(seed), np.zeros(SHAPE, np.uint8)
    world = np.indices(SHAPE).reshape(3, -1).T * 1.5 + AFFINE[:3, 3]
    for left, (mask, affine) in LEFT.items():
        centre = np.argwhere(mask).mean(axis=0) + affine[:3, 3]
        for label, sign in ((left, 1), (RIGHT_OF[left], -1)):
            points = centre + (world * [sign, 1, 1] - centre) / scales.get(label, 1)
            near = np.flatnonzero(((points > affine[:3, 3] - 1) & (points < affine[:3, 3] + mask.shape)).all(axis=1))
            points = points[near] + 0.3 * np.sin(points[near][:, [1, 2, 0]] / 5 + random.uniform(0, 6, 3))
            inside = ndimage.map_coordinates(mask.astype(float), (points - affine[:3, 3]).T, order=1) > 0.5
            labels.flat[near[inside]] = label
    return labels


@pytest.fixture(scope="module", autouse=True)
def quickly():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "write_folder", without_report(run.write_folder))
        patch.setattr("lpdssrep.batch.run.local_runner", in_process_runner)
        patch.setattr("lpdssrep.study.template_stage.MOST_AVERAGED", 4)
        yield


def without_report(write):
    def written(*arguments):
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(sys.modules, "lpdssrep.report.html", None)
            return write(*arguments)

    return written


@pytest.fixture(scope="module")
def members(tmp_path_factory):
    """Patients have a smaller left hippocampus, everyone a larger right caudate, and s0 no left caudate."""
    folder, found = tmp_path_factory.mktemp("maps"), []
    for i in range(12):
        labels = label_map(i, {17: 0.88 if i % 2 else 1, 50: 1.1})
        labels[labels == 11] *= i > 0
        path = write_image(folder / f"s{i}.nii.gz", labels, AFFINE)
        found.append(Member(f"s{i}", path, "patient" if i % 2 else "control"))
    return found


def counting(patch, owner, name):
    calls, original = [], getattr(owner, name)
    patch.setattr(owner, name, lambda *arguments: calls.append(arguments[0]) or original(*arguments))
    return calls


@pytest.fixture(scope="module")
def groups(members, tmp_path_factory):
    folder = tmp_path_factory.mktemp("groups")
    with pytest.MonkeyPatch.context() as patch:
        opened = counting(patch, lpdssrep.io.inputs, "read_image")
        return lpdssrep.study_structures(members, CHOSEN, folder, OPTIONS), folder, opened


def test_a_planted_change_is_told_of_its_own_structure_with_its_sign(groups):
    overview = groups[0]
    hippocampus, caudate, _ = overview.structures
    assert (hippocampus.differs, caudate.differs, caudate.regions) == (True, False, ())
    assert hippocampus.p == 2 * hippocampus.own_p == 2 * lpdssrep.open_study(hippocampus.folder).overall.p
    assert hippocampus.regions[0].p == hippocampus.p
    assert {region.change for region in hippocampus.regions} & {"smaller", "thinner", "narrower", "shorter"}
    assert not {region.change for region in hippocampus.regions} & {"larger", "thicker", "wider", "longer"}
    assert hippocampus.sentences[0].startswith("In patient against control")
    assert hippocampus.changes[0].volume_high < 0
    assert hippocampus.changes[0].displacement.mean() < 0
    assert "That is Left-Hippocampus (p = " in overview.answer
    assert "None was found in Right-Caudate" in overview.answer


def test_each_study_knows_its_structure_and_says_that_it_is_uncorrected(groups, members):
    for each in groups[0].structures[:2]:
        study = lpdssrep.open_study(each.folder)
        assert set(study.anatomy.ends) == {"head", "tail"}
        assert {"medial", "lateral"} <= {*study.anatomy.edges, *study.anatomy.faces}
        assert "not corrected for the others" in study.warnings[0]
        assert (study.fits["s3"].source["path"], study.fits["s3"].source["label"]) == (
            str(members[3].path),
            [each.name],
        )


def test_a_structure_that_no_one_has_is_listed_and_does_not_count(groups):
    overview = groups[0]
    assert "No voxel has the label Left-Amygdala" in overview.structures[2].error
    assert overview.structures[2].p is None
    assert any(text.startswith("Left-Amygdala has no study") for text in overview.warnings)


def test_the_folder_tells_the_same(groups):
    overview, folder, _ = groups
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    assert (summary["format_version"], summary["answer"]) == (1, overview.answer)
    assert [each["p"] for each in summary["structures"]] == [each.p for each in overview.structures]
    rows = list(csv.DictReader((folder / "structures.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row["differs"] for row in rows] == ["TRUE", "FALSE", ""]
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert 'href="./Left-Hippocampus/report.html"' in page
    assert "Left-Amygdala/report.html" not in page


def test_each_file_is_read_once_and_a_second_run_reads_and_fits_only_what_changed(
    groups, members, tmp_path, monkeypatch
):
    first, folder, opened = groups
    assert sorted(opened) == sorted(member.path for member in members)
    copy = shutil.copytree(folder, tmp_path / "copy")
    opened, fitted = counting(monkeypatch, store, "open_label_map"), counting(monkeypatch, batch_run, "fitted_document")
    os.utime(members[4].path, ns=(0, 0))
    again = lpdssrep.study_structures(members, CHOSEN, copy, OPTIONS)
    assert (opened, fitted, again.answer) == ([members[4].path], [], first.answer)


def test_the_command_pairs_the_sides_and_puts_each_in_its_place(members, tmp_path, monkeypatch, capsys):
    (tmp_path / "bad.nii.gz").write_bytes(b"no image")
    paths = [*(member.path for member in members[:9]), tmp_path / "bad.nii.gz"]
    (tmp_path / "cohort.csv").write_text("\n".join(["path", *map(str, paths)]))
    kept = counting(monkeypatch, run, "write_overview")
    flags = ["--test", "side", "--permutations", "199", "--degrees", "3,3", "--sections", "9", "--vein-frames", "2"]
    name = "<b>caudate"
    chosen = f"left {name}=11,right {name}=50"
    assert (
        main(["study", str(tmp_path / "cohort.csv"), "-o", str(tmp_path / "out"), "--structures", chosen, *flags]) == 1
    )
    told, (pair,) = capsys.readouterr(), kept[0].structures
    assert "1 shows a difference in size or shape between right and left" in told.out
    assert f"failed: {name}: s0_left: " in told.err
    assert (pair.name, pair.included, set(pair.failed)) == (name, 17, {"s0_left", "bad_left", "bad_right"})
    assert pair.changes[0].volume_low > 0
    assert lpdssrep.open_study(pair.folder).question.within == ("side",)
    assert name not in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for placed, label in zip(pair.placed, (11, 50)):
        truth = read_surface(members[1].path, label=label)
        assert np.abs(np.percentile(placed.points, (0, 100), 0) - np.percentile(truth.points, (0, 100), 0)).max() < 2.5
        assert enclosed_volume(placed.points, placed.triangles) == pytest.approx(truth.volume, rel=0.2)
    assert not list(words.side_warnings([pair]))
    swapped = [replace(placed, side=side) for placed, side in zip(pair.placed, ("right", "left"))]
    assert list(words.side_warnings([replace(pair, placed=swapped)]))


def test_a_worker_gets_the_surface_that_reading_the_file_gives(members, tmp_path):
    chosen = structures_of([17], members[0].path, None)
    stored = store.Store(tmp_path, chosen, Settings())
    with batch_run.Batches(1) as batches:
        stored.fill([members[0].path], batches, lambda *at: None)
    sent, read = pickle.loads(pickle.dumps(stored.surface(members[0].path, chosen[0]))), open_label_map(members[0].path)
    assert type(sent) is Surface
    np.testing.assert_equal(vars(sent), vars(read.surface(17)))


def test_segments_are_read_and_another_atlas_is_warned_of(tmp_path):
    labels = label_map(0, {})
    labels[:3, 0, 0] = 1, 6, 9
    header = {
        f"Segment0_{key}": value for key, value in {"ID": 0, "Name": "a, b", "Layer": 0, "LabelValue": 11}.items()
    }
    told = []
    for file, fields, wanted in (("a.seg.nrrd", header, "a, b"), ("a.nii", None, "Left-Caudate")):
        path = write_image(tmp_path / file, labels, AFFINE, fields)
        (structure,) = structures_of([wanted], path, None)
        stored = store.Store(tmp_path, [structure], Settings())
        with batch_run.Batches(1) as batches:
            stored.fill([path], batches, lambda *at: None)
        assert stored.surface(path, structure).volume == pytest.approx((labels == 11).sum() * 1.5**3, rel=0.05)
        told.append(" ".join(run._reading_warnings([run.Row(Member("a", path), structure)], stored)))
    assert ["another atlas" in text for text in told] == [False, True]


def test_a_map_that_other_structures_hide_is_drawn_by_itself(groups):
    overview = groups[0]
    inner = overview.structures[0]
    sphere = lpdssrep.samples.ellipsoid((30, 30, 30))
    around = Placed("left", sphere.points + inner.placed[0].points.mean(axis=0), sphere.triangles)
    nested = replace(overview, structures=(inner, replace(overview.structures[1], placed=(around,))))
    titles = [ax.get_title() for ax in overview_figure(nested, overview.contrasts[0]).axes]
    assert "Left-Hippocampus, from the left" in titles
    assert "Right-Caudate, from the left" not in titles


def test_holm_agrees_with_statsmodels_and_holds_its_level():
    nulls = np.random.default_rng(0).random((4000, 14))
    assert np.mean([holm(p).min() <= 0.05 for p in nulls]) == pytest.approx(0.05, abs=0.01)
    multitest = pytest.importorskip("statsmodels.stats.multitest")
    p = nulls[0].round(1) ** 3
    np.testing.assert_allclose(holm(p), multitest.multipletests(p, method="holm")[1])


def test_false_regions_stay_rare_when_every_structure_differs_somewhere():
    blank, alarms = Region(**dict.fromkeys(Region.__dataclass_fields__)), []
    for false in np.random.default_rng(1).random((1000, 14)):
        own = [
            StructureResult("", "", Path(), own_p=1e-9, regions=(replace(blank, p=1e-9), replace(blank, p=p)))
            for p in false
        ]
        counts = [len(each.regions) for each in corrected(own, 0.05)]
        assert min(counts) >= 1
        alarms.append(max(counts) > 1)
    assert np.mean(alarms) == pytest.approx(0.05, abs=0.02)


def test_too_few_permutations_are_warned_of():
    assert "Use at least 280" in next(words.permutation_warnings(14, StudyOptions(permutations=278)))
    assert not list(words.permutation_warnings(14, StudyOptions(permutations=280)))


@pytest.mark.parametrize(
    ("wanted", "file", "table", "expected"),
    [
        ("hippocampus", "a.nii", None, [("Left-Hippocampus", "left"), ("Right-Hippocampus", "right")]),
        ([53, "1+2"], "aseg.mgz", None, [("Right-Hippocampus", "right"), ("label 1+2", "")]),
        ("mine=Left-Caudate", "a.nii", None, [("mine", "left")]),
        ("17", "a.nii", None, [("label 17", "")]),
        ("caudate, 15", "a.nii", TABLE, [("Caudate Left", "left"), ("Caudate Right", "right"), ("Brainstem", "")]),
        ({"HippoLeft": (1, 2), "cleft": 3}, "a.nii", None, [("HippoLeft", "left"), ("cleft", "")]),
        (["rh.tumour", "bright spot"], "a.seg.nrrd", None, [("rh.tumour", "right"), ("bright spot", "")]),
    ],
)
def test_structures_know_their_names_and_sides(wanted, file, table, expected, tmp_path):
    if table:
        (tmp_path / "a.tsv").write_text(table)
    assert [(each.name, each.side) for each in structures_of(wanted, tmp_path / file, None)] == expected


def test_the_preset_is_seven_pairs(tmp_path):
    pairs = paired(structures_of("aseg", tmp_path / "a.nii", None))
    assert len(pairs) == 7
    assert [each.name for each in pairs["Accumbens-area"]] == ["Left-Accumbens-area", "Right-Accumbens-area"]


@pytest.mark.parametrize(
    ("wanted", "options", "message"),
    [
        ([], {}, "No structure was chosen"),
        ("Hipocampus", {}, "The nearest: "),
        ("17,Left-Hippocampus", {}, "the same structure"),
        ("a=17,A=53", {}, "share its folder"),
        ("work=17", {}, "share its folder"),
        ("a=", {}, "has no label"),
        ("Caudate,Brain-Stem", {"test": "side"}, "no such pair for Brain-Stem"),
        ("aseg", {"test": "age"}, "no covariate 'age'"),
        ("aseg", {"table": TABLE}, "the label table calls it 'Caudate Right'"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(wanted, options, message, members, tmp_path):
    if "table" in options:
        (tmp_path / "labels.tsv").write_text(options["table"])
        options = {"settings": Settings(label_table=str(tmp_path / "labels.tsv"))}
    with pytest.raises(InputError, match=message):
        lpdssrep.study_structures(members, wanted, tmp_path / "out", StudyOptions(**options))
    assert not (tmp_path / "out").exists()


def test_a_cohort_or_a_folder_of_one_structure_is_refused(groups, members, tmp_path):
    with pytest.raises(InputError, match="a label or a segment of its own"):
        lpdssrep.study_structures([replace(member, label=17) for member in members], "aseg", tmp_path)
    with pytest.raises(InputError, match="holds the study of one structure"):
        lpdssrep.study_structures(members, "aseg", groups[0].structures[0].folder)


def test_without_any_study_there_is_no_overview(members, tmp_path):
    with pytest.raises(FitError, match="No voxel has the label 99"):
        lpdssrep.study_structures(members[:6], [99], tmp_path)
    assert not (tmp_path / "summary.json").exists()
