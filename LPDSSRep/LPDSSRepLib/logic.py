"""The module's public interface, for Slicer's Python console and for other modules."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import slicer

from lpdssrep import Assessment, Fit, Fit2D, FitWarning, InputError, Reference, Settings
from lpdssrep.api import settings_with, template_from
from lpdssrep.files import PathLike
from lpdssrep.model import Stages
from lpdssrep.patient import HEALTHY
from lpdssrep.surface import Label

from .jobs.comparing import compareObjects
from .jobs.tasks import divideObject, exportFits, fitObject
from .scene.exports import exportable
from .scene.labelNames import useLabelTable
from .scene.orders import FitOrder, divisionArguments
from .scene.patient.references import referenceIn, useReference
from .scene.patient.requests import Request, covariatesFor, setCovariates
from .scene.patient.store import putComparison
from .scene.patient.views import lookAtRegion, showComparison
from .scene.presenter import Presenter, checkedLayers
from .scene.profile import plotProfile
from .scene.samples import addSample
from .scene.selection import Selection
from .scene.store import OUT_OF_DATE, AnyFit, FitStore, StoredFit, verdictOf
from .scene.subjects import Subject, subjectOf

__all__ = ["LPDSSRepLogic"]


class LPDSSRepLogic:
    """Fits nodes, keeps the fits in the scene, and shows them. These methods keep working in later releases.

    Example::

        logic = slicer.util.getModuleLogic("LPDSSRep")
        fit = logic.fit(segmentationNode, "left hippocampus")
        logic.show(fit)
    """

    def __init__(self, scene: Any = None) -> None:
        self._scene = slicer.mrmlScene if scene is None else scene
        self._store, self._presenter = FitStore(self._scene), Presenter(self._scene)

    def fit(
        self,
        node: Any,
        segment: str | None = None,
        *,
        label: Label | str | None = None,
        part: str = "",
        settings: Settings | None = None,
        template: Fit | PathLike | None = None,
        **overrides: Any,
    ) -> Any:
        """Fit a node under its parent transforms, and store the fit in the scene in place of any earlier one.

        Parameters
        ----------
        node : a segmentation, a label-map volume or a model
        segment : the segment's name or ID
        label : the object's value, range or name in a label map, or several
        part : "left" or "right" for half of a mandible; "slice" for a one-slice object, which gives a `Fit2D`
        template : a fit, or the path of a saved one, that guides this one so that their places correspond
        settings, overrides : as for `lpdssrep.fit`. The panel's Advanced settings do not apply.

        Returns a `Fit`. Raises `InputError` or `FitError`, and warns with `FitWarning` unless the verdict is "good".
        """
        subject, chosen = subjectOf(node, segment, label, part), settings_with(settings, overrides)
        _takeLabelTable(subject, chosen)
        order = FitOrder(self._store, subject, chosen, template_from(template, chosen))
        stored = order.finish(fitObject(**order.arguments()))
        self._presenter.redraw(stored)
        _warn(stored.name, verdictOf(stored.fit).reasons)
        return stored.fit

    def show(self, fit: AnyFit, layers: Collection[str] | None = None, *, keepOthers: bool = False) -> None:
        """Draw every stage into one subject-hierarchy folder, and point the views at it.

        A changed copy of a stored fit, such as `fit.choose((4, 4))`, takes its place; any other fit is added.
        `layers` names what is visible; by default, what was visible before.
        """
        visible = None if layers is None else checkedLayers(layers)
        stored = self._store.holding(_checked(fit)) or self._store.put(fit)
        # Showing the same skeleton again must not undo a review that was made in the panel meanwhile.
        if fit.skeleton is not stored.fit.skeleton or (isinstance(fit, Fit) and fit.review):
            stored.write(fit)
        self._presenter.show(stored, visible, keepOthers=keepOthers)
        self._warnIfOutOfDate(stored)

    def divide(
        self,
        node: Any,
        segment: str | None = None,
        *,
        label: Label | str | None = None,
        part: str = "",
        settings: Settings | None = None,
        **overrides: Any,
    ) -> Stages:
        """Find and show the boundary division and the CVS alone. The arguments are those of `fit`."""
        subject, chosen = subjectOf(node, segment, label, part), settings_with(settings, overrides)
        _takeLabelTable(subject, chosen)
        stages, doubts = divideObject(**divisionArguments(subject, chosen))
        self._presenter.showDivision(subject, stages)
        _warn(subject.name, doubts)
        return stages

    def compare(
        self,
        node: Any,
        segment: str | None = None,
        *,
        against: str,
        label: Label | str | None = None,
        other: Any = None,
        otherSegment: str | None = None,
        otherLabel: Label | str | None = None,
        covariates: Mapping[str, Any] | None = None,
        side: str = "",
        settings: Settings | None = None,
    ) -> Assessment:
        """Hold an object against the "other side", an "earlier" scan or "healthy" people; store that, and show it.

        `other`, `otherSegment` and `otherLabel` name the other object; its node is by default the same. Healthy
        people are those of `useReference`, and there the other side adds asymmetry. The node keeps `covariates`.
        """
        subject, selection, partner = subjectOf(node, segment, label), Selection(self._scene), None
        if any(each is not None for each in (other, otherSegment, otherLabel)):
            partner = subjectOf(node if other is None else other, otherSegment, otherLabel)
        request = Request(against, subject, partner)
        if against == HEALTHY and selection.reference is not None:
            setCovariates(node, covariates or {})
            values = covariatesFor(node, referenceIn(selection.reference))
            request = Request(against, subject, partner, selection.reference, values, side)
        request.check()
        arguments, fingerprints = request.arguments(settings or Settings())
        stored = putComparison(self._scene, request, compareObjects(**arguments), fingerprints)
        selection.follow(self._store.find(subject), subject)
        selection.against = against
        showComparison(stored)
        lookAtRegion(stored)
        _warn(subject.name, stored.result.all_warnings)
        return stored.result

    def useReference(self, reference: Reference | PathLike, name: str = "") -> None:
        """Keep a reference, or a saved one, in the scene, and choose it for comparisons with healthy people."""
        useReference(self._scene, reference, name)

    def fits(self) -> list[Any]:
        """The fits in the scene, with a `FitWarning` for each that is out of date."""
        found = self._store.all()
        for stored in found:
            self._warnIfOutOfDate(stored)
        return [stored.fit for stored in found]

    def isOutOfDate(self, fit: AnyFit) -> bool:
        """Whether the fit's input has been edited or moved since."""
        return self._stored(fit).isOutOfDate()

    def plot(self, fit: AnyFit) -> Any:
        """The chart node of the fit's thickness and width along its spine."""
        return plotProfile(self._scene, _checked(fit), fit.name)

    def export(self, fits: AnyFit | Sequence[AnyFit], kind: str, folder: PathLike) -> list[Any]:
        """Write fits into a folder, and return the paths.

        `kind` is one of `lpdssrep export --to`; or "fit", for saved fits; or "table", which adds their fits.csv.
        """
        chosen = [_checked(fit) for fit in (fits if isinstance(fits, (list, tuple)) else [fits])]
        return exportFits([exportable(fit, self._store.holding(fit)) for fit in chosen], kind, folder)

    def remove(self, fit: AnyFit) -> None:
        """Remove the fit and its drawing from the scene."""
        self._presenter.remove(self._stored(fit))

    def loadSample(self, name: str = "hippocampus") -> Any:
        """Add the node of a generated sample: hippocampus, caudate, ellipsoid, bent arm, twisted slab or jaw."""
        return addSample(self._scene, name)

    def _stored(self, fit: AnyFit) -> StoredFit:
        stored = self._store.holding(_checked(fit))
        if stored is None:
            raise InputError(f"{fit.name} is not in the scene: it was removed or fitted again. See `fits()`.")
        return stored

    def _warnIfOutOfDate(self, stored: StoredFit) -> None:
        if stored.isOutOfDate():
            warnings.warn(f"{stored.name}: {OUT_OF_DATE}", FitWarning, stacklevel=3)


def _takeLabelTable(subject: Subject, settings: Settings) -> None:
    """The node keeps the names, which are needed again to tell whether the fit is out of date."""
    if settings.label_table and subject.labels:
        useLabelTable(subject.node, settings.label_table)


def _checked(fit: Any) -> AnyFit:
    if not isinstance(fit, (Fit, Fit2D)):
        raise InputError(f"Give a fit, as `fit` and `lpdssrep.load` return it, not a {type(fit).__name__}.")
    return fit


def _warn(name: str, reasons: Sequence[str]) -> None:
    if reasons:
        warnings.warn(f"{name}: {' '.join(reasons)}", FitWarning, stacklevel=3)
