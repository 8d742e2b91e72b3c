"""Running jobs in worker processes, so that a crash or a hang costs one job and no more.

`multiprocessing` is not used: it runs the user's script again in each worker, and can't stop a single job.
"""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import LPDSSRepError
from ..io.isolation import child_environment
from .threads import ONE_THREAD
from .worker import READY, answer_of, receive, send

Job = Callable[[], Any]
# A job's result, and the reason if it has none.
Answer = tuple[Any, str]

# The parent's module path follows as arguments, so that the worker runs the same copy of every package.
PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__package__}.worker import serve; serve()"
# Seconds. Importing from a busy network drive can take minutes.
START_LIMIT = 600.0


@dataclass(frozen=True)
class Runner:
    """`submit(job)` gives a future of its Answer. At most `capacity` jobs should wait at a time."""

    submit: Callable[[Job], Any]
    capacity: int


def available_cores() -> int:
    """The cores that this process may use, which under a queueing system are fewer than the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_runner(jobs: int, time_limit: float) -> Iterator[Runner]:
    workers = Workers()
    threads = ThreadPoolExecutor(jobs, thread_name_prefix="lpdssrep")
    try:
        yield Runner(lambda job: threads.submit(workers.call, job, time_limit), capacity=2 * jobs)
    finally:
        workers.close()
        threads.shutdown(cancel_futures=True)


def own_runner() -> Runner:
    """In this process, with no time limit: for a single job, which takes less time than starting a worker."""

    def submit(job: Job) -> Future[Answer]:
        future: Future[Answer] = Future()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            future.set_result(answer_of(job))
        return future

    return Runner(submit, capacity=1)


class Workers:
    """As many processes as there are calls at a time, each started when first needed and then kept."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._all: set[_Worker] = set()
        self._lock = threading.Lock()
        self._closed = False

    def call(self, job: Job, time_limit: float) -> Answer:
        worker = self._take()
        answer = worker.call(job, time_limit)
        with self._lock:
            self._idle.append(worker)
        return answer

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for worker in self._all:
            worker.stop()

    def _take(self) -> _Worker:
        with self._lock:
            if self._closed:
                raise LPDSSRepError("The batch was stopped.")
            while self._idle:
                if (worker := self._idle.pop()).alive:
                    return worker
                self._all.discard(worker)
            self._all.add(worker := _Worker())
            return worker


class _Worker:
    def __init__(self) -> None:
        package_folder = str(Path(__file__).parents[2])
        try:
            self._process: Any = subprocess.Popen(
                [sys.executable, "-c", PROGRAM, package_folder, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env={**child_environment(), **ONE_THREAD},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise LPDSSRepError(f"A worker could not be started with {sys.executable}: {error}.") from error
        self._started = False
        self._replies: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._last_words: deque[bytes] = deque(maxlen=1)
        self._stderr_reader = threading.Thread(target=self._read_stderr, daemon=True)
        self._stderr_reader.start()
        threading.Thread(target=self._read_replies, daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, job: Job, time_limit: float) -> Answer:
        self._await_start()
        self._last_words.clear()
        # A worker that has died shows as the end of its replies.
        with suppress(OSError, ValueError):
            send(self._process.stdin, pickle.dumps((job, time_limit)))
        try:
            reply = self._replies.get(timeout=time_limit)
        except queue.Empty:
            self.stop()
            return None, f"It was stopped after the time limit of {time_limit:g} s. Check the input, or allow longer."
        if reply is None:
            return None, f"Its worker crashed ({self._cause_of_death()}). Check the input, and that memory suffices."
        return pickle.loads(reply)

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        # Where Python is started by a launcher, as in Slicer, only the launcher was killed. This ends the rest.
        with suppress(OSError):
            self._process.stdin.close()

    def _await_start(self) -> None:
        with suppress(queue.Empty):
            self._started = self._started or self._replies.get(timeout=START_LIMIT) == READY
        if not self._started:
            raise LPDSSRepError(f"A worker did not start ({self._cause_of_death()}). Check the installation.")

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=2)
        self.stop()
        self._stderr_reader.join(timeout=2)
        code, said = self._process.returncode, b"".join(self._last_words).decode(errors="replace").strip()[:300]
        return (f"signal {-code}" if code < 0 else f"exit code {code}") + (f": {said}" if said else "")

    def _read_stderr(self) -> None:
        with self._process.stderr as pipe:
            self._last_words.extend(line for line in pipe if line.strip())

    def _read_replies(self) -> None:
        with self._process.stdout as pipe:
            # Whatever Python's start-up prints comes before this line.
            reply = READY if READY in iter(pipe.readline, b"") else None
            while reply is not None:
                self._replies.put(reply)
                reply = receive(pipe)
        self._replies.put(None)
