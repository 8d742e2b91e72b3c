"""Fitting many objects: in parallel, each saved as it finishes, and none fitted twice."""

from __future__ import annotations

import errno
import queue
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import cached_property, partial
from numbers import Integral
from pathlib import Path
from typing import Any

from ..errors import InputError, LPDSSRepError
from ..files import PARTIAL_PREFIX, PathLike, write_text
from ..io.names import check_distinct_files, file_stem
from ..io.skeletons.saved_fit import loads
from ..model.document import SUFFIX
from ..version import __version__
from .cluster import cluster_runner
from .processes import Answer, Job, Runner, available_cores, local_runner, own_runner
from .reuse import fingerprint_of, reusable_fit
from .table import write_fits_csv
from .task import Outcome, Task, fitted_document
from .threads import has_one_thread

__all__ = ["TIME_LIMIT", "Batches", "Outcome", "Task", "fit_many", "saved_path", "write_fits_csv"]

# Seconds for one subject: hundreds of times what a hippocampus takes.
TIME_LIMIT = 600.0
# A week; the timers of some systems overflow not far above.
LONGEST_TIME_LIMIT = 7 * 24 * 3600.0
# After these, no other subject could be saved either.
FOLDER_ERRORS = (errno.ENOSPC, errno.EROFS, getattr(errno, "EDQUOT", errno.ENOSPC))


def saved_path(folder: PathLike, name: str) -> Path:
    """Where the fit of that name is saved. Whatever the name, this is directly inside `folder`."""
    return Path(folder) / f"{file_stem(name)}{SUFFIX}"


def fit_many(
    tasks: Iterable[Task],
    folder: PathLike,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float = TIME_LIMIT,
    progress: Callable[[int, int], None] | None = None,
    detail: bool = False,
) -> list[Outcome]:
    """Fit each task and save it in `folder`. Outcomes come in the order of the tasks.

    A saved fit of the same input, label, settings and software is reused. One that a user corrected or reviewed is
    never replaced. A subject that fails, crashes or hangs gets an `error`, and the rest go on.

    Parameters
    ----------
    jobs : worker processes on this machine; None takes every core
    scheduler : address of a Dask scheduler, to run there instead
    time_limit : seconds for one subject; the default is not enforced on a single one that the command fits itself
    progress : called in this thread with (done, total); an exception from it stops the batch
    detail : keep the stages and every candidate's skeleton, in the files and in the outcomes
    """
    tasks = list(tasks)
    here = len(tasks) == 1 and not scheduler and time_limit == TIME_LIMIT and has_one_thread()
    with Batches(jobs, scheduler, time_limit) as batches:
        return batches.fit(tasks, folder, progress, detail, here)


class Batches(ExitStack):
    """Several batches on the same workers, which start with the first. The arguments are those of `fit_many`."""

    def __init__(self, jobs: int | None = None, scheduler: str | None = None, time_limit: float = TIME_LIMIT) -> None:
        super().__init__()
        if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
            raise InputError(f"jobs must be a whole number from 1 up, not {jobs!r}.")
        if not 0 < time_limit <= LONGEST_TIME_LIMIT:
            raise InputError(
                f"The time limit must be above 0 and at most {LONGEST_TIME_LIMIT:g} s, not {time_limit!r}."
            )
        self._jobs, self._scheduler, self._time_limit = jobs or available_cores(), scheduler, time_limit

    def fit(
        self,
        tasks: Iterable[Task],
        folder: PathLike,
        progress: Callable[[int, int], None] | None = None,
        detail: bool = False,
        here: bool = False,
    ) -> list[Outcome]:
        tasks, folder = list(tasks), Path(folder)
        check_distinct_files([task.name for task in tasks])
        leftovers = _prepare(folder)
        outcomes: dict[int, Outcome] = {}
        report = progress or (lambda done, total: None)
        finished: Any = _as_finished(tasks, folder, own_runner() if here else self._runner, detail)
        report(0, len(tasks))
        with closing(finished):
            for index, outcome in finished:
                outcomes[index] = outcome
                report(len(outcomes), len(tasks))
        for leftover in leftovers:
            with suppress(OSError):
                leftover.unlink()
        return [outcomes[index] for index in range(len(tasks))]

    def answers(self, jobs: Iterable[Job]) -> Iterator[Answer]:
        """In the order of the jobs, of which only a few wait at a time."""
        waiting: deque[Any] = deque()
        for job in jobs:
            waiting.append(self._runner.submit(job))
            if len(waiting) >= self._runner.capacity:
                yield waiting.popleft().result()
        for future in waiting:
            yield future.result()

    @cached_property
    def _runner(self) -> Runner:
        if self._scheduler:
            return self.enter_context(cluster_runner(self._scheduler, self._time_limit))
        return self.enter_context(local_runner(self._jobs, self._time_limit))


def _prepare(folder: Path) -> list[Path]:
    """Prove the folder writable before any work, and list what a killed run left half written."""
    probe = write_text(folder / f"{PARTIAL_PREFIX}probe", "probe")
    with suppress(OSError):
        probe.unlink()
    return list(folder.glob(f"{PARTIAL_PREFIX}*"))


def _as_finished(tasks: Sequence[Task], folder: Path, runner: Runner, detail: bool) -> Iterator[tuple[int, Outcome]]:
    waiting: dict[Any, int] = {}
    done: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def collect(most_waiting: int) -> Iterator[tuple[int, Outcome]]:
        while len(waiting) > most_waiting or not done.empty():
            try:
                # On Windows, Ctrl+C can't interrupt an endless wait.
                future = done.get(timeout=0.5)
            except queue.Empty:
                continue
            index = waiting.pop(future)
            yield index, _saved(tasks[index], future.result(), folder)

    for index, task in enumerate(tasks):
        try:
            fingerprint = fingerprint_of(task)
            fit = reusable_fit(saved_path(folder, task.name), fingerprint, detail)
        except InputError as error:
            yield index, _failed(task, str(error), folder)
            continue
        if fit is not None:
            yield index, Outcome(task.name, replace(fit, name=task.name), reused=True)
            continue
        future = runner.submit(partial(fitted_document, task.portable(), fingerprint, detail, __version__))
        waiting[future] = index
        future.add_done_callback(done.put)
        yield from collect(runner.capacity - 1)
    yield from collect(0)


def _saved(task: Task, answer: Answer, folder: Path) -> Outcome:
    """The outcome is read from the saved text, so a fresh fit and a reused one are the same to the last digit."""
    text, problem = answer
    if problem:
        return _failed(task, problem, folder)
    try:
        fit = loads(text, origin="The new fit")
        write_text(saved_path(folder, task.name), text)
    except LPDSSRepError as error:
        if getattr(error.__cause__, "errno", None) in FOLDER_ERRORS:
            raise
        return _failed(task, str(error), folder)
    return Outcome(task.name, fit)


def _failed(task: Task, problem: str, folder: Path) -> Outcome:
    path = saved_path(folder, task.name)
    if str(path) not in problem and path.is_file():
        problem += f" The file {path.name} is from an earlier run, and was left as it is."
    return Outcome(task.name, None, problem)
