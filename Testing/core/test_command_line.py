import csv
import subprocess
import sys
from dataclasses import fields

import pytest

import lpdssrep
from closed_forms import ellipsoid_skeleton
from generated_files import ellipsoid_fit, ellipsoid_mask, write_image
from lpdssrep.cli import main, options
from lpdssrep.cli.program import build_parser
from lpdssrep.model.settings import Settings


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return main(line.split())


def column(path, name):
    return [row[name] for row in csv.DictReader(path.read_text("utf-8-sig").splitlines())]


def test_fit_does_all_it_can_and_a_second_call_goes_on_from_there(tmp_path, capsys):
    mask, affine = ellipsoid_mask()
    for subject in ("01", "02", "03"):
        (tmp_path / subject).mkdir()
        write_image(tmp_path / subject / "aseg.nrrd", mask & (subject != "02"), affine)
    call = "-o out --label 1 --degrees 2,3 --sections 7 --jobs 1"
    assert run(f"fit */aseg.nrrd 01/aseg.nrrd {call}") == 1
    shown = capsys.readouterr()
    assert "failed: 02_aseg: " in shown.err
    assert shown.out.startswith("2 good, 0 to check, 1 failed.")
    assert column(tmp_path / "out/fits.csv", "status") == ["good", "failed", "good"]
    assert lpdssrep.load("out/03_aseg.lpdssrep.json").settings == Settings(degrees=(2, 3), sections=7)
    assert run(f"fit 0[13]/aseg.nrrd {call}") == 0
    assert "(2 from an earlier run)" in capsys.readouterr().out


def test_every_setting_has_an_option():
    call = (
        "fit a -o b --delta 1 --sections 9 --vein-frames 2 --score average --smoothing 0 --method paper "
        "--slicing both --flattening isomap --vertices -1 2 -3.5 4 5 6 --coordinate-system RAS --label-table a "
    )
    parse = build_parser().parse_args
    chosen = [options.settings_from(parse((call + more).split())) for more in ("--degrees 4,2", "--degree-range 2,3")]
    for field in fields(Settings):
        assert any(getattr(settings, field.name) != getattr(Settings(), field.name) for settings in chosen), field.name
    assert chosen[0].vertices == ((-1, 2, -3.5), (4, 5, 6))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("", "COMMAND"),
        ("fit a.nii", "-o"),
        ("fit a.nii -o out --degrees 4", "such as 4,4"),
        ("fit a.nii -o out --degrees 4,9", "from 1 to 7"),
        ("fit a.nii -o out --degrees 4,4 --degree-range 1,2", "only one of them"),
        ("fit a.nii -o out --sections 20", "must be odd"),
        ("fit a.nii -o out --sections 100001", "from 5 to 201"),
        ("fit a.nii -o out --label 1.5", "whole number"),
        ("fit a.nii -o out --label 1 --segment x", "not allowed with"),
        ("fit a.nii -o out --jobs 0", "jobs must be"),
        ("export a.json -o out --to salt", "--cohort"),
        ("export . -o out --to srep", "no saved fits"),
    ],
)
def test_a_wrong_call_exits_with_2_and_writes_nothing(tmp_path, capsys, call, message):
    assert run(call) == 2
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_export_goes_on_past_a_damaged_fit_and_repeats_a_fits_doubts(tmp_path, capsys):
    ellipsoid_fit("old name", warnings=("A \x1b[2Jdoubt.",)).save("fits/a.lpdssrep.json")
    (tmp_path / "fits/b.lpdssrep.json").write_text("{")
    assert run("export fits --to boundary -o out") == 1
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["a.boundary.vtk"]
    shown = capsys.readouterr().err
    assert "b.lpdssrep.json: It is damaged" in shown
    assert "check: a: A  [2Jdoubt." in shown


def test_export_takes_groups_from_a_cohort_and_names_who_is_left_out(tmp_path, capsys):
    for name in "abcd":
        ellipsoid_fit(name, review="rejected" if name == "c" else "").save(f"study/fits/{name}.lpdssrep.json")
    (tmp_path / "cohort.csv").write_text("path,group,age\nb.nii,B,70\nA.nii,A,60\nc.nii,A,1\ne.nii,B,2\n")
    assert run("export study --to features --cohort cohort.csv -o out") == 1
    assert column(tmp_path / "out/features.csv", "age") == ["70", "60", "1"]
    assert "failed: e: The cohort lists it" in capsys.readouterr().err
    assert run("export study --to salt --cohort cohort.csv -o out") == 1
    assert column(tmp_path / "out/ShapeVariationAnalyzer.csv", "Group") == ["1", "0"]
    assert "failed: c: It is left out. A reviewer rejected" in capsys.readouterr().err


@pytest.mark.parametrize("turned", [False, True])
def test_export_warns_exactly_when_points_do_not_correspond(capsys, turned):
    skeleton = ellipsoid_skeleton(sections=7, vein_frames=2)
    skeleton.up_tips[..., 2] *= 1.5 + skeleton.up_tips[..., 0] / 30 + skeleton.up_tips[..., 1] / 12
    for name in "abcd":
        flip = turned and name == "c"
        ellipsoid_fit(name, skeleton).renumbered(reverse=flip, swap_sides=flip).save(f"{name}.lpdssrep.json")
    assert run("export *.json --to particles -o out") == 0
    assert ("mirror images (c)" in capsys.readouterr().err) == turned


def test_the_package_runs_as_a_module_with_only_what_slicer_bundles():
    absent = ["tqdm", "threadpoolctl", "nibabel", "openpyxl", "distributed", "sklearn", "matplotlib", "jinja2"]
    program = (
        f"import runpy, sys; sys.path[:] = {sys.path!r}; sys.modules.update(dict.fromkeys({absent})); "
        "runpy.run_module('lpdssrep', run_name='__main__')"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, "fit", "a.nii", "-o", "out"], capture_output=True, check=False
    )
    assert (done.returncode, done.stdout[:28]) == (1, b"0 good, 0 to check, 1 failed")
