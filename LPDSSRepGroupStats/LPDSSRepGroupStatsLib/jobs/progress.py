"""A study's stages as one progress bar, with the time left."""

from __future__ import annotations

import re
import time
from collections.abc import Callable

# Where each stage starts and ends on the bar. Other stages leave the bar where it is.
SPANS = {
    "Preparing": (0.0, 0.03),
    "Reading": (0.03, 0.04),
    "Making the template": (0.04, 0.15),
    "Fitting": (0.15, 0.65),
    "Fitting at the cohort's degrees": (0.65, 0.88),
    "Permuting": (0.88, 0.9),
    "Searching": (0.9, 0.92),
    "Classifying": (0.92, 0.99),
}
# A subject that is done sooner than this after the stage's start, or after another such, was fitted by an earlier run.
REUSED_SECONDS = 0.1
# As a study of several structures names its stages, such as "Fitting (Left-Caudate, 2 of 14)".
OF_SEVERAL = re.compile(r"(.*?) \(.*, (\d+) of (\d+)\)")


class StageProgress:
    """Takes (stage, done, total), and gives `report` the fraction of the whole and a few words."""

    def __init__(self, report: Callable[[float, str], None], clock: Callable[[], float] = time.monotonic) -> None:
        self._report, self._clock = report, clock
        self._stage, self._fraction = "", 0.0
        self._since, self._doneThen = 0.0, 0

    def __call__(self, stage: str, done: int, total: int) -> None:
        now = self._clock()
        if stage != self._stage or (done == self._doneThen + 1 and now - self._since < REUSED_SECONDS):
            self._stage, self._since, self._doneThen = stage, now, done
        name, number, count = match.groups() if (match := OF_SEVERAL.fullmatch(stage)) else (stage, 1, 1)
        start, end = ((int(number) - 1 + share) / int(count) for share in SPANS.get(name, (0.0, 0.0)))
        self._fraction = max(self._fraction, start + (end - start) * done / max(total, 1))
        words = f"{stage}: {done} of {total}" if total > 1 else stage
        if self._doneThen < done < total:
            seconds = (now - self._since) / (done - self._doneThen) * (total - done)
            words += f", about {_duration(seconds)} left"
        self._report(self._fraction, words)


def _duration(seconds: float) -> str:
    if seconds < 55:
        return f"{5 * int(seconds / 5 + 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
