"""The program that a worker runs: it does one job after another, and ends when its input is closed."""

from __future__ import annotations

import importlib
import os
import pickle
import queue
import sys
import threading
import traceback
from typing import Any, BinaryIO

from .messages import decode, encode


def main() -> None:
    requests, replies = _privatePipes()

    def reply(*message: Any) -> None:
        replies.write(encode(message))
        replies.flush()

    reply("started", os.getpid())
    waiting: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()
    # Importing takes longer than a fit, so it is done before the first job arrives.
    from lpdssrep import LPDSSRepError
    from lpdssrep.io import forget_itk_plugins, read_in_this_process

    forget_itk_plugins()
    read_in_this_process()

    while True:
        folder, moduleName, functionName, arguments = decode(waiting.get())
        try:
            if folder not in sys.path:
                sys.path.append(folder)
            # The user may have installed a package since this worker started.
            importlib.invalidate_caches()
            function = getattr(importlib.import_module(moduleName), functionName)
            reply("result", function(**pickle.loads(arguments), progress=lambda *state: reply("progress", *state)))
        except LPDSSRepError as error:
            reply("error", str(error), "")
        except MemoryError:
            reply("error", "The computer ran out of memory. Close other programs, or use a coarser image.", "")
        except Exception as error:
            message = f"An unexpected error occurred ({type(error).__name__}: {error}). Slicer's error log has details."
            reply("error", message, traceback.format_exc())


def _privatePipes() -> tuple[BinaryIO, BinaryIO]:
    """Libraries must not print into the replies; and on Windows, loading one hangs while a thread reads stdin."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


def _listen(requests: BinaryIO, waiting: queue.Queue[bytes]) -> None:
    for line in requests:
        if line.endswith(b"\n"):
            waiting.put(line)
    # Slicer has cancelled, quit or crashed, so nobody wants the job that is under way.
    os._exit(0)


if __name__ == "__main__":
    main()
