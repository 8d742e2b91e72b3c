from dataclasses import replace

import numpy as np
import pytest

import lpdssrep
from cohorts import GOOD, two_groups
from lpdssrep.batch.run import Outcome
from lpdssrep.correspondence.degrees import nearest_choice, shared_choice
from lpdssrep.model.record import Candidate
from lpdssrep.model.settings import Settings
from lpdssrep.study.entries import Entry
from lpdssrep.study.fitting_stage import fitted

LOW, MIDDLE, HIGH = (((d, d), "normal") for d in (2, 3, 5))


def test_the_cohorts_pair_is_the_best_on_average_but_higher_degrees_must_earn_their_place():
    assert shared_choice([{LOW: 0.6, MIDDLE: 0.8}, {LOW: 0.75, MIDDLE: 0.7}]) == MIDDLE
    assert shared_choice([{LOW: 0.64, MIDDLE: 0.73, HIGH: 0.76}] * 2) == MIDDLE


def test_the_cohorts_pair_must_be_valid_for_nearly_all():
    everyone, most = {LOW: 0.6, HIGH: 0.9}, {LOW: 0.6}
    assert shared_choice([everyone] * 98 + [most] * 2) == HIGH
    assert shared_choice([everyone] * 90 + [most] * 10) == LOW
    assert nearest_choice({LOW: 0.9, MIDDLE: 0.6}, HIGH) == MIDDLE


def swept(fit, invalid=(), keep_skeletons=False):
    """The fit as if (2, 2) had won its sweep, though higher degrees are better for the cohort."""
    candidates = tuple(
        Candidate(
            (d, d),
            goodness=replace(GOOD, strict_tidiness=0.5 + 0.1 * d),
            problem="Sections cross." * (d in invalid),
            skeleton=fit.skeleton if keep_skeletons else None,
        )
        for d in (2, 3, 5)
    )
    return replace(fit, candidates=candidates)


@pytest.mark.parametrize("given", [None, (5, 5)])
def test_subjects_are_refitted_at_the_pair_and_exceptions_are_listed(given):
    fit, calls = two_groups((1, 0))[0][0], []

    def fitter(tasks, stage):
        calls.append((stage, len(tasks)))
        return [outcome(task.name, task.settings.degrees) for task in tasks]

    def outcome(name, degrees):
        if name == "1" or (name, degrees) == ("0", (5, 5)):
            return Outcome(name, None, "No fit.")
        return Outcome(name, replace(fit, degrees=degrees) if degrees else swept(fit, (5,) if name == "0" else ()))

    entries = [Entry(lpdssrep.Member(str(i), f"{i}.vtk", "A")) for i in range(30)]
    entries, shared = fitted(entries, lpdssrep.StudyOptions(settings=Settings(degrees=given)), fitter)
    assert shared == HIGH
    assert calls == ([("refit", 30), ("sweep", 2), ("refit", 1)] if given else [("sweep", 30), ("refit", 29)])
    assert [entry.fit and entry.fit.degrees for entry in entries] == [(3, 3), None] + [(5, 5)] * 28
    assert "not the cohort's (5, 5), because those give it no valid skeleton" in entries[0].reasons[0]
    assert (entries[1].left_out, entries[1].reasons) == ("failed", ("No fit.",))


def test_fits_that_hold_their_candidates_change_unless_they_were_corrected():
    fits, groups = two_groups()
    fits = [replace(swept(fit, keep_skeletons=True), corrected=i == 0) for i, fit in enumerate(fits)]
    result = lpdssrep.compare(fits, groups, permutations=19, classify=False)
    assert [subject.degrees for subject in result.subjects] == [(2, 2)] + [(5, 5)] * 23
    assert "corrected" in result.subjects[0].reasons[0]
    own = lpdssrep.compare(fits, groups, permutations=19, classify=False, shared_degrees=False)
    assert (own.degrees, {subject.degrees for subject in own.subjects}) == (None, {(2, 2)})


def test_saved_fits_of_differing_degrees_are_used_with_a_warning():
    fits, groups = two_groups()
    fits = [replace(swept(fit), degrees=(d, d)) for fit, d in zip(fits, np.resize([2, 2, 3], 24).tolist())]
    result = lpdssrep.compare(fits, groups, permutations=19, classify=False)
    assert len(result.included) == 24
    assert any("only 16 of 24 have (2, 2)" in warning for warning in result.warnings)
