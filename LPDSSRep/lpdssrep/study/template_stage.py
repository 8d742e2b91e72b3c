"""The template of a study: the one that was given or corrected, or else one made from its own subjects."""

from __future__ import annotations

import hashlib
import logging
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..batch.reuse import fingerprint_of
from ..batch.run import Batches
from ..batch.task import Task, task_solid
from ..correspondence.degrees import is_reviewed
from ..correspondence.template import identity_of, make_template
from ..errors import FitError, InputError
from ..files import write_text
from ..io.skeletons.saved_fit import NewerFitError, load, loads
from ..model.document import dumps
from ..model.fit import Fit
from ..stats.comparison import Progress
from ..version import __version__
from .entries import Entry
from .places import MEAN, TEMPLATE, WORK

# The mean of so many is within a sixth of a standard deviation of the cohort's, and more would only take time.
MOST_AVERAGED = 36
MAKING = "Making the template"

log = logging.getLogger("lpdssrep")


def corrected_template(root: Path) -> Fit | None:
    """The template of an earlier result in this folder, if the user has since corrected or accepted it."""
    template = _saved(root / TEMPLATE)
    return template if template and is_reviewed(template) and template.review != "rejected" else None


def template_of_saved_fits(entries: Sequence[Entry], root: Path) -> Fit | None:
    """The template that most of the given fits record, if it lies in their result folder or in this one."""
    guided = [entry for entry in entries if entry.was_given_fitted and entry.fit and entry.fit.template]
    for identity, _ in Counter(entry.fit.template for entry in guided if entry.fit).most_common(1):
        folders = (entry.member.path.parent.parent for entry in guided if entry.member.path)
        for folder in dict.fromkeys([root, *folders]):
            if (template := _saved(folder / TEMPLATE)) and identity_of(template) == identity:
                return template
    return None


def own_template(tasks: Sequence[Task], side: str, root: Path, batches: Batches, progress: Progress) -> Fit:
    """Subjects are drawn by the digest of their content, so neither their groups nor their order play a part."""
    drawn = {}
    for task in tasks:
        with suppress(InputError):
            drawn[f"{fingerprint_of(task)}-{task.mirror}"] = task
    keys = sorted(drawn)[:MOST_AVERAGED]
    fingerprint, path = hashlib.sha256(" ".join([side, *keys]).encode()).hexdigest(), root / WORK / MEAN / TEMPLATE
    if earlier := _saved(path):
        if earlier.source.get("fingerprint") == fingerprint:
            return earlier
        log.warning(
            f"The subjects or the settings have changed, so the template is made again, and all {len(tasks)} subjects "
            f"are fitted again. To fit only new subjects, keep the earlier one with --template {root / TEMPLATE}."
        )
    progress(MAKING, 0, len(keys) + 1)
    solids, mirror, problem = [], [], "None of the files can be opened."
    for done, (solid, error) in enumerate(
        batches.answers([partial(task_solid, drawn[key].portable(), __version__) for key in keys])
    ):
        if error:
            problem = error
        else:
            solids.append(solid)
            mirror.append(drawn[keys[done]].mirror)
        progress(MAKING, done + 1, len(keys) + 1)
    if not solids:
        raise FitError(f"Every subject failed, so there is no template and no study. For one: {problem}")
    with _one_thread():
        template = make_template(solids, mirror, tasks[0].settings, side)
    text = dumps(replace(template, source={**template.source, "fingerprint": fingerprint}), detail=True)
    write_text(path, text)
    progress(MAKING, len(keys) + 1, len(keys) + 1)
    return loads(text)


def _saved(path: Path) -> Fit | None:
    try:
        return load(path)
    except NewerFitError:
        raise
    except InputError:
        return None


def _one_thread() -> ExitStack:
    """Sums are then rounded alike on a machine of any size, as in the workers."""
    stack = ExitStack()
    with suppress(ImportError):
        from threadpoolctl import threadpool_limits

        stack.enter_context(threadpool_limits(1))
    return stack
