"""Background jobs as the user sees them: one progress bar, Cancel, and the list of what failed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from slicer.i18n import tr as _

from lpdssrep import LPDSSRepError

from ..jobs.runner import Job, JobRunner


@dataclass(frozen=True, eq=False)
class Step:
    """As `Job`. What `finish` returns, given the worker's result, goes into the report."""

    name: str
    function: Callable[..., Any]
    arguments: Callable[[], dict[str, Any]]
    finish: Callable[[Any], Any] = lambda result: result


@dataclass
class Report:
    count: int
    results: list[Any] = field(default_factory=list)
    # (name, message)
    failures: list[tuple[str, str]] = field(default_factory=list)
    cancelled: bool = False

    @property
    def done(self) -> int:
        return len(self.results) + len(self.failures)


class Work:
    def __init__(self, ui: Any, act: Callable[[Callable[[], None]], None]) -> None:
        self.runner = JobRunner()
        self._ui, self._act = ui, act
        self._report: Report | None = None
        self._fractions: dict[Step, float] = {}
        self._onEnd: Callable[[Report], None] = lambda report: None
        ui.progressWidget.visible = False

    @property
    def busy(self) -> bool:
        return self._report is not None

    def start(self, steps: Sequence[Step], onEnd: Callable[[Report], None]) -> None:
        """`onEnd` is called once: when every step has ended, or on Cancel."""
        self._report, self._fractions, self._onEnd = Report(len(steps)), {}, onEnd
        self._ui.progressWidget.visible = True
        self._ui.progressBar.value, self._ui.progressBar.format = 0, _("Starting")
        callbacks = (self._onResult, self._onError, self._onProgress)
        self.runner.submit(
            *(Job(step.function, step.arguments, *(partial(each, step) for each in callbacks)) for step in steps)
        )

    def cancel(self) -> None:
        if self._report is not None:
            self._report.cancelled = True
            self._close(self._report)

    def abandon(self) -> None:
        """Stop without a word, as when the scene closes."""
        self.runner.cancel()
        self._report = None
        self._ui.progressWidget.visible = False

    def _onProgress(self, step: Step, fraction: float, words: str) -> None:
        if self._report is not None:
            self._fractions[step], count = fraction, self._report.count
            self._ui.progressBar.value = round(100 * sum(self._fractions.values()) / count)
            counted = _("{done} of {count} done").format(done=self._report.done, count=count)
            self._ui.progressBar.format = words if count == 1 else counted

    def _onResult(self, step: Step, result: Any) -> None:
        def finish(report: Report) -> None:
            try:
                report.results.append(step.finish(result))
            except LPDSSRepError as error:
                report.failures.append((step.name, str(error)))
            except Exception as error:
                report.failures.append((step.name, str(error)))
                raise

        self._act(partial(self._end, step, finish))

    def _onError(self, step: Step, message: str) -> None:
        self._act(partial(self._end, step, lambda report: report.failures.append((step.name, message))))

    def _end(self, step: Step, record: Callable[[Report], None]) -> None:
        report = self._report
        if report is None:
            return
        try:
            record(report)
        finally:
            self._onProgress(step, 1.0, "")
            if report.done == report.count:
                self._close(report)

    def _close(self, report: Report) -> None:
        self.abandon()
        # The worker may have been cancelled or have crashed. It is needed only while the panel is open.
        if self._ui.fitButton.visible:
            self.runner.warmUp()
        else:
            self.runner.close()
        self._onEnd(report)
