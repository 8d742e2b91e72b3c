"""`lpdssrep assess`."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..batch.run import Batches
from ..cohort.members import members_of_table
from ..errors import InputError
from ..io.packages import is_installed
from ..patient.assessment import NO_REPORT
from ..patient.many import ASSESSMENTS, REPORTS, assess_many, write_assessments
from ..patient.reference import REFERENCE_FILE
from ..patient.saved_reference import load_reference
from ..stats.norms.calibration import ALPHA
from . import options
from .console import DONE, SOME_FAILED, stage_bars, tell, tell_some


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "cohort", type=Path, metavar="COHORT", help="CSV or .xlsx table with a path and the reference's covariates"
    )
    options.add_output_option(parser)
    parser.add_argument("--reference", required=True, type=Path, metavar="DIR", help="as `lpdssrep reference` wrote it")
    options.add_object_options(parser)
    options.add_paths_option(parser)
    parser.add_argument("--no-reports", dest="reports", action="store_false", help="write only the table")
    options.add_reading_options(parser)
    options.add_running_options(parser)


def run(arguments: argparse.Namespace) -> int:
    reference, folder = load_reference(arguments.reference), arguments.output
    members = members_of_table(arguments.cohort, arguments.label, arguments.segment, arguments.paths, False)
    options.check_not_overwritten(arguments.cohort, [folder / ASSESSMENTS])
    if (folder / REFERENCE_FILE).exists():
        raise InputError(f"{folder}: This folder holds a reference, which must name nobody. Choose another.")
    if arguments.reports and not (is_installed("matplotlib") and is_installed("jinja2")):
        tell(f"warning: {NO_REPORT}")
        arguments.reports = False
    with stage_bars() as progress:
        with Batches(**options.running_from(arguments)) as batches:
            rows = assess_many(members, reference, folder, options.settings_from(arguments), batches, progress)
        write_assessments(rows, folder, arguments.reports, progress)
    results = [row.result for row in rows if row.result]
    tell_some([f"check: {r.name}: {' '.join(r.warnings)}" for r in results if r.warnings], f" in {ASSESSMENTS}")
    tell_some([f"failed: {row.id}: {row.error}" for row in rows if row.error], f" in {ASSESSMENTS}")
    flagged = sum(result.p is not None and result.p <= ALPHA for result in results)
    if results:
        print(f"Outside the normal range: {flagged:,} of {len(results):,}. Of healthy people, {ALPHA:.0%} would be.")
    pages = f", and a page for each in {folder / REPORTS}" * bool(results and arguments.reports)
    print(f"See {folder / ASSESSMENTS}{pages}")
    return DONE if len(results) == len(rows) else SOME_FAILED
