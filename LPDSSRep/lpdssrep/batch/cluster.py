"""Running jobs on a Dask cluster. Each still runs in a process of its own there, under the same time limit."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from ..errors import InputError, LPDSSRepError
from .processes import Answer, Job, Runner, Workers

# Enough to keep a large cluster busy, and few enough for a scheduler to hold.
CAPACITY = 4096
# Seconds.
CONNECTION_LIMIT = 20

log = logging.getLogger("lpdssrep")
# Used only inside Dask's workers. These processes end when that worker does.
_workers_of_this_node = Workers()


@contextmanager
def cluster_runner(scheduler: str, time_limit: float) -> Iterator[Runner]:
    """`scheduler` is an address such as tcp://host:8786."""
    try:
        import distributed
    except ImportError:
        raise InputError("A scheduler needs Dask. Install it with: pip install distributed") from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECTION_LIMIT, set_as_default=False, name="lpdssrep")
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({error}). Check the address that `dask scheduler` printed."
        ) from error

    def submit(job: Job) -> _Remote:
        if client.status != "running":
            raise _scheduler_lost()
        try:
            return _Remote(client.submit(_call_on_node, job, time_limit, pure=False))
        except Exception as error:
            # The connection may end between the check and the call. Dask's error for that differs by version.
            if client.status != "running":
                raise _scheduler_lost() from error
            raise

    try:
        if not client.nthreads():
            log.warning(f"The scheduler at {scheduler} has no workers yet. Waiting for them.")
        yield Runner(submit, CAPACITY)
    finally:
        _close(client)


def _close(client: Any) -> None:
    """Closing a client that is trying to reconnect logs a traceback, which would bury our own message."""
    loggers = [logging.getLogger(f"distributed.{name}") for name in ("client", "utils")]
    for logger in loggers:
        logger.addFilter(_nothing)
    try:
        client.close()
    finally:
        for logger in loggers:
            logger.removeFilter(_nothing)


def _nothing(_record: logging.LogRecord) -> bool:
    return False


def _call_on_node(job: Job, time_limit: float) -> Answer:
    return _workers_of_this_node.call(job, time_limit)


class _Remote:
    """A Dask future, with Dask's own failures put in the user's words."""

    def __init__(self, future: Any) -> None:
        self._future = future

    def add_done_callback(self, callback: Callable[[Any], None]) -> None:
        self._future.add_done_callback(lambda _: callback(self))

    def result(self) -> Answer:
        from distributed import KilledWorker

        try:
            return self._future.result()
        except KilledWorker:
            return None, "Every cluster worker that was given it died. Run again, and check the workers' memory."
        except (CancelledError, OSError) as error:
            raise _scheduler_lost() from error
        except LPDSSRepError:
            raise
        except Exception as error:
            # By name, since older versions of Dask have no such time-out.
            if type(error).__name__ in ("NoWorkerError", "NoValidWorkerError"):
                raise LPDSSRepError(
                    "The scheduler gave up waiting for workers (its no-workers-timeout). Finished fits are saved: "
                    "start workers, and repeat the command."
                ) from error
            raise LPDSSRepError(
                f"The cluster could not run the task ({type(error).__name__}: {error}). "
                "Install the same versions of Python, Dask and lpdssrep on every node."
            ) from error


def _scheduler_lost() -> LPDSSRepError:
    return LPDSSRepError("The scheduler was lost. Finished fits are saved: start it again, and repeat the command.")
