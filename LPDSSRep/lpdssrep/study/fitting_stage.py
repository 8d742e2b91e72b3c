"""Independent fits: a sweep for each subject, then a refit at the cohort's degrees. Both resume."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..batch.run import Outcome, Task
from ..correspondence.degrees import Choice, choice_of, is_reviewed, nearest_choice, open_choices, shared_choice
from ..model.settings import Settings
from .entries import Entry, judged
from .options import StudyOptions
from .places import REFIT, SWEEP

# Fits tasks in the folder of that name.
Fitter = Callable[[list[Task], str], list[Outcome]]


def fitted(entries: Sequence[Entry], options: StudyOptions, fitter: Fitter) -> tuple[list[Entry], Choice | None]:
    """Every entry with a fit or the reason for having none, and the cohort's degrees if it shares them."""
    settings, result = options.settings, list(entries)
    unfitted = {i for i, entry in enumerate(result) if entry.needs_fitting}

    def fit_all(wanted: dict[int, Settings], stage: str) -> list[tuple[int, Outcome]]:
        tasks = [result[i].task(chosen) for i, chosen in wanted.items()]
        return list(zip(wanted, fitter(tasks, stage))) if tasks else []

    if settings.degrees is not None:
        for i, outcome in fit_all(dict.fromkeys(sorted(unfitted), settings), REFIT):
            result[i] = replace(result[i], fit=outcome.fit)
    # With given degrees, only subjects that can't have them are swept.
    swept = {i: replace(settings, degrees=None) for i in sorted(unfitted) if result[i].needs_fitting}
    for i, outcome in fit_all(swept, SWEEP):
        result[i] = replace(result[i], fit=outcome.fit) if outcome.fit else result[i].dropped("failed", outcome.error)

    fits = {i: entry.fit for i, entry in enumerate(result) if entry.fit and not entry.left_out}
    if not fits or not (options.shared_degrees or settings.degrees):
        return [judged(entry) for entry in result], None
    cohort = {i: open_choices(fit, settings.score, can_refit=i in swept) for i, fit in fits.items()}
    shared = shared_choice(list(cohort.values()))
    shared = (settings.degrees or shared[0], shared[1])
    refits = {}
    for i, fit in fits.items():
        choice = nearest_choice(cohort[i], shared)
        if i not in swept:
            result[i] = replace(result[i], fit=fit if choice == choice_of(fit) else fit.choose(*choice))
        elif choice != choice_of(fit):
            refits[i] = replace(settings, degrees=choice[0], slicing=choice[1])
    for i, outcome in fit_all(refits, REFIT):
        if outcome.fit:
            result[i] = replace(result[i], fit=replace(outcome.fit, candidates=fits[i].candidates))
        else:
            result[i] = result[i].remarked(f"Fitting it again failed: {outcome.error}")
    return [judged(_with_exception(entry, shared, i in unfitted)) for i, entry in enumerate(result)], shared


def _with_exception(entry: Entry, shared: Choice, fitted_here: bool) -> Entry:
    fit = entry.fit
    if fit is None or entry.left_out or choice_of(fit) == shared:
        return entry
    if is_reviewed(fit):
        why = "it was corrected or accepted as it is"
    elif fitted_here or any(candidate.skeleton for candidate in fit.candidates):
        why = "those give it no valid skeleton"
    else:
        why = "it was saved so"
    own = f"degrees {fit.degrees}" + (f" and {fit.slicing} sections" if fit.slicing != shared[1] else "")
    return entry.remarked(f"It has {own}, not the cohort's {shared[0]}, because {why}.")
