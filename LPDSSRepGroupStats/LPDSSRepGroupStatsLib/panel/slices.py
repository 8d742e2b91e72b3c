"""Work that must be done in Slicer itself, a little at a time, so that Slicer goes on answering."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from typing import Any

import qt

SLICE_SECONDS = 0.04


class Slices:
    """Runs through an iterator, through `guard`, which deals with errors. An error ends the run."""

    def __init__(self, guard: Callable[[Callable[[], None]], None]) -> None:
        self._steps: Iterator[Any] | None = None
        self._timer = qt.QTimer()
        self._timer.setSingleShot(True)
        self._timer.connect("timeout()", lambda: guard(self._work))

    @property
    def busy(self) -> bool:
        return self._steps is not None

    def start(self, steps: Iterator[Any]) -> None:
        self._steps = steps
        self._timer.start(0)

    def stop(self) -> None:
        self._steps = None
        self._timer.stop()

    def _work(self) -> None:
        steps, deadline = self._steps, time.monotonic() + SLICE_SECONDS
        try:
            for _ in steps or ():
                if time.monotonic() > deadline and self._steps is steps:
                    self._timer.start(0)
                    return
        finally:
            if self._steps is steps and not self._timer.active:
                self._steps = None
