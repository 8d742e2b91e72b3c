"""What the commands show while they run. Results go to standard output, and everything else to standard error."""

from __future__ import annotations

import logging
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

DONE, SOME_FAILED, WRONG_CALL, INTERRUPTED = 0, 1, 2, 130
# Lines of one kind; the rest are in the tables.
MOST_LINES = 20
# In a log file, progress is this many lines.
PROGRESS_LINES = 20
# Apart from fitting, a stage of so few steps takes seconds, and would only clutter a log.
QUICK_STEPS = 1000
CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def tell(message: str) -> None:
    """Names come from files and tables, and must not steer the terminal."""
    print(CONTROL_CHARACTERS.sub(" ", message), file=sys.stderr, flush=True)


def tell_some(lines: Sequence[str], rest: str = "") -> None:
    for line in lines[:MOST_LINES]:
        tell(line)
    if len(lines) > MOST_LINES:
        tell(f"... and {len(lines) - MOST_LINES:,} more{rest}.")


@contextmanager
def showing_warnings() -> Iterator[None]:
    handler, log = _WarningHandler(logging.WARNING), logging.getLogger("lpdssrep")
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total): a bar on a terminal, and a few lines in a log."""
    try:
        from tqdm import tqdm
    except ImportError:
        tqdm = None  # type: ignore[assignment,misc]
    if tqdm is None or not sys.stderr.isatty():
        yield _progress_lines(description)
        return
    with tqdm(desc=description, unit="", dynamic_ncols=True, leave=False) as bar:

        def advance(done: int, total: int) -> None:
            if bar.total != total or done < bar.n:
                bar.reset(total)
            bar.update(done - bar.n)

        yield advance


@contextmanager
def stage_bars(*slow: str) -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each stage in turn. A log gets only fitting, long stages, and those that are named as `slow`."""
    bars: dict[str, Any] = {}
    with ExitStack() as stack:

        def advance(stage: str, done: int, total: int) -> None:
            if not (sys.stderr.isatty() or stage.startswith(("Fitting", *slow)) or total > QUICK_STEPS):
                return
            if stage not in bars:
                stack.close()
                bars[stage] = stack.enter_context(progress_bar(stage))
            bars[stage](done, total)

        yield advance


def _progress_lines(description: str) -> Callable[[int, int], None]:
    def advance(done: int, total: int) -> None:
        if done and total > 1 and done * PROGRESS_LINES // total != (done - 1) * PROGRESS_LINES // total:
            tell(f"{description}: {done}/{total}")

    return advance


class _WarningHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(f"warning: {record.getMessage()}")
