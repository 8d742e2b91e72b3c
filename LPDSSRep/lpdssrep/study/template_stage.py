"""The template of a study: the one that was given or corrected, or else one made from its own subjects."""

from __future__ import annotations

import hashlib
import logging
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..batch.run import Batches
from ..batch.task import Task, task_solid
from ..correspondence.cloud import cloud_of
from ..correspondence.degrees import is_reviewed
from ..correspondence.pose import find_pose
from ..correspondence.template import guide_of, identity_of, make_template
from ..errors import InputError
from ..files import write_text
from ..fitting.geometry.solid import Solid
from ..io.skeletons.saved_fit import NewerFitError, load, loads
from ..model.document import dumps
from ..model.fit import Fit
from ..stats.comparison import Progress
from ..version import __version__
from .drawing import drawn, every_subject_failed
from .entries import Entry
from .places import MEAN, TEMPLATE, WORK

# The mean of so many is within a sixth of a standard deviation of the cohort's, and more would only take time.
MOST_AVERAGED = 36
# Subjects whose shapes say which side a cohort is.
MOST_VOTERS = 9
MAKING = "Making the template"

log = logging.getLogger("lpdssrep")


def corrected_template(root: Path) -> Fit | None:
    """The template of an earlier result in this folder, if the user has since corrected or accepted it."""
    template = _saved(root / TEMPLATE)
    if template is None:
        return None
    if template.review == "rejected":
        raise InputError(
            f"{root / TEMPLATE}: This template was rejected. Correct or delete it, give another, or use --independent."
        )
    if is_reviewed(template):
        return template
    # The library's `choose` and `renumbered` leave no mark on a fit.
    made = _saved(root / WORK / MEAN / TEMPLATE)
    is_changed = made and made.source == template.source and identity_of(made) != identity_of(template)
    return replace(template, corrected=True) if is_changed else None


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
    """The cohort's mean, from the work folder if the same subjects and settings made it."""
    chosen = drawn(tasks, MOST_AVERAGED, root, batches, partial(progress, "Reading"))
    keys = [f"{key}-{task.mirror}" for key, task in chosen]
    fingerprint, path = hashlib.sha256(" ".join([side, *keys]).encode()).hexdigest(), root / WORK / MEAN / TEMPLATE
    if earlier := _saved(path):
        if earlier.source.get("fingerprint") == fingerprint:
            return earlier
        log.warning(
            f"The subjects or the settings have changed, so the template is made again, and all {len(tasks)} subjects "
            f"are fitted again. To fit only new subjects, keep the earlier one with --template {root / TEMPLATE}."
        )
    progress(MAKING, 0, len(chosen) + 1)
    opened = _opened([task for _, task in chosen], batches, lambda done: progress(MAKING, done, len(chosen) + 1))
    with _one_thread():
        template = make_template([solid for solid, _ in opened], [flag for _, flag in opened], tasks[0].settings, side)
    text = dumps(replace(template, source={**template.source, "fingerprint": fingerprint}), detail=True)
    write_text(path, text)
    progress(MAKING, len(chosen) + 1, len(chosen) + 1)
    return loads(text)


def is_other_side(tasks: Sequence[Task], template: Fit, root: Path, batches: Batches) -> bool:
    """Whether a cohort of one side is the template's mirror image. A round subject alone could be either."""
    voters = [task for _, task in drawn(tasks, MOST_VOTERS, root, batches, lambda done, total: None)]
    guide, opened = guide_of(template), _opened(voters, batches, lambda done: None)
    poses = [find_pose(guide.deformations.template, cloud_of(solid), None, guide.shared_pose) for solid, _ in opened]
    return 2 * sum(pose.mirrored for pose in poses) > len(poses)


def _opened(tasks: Sequence[Task], batches: Batches, report: Callable[[int], None]) -> list[tuple[Solid, bool | None]]:
    """Those that can be read, each with its `mirror`. The others fail later, with their own messages."""
    opened, problem = [], ""
    answers = batches.answers(partial(task_solid, task.portable(), __version__) for task in tasks)
    for done, (task, (solid, error)) in enumerate(zip(tasks, answers), 1):
        if error:
            problem = error
        else:
            opened.append((solid, task.mirror))
        report(done)
    if not opened:
        raise every_subject_failed(problem)
    return opened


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
