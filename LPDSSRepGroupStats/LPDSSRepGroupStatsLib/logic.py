"""The module's public interface, for Slicer's Python console and for other modules."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import slicer

from lpdssrep import Fit, FitWarning, InputError, Member, StudyOptions, StudyResult
from lpdssrep.api import template_from
from lpdssrep.cohort import PERSON
from lpdssrep.files import PathLike
from lpdssrep.surface import Label, label_values

from .jobs.packing import pack
from .jobs.tasks import study
from .scene.cohort import Cohort, Row
from .scene.design import withDesignOf
from .scene.freshness import OUT_OF_DATE, changeSince
from .scene.gathering import isSubjectNode, rowsOfNodes
from .scene.orders import StudyOrder
from .scene.presenter import Presenter
from .scene.samples import SAMPLE_COUNT, addEllipsoids
from .scene.store import parameterNode, readCohort, readOverview, readResult, writeResult
from .scene.survey import survey
from .scene.view import MEASURES, View

__all__ = ["LPDSSRepGroupStatsLogic"]


class LPDSSRepGroupStatsLogic:
    """Compares the shapes of nodes, and shows the result. These methods keep working in later releases.

    Example::

        logic = slicer.util.getModuleLogic("LPDSSRepGroupStats")
        result = logic.compare(nodesA, nodesB, segmentName="hippocampus")
        logic.show(result)
    """

    def __init__(self, scene: Any = None) -> None:
        self._scene = slicer.mrmlScene if scene is None else scene
        self._presenter = Presenter(self._scene)

    def compare(
        self,
        nodesA: Iterable[Any],
        nodesB: Iterable[Any],
        segmentName: str | None = None,
        *,
        label: Label | None = None,
        groups: tuple[str, str] = ("A", "B"),
        sides: Iterable[str] | None = None,
        covariates: Mapping[str, Iterable[Any]] | None = None,
        template: Fit | PathLike | None = None,
        people: Iterable[Any] | None = None,
        **options: Any,
    ) -> StudyResult:
        """Fit the nodes on all cores, number them alike and test them. This waits, and leaves the scene as it is.

        Parameters
        ----------
        nodesA, nodesB : segmentations, label maps, models or fit nodes. A is the reference: effects are B minus A.
        segmentName, label : the object in each segmentation, and in each label map
        groups : the names of A and B
        sides, covariates : "left" or "right", and columns such as {"age": [71, ...]}, for A's nodes and then B's
        template : a fit, or the path of a saved one, that guides the fits in place of the cohort's own template
        people : each node's person, where people have several
        options : as for `lpdssrep.compare`, such as mirror="auto". The panel's Advanced settings do not apply.

        Reviews made in the LPDSSRep module are honoured, but corrections of subjects only with independent=True.
        Raises `InputError` or `FitError`, and repeats each of the result's warnings as a `FitWarning`.
        """
        if "between" in options:
            raise InputError("compare has no option 'between'. Name A and B with `groups`.")
        first, second = StudyOptions(between=groups).between or ("A", "B")
        rows = [*_rows("nodesA", nodesA, first), *_rows("nodesB", nodesB, second)]
        rows = _described(rows, sides, covariates, people)
        return self._study(rows, segmentName, label, template, {**options, "between": (first, second)})

    def study(
        self,
        nodes: Iterable[Any],
        segmentName: str | None = None,
        *,
        label: Label | None = None,
        groups: Iterable[Any] | None = None,
        sides: Iterable[str] | None = None,
        covariates: Mapping[str, Iterable[Any]] | None = None,
        people: Iterable[Any] | None = None,
        template: Fit | PathLike | None = None,
        **options: Any,
    ) -> StudyResult:
        """Like `compare`, for any design, such as test="age", test="side" or test="group:years".

        `groups`, `sides`, `people` and each of the `covariates` have an entry for each node. All groups are compared,
        unless `between` names two. A covariate that is tested is not adjusted for.
        """
        rows = _described(_rows("nodes", nodes, ""), sides, covariates, people)
        if groups is not None:
            named = zip(rows, _listed("groups", groups, len(rows)))
            rows = [replace(row, group=Member(row.name, "", group).group) for row, group in named]
        return self._study(rows, segmentName, label, template, options)

    def show(self, result: StudyResult, *, thickness: bool = False, measure: str = "", contrast: int = 0) -> None:
        """Make it the scene's result, in place of any other, with its plots and tables, and draw the mean shape.

        It is coloured by a `measure` ("displacement", "thickness" or "width") in one of the result's `effects`.
        `thickness` is short for that measure. Other models and segmentations are hidden.
        """
        if not isinstance(result, StudyResult):
            raise InputError(f"Give a result of `compare` or `lpdssrep.open_study`, not a {type(result).__name__}.")
        measure = measure or ("thickness" if thickness else MEASURES[0])
        if measure not in MEASURES:
            raise InputError(f"measure must be one of {', '.join(MEASURES)}, not {measure!r}.")
        if contrast not in range(count := max(len(result.effects), 1)):
            raise InputError(f"The contrasts are numbered from 0 to {count - 1}, not {contrast!r}.")
        if not self._isStored(result):
            writeResult(self._scene, pack(result))
        stored = readResult(self._scene)
        assert stored is not None
        # A result of version 0.1.0 has only the paper's map.
        view = View(measure, int(contrast)) if result.overall else View(thickness=measure == "thickness")
        # An open panel draws the result too, and follows these.
        for name, value in {"showThickness": view.thickness, "measure": measure, "contrast": view.contrast}.items():
            parameterNode(self._scene).SetParameter(name, str(value))
        self._presenter.showOutputs(stored.result)
        self._presenter.showMean(stored, view)
        self._presenter.hideOthers()
        self._presenter.markOutOfDate(stored, bool(self._warnedOfChange()))

    def hide(self) -> None:
        """Remove the mean shape from the view, and bring back what `show` hid. The result stays in the scene."""
        self._presenter.hide()

    def result(self) -> StudyResult | None:
        """The scene's result, with a `FitWarning` if the panel's cohort or settings have changed since it was run."""
        stored = readResult(self._scene)
        self._warnedOfChange()
        return None if stored is None else stored.result

    def loadSample(self, count: int = SAMPLE_COUNT) -> tuple[list[Any], list[Any]]:
        """Add a quick generated study, and return its models: `count` plain ellipsoids, and as many with a bump."""
        plain, protruding = addEllipsoids(self._scene, count).values()
        return plain, protruding

    def _study(
        self, rows: list[Row], segmentName: str | None, label: Label | None, template: Any, options: dict[str, Any]
    ) -> StudyResult:
        if unknown := sorted(set(options) - {each.name for each in fields(StudyOptions)}):
            raise InputError(f"A study has no option {unknown[0]!r}. See help(lpdssrep.StudyOptions).")
        cohort = Cohort(segment=segmentName or "", label=",".join(map(str, label_values(label) or ()))).withRows(rows)
        chosen = StudyOptions(
            covariates=tuple(name for name in cohort.columns if name != cohort.personColumn), **options
        )
        cohort = withDesignOf(chosen, cohort)
        order = StudyOrder(self._scene, cohort, chosen, template_from(template, chosen.settings))
        for _ in order.gather():
            pass
        with tempfile.TemporaryDirectory() as folder:
            result = study(order.members, order.options, order.earlierFits, Path(folder), template=order.template)
        for warning in result.warnings:
            warnings.warn(warning, FitWarning, stacklevel=3)
        return result

    def _isStored(self, result: StudyResult) -> bool:
        try:
            stored = readResult(self._scene)
        except InputError:
            return False
        return stored is not None and stored.result is result

    def _warnedOfChange(self) -> str:
        stored = readOverview(self._scene) or readResult(self._scene)
        if stored is None or stored.inputs is None:
            return ""
        cohort = readCohort(self._scene)
        if change := changeSince(stored.inputs, self._scene, cohort, list(survey(self._scene, cohort))):
            warnings.warn(f"{OUT_OF_DATE} {change}", FitWarning, stacklevel=3)
        return change


def _rows(name: str, nodes: Any, group: str) -> list[Row]:
    listed = _listed(name, nodes)
    for node in listed:
        if not isSubjectNode(node):
            kind = type(node).__name__
            raise InputError(f"{name} must hold segmentation, label-map, model or fit nodes, not a {kind}.")
    return rowsOfNodes(listed, group)


def _described(rows: list[Row], sides: Any, covariates: Any, people: Any) -> list[Row]:
    if covariates is not None and not hasattr(covariates, "items"):
        raise InputError('covariates must give a column for each name, such as {"age": [71, 68, ...]}.')
    columns = {} if covariates is None else {str(name): column for name, column in covariates.items()}
    columns |= {} if people is None else {PERSON: people}
    hands = [""] * len(rows) if sides is None else _listed("sides", sides, len(rows))
    cells = {name: _listed(name, column, len(rows)) for name, column in columns.items()}
    return [
        replace(row, side=hands[index], covariates={name: column[index] for name, column in cells.items()})
        for index, row in enumerate(rows)
    ]


def _listed(name: str, values: Any, count: int | None = None) -> list[Any]:
    if isinstance(values, (str, Mapping)) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list with one entry for each subject, not a {type(values).__name__}.")
    listed = list(values)
    if count not in (None, len(listed)):
        raise InputError(f"There are {count} nodes, but {name} has {len(listed)} entries. Give one for each, in order.")
    return listed
