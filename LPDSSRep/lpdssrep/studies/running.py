"""Running a study and writing its result."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..api import template_from
from ..batch.run import TIME_LIMIT, Batches
from ..cohort.members import Member
from ..files import PathLike
from ..model.fit import Fit
from ..report.folder import check_exports, prepare_folder, write_folder
from ..stats.comparison import Progress
from ..study.options import StudyOptions
from ..study.result import StudyData
from ..study.run import conduct, plan_study
from .result import StudyResult, result_of


def run_study(
    members: Sequence[Member],
    folder: PathLike | None = None,
    options: StudyOptions | None = None,
    *,
    exports: Sequence[str] = (),
    progress: Progress | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float = TIME_LIMIT,
    template: Fit | PathLike | None = None,
) -> StudyResult:
    """Test what `options` ask of the subjects, fitting those that have no fit yet.

    Parameters
    ----------
    folder : where the result is written, and the fits are kept so that a second run resumes; None writes nothing
    exports : what else to write for other tools: "features" for R and SPSS, "salt" for SlicerSALT
    progress : called in this thread with (stage, done, total); an exception from it stops the study
    jobs : worker processes for the fits; None takes every core
    scheduler : address of a Dask scheduler, to fit there instead
    time_limit : seconds for one subject's fit
    template : a fit, or the path of a saved one, that guides the fits in place of the cohort's own template
    """
    members, report = list(members), progress or (lambda stage, done, total: None)
    options = options or StudyOptions()
    guiding = template_from(template, options.settings)
    with tempfile.TemporaryDirectory() as scratch, Batches(jobs, scheduler, time_limit) as batches:
        root = Path(scratch if folder is None else folder)
        data = studied(members, root, options, guiding, exports, batches, report)
    if folder is not None:
        data = write_folder(data, folder, [member.path for member in members if member.path], exports, report)
    return result_of(data)


def studied(
    members: Sequence[Member],
    root: Path,
    options: StudyOptions,
    template: Fit | None,
    exports: Sequence[str],
    batches: Batches,
    progress: Progress,
) -> StudyData:
    """Check, fit and test, on workers that other studies may share. Only the work folder is written."""
    plan = plan_study(members, root, options, template, progress)
    check_exports(exports, plan.grid)
    prepare_folder(root, members)
    return conduct(plan, root, batches, progress)
