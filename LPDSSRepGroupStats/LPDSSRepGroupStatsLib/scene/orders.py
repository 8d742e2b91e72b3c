"""One study from start to finish: what is taken from the scene before the work."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lpdssrep import Fit, InputError, Member, StudyOptions, __version__
from lpdssrep.words import listing
from LPDSSRepLib.scene.sources import snapshotOf

from .cohort import Cohort, Row
from .survey import State, survey


class StudyOrder:
    """Run through `gather`; then `members`, `options` and `earlierFits` are the arguments of `jobs.tasks.study`."""

    def __init__(self, scene: Any, cohort: Cohort, options: StudyOptions) -> None:
        self._scene, self.cohort = scene, cohort
        self.options = replace(
            options,
            between=cohort.chosenGroups,
            covariates=cohort.adjusted,
            categorical=tuple(name for name in cohort.categorical if name in cohort.adjusted),
        )
        self.states: list[State] = []
        self.members: list[Member] = []
        self.earlierFits: dict[str, Fit] = {}

    def gather(self) -> Iterator[None]:
        """Copy one subject at each step. Raises `InputError` at the end if any can't take part."""
        problems = {}
        for row, taking, state in zip(self.cohort.rows, self.cohort.taking, survey(self._scene, self.cohort)):
            self.states.append(state)
            if taking and state.problem:
                problems[row.name] = state.problem
            elif not problems:
                source = self._source(row, state) if taking else ""
                self.members.append(
                    Member(
                        row.name,
                        source,
                        row.group or "none",
                        side=row.side,
                        label=state.label,
                        segment=state.segment,
                        covariates=row.covariates,
                        include=row.include,
                        flips=row.flips,
                    )
                )
            yield
        if problems:
            name, problem = next(iter(problems.items()))
            raise InputError(
                f"These can't take part: {listing(problems)}. Mend them or leave them out. {name}: {problem}"
            )

    def _source(self, row: Row, state: State) -> Any:
        if state.fit is not None:
            return replace(state.fit, stages=None)
        if state.subject is None:
            return row.path
        fit = state.earlierFit
        # A fit with a fingerprint came out of a study, which may have numbered or mirrored it for another cohort.
        if fit and "fingerprint" not in fit.source and not fit.skeleton.mirrored and self._madeAlike(fit):
            candidates = tuple(replace(each, skeleton=None) for each in fit.candidates)
            self.earlierFits[row.name] = replace(fit, stages=None, candidates=candidates)
        return snapshotOf(state.subject).source(self.options.settings.smoothing)

    def _madeAlike(self, fit: Fit) -> bool:
        return fit.settings == self.options.settings and fit.software_version == __version__
