"""Calling compiled readers in a process of their own, since a damaged file can crash any of them.

The process is started when first needed, and then kept. Pickle is used only on the private pipes to it.
"""

from __future__ import annotations

import atexit
import faulthandler
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from .reading import damaged

Result = TypeVar("Result")

READY = b"lpdssrep reader ready\n"
# The parent's module path follows as arguments, so that the child runs the same copy of every package.
PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
# Slicer names its own ITK plug-ins here. Loading them crashes a SimpleITK that was installed by pip.
ITK_PLUGINS = "ITK_AUTOLOAD_PATH"
# Seconds, after which a reader is taken to hang.
READING_LIMIT = 900.0

_lock = threading.Lock()
# By the id of the process that started it, since a fork must not share its parent's pipes.
_children: dict[int, Any] = {}
_expendable = threading.Event()


def read_in_this_process() -> None:
    """For a worker process, whose crash its parent survives anyway."""
    _expendable.set()


def child_environment() -> dict[str, str]:
    environment = {name: value for name, value in os.environ.items() if name != ITK_PLUGINS}
    return {**environment, "PYTHONUTF8": str(sys.flags.utf8_mode)}


def forget_itk_plugins() -> None:
    """For the start of a child process. PythonSlicer is a launcher, which sets the variable again."""
    os.environ.pop(ITK_PLUGINS, None)


def private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Libraries print to standard output, and on Windows they hang while loading if standard input is being read."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def isolated(kind: str, read: Callable[..., Result], *arguments: Any) -> Result:
    """`read(*arguments)`, whose paths must be absolute. A crash becomes an error that the file is not of this kind."""
    with _lock:
        child = None if _expendable.is_set() else _child()
        if child is None:
            return read(*arguments)
        try:
            pickle.dump((read, arguments), child.stdin)
            child.stdin.flush()
            result, error = pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            _stop()
            raise damaged(kind, "its reader crashed") from None
        except BaseException:
            _stop()
            raise
    if error is not None:
        raise error
    return result


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    forget_itk_plugins()
    requests, replies = private_pipes()
    replies.write(b"\n" + READY)
    replies.flush()
    while requests.peek(1):  # type: ignore[attr-defined]
        read, arguments = pickle.load(requests)
        faulthandler.dump_traceback_later(READING_LIMIT, exit=True)
        pickle.dump(_outcome(read, arguments), replies, protocol=5)
        replies.flush()
        faulthandler.cancel_dump_traceback_later()


def _outcome(read: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, Exception | None]:
    try:
        return read(*arguments), None
    except Exception as error:
        return None, error


def _child() -> Any:
    """None where no Python can be started, as in a frozen program."""
    if (child := _children.get(os.getpid())) is not None and child.poll() is None:
        return child
    _stop()
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if python := sys.executable if is_python else shutil.which("PythonSlicer"):
        with suppress(OSError):
            child = _children[os.getpid()] = subprocess.Popen(
                [python, "-c", PROGRAM, str(Path(__file__).parents[2]), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**child_environment(), "OPENBLAS_NUM_THREADS": "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            if _is_ready(child):
                return child
    return None


def _is_ready(child: Any) -> bool:
    ready = False
    try:
        # Whatever Python's start-up prints comes before this line.
        ready = READY in iter(child.stdout.readline, b"")
    finally:
        if not ready:
            _stop()
    return ready


@atexit.register
def _stop() -> None:
    if (child := _children.pop(os.getpid(), None)) is not None:
        child.kill()
        for pipe in (child.stdin, child.stdout):
            with suppress(OSError):
                pipe.close()
        child.wait()
