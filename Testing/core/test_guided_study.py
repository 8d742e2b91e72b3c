"""Studies whose subjects follow one template."""

import shutil
import sys
from dataclasses import replace

import nibabel
import numpy as np
import pytest

import lpdssrep
from in_process import in_process_runner
from lpdssrep import InputError, Member, Settings, StudyOptions
from lpdssrep.arrays import length, transformed
from lpdssrep.batch.run import Batches, Task
from lpdssrep.cli import main
from lpdssrep.correspondence.template import identity_of
from lpdssrep.io.meshes.writer import write_mesh
from lpdssrep.io.sources import surface_of
from lpdssrep.model.features import MIRROR
from lpdssrep.study.drawing import drawn
from shapes import motion, moved

SETTINGS = Settings(degrees=(3, 3), sections=9, vein_frames=2)
BASE = surface_of(*lpdssrep.samples.hippocampus(1.5), None, None, None)
TEMPLATE = "template.lpdssrep.json"


def person(seed):
    phases = np.random.default_rng(seed).uniform(0, 6, 3)
    return replace(BASE, points=BASE.points + 0.5 * np.sin(BASE.points[:, [1, 2, 0]] / 5 + phases))


def study(sources, folder=None, template=None, groups="ABABABA", sides="", **options):
    members = [
        Member(f"s{i}", source, groups[i], sides and ("left", "right")[sides[i] == "R"])
        for i, source in enumerate(sources)
    ]
    chosen = StudyOptions(permutations=19, classify=False, settings=SETTINGS, **options)
    return lpdssrep.run_study(members, folder, chosen, template=template)


def tips(result):
    return np.array([fit.skeleton.up_tips for fit in result.fits.values()])


def fitted_when(folder):
    return {path.name[:2]: path.stat().st_mtime_ns for path in folder.glob("work/guided/*.json")}


def says(texts, words):
    return any(words in text for text in texts)


@pytest.fixture(scope="module", autouse=True)
def quickly():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "lpdssrep.report.html", None)
        patch.setattr("lpdssrep.batch.run.local_runner", in_process_runner)
        yield


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    folder = tmp_path_factory.mktemp("meshes")
    return [write_mesh(folder / f"{i}.vtk", person(i).points, BASE.triangles) for i in range(7)]


