"""One study from start to finish: what is taken from the scene before the work."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from lpdssrep import Fit, InputError, Member, StudyOptions, __version__
from lpdssrep.words import listing
from LPDSSRepLib.scene.labelNames import useLabelTable
from LPDSSRepLib.scene.nodes import isA
from LPDSSRepLib.scene.sources import snapshotOf
from LPDSSRepLib.scene.store import isFitNode

from ..jobs.named import named
from .cohort import Cohort, Row
from .design import designed, memberOf
from .survey import State, survey


class StudyOrder:
    """Run through `gather`; then its attributes are the arguments of `jobs.tasks.study`."""

    def __init__(
        self, scene: Any, cohort: Cohort, options: StudyOptions, template: Fit | None = None, *, mustGuide: bool = False
    ) -> None:
        self._scene, self.cohort, self.template = scene, cohort, template
        rows = [row for row, taking in zip(cohort.rows, cohort.taking) if taking]
        # A cohort of nothing but fits is taken as it is, unless a template is to guide it.
        self._takesFits = template is None and not mustGuide and all(isFitNode(row.node) for row in rows)
        self._isGuided = template is not None or options.guided
        self.options = designed(options, cohort)
        self.states: list[State] = []
        self.members: list[Member] = []
        self.earlierFits: dict[str, Fit] = {}

    def gather(self) -> Iterator[None]:
        """Copy one subject at each step. Raises `InputError` at the end if any can't take part."""
        problems = {}
        self._nameLabels()
        for row, taking, state in zip(self.cohort.rows, self.cohort.taking, survey(self._scene, self.cohort)):
            self.states.append(state)
            if taking and state.problem:
                problems[row.name] = state.problem
            elif not problems:
                source = self._source(row, state) if taking else ""
                self.members.append(memberOf(row, source, label=state.label, segment=state.segment))
            yield
        if problems:
            name, problem = next(iter(problems.items()))
            raise InputError(
                f"These can't take part: {listing(problems)}. Mend them or leave them out. {name}: {problem}"
            )

    def _nameLabels(self) -> None:
        """The study's table names the labels of its nodes too."""
        if table := self.options.settings.label_table:
            for row in self.cohort.rows:
                if isA(row.node, "vtkMRMLVolumeNode"):
                    useLabelTable(row.node, table)

    def _source(self, row: Row, state: State) -> Any:
        if state.fit is not None and not self._needsObject(state.fit, state):
            return state.fit if self._isGuided else replace(state.fit, stages=None)
        if state.subject is None:
            return row.path
        fit = state.fit or state.earlierFit
        if fit and (fit.review or fit.corrected or self._savesFitting(fit)):
            candidates = tuple(replace(each, skeleton=None) for each in fit.candidates)
            self.earlierFits[row.name] = replace(fit, stages=None, candidates=candidates)
        segment, labels = state.subject.segment, state.subject.labels or ()
        structure = segment.GetName() if segment else " ".join(label for label in labels if isinstance(label, str))
        return named(snapshotOf(state.subject).source(self.options.settings.smoothing), structure)

    def _needsObject(self, fit: Fit, state: State) -> bool:
        """Whether the subject is fitted like the rest, and only its review is kept."""
        if state.subject is None or fit.review == "rejected" or self._takesFits:
            return False
        return self._isGuided or bool(fit.template)

    def _savesFitting(self, fit: Fit) -> bool:
        # A fit with a fingerprint came out of a study, which may have numbered or mirrored it for another cohort.
        isPlain = not (fit.template or "fingerprint" in fit.source or fit.skeleton.mirrored)
        return isPlain and not self._isGuided and self._madeAlike(fit)

    def _madeAlike(self, fit: Fit) -> bool:
        return fit.settings == self.options.settings and fit.software_version == __version__
