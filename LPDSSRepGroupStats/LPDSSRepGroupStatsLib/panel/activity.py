"""The one long task that the panel may have under way, with its progress bar and Cancel."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from slicer.i18n import tr as _

from lpdssrep import LPDSSRepError
from LPDSSRepLib.jobs.runner import Job, JobRunner

from .slices import Slices

Act = Callable[[Callable[[], None]], None]


class Activity:
    """`guard` turns errors into messages; `act` does that too, and then refreshes the panel."""

    def __init__(self, ui: Any, guard: Act, act: Act) -> None:
        # The study starts a process for each core by itself.
        self.runner, self._slices = JobRunner(1), Slices(guard)
        self._ui, self._act = ui, act

    @property
    def busy(self) -> bool:
        return self._slices.busy or self.runner.busy

    def prepare(self, steps: Iterator[Any], count: int, then: Callable[[], None]) -> None:
        """Run through `count` steps in Slicer itself, while the worker starts."""

        def counted() -> Iterator[None]:
            for done, _step in enumerate(steps, 1):
                self._show(0.0, _("Copying: {done} of {count}").format(done=done, count=count))
                yield
            then()

        self._show(0.0, _("Starting"))
        self.runner.warmUp()
        self._slices.start(counted())

    def submit(self, function: Callable[..., Any], arguments: dict[str, Any], onResult: Callable[[Any], None]) -> None:
        def onError(message: str) -> None:
            raise LPDSSRepError(message)

        def ending(callback: Callable[[Any], None]) -> Callable[[Any], None]:
            return lambda outcome: self._act(lambda: callback(outcome))

        self._show(0.0, _("Starting"))
        self.runner.submit(Job(function, lambda: arguments, ending(onResult), ending(onError), self._show))

    def cancel(self) -> None:
        """Stop whatever is under way, and end the worker, which may hold a whole cohort in its memory."""
        self._slices.stop()
        self.runner.close()

    def _show(self, fraction: float, words: str) -> None:
        self._ui.progressBar.value, self._ui.progressBar.format = round(100 * fraction), words
