import csv
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import lpdssrep
from generated_files import ellipsoid_fit, ellipsoid_mask, ellipsoid_mesh, write_image
from lpdssrep.batch import reuse as batch_reuse
from lpdssrep.batch.names import names_in_folder
from lpdssrep.batch.reuse import KEPT_WARNING, fingerprint_of, reusable_fit
from lpdssrep.batch.run import Outcome, Task, fit_many, saved_path, write_fits_csv
from lpdssrep.errors import InputError
from lpdssrep.model.settings import Settings
from lpdssrep.surface.surface import Surface

QUICK = Settings(degrees=(2, 2), sections=7, vein_frames=1)
MASK, AFFINE = ellipsoid_mask()
TASK = Task("a", (MASK, AFFINE), settings=QUICK)


class Fatal(Surface):
    """Ends the worker that receives it."""

    def __reduce__(self):
        return os._exit, (70,)


def saved_earlier(folder, task=TASK, detail=False, **fields):
    fit = ellipsoid_fit(task.name, source={"fingerprint": fingerprint_of(task)}, **fields)
    return fit.save(saved_path(folder, task.name), detail=detail)


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    folder = tmp_path_factory.mktemp("batch")
    sources = {
        "../file": write_image(folder / "a.nrrd", MASK, AFFINE),
        "missing": folder / "missing.nrrd",
        "crash": Fatal(*ellipsoid_mesh()),
        "empty": (0 * MASK, AFFINE),
        "mask": (MASK, AFFINE),
        "mesh": Surface(*ellipsoid_mesh()),
    }
    tasks, steps = [Task(name, source, settings=QUICK) for name, source in sources.items()], []
    outcomes = fit_many(tasks, folder / "out", jobs=1, progress=lambda *step: steps.append(step))
    return folder, tasks, outcomes, steps


def test_failures_and_a_crash_stop_nobody_else(batch):
    _, tasks, outcomes, steps = batch
    assert [outcome.name for outcome in outcomes] == [task.name for task in tasks]
    assert [outcome.fit is not None for outcome in outcomes] == [True, False, False, False, True, True]
    for outcome, cause in zip(outcomes[1:], ("no such file", "worker crashed (exit code 70)", "is empty")):
        assert cause in outcome.error
    assert steps == [(done, 6) for done in range(7)]


def test_a_batch_gives_the_numbers_of_a_single_call_without_its_bulk(batch):
    fit, single = batch[2][4].fit, lpdssrep.fit(MASK, AFFINE, settings=QUICK)
    assert np.allclose(fit.skeleton.up_tips, single.skeleton.up_tips, rtol=0, atol=1e-6)
    assert fit.stages is None
    assert [candidate.skeleton for candidate in fit.candidates] == [None]


def test_fits_are_saved_inside_the_folder_whatever_their_names(batch):
    names = sorted(path.relative_to(batch[0]).as_posix() for path in batch[0].rglob("*.json"))
    assert names == [f"out/{stem}.lpdssrep.json" for stem in ("%2E.%2Ffile", "mask", "mesh")]


def test_a_second_run_reuses_every_fit_and_clears_what_a_killed_run_left(batch):
    folder, tasks, first, _ = batch
    (folder / "out/.partial-0.lpdssrep.json").write_text("{")
    again = fit_many([tasks[0], *tasks[4:]], folder / "out")
    assert all(outcome.reused for outcome in again)
    assert [outcome.fit.goodness for outcome in again] == [outcome.fit.goodness for outcome in first if outcome.fit]
    assert not list((folder / "out").glob(".partial*"))


def test_the_fingerprint_follows_content_label_settings_and_version_but_not_the_path(tmp_path, monkeypatch):
    task = Task("a", write_image(tmp_path / "a.mhd", MASK, AFFINE), label=1)
    first = fingerprint_of(task)
    (tmp_path / "moved").mkdir()
    assert fingerprint_of(Task("b", str(write_image(tmp_path / "moved/a.mhd", MASK, AFFINE)), label=[1])) == first
    others = [fingerprint_of(replace(task, **change)) for change in ({"label": 2}, {"settings": QUICK})]
    (tmp_path / "a.raw").write_bytes((tmp_path / "a.raw").read_bytes()[::-1])
    others += [fingerprint_of(task), fingerprint_of(TASK), fingerprint_of(replace(TASK, source=(MASK, 2 * AFFINE)))]
    monkeypatch.setattr(batch_reuse, "__version__", "99")
    assert len({first, *others, fingerprint_of(task)}) == 7


