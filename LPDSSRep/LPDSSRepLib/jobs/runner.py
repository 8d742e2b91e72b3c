"""A queue of jobs for background workers, with progress, cancelling, and crashes reported as errors."""

from __future__ import annotations

import logging
import os
import pickle
import sys
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lpdssrep import LPDSSRepError

from .messages import encode
from .process import WorkerProcess

# Each worker takes a few hundred megabytes.
MOST_WORKERS = 16
CRASHED = (
    "The background process stopped unexpectedly, perhaps for lack of memory. Nothing in the scene was changed. "
    "Try again; if it stops again, Slicer's error log has details."
)


@dataclass(frozen=True, eq=False)
class Job:
    """A worker calls `function(**arguments(), progress=...)`; then Slicer calls `onResult` or `onError`.

    Attributes
    ----------
    function : at the top level of a module that imports neither `slicer` nor `qt`
    arguments : called in Slicer when a worker is free, so a long queue costs no time or memory up front
    onError : gets a sentence for the user, also when `arguments` raises an `LPDSSRepError` or the worker crashes
    onProgress : gets what the function gives to `progress`: the fraction done and a few words
    """

    function: Callable[..., Any]
    arguments: Callable[[], dict[str, Any]]
    onResult: Callable[[Any], None]
    onError: Callable[[str], None]
    onProgress: Callable[[float, str], None] = lambda fraction, words: None


class JobRunner:
    """Runs jobs on up to `workers` processes, by default one for each core. One stays ready between jobs."""

    def __init__(self, workers: int | None = None) -> None:
        self._mostWorkers = workers or min(_cores(), MOST_WORKERS)
        self._waiting: deque[Job] = deque()
        self._running: dict[WorkerProcess, Job] = {}
        self._idle: list[WorkerProcess] = []

    @property
    def busy(self) -> bool:
        """False by the time that the last job's `onResult` or `onError` is called."""
        return bool(self._waiting or self._running)

    @property
    def processIds(self) -> list[int]:
        return [worker.pid for worker in (*self._running, *self._idle) if worker.pid is not None]

    def warmUp(self) -> None:
        """Start a worker now, so that the first job need not wait for one."""
        if not self._idle and not self._running:
            self._idle.append(WorkerProcess(self._onMessage))

    def submit(self, *jobs: Job) -> None:
        self._waiting.extend(jobs)
        self._dispatch()

    def cancel(self) -> None:
        """Drop every job. None of their callbacks is called after this."""
        self._waiting.clear()
        while self._running:
            self._running.popitem()[0].stop()

    def close(self) -> None:
        """Cancel, and end every process. The runner starts new ones if it is used again."""
        self.cancel()
        self._keepIdle(0)
        WorkerProcess.waitForStopped()

    def _dispatch(self) -> None:
        while self._waiting and len(self._running) < self._mostWorkers:
            job = self._waiting.popleft()
            try:
                request = _request(job)
            except LPDSSRepError as error:
                job.onError(str(error))
            except Exception as error:
                logging.exception("LPDSSRep could not prepare a job.")
                job.onError(f"An unexpected error occurred ({error}). Slicer's error log has details.")
            else:
                worker = self._idle.pop() if self._idle else WorkerProcess(self._onMessage)
                self._running[worker] = job
                worker.send(request)
        if not self.busy:
            self._keepIdle(1)

    def _keepIdle(self, count: int) -> None:
        while len(self._idle) > count:
            self._idle.pop().stop()

    def _onMessage(self, worker: WorkerProcess, kind: str, *content: Any) -> None:
        if kind == "progress":
            self._running[worker].onProgress(*content)
            return
        job = self._running.pop(worker, None)
        if job is None:
            self._idle.remove(worker)
            return
        if kind != "died":
            self._idle.append(worker)
        try:
            if kind == "result":
                job.onResult(*content)
            else:
                message, details = (CRASHED, *content) if kind == "died" else content
                if details:
                    logging.warning("LPDSSRep's background process reported:\n%s", details)
                job.onError(message)
        finally:
            self._dispatch()


def _request(job: Job) -> bytes:
    moduleName = job.function.__module__
    folder = Path(str(sys.modules[moduleName].__file__)).resolve().parents[moduleName.count(".")]
    # The arguments are unpacked only once the worker can import from the function's folder.
    return encode((str(folder), moduleName, job.function.__name__, pickle.dumps(job.arguments())))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
