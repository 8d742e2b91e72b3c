"""The work itself. It takes the steps of `run_study`, as the command line does, so the numbers are the same."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from lpdssrep import Fit, InputError, Member, StudyOptions, StudyResult, build_reference, open_study
from lpdssrep.batch import Batches, Task, fingerprint_of, saved_path
from lpdssrep.io import surface_of
from lpdssrep.report import prepare_folder, write_folder
from lpdssrep.studies import result_of, studied
from lpdssrep.study import CORRECTED, FITS, REFIT, SWEEP, TEMPLATE, WORK

from .named import named
from .packing import pack, unpack, unpackWork
from .progress import StageProgress

Progress = Callable[[float, str], None]


def study(
    members: Sequence[Member],
    options: StudyOptions,
    earlierFits: Mapping[str, Fit],
    folder: Path,
    progress: Progress = lambda fraction, words: None,
    template: Fit | None = None,
) -> StudyResult:
    """Run in `folder`, and resume from what is there. No report is made, since nobody would see it there.

    `earlierFits`, by id, were made with the same settings, or else hold a user's review.
    """
    stages, ready = StageProgress(progress), []
    for member in members:
        ready.append(_withSurface(member))
        if member.id in earlierFits:
            _offer(earlierFits[member.id], ready[-1], options, folder)
        stages("Preparing", len(ready), len(members))
    with Batches() as batches:
        return result_of(studied(ready, folder, options, template, (), batches, stages))


def packedStudy(
    members: Sequence[Member],
    options: StudyOptions,
    earlierFits: Mapping[str, Fit],
    folder: Path,
    earlierResult: str,
    progress: Progress,
    template: Fit | None = None,
) -> str:
    """The study as the scene stores it. `folder` is the panel's own."""
    # A run honours the reviews that it finds in there, but the user may have withdrawn them in the scene since.
    shutil.rmtree(folder / FITS, ignore_errors=True)
    shutil.rmtree(folder / CORRECTED, ignore_errors=True)
    (folder / TEMPLATE).unlink(missing_ok=True)
    if earlierResult:
        with suppress(InputError):
            unpackWork(earlierResult, folder)
    return pack(study(members, options, earlierFits, folder, progress, template), folder)


def reference(
    members: Sequence[Member], options: StudyOptions, template: Fit | None, folder: Path, work: Path, progress: Progress
) -> tuple[str, tuple[str, ...]]:
    """Write the norms of these controls. Returns their description, and remarks."""
    built = build_reference(
        [_withSurface(member) for member in members],
        folder,
        covariates=options.covariates,
        categorical=options.categorical,
        drop_missing=options.drop_missing,
        settings=options.settings,
        template=template,
        work=work,
        progress=StageProgress(progress),
    )
    return built.description, built.remarks


def packedFolder(folder: Path, progress: Progress) -> str:
    progress(0.3, "Reading")
    return pack(open_study(folder))


def exportStudy(
    packed: str,
    folder: Path,
    exports: Sequence[str],
    warnings: Sequence[str],
    files: Sequence[Member],
    progress: Progress,
) -> Path:
    """Write the result folder. `files` are the subjects whose input is a file, which must not be lost."""
    result = unpack(packed)
    result = replace(result, warnings=(*warnings, *result.warnings))
    prepare_folder(folder, files)
    inputs = [member.path for member in files if member.path]
    write_folder(result, folder, inputs, exports, lambda stage, done, total: progress(0.6 * done / total, stage))
    return folder


def _withSurface(member: Member) -> Member:
    """A study takes a pair of arrays for a mask and its affine, so points with triangles must become a surface."""
    if not (isinstance(member.source, tuple) and member.source and member.source[0].ndim == 2):
        return member
    try:
        surface = surface_of(member.source, None, None, None, None)
        return replace(member, source=named(surface, getattr(member.source, "structure", "")))
    except InputError as error:
        raise InputError(f"{member.id}: {error} Mend this subject, or leave it out.") from error


def _offer(fit: Fit, member: Member, options: StudyOptions, folder: Path) -> None:
    """Put a fit where the study looks for those of an earlier run."""
    fingerprint = fingerprint_of(Task(member.id, member.source, settings=options.settings))  # type: ignore[arg-type]
    stage = REFIT if options.settings.degrees else SWEEP
    path = saved_path(folder / FITS if fit.review or fit.corrected else folder / WORK / stage, member.id)
    replace(fit, source={**fit.source, "fingerprint": fingerprint}).save(path)
