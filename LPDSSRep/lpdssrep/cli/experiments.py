"""`lpdssrep experiments`."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from ..errors import InputError, LPDSSRepError
from ..io.inputs import read_surface
from ..io.names import bare_name
from . import options
from .console import DONE, progress_bar

FEWEST_ELLIPSOIDS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "hippocampus", nargs="?", type=Path, metavar="INPUT", help="a hippocampus (default: a generated one)"
    )
    options.add_output_option(parser)
    options.add_object_options(parser)
    parser.add_argument("--count", type=int, default=50, metavar="N", help="ellipsoids a group (default: %(default)s)")
    options.add_running_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.count < FEWEST_ELLIPSOIDS:
        raise InputError(f"--count must be at least {FEWEST_ELLIPSOIDS}, not {arguments.count}.")
    try:
        from ..experiments import run_experiments
    except ImportError as error:
        raise LPDSSRepError(f"The figures need Matplotlib and Jinja2 ({error}). Install them.") from None
    given: dict[str, Any] = {}
    if path := arguments.hippocampus:
        surface = read_surface(path, label=arguments.label, segment=arguments.segment)
        given = {"hippocampus": surface, "name": bare_name(path)}
    with progress_bar("Fitting") as bar:
        page = run_experiments(
            arguments.output,
            count=arguments.count,
            progress=lambda stage, done, total: bar(done, total) if stage.startswith("Fitting") else None,
            **given,
            **options.running_from(arguments),
        )
    print(f"See {page}")
    return DONE
