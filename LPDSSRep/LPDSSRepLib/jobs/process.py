"""One PythonSlicer child process, seen from Slicer."""

from __future__ import annotations

import os
import shutil
import signal
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar

import qt
import slicer

from .messages import decode

PACKAGE_FOLDER = Path(__file__).resolve().parents[2]
# Workers run side by side, so each keeps to one core.
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
KEPT_OUTPUT_BYTES = 8000
EXIT_WAIT_MS = 2000


class WorkerProcess:
    """Calls `onMessage(self, kind, *content)`. The kind "died" comes last, with what the process printed."""

    # Qt complains of a process that is destroyed while it runs, so stopped ones are kept until they have ended.
    _living: ClassVar[set[WorkerProcess]] = set()

    def __init__(self, onMessage: Callable[..., None]) -> None:
        self._onMessage: Callable[..., None] | None = onMessage
        self._unread, self._printed = bytearray(), b""
        self.pid: int | None = None
        self._process = qt.QProcess()
        self._process.setProcessEnvironment(_environment())
        self._process.setWorkingDirectory(str(PACKAGE_FOLDER))
        self._connections = {
            "readyReadStandardOutput()": self._readMessages,
            "readyReadStandardError()": self._readPrinted,
            "stateChanged(QProcess::ProcessState)": self._onStateChanged,
        }
        for name, slot in self._connections.items():
            self._process.connect(name, slot)
        self._living.add(self)
        self._process.start(_pythonSlicer(), ["-m", f"{__package__}.worker"])

    def send(self, line: bytes) -> None:
        if self._process.state() != qt.QProcess.NotRunning:
            self._process.write(qt.QByteArray(line))

    def stop(self) -> None:
        """End the process at once. No more messages come."""
        self._onMessage = None
        if self._process.state() == qt.QProcess.NotRunning:
            return
        self._process.closeWriteChannel()
        # PythonSlicer is a launcher, and killing it would leave the interpreter that it started running.
        if self.pid is not None:
            with suppress(OSError):
                os.kill(self.pid, signal.SIGTERM)

    @classmethod
    def waitForStopped(cls) -> None:
        """For when Slicer quits, and its event loop will not see the processes end."""
        for worker in [each for each in cls._living if each._onMessage is None]:
            if worker._process.state() != qt.QProcess.NotRunning:
                worker._process.waitForFinished(EXIT_WAIT_MS)

    def _readMessages(self) -> None:
        arrived = self._process.readAllStandardOutput().data()
        self._unread += arrived
        if b"\n" not in arrived:
            return
        *lines, self._unread = self._unread.split(b"\n")
        for line in lines:
            message = decode(bytes(line))
            if message and message[0] == "started":
                self.pid = message[1]
            elif message and self._onMessage:
                self._onMessage(self, *message)

    def _readPrinted(self) -> None:
        self._printed = (self._printed + self._process.readAllStandardError().data())[-KEPT_OUTPUT_BYTES:]

    def _onStateChanged(self, state: Any) -> None:
        if state == qt.QProcess.NotRunning:
            # Later, so that a process that fails to start is not reported before its constructor returns.
            qt.QTimer.singleShot(0, self._onEnded)

    def _onEnded(self) -> None:
        for name, slot in self._connections.items():
            self._process.disconnect(name, slot)
        self._living.discard(self)
        if self._onMessage:
            self._onMessage(self, "died", self._printed.decode(errors="replace") or self._process.errorString())


def _pythonSlicer() -> str:
    return shutil.which("PythonSlicer") or str(Path(slicer.app.slicerHome) / "bin" / "PythonSlicer")


def _environment() -> Any:
    environment = qt.QProcessEnvironment.systemEnvironment()
    paths = [str(PACKAGE_FOLDER), environment.value("PYTHONPATH")]
    environment.insert("PYTHONPATH", os.pathsep.join(filter(None, paths)))
    environment.insert("PYTHONUTF8", "1")
    for name in THREAD_VARIABLES:
        environment.insert(name, "1")
    return environment
