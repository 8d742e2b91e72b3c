"""Options that several commands share."""

from __future__ import annotations

import argparse
import csv
import glob
import os
import re
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..batch.run import TIME_LIMIT
from ..cohort.paths import EXAMPLE_PATTERN
from ..errors import InputError
from ..model.settings import CHOICES, Settings
from ..surface.labels import Labels, parse_label


class Once(argparse.Action):
    """For an option that takes a list. Given twice, it would silently lose the first."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        if getattr(namespace, self.dest) not in (self.default, values):
            parser.error(f"{option_string} was given twice. Give it once; where it takes several values, use commas.")
        setattr(namespace, self.dest, values)


def add_output_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, type=_folder, metavar="DIR", help="folder for the results")


def add_object_options(parser: argparse.ArgumentParser) -> None:
    """--label and --segment."""
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--label",
        action=Once,
        type=_label,
        metavar="N[,N]",
        help="the object in a label map: values, ranges or names, such as 17, 203-226 or Left-Hippocampus",
    )
    either.add_argument("--segment", action=Once, metavar="NAME", help="the object's name in a .seg.nrrd file")


def add_paths_option(parser: argparse.ArgumentParser) -> None:
    """--paths, the `pattern` of `members_of_table`."""
    parser.add_argument(
        "--paths",
        action=Once,
        metavar="PATTERN",
        help=f"each subject's file, in place of a path column, such as '{EXAMPLE_PATTERN}'",
    )


def add_settings_options(parser: argparse.ArgumentParser) -> None:
    """An option for each field of `Settings`. One that is not given is None."""
    group, defaults = parser.add_argument_group("fitting"), Settings()
    options: dict[str, dict[str, Any]] = {
        "degrees": {"type": _pair, "metavar": "SHEET,SPINE", "help": "fit these degrees instead of the sweep"},
        "degree_range": {"type": _pair, "metavar": "LOW,HIGH", "help": "degrees of the sweep"},
        "score": {"help": "the tidiness that picks the best candidate"},
        "sections": {"type": int, "metavar": "N", "help": "cross-sections, an odd number"},
        "vein_frames": {"type": int, "metavar": "N", "help": "frames on each vein"},
        "smoothing": {
            "type": float,
            "metavar": "MM",
            "help": "sigma that smooths a label map (default: by voxel size)",
        },
        "delta": {"type": float, "metavar": "X", "help": "where the boundary division starts"},
        "method": {"help": "'paper' is the published method without refinements"},
        "slicing": {"help": "how sections are laid; 'both' lets the sweep choose"},
        "flattening": {"help": "how the sheet is laid flat"},
        "vertices": {"type": float, "nargs": 6, "metavar": tuple("RASRAS"), "help": "two points where the spine ends"},
    }
    for name, option in options.items():
        if (default := getattr(defaults, name)) is not None:
            option["help"] += f" (default: {','.join(map(str, default)) if isinstance(default, tuple) else default})"
        group.add_argument(f"--{name.replace('_', '-')}", choices=CHOICES.get(name), **option)
    add_reading_options(group)


def add_reading_options(parser: Any) -> None:
    """--coordinate-system and --label-table."""
    parser.add_argument("--coordinate-system", metavar="RAS", help="where x, y and z point in files that don't say")
    parser.add_argument("--label-table", metavar="FILE", help="colour table or dseg.tsv with the names of the labels")


def settings_from(arguments: argparse.Namespace) -> Settings:
    given = {f.name: value for f in fields(Settings) if (value := getattr(arguments, f.name, None)) is not None}
    if "degrees" in given and "degree_range" in given:
        raise InputError("--degrees fits one candidate and --degree-range a sweep. Give only one of them.")
    if "vertices" in given:
        given["vertices"] = (given["vertices"][:3], given["vertices"][3:])
    return Settings(**given)


def add_running_options(parser: argparse.ArgumentParser) -> None:
    """--jobs, --scheduler and --time-limit."""
    group = parser.add_argument_group("running")
    where = group.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="worker processes (default: one for each core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="fit on the Dask cluster at tcp://HOST:PORT")
    group.add_argument(
        "--time-limit", type=float, default=TIME_LIMIT, metavar="S", help="seconds for a subject (default: %(default)g)"
    )


def running_from(arguments: argparse.Namespace) -> dict[str, Any]:
    """Keyword arguments for `fit_many`."""
    return {"jobs": arguments.jobs, "scheduler": arguments.scheduler, "time_limit": arguments.time_limit}


def check_not_overwritten(cohort: Path, tables: Iterable[Path]) -> None:
    if any(table.is_file() and cohort.samefile(table) for table in tables):
        raise InputError(f"{cohort}: The result would overwrite this table. Rename it, or change the folder.")


def expanded(patterns: Iterable[str]) -> list[Path]:
    """Each file once. Wildcards are expanded here too, since Windows leaves them, and a biobank outgrows any shell."""
    paths: dict[str, Path] = {}
    for pattern in patterns:
        is_wild = re.search(r"[*?[]", pattern) and not os.path.lexists(pattern)
        matches = sorted(glob.glob(pattern, recursive=True)) if is_wild else []  # noqa: PTH207 - may be absolute
        for path in map(Path, matches or [pattern]):
            paths.setdefault(os.path.normcase(os.path.normpath(path.absolute())), path)
    return list(paths.values())


def names(text: str) -> tuple[str, ...]:
    """A name with a comma in it goes in double quotes, as in the table."""
    return tuple(name.strip() for name in next(csv.reader([text], skipinitialspace=True), []) if name.strip())


def _folder(text: str) -> Path:
    if os.path.isfile(text):  # noqa: PTH113 - it never raises
        raise argparse.ArgumentTypeError(f"{text} is a file. Name a folder.")
    return Path(text)


def _label(text: str) -> Labels | None:
    try:
        return parse_label(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _pair(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"\s*(\d+)\s*,\s*(\d+)\s*", text)
    if not found:
        raise argparse.ArgumentTypeError(f"Give two whole numbers with a comma between, such as 4,4, not {text!r}.")
    return int(found[1]), int(found[2])