@pytest.fixture(scope="module")
def first(paths, tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    return study(paths[:6], folder), folder


@pytest.fixture
def folder(first, tmp_path):
    return shutil.copytree(first[1], tmp_path / "out")


def test_groups_files_and_the_order_of_rows_change_no_fit(first, paths):
    other = study([surface_of(path, None, None, None, None) for path in paths[5::-1]], groups="AAABBB")
    assert {fit.template for fit in other.fits.values()} == {identity_of(first[0].template)}
    assert np.array_equal(tips(other)[::-1], tips(first[0]))


def test_the_same_subjects_are_drawn_from_arrays_and_from_files_with_other_axes(tmp_path, monkeypatch):
    maps = [each.label_map() for each in lpdssrep.samples.people(10)]
    for i, (labels, affine) in enumerate(maps):
        nibabel.MGHImage(labels.transpose(2, 0, 1), affine[:, [2, 0, 1, 3]]).to_filename(tmp_path / f"{i}.mgz")
    arrays = [Task(str(i), (labels == 17, affine)) for i, (labels, affine) in enumerate(maps)]
    files = [Task(str(i), tmp_path / f"{i}.mgz", 17) for i in range(10)]

    def names(tasks):
        with Batches() as batches:
            return [task.name for _, task in drawn(tasks, 4, tmp_path, batches, lambda *at: None)]

    chosen = names(arrays)
    assert len(chosen) == 4
    assert names(files[::-1]) == chosen
    # A second run opens no file, and one who was not drawn may leave without changing the draw.
    monkeypatch.setattr("lpdssrep.study.drawing.task_bulk", None)
    files.remove(next(task for task in files if task.name not in chosen))
    assert names(files) == chosen


def test_a_reference_from_skeletons_alone_names_the_lost_segmentation(first, tmp_path):
    fit = replace(first[0].fits["s0"], source={"path": str(tmp_path / "gone.nii")}, template="")
    with pytest.raises(InputError, match=r"can't be found, such as .*gone\.nii\. List the segmentations"):
        lpdssrep.build_reference([Member(f"s{i}", replace(fit), "") for i in range(30)])


def test_subjects_in_any_pose_scale_and_side_get_the_same_places(first):
    matrices = [motion(1 + i / 3, mirror=i in (1, 4), seed=i) for i in range(6)]
    result = study([moved(person(i), matrix) for i, matrix in enumerate(matrices)], mirror="auto")
    assert [subject.mirrored for subject in result.subjects] == [i in (1, 4) for i in range(6)]
    back = np.array([transformed(np.linalg.inv(matrix), own) for matrix, own in zip(matrices, tips(result))])
    assert length(back - back.mean(axis=0)).mean() < 0.7
    assert not result.directions


@pytest.mark.usefixtures("template_of_four")
def test_ellipsoids_follow_a_shared_pose_and_without_one_that_is_said():
    surfaces = lpdssrep.samples.protrusion_study(3)[0]
    posed = study(surfaces)
    assert length(tips(posed) - tips(posed).mean(axis=0)).max() < 3
    assert says(posed.notes, "in the scanner decided")
    assert says(study([moved(s, motion(seed=i)) for i, s in enumerate(surfaces)]).warnings, "share no pose")


@pytest.mark.parametrize("sides", ["", "RRRRRR"])
def test_a_later_cohort_of_the_other_side_lands_on_the_same_grid(first, sides):
    template = first[0].template
    template = replace(template, source={**template.source, "side": sides and "left"})
    later = study([moved(person(i), MIRROR) for i in range(6)], template=template, sides=sides)
    assert all(subject.mirrored for subject in later.subjects)
    assert length(transformed(MIRROR, tips(later)) - tips(first[0])).mean() < 0.1


def test_a_new_subject_refits_all_and_says_so_unless_the_template_is_kept(paths, folder, caplog):
    before, table = fitted_when(folder), folder.with_name("cohort.csv")
    table.write_text("id,path,group\n" + "".join(f"s{i},{path},{'AB'[i % 2]}\n" for i, path in enumerate(paths)))
    flags = ["--degrees=3,3", "--sections=9", "--vein-frames=2", "--permutations=19", "--no-classification"]
    assert main(["study", str(table), "-o", str(folder), "--template", str(folder / TEMPLATE), *flags]) == 0
    assert before.items() < fitted_when(folder).items()
    assert "only 1 of 7 subjects were fitted" in caplog.text
    study(paths, folder)
    assert not before.items() & fitted_when(folder).items()
    assert "all 7 subjects are fitted again" in caplog.text


def test_accepting_changes_no_place_and_an_own_correction_is_set_aside(first, paths, folder):
    before, own = fitted_when(folder), study(paths[:6], folder, independent=True).fits["s1"]
    replace(first[0].fits["s0"], review="accepted").save(folder / "fits/s0.lpdssrep.json")
    replace(own, corrected=True).save(folder / "fits/s1.lpdssrep.json")
    again = study(paths[:6], folder)
    assert np.array_equal(tips(again), tips(first[0]))
    assert fitted_when(folder) == before
    assert again.fits["s0"].review == "accepted"
    assert says(again.notes, "The corrections of s1 were set aside")
    assert study(paths[:6], folder, independent=True).fits["s1"].corrected


def test_a_rejected_subject_takes_no_part_in_the_template(first, paths, folder):
    seventh = study(paths, folder, template=first[0].template).fits["s6"]
    replace(seventh, review="rejected").save(folder / "fits/s6.lpdssrep.json")
    again = study(paths, folder)
    assert again.subjects[6].status == "rejected"
    assert identity_of(again.template) == identity_of(first[0].template)


def test_correcting_the_template_corrects_everyone_and_rejecting_it_stops_the_study(first, paths, folder):
    first[0].template.renumbered(reverse=True, swap_sides=True).save(folder / TEMPLATE)
    again = study(paths[:6], folder)
    assert length(tips(again)[:, ::-1, ::-1] - tips(first[0])).mean() < 0.1
    assert says(again.notes, "The template was corrected")
    replace(again.template, review="rejected").save(folder / TEMPLATE)
    with pytest.raises(InputError, match="This template was rejected"):
        study(paths[:6], folder)


def test_a_mixture_is_mended_where_the_objects_are_at_hand_and_else_a_warning(first, paths):
    saved = [first[1] / f"fits/s{i}.lpdssrep.json" for i in range(5)]
    own = lpdssrep.fit(paths[5], settings=SETTINGS)
    mended = study([*saved, own])
    assert np.array_equal(tips(mended), tips(first[0]))
    assert says(mended.notes, "1 given fit did not come from the template")
    assert says(study([*saved, replace(own, source={})]).warnings, "coarser surfaces in their saved fits")
    assert says(study([*saved, replace(own, source={}, stages=None)]).warnings, "mixes guided and independent fits")
