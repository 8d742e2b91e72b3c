"""`lpdssrep fit2d`."""

from __future__ import annotations

import argparse
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..api import fit_2d
from ..errors import FitError, FitWarning, InputError
from ..io.names import file_stem, subject_names
from ..io.skeletons.planar import CONTOUR_SUFFIXES, write_chords
from ..io.tables.writer import write_csv
from ..model.fit_2d import SUFFIX_2D, Fit2D
from ..model.settings import CHOICES
from . import options
from .console import DONE, SOME_FAILED, progress_bar, tell_some

COLUMNS = ("id", "status", "reasons", "degree", "jaccard", "area_mm2", "length_mm", "mean_width_mm", "notes")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="label maps, or tables with the columns x, y[, z]")
    options.add_output_option(parser)
    options.add_object_options(parser)
    options.add_reading_options(parser)
    parser.add_argument("--sections", type=int, default=21, metavar="N", help="chords, an odd number (default: 21)")
    parser.add_argument("--degree", type=int, metavar="N", help="of the centre curve (default: the best from 1 to 7)")
    parser.add_argument("--smoothing", type=float, metavar="MM", help="sigma that smooths a label map")
    parser.add_argument("--method", choices=CHOICES["method"], default="refined", help="as for fit")


def run(arguments: argparse.Namespace) -> int:
    degrees = None if arguments.degree is None else (1, arguments.degree)
    settings = replace(options.settings_from(arguments), degrees=degrees)
    paths, rows = options.expanded(arguments.inputs), []
    with progress_bar("Fitting") as progress, warnings.catch_warnings():
        warnings.simplefilter("ignore", FitWarning)
        for name, path in zip(subject_names(map(_without_table_suffix, paths)), paths):
            try:
                fit = fit_2d(path, label=arguments.label, segment=arguments.segment, name=name, settings=settings)
            except (FitError, InputError) as error:
                rows.append([name, "failed", str(error), *[None] * (len(COLUMNS) - 3)])
            else:
                fit.save(arguments.output / f"{file_stem(name)}{SUFFIX_2D}")
                write_chords(arguments.output / f"{file_stem(name)}.chords.csv", fit)
                rows.append(_row(fit))
            progress(len(rows), len(paths))
    table = write_csv(arguments.output / "fits2d.csv", COLUMNS, rows)
    tell_some([f"{row[1]}: {row[0]}: {row[2]}" for row in rows if row[1] != "good"], f" in {table.name}")
    good, doubtful, failed = (sum(row[1] == status for row in rows) for status in ("good", "check", "failed"))
    print(f"{good} good, {doubtful} to check, {failed} failed. See {table}")
    return SOME_FAILED if failed else DONE


def _without_table_suffix(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in CONTOUR_SUFFIXES else path


def _row(fit: Fit2D) -> list[Any]:
    figures = (fit.degree, fit.jaccard, fit.area, fit.skeleton_length, fit.chord_lengths.mean())
    return [fit.name, "check" if fit.warnings else "good", " ".join(fit.warnings), *figures, " ".join(fit.notes)]
