"""`lpdssrep split`."""

from __future__ import annotations

import argparse

from ..api import split_mandible
from ..errors import FitError, InputError
from ..io.meshes.writer import write_mesh
from ..io.names import file_stem, subject_names
from ..io.tables.writer import write_csv
from . import options
from .console import DONE, SOME_FAILED, progress_bar, tell_some


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="label maps or meshes; wildcards may be quoted")
    options.add_output_option(parser)
    options.add_object_options(parser)
    options.add_reading_options(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = options.settings_from(arguments)
    paths, rows, doubts, failures = options.expanded(arguments.inputs), [], [], []
    with progress_bar("Splitting") as progress:
        for done, (name, path) in enumerate(zip(subject_names(paths), paths), 1):
            try:
                halves = split_mandible(
                    path,
                    label=arguments.label,
                    segment=arguments.segment,
                    coordinate_system=settings.coordinate_system,
                    label_table=settings.label_table,
                )
            except (FitError, InputError) as error:
                failures.append(f"failed: {name}: {error}")
                continue
            finally:
                progress(done, len(paths))
            for side, half in zip(("left", "right"), halves):
                file = write_mesh(arguments.output / f"{file_stem(name)}_{side}.vtk", half.points, half.triangles)
                rows.append((file.name, side, half.volume, " ".join(half.warnings), " ".join(half.notes)))
            doubts += [f"check: {name}: {text}" for text in dict.fromkeys(halves[0].warnings + halves[1].warnings)]
    table = write_csv(arguments.output / "halves.csv", ("path", "side", "volume_mm3", "warnings", "notes"), rows)
    tell_some(doubts, f" in {table.name}")
    tell_some(failures)
    print(f"{len(rows) // 2} split, {len(failures)} failed. See {table}")
    return SOME_FAILED if failures else DONE
