"""`lpdssrep study`."""

from __future__ import annotations

import argparse
from dataclasses import fields
from pathlib import Path
from typing import Any

from ..cohort.members import Member, members_of_table
from ..errors import InputError
from ..report.folder import FITS_TABLE, NO_REPORT, REPORT, TABLES
from ..report.folder import SUMMARY as SUMMARY_FILE
from ..stats.options import CHOICES
from ..structures import PRESET, READING, TABLE, study_structures
from ..studies.result import StudyResult
from ..studies.running import run_study
from ..study.options import MIRROR_CHOICES, StudyOptions
from ..words import spelling_key
from . import options
from .console import CONTROL_CHARACTERS, DONE, SOME_FAILED, stage_bars, tell, tell_some


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "cohort",
        type=Path,
        metavar="COHORT",
        help="CSV or .xlsx table with the column path, and what is tested: group by default",
    )
    options.add_output_option(parser)
    options.add_object_options(parser)
    parser.add_argument(
        "--structures",
        action=options.Once,
        type=options.names,
        metavar="A,B",
        help=f"study several and correct across them: {PRESET} (FreeSurfer's 14), or labels, names or segments such as "
        "Hippocampus,Left-Caudate or 'left hippocampus=1+2'",
    )
    options.add_paths_option(parser)
    parser.add_argument(
        "--export",
        action=options.Once,
        type=options.names,
        default=(),
        metavar="KINDS",
        help="also write 'features' (R, SPSS) or 'salt', or both",
    )
    names = {"type": options.names, "metavar": "A,B", "action": options.Once}
    sections: dict[str, dict[str, dict[str, Any]]] = {
        "cohort": {
            "test": {
                "metavar": "COLUMN",
                "help": "what to test, such as age, side, group or group:age (default: two groups)",
            },
            "between": {**names, "help": "the reference group, and the one compared with it"},
            "covariates": {**names, "help": "columns to adjust for, such as age,sex"},
            "categorical": {**names, "help": "columns to adjust for whose numbers are codes, such as site"},
            "mirror": {"choices": MIRROR_CHOICES, "help": "tell left from right by the side column, or by shape"},
        },
        "statistics": {
            "analysis": {"help": "in the paper's tests, 'shape' removes the LP-size and tests it on its own"},
            "euclideanization": {"help": "the tangent space, or Principal Nested Spheres"},
            "partial_test": {"help": "how each feature is tested"},
            "permutations": {"type": int, "metavar": "N", "help": "of the overall and the global test"},
            "seed": {"type": int, "metavar": "N", "help": "of the permutations and the folds"},
            "alpha": {"type": float, "metavar": "P", "help": "significance level"},
            "fdr": {"type": float, "metavar": "Q", "help": "false discovery rate of the partial tests"},
            "smallest_length": {"type": float, "metavar": "MM", "help": "smaller effects are no findings"},
            "smallest_angle": {"type": float, "metavar": "DEGREES", "help": "smaller effects are no findings"},
        },
    }
    defaults, groups = StudyOptions(), {title: parser.add_argument_group(title) for title in sections}
    for title, section in sections.items():
        for name, option in section.items():
            if (default := getattr(defaults, name)) not in (None, (), ""):
                option["help"] += f" (default: {default})"
            groups[title].add_argument(f"--{name.replace('_', '-')}", **{"choices": CHOICES.get(name), **option})
    fitting = groups["cohort"].add_mutually_exclusive_group()
    fitting.add_argument("--template", metavar="FIT", help="a saved fit to guide the fits (default: the cohort's mean)")
    fitting.add_argument("--independent", action="store_true", help="fit each subject on its own, without a template")
    groups["cohort"].add_argument(
        "--own-degrees", dest="shared_degrees", action="store_false", help="let each subject keep its best degrees"
    )
    groups["cohort"].add_argument(
        "--drop-missing", action="store_true", help="leave out subjects that lack a needed value"
    )
    groups["statistics"].add_argument("--adjust-size", action="store_true", help="scale all subjects to one volume")
    groups["statistics"].add_argument(
        "--no-classification", dest="classify", action="store_false", help="leave out the classifiers"
    )
    options.add_settings_options(parser)
    options.add_running_options(parser)


def run(arguments: argparse.Namespace) -> int:
    given = {f.name: value for f in fields(StudyOptions) if (value := getattr(arguments, f.name, None)) is not None}
    chosen, folder = StudyOptions(**given, settings=options.settings_from(arguments)), arguments.output
    needs_group = "group" in map(spelling_key, chosen.tested) and not chosen.drop_missing
    members = members_of_table(arguments.cohort, arguments.label, arguments.segment, arguments.paths, needs_group)
    tables = TABLES if arguments.structures is None else (TABLE,)
    options.check_not_overwritten(arguments.cohort, [folder / name for name in tables])
    if arguments.structures is not None:
        return _run_structures(arguments, members, chosen)
    with stage_bars() as progress:
        result = run_study(
            members,
            folder,
            chosen,
            exports=arguments.export,
            progress=progress,
            template=arguments.template,
            **options.running_from(arguments),
        )
    _tell_outcome(result, folder)
    return SOME_FAILED if any(subject.status == "failed" for subject in result.subjects) else DONE


def _run_structures(arguments: argparse.Namespace, members: list[Member], chosen: StudyOptions) -> int:
    for name in ("label", "segment", "template"):
        if getattr(arguments, name) is not None:
            raise InputError(f"--{name} is for one structure, and --structures for several. Give only one of them.")
    folder, running = arguments.output, options.running_from(arguments)
    with stage_bars(READING) as progress:
        overview = study_structures(
            members, arguments.structures, folder, chosen, exports=arguments.export, progress=progress, **running
        )
    failed = [f"failed: {s.name}: {name}: {why}" for s in overview.structures for name, why in s.failed.items()]
    tell_some(failed, f" in {SUMMARY_FILE}")
    for warning in overview.warnings:
        tell(f"warning: {warning}")
    print(CONTROL_CHARACTERS.sub(" ", overview.answer))
    print(f"See {folder / (SUMMARY_FILE if NO_REPORT in overview.warnings else REPORT)}")
    return SOME_FAILED if any(each.error or each.failed for each in overview.structures) else DONE


def _tell_outcome(result: StudyResult, folder: Path) -> None:
    for status in ("check", "rejected", "failed"):
        lines = [f"{status}: {s.id}: {' '.join(s.reasons)}" for s in result.subjects if s.status == status]
        tell_some(lines, f" in {FITS_TABLE}")
    for note in result.notes:
        tell(f"note: {note}")
    for warning in result.warnings:
        tell(f"warning: {warning}")
    print(CONTROL_CHARACTERS.sub(" ", result.answer))
    print(f"See {folder / (SUMMARY_FILE if NO_REPORT in result.notes else REPORT)}")
