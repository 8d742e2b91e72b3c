"""`lpdssrep export`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..cohort.people import PERSON, person_key
from ..cohort.table import Subject, read_cohort
from ..correspondence.orientation import orient
from ..errors import InputError
from ..files import PARTIAL_PREFIX
from ..io.exports.kinds import COHORT_KINDS, KINDS, check_one_grid, export, export_cohort
from ..io.exports.salt import NO_TWO_GROUP_TABLES
from ..io.names import file_stem, name_key, subject_names
from ..io.skeletons.saved_fit import load
from ..model.document import SUFFIX
from ..model.fit import Fit
from ..words import counted, spelling_key
from . import options
from .console import DONE, SOME_FAILED, progress_bar, tell, tell_some

# Tools compare these point by point, so the fits must be numbered alike.
CORRESPONDING_KINDS = ("srep", "particles", *COHORT_KINDS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("fits", nargs="+", metavar="FIT", help="saved fits, or the result folder of a fit or a study")
    parser.add_argument("--to", required=True, choices=list(dict.fromkeys([*KINDS, *COHORT_KINDS])), help="the format")
    options.add_output_option(parser)
    parser.add_argument("--cohort", metavar="TABLE", help="export this table's subjects, with groups and covariates")


def run(arguments: argparse.Namespace) -> int:
    kind, folder = arguments.to, arguments.output
    if kind == "salt" and not arguments.cohort:
        raise InputError("SlicerSALT's tables need each subject's group. Name the study's table with --cohort.")
    subjects = read_cohort(arguments.cohort) if arguments.cohort else None
    paths = [path for given in options.expanded(arguments.fits) for path in _saved_fits(given)]
    fits, failures = _loaded(dict(zip(subject_names(paths), paths)), subjects, only_usable=kind == "salt")
    tell_some([f"failed: {failure}" for failure in failures])
    tell_some([f"check: {fit.name}: {_doubts(fit)}" for fit in fits if _doubts(fit)])
    if not fits:
        return SOME_FAILED
    if kind in CORRESPONDING_KINDS:
        _check_correspondence(fits, strictly=kind in COHORT_KINDS)
    if kind in COHORT_KINDS:
        groups, covariates = _columns(fits, subjects)
        if repeats := kind == "salt" and _repeats_people(covariates):
            tell(f"warning: {NO_TWO_GROUP_TABLES}")
        written = export_cohort(fits, kind, folder, groups, covariates, () if repeats else None)
    else:
        written = []
        with progress_bar("Exporting") as progress:
            for done, fit in enumerate(fits, start=1):
                written += export(fit, kind, folder)
                progress(done, len(fits))
    print(f"Exported {counted(len(fits), 'fit')} as {counted(len(written), 'file')} in {folder}")
    return SOME_FAILED if failures else DONE


def _saved_fits(given: Path) -> list[Path]:
    if not given.is_dir():
        return [given]
    for folder in (given / "fits", given):
        if found := sorted(path for path in folder.glob(f"*{SUFFIX}") if not path.name.startswith(PARTIAL_PREFIX)):
            return found
    raise InputError(f"{given}: The folder holds no saved fits (*{SUFFIX}). Name the folder that fit or study wrote.")


def _loaded(files: dict[str, Path], subjects: list[Subject] | None, only_usable: bool) -> tuple[list[Fit], list[str]]:
    """The fits, each under its subject's id or else its file's name, and what went wrong with the others."""
    by_key = {name_key(name): path for name, path in files.items()}
    wanted = files if subjects is None else {s.id: by_key.get(name_key(file_stem(s.id))) for s in subjects}
    fits, failures = [], []
    for name, path in wanted.items():
        try:
            if path is None:
                raise InputError(f"{name}: The cohort lists it, but it is not among the given fits.")
            fit = load(path)
            if only_usable and (fit.review == "rejected" or fit.verdict.level == "failed"):
                raise InputError(f"{name}: It is left out. {_doubts(fit)}")
        except InputError as error:
            failures.append(str(error))
            continue
        is_own_name = subjects is None and file_stem(fit.name) == name
        fits.append(replace(fit, name=fit.name if is_own_name else name, candidates=(), stages=None))
    return fits, failures


def _doubts(fit: Fit) -> str:
    return {"rejected": "A reviewer rejected this fit.", "accepted": ""}.get(fit.review, " ".join(fit.verdict.reasons))


def _check_correspondence(fits: Sequence[Fit], strictly: bool) -> None:
    try:
        check_one_grid(fits)
    except InputError as error:
        if strictly:
            raise
        tell(f"warning: {error}")
        return
    if len(fits) < 2:
        return
    skeletons = [fit.skeleton for fit in fits]
    found = orient(skeletons, [skeleton.mirrored for skeleton in skeletons], [True] * len(fits))
    if odd := [fit.name for fit, way, other in zip(fits, found.ways, found.other_hand) if way or other]:
        tell(
            f"warning: {len(odd)} of {len(fits)} fits seem to be numbered another way round than the rest, or to be "
            f"their mirror images ({', '.join(odd[:5])}{', ...' if odd[5:] else ''}), so their points do not "
            "correspond. Export the fits of `lpdssrep study`, which numbers all alike."
        )


def _repeats_people(covariates: dict[str, list[str]]) -> bool:
    people = [person_key(cell) for name, cells in covariates.items() if spelling_key(name) == PERSON for cell in cells]
    return len(set(people)) < len(people)


def _columns(fits: Sequence[Fit], subjects: list[Subject] | None) -> tuple[list[str] | None, dict[str, list[str]]]:
    if subjects is None:
        return None, {}
    by_id = {subject.id: subject for subject in subjects}
    rows = [by_id[fit.name] for fit in fits]
    return [row.group for row in rows], {name: [row.covariates[name] for row in rows] for name in rows[0].covariates}
