"""Guided fits: every subject from one template, whether it was fitted, corrected or accepted before or not."""

from __future__ import annotations

import logging
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..batch.run import Batches, saved_path
from ..batch.task import Outcome, Task
from ..correspondence.template import identity_of
from ..errors import InputError, LPDSSRepError
from ..model.fit import Fit
from ..model.settings import Settings
from ..stats.comparison import Progress
from ..surface.surface import Surface
from ..words import listing
from .drawing import every_subject_failed
from .entries import Entry, judged
from .guided_remarks import stand_in_warnings, template_notes, template_warnings
from .options import StudyOptions
from .places import CORRECTED, GUIDED, WORK
from .template_stage import is_other_side, own_template

READING_SETTINGS = ("smoothing", "coordinate_system", "label_table")
# A file that gives this nearly the volume of a saved fit is still the object that was fitted.
SAME_VOLUME = 1e-4

log = logging.getLogger("lpdssrep")


@dataclass(frozen=True, eq=False)
class Guidance:
    entries: list[Entry]
    template: Fit | None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def can_be_guided(entries: Sequence[Entry], template: Fit | None) -> bool:
    """Fits that were all made on their own, or without the objects at hand, are taken as they are."""
    used = [entry for entry in entries if not entry.left_out]
    if any(entry.srep for entry in used):
        return False
    if template is not None:
        return True
    given = {entry.fit.template for entry in used if entry.fit and entry.was_given_fitted}
    alike = len(given) == 1 and all(entry.was_given_fitted for entry in used)
    return not alike and all(_task(entry, Settings()) for entry in used)


def guided(
    entries: Sequence[Entry],
    template: Fit | None,
    options: StudyOptions,
    root: Path,
    batches: Batches,
    progress: Progress,
) -> Guidance:
    used = {i: entry for i, entry in enumerate(entries) if not entry.left_out}
    sides = {entry.member.side for entry in used.values()} - {""}
    side = str(template.source.get("side") or "") if template else "right" if len(sides) > 1 else "".join(sides)
    tasks = {i: task for i, entry in used.items() if (task := _task(entry, options.settings))}
    if template:
        tasks = {i: task for i, task in tasks.items() if not _stands(used[i], identity_of(template))}
    elif not tasks:
        raise _without_objects(entries)
    mirror = _mirror_flags(used, tasks, template, side, options.mirror, root, batches)
    tasks = {i: replace(task, mirror=mirror[i]) for i, task in tasks.items()}
    template = template or own_template(list(tasks.values()), side, root, batches, progress)
    identity = identity_of(template)
    tasks = {i: replace(task, template=template) for i, task in tasks.items() if not _stands(used[i], identity)}
    outcomes = batches.fit(tasks.values(), root / WORK / GUIDED, lambda *at: progress("Fitting", *at)) if tasks else []
    if 0 < (reused := sum(outcome.reused for outcome in outcomes)) < len(outcomes):
        log.warning(
            f"The template is unchanged, so only {len(outcomes) - reused} of {len(outcomes)} subjects were fitted."
        )
    result = list(entries)
    for i, outcome in zip(tasks, outcomes):
        result[i] = _with_outcome(entries[i], outcome, root)
    replaced = [entries[i] for i in tasks if entries[i].fit and result[i].fit is not entries[i].fit]
    fits = [entry.fit for entry in result if entry.fit and not entry.left_out]
    return Guidance(
        [judged(entry) for entry in result],
        template,
        (*template_notes(template, replaced, fits),),
        (*template_warnings(template, fits), *stand_in_warnings(used, tasks)),
    )


def _without_objects(entries: Sequence[Entry]) -> LPDSSRepError:
    """Why there is nothing to make a template from."""
    if not (fits := {entry.member.id: entry.fit for entry in entries if entry.fit and not entry.left_out}):
        return every_subject_failed(" ".join(entries[0].reasons))
    gone = next((f", such as {fit.source['path']}" for fit in fits.values() if fit.source.get("path")), "")
    return InputError(
        f"The saved fits of {listing(fits)} hold only skeletons, and a template is made from their segmentations, "
        f"which can't be found{gone}. List the segmentations instead of the fits, or put them back. If a template "
        "guided these fits, give that one."
    )


def _mirror_flags(
    used: Mapping[int, Entry],
    tasks: Mapping[int, Task],
    template: Fit | None,
    side: str,
    mirror: str,
    root: Path,
    batches: Batches,
) -> dict[int, bool | None]:
    """Whether each task is of the other side than the template, whose own is `side` if known. None: by its shape."""
    sides = {entry.member.side for entry in used.values()}
    hands = {entry.fit.skeleton.mirrored for entry in used.values() if entry.fit and entry.was_given_fitted}
    if side and "" not in sides:
        return {i: used[i].member.side != side for i in tasks}
    if mirror == "auto" or (sides == {""} and len(hands) > 1):
        return {i: used[i].member.side != side if side and used[i].member.side else None for i in tasks}
    flags: dict[int, bool | None] = {}
    for each in sides:
        alike = {i: task for i, task in tasks.items() if used[i].member.side == each}
        flags.update(
            dict.fromkeys(alike, bool(template and alike and is_other_side([*alike.values()], template, root, batches)))
        )
    return flags


def _stands(entry: Entry, identity: str) -> bool:
    """The only correction of a guided fit is its numbering, which leaves it fitted like the rest."""
    return bool(entry.fit and entry.fit.template == identity and (entry.was_given_fitted or entry.fit.corrected))


def _task(entry: Entry, settings: Settings) -> Task | None:
    """How to get at the object itself; None if only a skeleton is left of it."""
    if not entry.was_given_fitted:
        return entry.task(settings)
    fit = entry.fit
    assert fit is not None
    # The file must be read as it was read then.
    own = replace(settings, **{name: getattr(fit.settings, name) for name in READING_SETTINGS})
    if isinstance(path := fit.source.get("path"), str) and os.path.isfile(path):  # noqa: PTH113 - it never raises
        return Task(entry.member.id, path, fit.source.get("label"), fit.source.get("segment"), own)
    if fit.stages is not None:
        return Task(
            entry.member.id,
            Surface(fit.stages.points, fit.stages.triangles, fit.notes, (), fit.voxel_size),
            settings=own,
        )
    return None


def _with_outcome(entry: Entry, outcome: Outcome, root: Path) -> Entry:
    earlier, fit = entry.fit, outcome.fit
    if earlier and entry.was_given_fitted and fit:
        if "path" not in fit.source:
            fit = replace(fit, volume=earlier.volume, source=earlier.source)
        elif not math.isclose(fit.volume, earlier.volume, rel_tol=SAME_VOLUME):
            return entry.remarked("It could not be fitted from the template, because its file has changed since.")
    if earlier and earlier.corrected and not entry.was_given_fitted:
        # Only an independent fit may lie under the subject's own name, where an independent study finds it.
        earlier.save(saved_path(root / CORRECTED, "-".join(filter(None, [entry.member.id, earlier.template]))))
    if fit is None:
        return replace(entry, fit=None).dropped("failed", outcome.error)
    # Acceptance vouches for the segmentation. It can't vouch for a failed fit that the reviewer never saw.
    if earlier and (fit.verdict.level != "failed" or earlier.template == fit.template):
        fit = replace(fit, review=earlier.review)
    return replace(entry, fit=fit)
