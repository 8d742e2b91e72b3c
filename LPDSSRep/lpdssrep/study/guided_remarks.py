"""What a study tells of its guided fits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from ..batch.task import Task
from ..correspondence.guided import POSE_AMBIGUOUS, POSE_BY_SCANNER
from ..model.fit import Fit
from ..words import counted, listing
from .entries import Entry
from .places import CORRECTED
from .quality import MANY


def template_notes(template: Fit, replaced: Sequence[Entry], fits: Sequence[Fit]) -> Iterator[str]:
    if template.corrected:
        yield "The template was corrected by hand, and all subjects follow that."
    if given := sum(entry.was_given_fitted for entry in replaced):
        yield (
            f"{counted(given, 'given fit')} did not come from the template, so their objects were fitted again from it."
        )
    if corrected := [entry.member.id for entry in replaced if entry.fit and entry.fit.corrected]:
        yield (
            f"The corrections of {listing(corrected)} were set aside, so that all subjects are fitted alike. Correct "
            f"the template instead. An independent study uses them again; they are kept in the folder {CORRECTED}."
        )
    if by_scanner := sum(POSE_BY_SCANNER in fit.notes for fit in fits):
        yield (
            f"The shape of {counted(by_scanner, 'subject')} left a choice of pose, which that in the scanner decided."
        )


def template_warnings(template: Fit, fits: Sequence[Fit]) -> Iterator[str]:
    if template.verdict.reasons and not template.review:
        yield (
            f"The template is in doubt: {' '.join(template.verdict.reasons)} "
            "All subjects follow it alike, so the tests hold, but its thickness, width and length may not be the "
            "structure's own."
        )
    if (ambiguous := sum(POSE_AMBIGUOUS in fit.warnings for fit in fits)) > MANY * len(fits):
        yield (
            "The shapes are nearly symmetric and share no pose, so small details decided which way round "
            f"{ambiguous} of {len(fits)} subjects lie. The tests stay valid, but the place of a finding is uncertain. "
            "Align the inputs roughly, if you can."
        )


def stand_in_warnings(used: Mapping[int, Entry], tasks: Mapping[int, Task]) -> Iterator[str]:
    names = [task.name for i, task in tasks.items() if used[i].was_given_fitted and task.path is None]
    if 0 < len(names) < len(used):
        yield (
            f"The segmentations of {listing(names)} were not at hand, so the coarser surfaces in their saved fits "
            "stood in. If that goes with the groups, it can pass for a small difference. List the segmentations."
        )


def mixture_warnings(entries: Sequence[Entry]) -> Iterator[str]:
    fits = {entry.member.id: entry.fit for entry in entries if entry.fit and not entry.left_out}
    counts = Counter(fit.template for fit in fits.values())
    if len(counts) > 1:
        usual = counts.most_common(1)[0][0]
        kinds = "guided and independent fits" if "" in counts else "fits from different templates"
        odd = listing(name for name, fit in fits.items() if fit.template != usual)
        yield (
            f"The study mixes {kinds}, and could not fit them all again: {odd} "
            "differ from the rest. Their places do not correspond, which can pass for a difference in shape. "
            "List the segmentations instead of the fits."
        )