def test_a_stale_or_damaged_fit_or_one_without_the_wanted_detail_is_not_reused(tmp_path):
    path = saved_earlier(tmp_path)
    assert reusable_fit(path, fingerprint_of(TASK), detail=False) is not None
    assert reusable_fit(path, fingerprint_of(TASK), detail=True) is None
    assert reusable_fit(path, fingerprint_of(replace(TASK, settings=Settings())), detail=False) is None
    path.write_text("{")
    assert reusable_fit(path, fingerprint_of(TASK), detail=False) is None


@pytest.mark.parametrize("detail", [False, True])
def test_outcomes_hold_detail_only_on_request(tmp_path, detail):
    saved_earlier(tmp_path, detail=True)
    fit = fit_many([TASK], tmp_path, detail=detail)[0].fit
    assert (fit.stages is not None, fit.candidates[1].skeleton is not None) == (detail, detail)


@pytest.mark.parametrize("work", [{"corrected": True}, {"review": "rejected"}])
def test_a_fit_that_a_user_worked_on_is_never_replaced(tmp_path, work):
    content = saved_earlier(tmp_path, **work).read_bytes()
    same, other_settings, other_input = (
        fit_many([replace(TASK, **change)], tmp_path)[0]
        for change in ({}, {"settings": Settings()}, {"source": (MASK[::-1], AFFINE)})
    )
    assert (same.reused, same.fit.warnings) == (True, ())
    assert other_settings.fit.warnings == (KEPT_WARNING,)
    assert "neither used nor replaced" in other_input.error
    assert saved_path(tmp_path, "a").read_bytes() == content


def test_a_fit_of_a_newer_version_is_never_replaced(tmp_path):
    saved_path(tmp_path, "a").write_text('{"format_version": 9}')
    assert "newer version" in fit_many([TASK], tmp_path)[0].error


def test_a_fit_that_can_not_be_opened_is_never_replaced(tmp_path, monkeypatch):
    def locked(_path):
        raise PermissionError(13, "Permission denied")

    saved_earlier(tmp_path, corrected=True)
    monkeypatch.setattr(Path, "read_bytes", locked)
    assert "Permission denied" in fit_many([TASK], tmp_path)[0].error


def test_a_namesake_in_a_later_call_gets_a_name_of_its_own_but_a_copy_does_not(tmp_path):
    paths = [tmp_path / folder / "aseg.mgz" for folder in ("01", "02", "03", "copy")]
    for path, content in zip(paths, "abca"):
        path.parent.mkdir()
        path.write_text(content)
    for _run in range(2):
        names = []
        for path in paths[:3]:
            names += names_in_folder([path], tmp_path)
            ellipsoid_fit(source={"path": str(path)}).save(saved_path(tmp_path, names[-1]))
        assert names == ["aseg", "02_aseg", "03_aseg"]
    assert names_in_folder(paths[3:], tmp_path) == ["aseg"]


def test_a_failure_points_out_the_old_fit_that_remains(tmp_path):
    saved_earlier(tmp_path)
    assert "from an earlier run" in fit_many([Task("a", tmp_path / "gone.nii")], tmp_path)[0].error


@pytest.mark.parametrize(
    ("tasks", "options", "message"),
    [
        ([TASK, replace(TASK, name="A")], {}, "one file"),
        ([], {"jobs": 0}, "jobs"),
        ([], {"time_limit": np.nan}, "limit"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(tmp_path, tasks, options, message):
    with pytest.raises(InputError, match=message):
        fit_many(tasks, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_the_table_has_a_row_for_everyone_and_room_for_more_columns(tmp_path):
    fit = ellipsoid_fit(warnings=("Look.",))
    path = write_fits_csv(tmp_path / "fits.csv", [Outcome("=a", fit), Outcome("b", None, "No.")], {"group": ["x", "y"]})
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [list(row.values())[:4] for row in rows] == [["'=a", "x", "check", "Look."], ["b", "y", "failed", "No."]]
    assert [row["coverage"] for row in rows] == ["0.95", ""]
    assert float(rows[0]["spine_length_mm"]) == pytest.approx(40)
