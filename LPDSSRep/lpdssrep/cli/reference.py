"""`lpdssrep reference`."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..cohort.members import members_of_table
from ..patient.building import build_reference
from ..patient.reference import REFERENCE_FILE
from . import options
from .console import CONTROL_CHARACTERS, DONE, SOME_FAILED, stage_bars, tell_some


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "controls", type=Path, metavar="CONTROLS", help="CSV or .xlsx table with a row for each person and side"
    )
    options.add_output_option(parser)
    options.add_object_options(parser)
    options.add_paths_option(parser)
    group = parser.add_argument_group("norms")
    for name, words in (("covariates", "such as age,sex"), ("categorical", "whose numbers are codes, such as site")):
        group.add_argument(
            f"--{name}",
            type=options.names,
            action=options.Once,
            default=(),
            metavar="A,B",
            help=f"columns to allow for, {words}",
        )
    group.add_argument("--drop-missing", action="store_true", help="leave out controls that lack a needed value")
    group.add_argument("--template", metavar="FIT", help="a saved fit to guide the fits (default: the controls' mean)")
    group.add_argument("--work", type=Path, metavar="DIR", help="keep the controls' fits here, so that a rerun resumes")
    options.add_settings_options(parser)
    options.add_running_options(parser)


def run(arguments: argparse.Namespace) -> int:
    members = members_of_table(arguments.controls, arguments.label, arguments.segment, arguments.paths, False)
    with stage_bars() as progress:
        reference = build_reference(
            members,
            arguments.output,
            covariates=arguments.covariates,
            categorical=arguments.categorical,
            drop_missing=arguments.drop_missing,
            settings=options.settings_from(arguments),
            template=arguments.template,
            work=arguments.work,
            progress=progress,
            **options.running_from(arguments),
        )
    tell_some([f"warning: {remark}" for remark in reference.remarks])
    print(CONTROL_CHARACTERS.sub(" ", f"The reference is of {reference.description}."))
    print(f"See {arguments.output / REFERENCE_FILE}")
    return SOME_FAILED if reference.failed else DONE
