"""Writing a result folder. It is complete exactly when it has a `summary.json`."""

from __future__ import annotations

import json
import os
import re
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
from ..io.exports.salt import NO_TWO_GROUP_TABLES
from ..io.skeletons.saved_fit import load
from ..model.fit import Fit
from ..model.kinds import SWEPT, Grid
from ..stats.comparison import Progress
from ..study.places import CORRECTED, FITS, TEMPLATE
from ..study.result import StudyData
from ..words import spelling_key
from .archive import ARCHIVE, summary_of, write_archive
from .columns import persons_of
from .measures import write_measures
from .meshes import MEAN_MESHES, write_meshes
from .tables import write_classification, write_partial, write_regions, write_subjects

SUMMARY, REPORT, EXPORT, FIGURES = "summary.json", "report.html", "export", "figures"
TABLES = ("fits.csv", "partial.csv", "classification.csv", "regions.csv", "measures.csv")
FITS_TABLE, PARTIAL_TABLE, CLASSIFICATION_TABLE, REGIONS_TABLE, MEASURES_TABLE = TABLES
MAPS_MESH = "maps.vtk"
# The files whose number depends on the result.
FURTHER_MAPS = re.compile(r"maps_[1-9]\d?\.vtk")
FIGURE_FILE = re.compile(r"(map|(map|region)_[1-9]\d?|profiles|subjects|means)\.(svg|png)")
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
        *write_meshes(result, root),
        *_write_exports(result, fits, exports, root / EXPORT),
    ]
    if result.overall:
        written += [write_regions(result, root / REGIONS_TABLE), write_measures(result, root / MEASURES_TABLE)]
    result = replace(result, notes=tuple(note for note in result.notes if note not in (NO_REPORT, NO_TWO_GROUP_TABLES)))
    if "salt" in exports and not result.global_test:
        result = replace(result, notes=(*result.notes, NO_TWO_GROUP_TABLES))
    try:
        from .html import write_report

        written += write_report(result, fits, root / REPORT, root / FIGURES)
    except ImportError:
        result = replace(result, notes=(*result.notes, NO_REPORT))
    written.append(write_archive(result, root / ARCHIVE))
    files = [path.absolute().relative_to(root.absolute()).as_posix() for path in written]
    summary = json.dumps({**summary_of(result), "files": files}, indent=1, ensure_ascii=False, allow_nan=False)
    write_text(root / SUMMARY, summary + "\n")
    return result


def _write_exports(result: StudyData, fits: Mapping[str, Fit], kinds: Sequence[str], folder: Path) -> Iterator[Path]:
    subjects = result.included
    covariates = {name: [subject.covariates[name] for subject in subjects] for name in result.options.columns}
    if "side" in map(spelling_key, result.options.tested):
        covariates["side"] = [subject.side for subject in subjects]
    people = {"person": persons_of(result)} if any(subject.person for subject in subjects) else {}
    groups = [subject.group for subject in subjects]
    for kind in dict.fromkeys(kinds):
        own = [fits[subject.id] for subject in subjects]
        if kind == "features":
            yield from export_cohort(own, kind, folder, groups if any(groups) else None, covariates | people)
        else:
            # SlicerSALT's tables need a group, and would take the people's numbers for a covariate.
            classes = [subject.arm for subject in subjects] if result.global_test else []
            yield from export_cohort(own, kind, folder, [group or "no group" for group in groups], covariates, classes)


def _earlier_files(root: Path) -> Iterator[Path]:
    """The summary first. Of the files that it lists, only those in this folder's own subfolders are believed."""
    yield from (root / name for name in (SUMMARY, ARCHIVE, REPORT, TEMPLATE, *TABLES, MAPS_MESH, *MEAN_MESHES))
    for folder, names in ((root, FURTHER_MAPS), (root / FIGURES, FIGURE_FILE)):
        yield from (path for path in folder.glob("*") if names.fullmatch(path.name))
    for folder in (root, root / FITS, root / FIGURES):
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
