"""Writing a result folder. It is complete exactly when it has a `summary.json`."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ..batch.run import saved_path
from ..cohort.members import Member
from ..correspondence.degrees import is_reviewed
from ..correspondence.template import identity_of
from ..errors import InputError, LPDSSRepError
from ..files import PARTIAL_PREFIX, PathLike, write_text
from ..io.exports.kinds import COHORT_KINDS, export_cohort
from ..io.meshes.writer import write_mesh
from ..io.skeletons.saved_fit import load
from ..model.fit import Fit
from ..model.kinds import SWEPT, Grid, model_boundary
from ..stats.comparison import Progress
from ..study.places import CORRECTED, FITS, TEMPLATE
from ..study.result import StudyData
from .archive import ARCHIVE, summary_of, write_archive
from .tables import write_classification, write_partial, write_subjects

SUMMARY, REPORT, EXPORT = "summary.json", "report.html", "export"
TABLES = FITS_TABLE, PARTIAL_TABLE, CLASSIFICATION_TABLE = "fits.csv", "partial.csv", "classification.csv"
MESHES = MAPS_MESH, *MEAN_MESHES = "maps.vtk", "mean_first.vtk", "mean_second.vtk"
NO_REPORT = "The report was left out, because Matplotlib or Jinja2 is not installed."


def check_exports(exports: Sequence[str], grid: Grid) -> None:
    if not set(exports) <= set(COHORT_KINDS):
        raise InputError(f"A study can export {' and '.join(COHORT_KINDS)}, not {exports!r}.")
    if exports and grid[0] != SWEPT:
        raise InputError("Only swept skeletons can be exported, and these are SlicerSALT's s-reps. Export nothing.")


def prepare_folder(folder: Path, members: Sequence[Member]) -> None:
    """Prove, before any long work, that the result can be written, and will overwrite no other subject's input."""
    owners = {_key(saved_path(folder / FITS, member.id)): member.id for member in members}
    for member in members:
        if member.path and (owner := owners.get(_key(member.path), member.id)) != member.id:
            raise InputError(f"{member.path}: The fit of {owner} would overwrite this input. Choose another folder.")
    _remove(write_text(folder / f"{PARTIAL_PREFIX}probe", ""))


def write_folder(
    result: StudyData,
    folder: PathLike,
    inputs: Sequence[Path] = (),
    exports: Sequence[str] = (),
    progress: Progress | None = None,
) -> StudyData:
    """Return the result as written, which has a note if there is no report.

    What an earlier result left is removed first, so that no file ever contradicts another. `inputs` stay.
    """
    root = Path(folder)
    check_exports(exports, result.grid)
    fits = {name: replace(fit, name=name) for name, fit in result.fits.items()}
    kept = {_key(path) for path in (*inputs, *(saved_path(root / FITS, name) for name in fits))}
    for path in list(_earlier_files(root)):
        if _key(path) not in kept and not _holds_reviewed_fit(path):
            _remove(path)
    written = []
    if result.template:
        _set_aside_reviewed(root, result.template)
        written.append(result.template.save(root / TEMPLATE, detail=True))
    for name, fit in fits.items():
        written.append(fit.save(saved_path(root / FITS, name)))
        if progress:
            progress("Saving", len(written), len(fits))
    written += [
        write_subjects(result, fits, root / FITS_TABLE),
        write_partial(result, root / PARTIAL_TABLE),
        write_classification(result, root / CLASSIFICATION_TABLE),
        *_write_meshes(result, root),
        *_write_exports(result, fits, exports, root / EXPORT),
    ]
    result = replace(result, notes=tuple(note for note in result.notes if note != NO_REPORT))
    try:
        from .html import report_html

        written.append(write_text(root / REPORT, report_html(result, fits)))
    except ImportError:
        result = replace(result, notes=(*result.notes, NO_REPORT))
    written.append(write_archive(result, root / ARCHIVE))
    files = [path.absolute().relative_to(root.absolute()).as_posix() for path in written]
    summary = json.dumps({**summary_of(result), "files": files}, indent=1, ensure_ascii=False, allow_nan=False)
    write_text(root / SUMMARY, summary + "\n")
    return result


def _write_meshes(result: StudyData, root: Path) -> Iterator[Path]:
    maps = result.boundary_maps()
    yield write_mesh(root / MAPS_MESH, maps.points, maps.triangles, point_arrays=maps.values)
    for name, group in zip(MEAN_MESHES, result.groups):
        yield write_mesh(root / name, *model_boundary(result.mean(group)))


def _write_exports(result: StudyData, fits: Mapping[str, Fit], kinds: Sequence[str], folder: Path) -> Iterator[Path]:
    subjects = result.included
    covariates = {name: [subject.covariates[name] for subject in subjects] for name in result.options.columns}
    for kind in dict.fromkeys(kinds):
        yield from export_cohort([fits[s.id] for s in subjects], kind, folder, [s.arm for s in subjects], covariates)


def _earlier_files(root: Path) -> Iterator[Path]:
    """The summary first. Of the files that it lists, only those in this folder's own subfolders are believed."""
    yield from (root / name for name in (SUMMARY, ARCHIVE, REPORT, TEMPLATE, *TABLES, *MESHES))
    for folder in (root, root / FITS):
        yield from folder.glob(f"{PARTIAL_PREFIX}*")
    with suppress(OSError, ValueError, KeyError, TypeError):
        own = {root.resolve() / FITS, root.resolve() / EXPORT}
        for name in json.loads((root / SUMMARY).read_bytes())["files"]:
            if own.intersection((root / name).resolve().parents):
                yield root / name


def _holds_reviewed_fit(path: Path) -> bool:
    if (path.parent.name == FITS or path.name == TEMPLATE) and not path.name.startswith(PARTIAL_PREFIX):
        with suppress(InputError):
            return is_reviewed(load(path))
    return False


def _set_aside_reviewed(root: Path, template: Fit) -> None:
    """A corrected template that another takes the place of is the user's work, and must not be lost."""
    if _holds_reviewed_fit(root / TEMPLATE) and (own := identity_of(earlier := load(root / TEMPLATE))) != identity_of(
        template
    ):
        earlier.save(saved_path(root / CORRECTED, f"template-{own}"), detail=True)


def _remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise LPDSSRepError(
            f"{path}: can't be replaced ({error.strerror or error}). Close any program that has it open, and run again."
        ) from error


def _key(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))
