"""`lpdssrep fit`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence

from ..api import template_from
from ..batch.names import names_in_folder
from ..batch.run import Outcome, Task, fit_many, write_fits_csv
from . import options
from .console import DONE, SOME_FAILED, progress_bar, tell_some


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help="label maps or meshes; wildcards may be quoted")
    options.add_output_option(parser)
    options.add_object_options(parser)
    parser.add_argument("--detail", action="store_true", help="also save the stages and every candidate's skeleton")
    parser.add_argument(
        "--template", metavar="FIT", help="a saved fit that guides these, so that their places correspond"
    )
    options.add_settings_options(parser)
    options.add_running_options(parser)


def run(arguments: argparse.Namespace) -> int:
    settings, paths = options.settings_from(arguments), options.expanded(arguments.inputs)
    template = template_from(arguments.template, settings)
    tasks = [
        Task(name, path, arguments.label, arguments.segment, settings, template)
        for name, path in zip(names_in_folder(paths, arguments.output), paths)
    ]
    with progress_bar("Fitting") as progress:
        outcomes = fit_many(
            tasks, arguments.output, progress=progress, detail=arguments.detail, **options.running_from(arguments)
        )
    table = write_fits_csv(arguments.output / "fits.csv", outcomes)
    doubtful, failed = _lines(outcomes, "check"), _lines(outcomes, "failed")
    for lines in (doubtful, failed):
        tell_some(lines, f" in {table.name}")
    reused = sum(outcome.reused for outcome in outcomes)
    print(
        f"{len(outcomes) - len(doubtful) - len(failed)} good, {len(doubtful)} to check, {len(failed)} failed"
        f"{f' ({reused} from an earlier run)' if reused else ''}. See {table}"
    )
    return SOME_FAILED if failed else DONE


def _lines(outcomes: Sequence[Outcome], status: str) -> list[str]:
    return [f"{status}: {outcome.name}: {outcome.reasons}" for outcome in outcomes if outcome.status == status]
