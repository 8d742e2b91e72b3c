"""Drawing a few subjects by the objects alone, whatever their groups, names, order and file formats."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from ..batch.reuse import fingerprint_of
from ..batch.run import Batches
from ..batch.task import Task, task_bulk
from ..errors import FitError, InputError
from ..files import write_text
from ..version import __version__
from .places import BULKS, MEAN, WORK

# Those are drawn whose bulk is nearest to a rung of a ladder, so they are of all sizes. Unlike a digest, the distance
# ignores a file's rounding, and unlike a rank, it ignores who else is there. This is the rungs' log ratio.
RUNG = 0.05


def drawn(
    tasks: Sequence[Task], count: int, root: Path, batches: Batches, report: Callable[[int, int], None]
) -> list[tuple[str, Task]]:
    """Up to `count` of those that can be read, each with its fingerprint, the smallest first."""
    known, problem = [], ""
    for task in tasks:
        try:
            known.append((fingerprint_of(task), task))
        except InputError as error:
            problem = str(error)
    path = root / WORK / MEAN / BULKS
    bulks = _saved_bulks(path)
    new = {key: task for key, task in known if key not in bulks}
    answers = batches.answers(partial(task_bulk, task.portable(), __version__) for task in new.values())
    for done, (key, (bulk, failure)) in enumerate(zip(new, answers), 1):
        if failure:
            problem = failure
        else:
            bulks[key] = bulk
        report(done, len(new))
    if not (readable := [(key, task) for key, task in known if key in bulks]):
        raise every_subject_failed(problem)
    if new:
        write_text(path, json.dumps(bulks))
    # Only copies of one object tie.
    readable.sort(key=lambda pair: (bulks[pair[0]], str(pair[1].mirror), pair[0]))
    nearest = sorted(range(len(readable)), key=lambda i: abs(math.remainder(math.log(bulks[readable[i][0]]), RUNG)))
    return [readable[i] for i in sorted(nearest[:count])]


def every_subject_failed(problem: str) -> FitError:
    return FitError(f"Every subject failed, so there is no study. For one: {problem}")


def _saved_bulks(path: Path) -> dict[str, float]:
    """By fingerprint, so that a second run opens only new subjects."""
    with suppress(OSError, ValueError, TypeError, AttributeError):
        return {key: bulk for key, bulk in json.loads(path.read_bytes()).items() if 0 < bulk < math.inf}
    return {}
