"""A worker process: it calls what its parent sends, one job at a time, and dies with its parent.

Pickle is used only on the private pipes between the two.
"""

from __future__ import annotations

import faulthandler
import os
import pickle
import queue
import signal
import threading
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any

from ..errors import LPDSSRepError
from ..io.isolation import forget_itk_plugins, private_pipes, read_in_this_process
from ..version import __version__

READY = b"lpdssrep worker ready\n"
LENGTH_BYTES = 8
# Seconds after its time limit at which a job ends the process by itself, in case the parent is gone.
GRACE = 10.0


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(LENGTH_BYTES, "little") + message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes | None:
    """None once the other end has closed the pipe."""
    size = int.from_bytes(pipe.read(LENGTH_BYTES), "little")
    message = pipe.read(size)
    return message if 0 < size == len(message) else None


def serve() -> None:
    # Ctrl+C reaches every process of the terminal. The parent decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    forget_itk_plugins()
    read_in_this_process()
    requests, replies = private_pipes()
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    replies.write(b"\n" + READY)
    replies.flush()
    while True:
        send(replies, pickle.dumps(answer_of(partial(_watched, jobs.get()))))


def _listen(requests: IO[bytes], jobs: queue.SimpleQueue[bytes]) -> None:
    while (message := receive(requests)) is not None:
        jobs.put(message)
    os._exit(0)


def _watched(message: bytes) -> Any:
    job, time_limit = pickle.loads(message)
    # Unlike `_listen`, this watchdog works while compiled code holds the interpreter's lock.
    faulthandler.dump_traceback_later(time_limit + GRACE, exit=True)
    try:
        return job()
    finally:
        faulthandler.cancel_dump_traceback_later()


def answer_of(job: Callable[[], Any]) -> tuple[Any, str]:
    """The job's result, and the reason if it has none."""
    try:
        return job(), ""
    except LPDSSRepError as error:
        return None, str(error)
    except MemoryError:
        return None, "There was not enough memory to fit it. Use fewer jobs."
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return None, (
            f"lpdssrep {__version__} met an error that it did not expect ({type(error).__name__}: {error}, "
            f"in {Path(place.filename).name}, line {place.lineno}). Please report it, with the input if you can."
        )
