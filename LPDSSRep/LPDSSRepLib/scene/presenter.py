"""What the views show: the drawings of fits, divisions and comparisons, faded inputs, the camera and the plot."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np

from lpdssrep import Fit, Fit2D, InputError
from lpdssrep.model import Stages

from .drawing import (
    COMPARISON,
    COMPARISON_LAYER,
    LAYER,
    OWNER,
    Drawing,
    Piece,
    drawnModels,
    removeFromTree,
    removeModels,
)
from .overlay import removeOverlay
from .pieces import DEFAULT_LAYERS, LAYERS, RIVALS, fitPieces, stagePieces
from .profile import plotProfile, profileChart, removeProfile
from .selection import Selection, candidateKey
from .spotlight import showLabelMap, spotlight
from .store import INPUT, OTHER, AnyFit, FitStore, StoredFit, isFitNode
from .subjects import Subject
from .views import lookAt

# On the input node, while its trial division is drawn.
TRIAL = "LPDSSRep.Trial"
STALE_MARK = " (out of date)"


class Presenter:
    def __init__(self, scene: Any) -> None:
        self._scene = scene

    def show(
        self,
        stored: StoredFit,
        layers: Collection[str] | None = None,
        *,
        keepOthers: bool = False,
        moveCamera: bool = True,
        preview: Fit | None = None,
    ) -> None:
        """Draw a stored fit, or a `preview` of another candidate. By default, the visible layers stay the same."""
        fit, selection = preview or stored.fit, Selection(self._scene)
        visible = self._visibleLayers(stored) if layers is None else layers
        previewed = selection.current if selection.preview else None
        drawn = [owner for owner in self._owners() if isFitNode(owner)]
        if drawn and not keepOthers and stored.node not in drawn:
            Drawing(drawn[0]).handOver(stored.node)
        self._clear(keep=[each.node for each in FitStore(self._scene).all() if keepOthers or each == stored])
        selection.follow(stored, stored.subject, candidateKey(preview) if preview else "")
        if previewed is not None and previewed != stored:
            self.redraw(previewed)
        self._draw(stored, fit, visible, "Preview" if preview else "Skeleton")
        showLabelMap(self._scene, stored.node.GetNodeReference(INPUT))
        if moveCamera:
            self.lookAt(fit)

    def redraw(self, stored: StoredFit) -> None:
        """Bring the fit's drawing up to date, if it has one."""
        selection = Selection(self._scene)
        if stored == selection.current:
            selection.preview = ""
        if Drawing(stored.node).models():
            self._draw(stored, stored.fit, self._visibleLayers(stored))

    def _draw(self, stored: StoredFit, fit: AnyFit, visible: Collection[str], noun: str = "Skeleton") -> None:
        Drawing(stored.node).draw(f"{noun} of {stored.name}", fitPieces(fit), visible)
        self._fadeInputs()
        if profileChart(self._scene) is not None and stored == Selection(self._scene).current:
            plotProfile(self._scene, fit, stored.name if fit is stored.fit else f"{noun} of {stored.name}")

    def showDivision(self, subject: Subject, stages: Stages) -> None:
        again = subject.node.GetAttribute(TRIAL) == subject.name and bool(Drawing(subject.node).models())
        self._clear(keep=[subject.node])
        subject.node.SetAttribute(TRIAL, subject.name)
        Selection(self._scene).follow(None, subject)
        title = f"{subject.name} (division with delta {stages.delta:.2g})"
        Drawing(subject.node).draw(title, stagePieces(stages), {"division", "cvs"})
        self._fadeInputs()
        showLabelMap(self._scene, subject.node)
        # Two deltas are compared from the same point of view.
        if not again:
            up = stages.points[stages.top].mean(axis=0) - stages.points[~stages.top].mean(axis=0)
            lookAt(self._scene, stages.points, up=up)

    def showComparison(self, node: Any, title: str, pieces: list[Piece]) -> None:
        self._clear(keep=[node])
        Drawing(node).draw(title, pieces, {COMPARISON_LAYER})
        self._fadeInputs()
        showLabelMap(self._scene, node.GetNodeReference(INPUT))

    def hideComparison(self) -> None:
        if self.comparison is not None:
            self._clear(keep=[owner for owner in self._owners() if not _isComparison(owner)])
            self._fadeInputs()

    @property
    def comparison(self) -> Any:
        """The node of the one that is drawn, or None."""
        return next(filter(_isComparison, self._owners()), None)

    @property
    def trial(self) -> Drawing | None:
        """The trial division, if one is drawn."""
        return next((Drawing(owner) for owner in self._owners() if owner.GetAttribute(TRIAL) is not None), None)

    def lookAt(self, *fits: AnyFit) -> None:
        first = fits[0]
        if isinstance(first, Fit2D):
            lookAt(self._scene, first.outline, first.skeleton[-1] - first.skeleton[0], flat=True)
            return
        skeletons = [fit.skeleton for fit in fits if not isinstance(fit, Fit2D)]
        parts = [part for each in skeletons for part in (each.sheet, each.ends, each.up_tips, each.down_tips)]
        points = np.concatenate([part.reshape(-1, 3) for part in parts])
        if len(fits) > 1:
            lookAt(self._scene, points, np.array([-1.0, 0, 0]), np.array([0, 0, 1.0]))
        else:
            skeleton = first.skeleton
            lookAt(self._scene, points, skeleton.ends[1] - skeleton.ends[0], skeleton.normals.sum(axis=(0, 1)))

    def setLayerVisible(self, layer: str, visible: bool) -> None:
        """In every drawing of a fit or a division. Switching a layer on switches its rival off."""
        rivals = {other for pair in RIVALS if visible and layer in pair for other in pair} - {layer}
        for drawing in map(Drawing, self._owners()):
            drawing.setVisible(layer, visible)
            for rival in rivals:
                drawing.setVisible(rival, False)

    def markOutOfDate(self, stored: StoredFit, outOfDate: bool) -> None:
        """In the name of the drawing's folder, for those who look in the Data module, and in its plot's title."""
        chart = profileChart(self._scene)
        if chart is not None and (title := (chart.GetTitle() or "").removesuffix(STALE_MARK)).endswith(stored.name):
            chart.SetTitle(title + STALE_MARK * outOfDate)
        tree, folder = self._scene.GetSubjectHierarchyNode(), Drawing(stored.node).folder
        if folder and tree.GetItemName(folder).endswith(STALE_MARK) != outOfDate:
            tree.SetItemName(folder, tree.GetItemName(folder).removesuffix(STALE_MARK) + STALE_MARK * outOfDate)

    def remove(self, stored: StoredFit) -> None:
        removeFromTree(stored.node)
        removeProfile(self._scene)
        self.tidy()

    def tidy(self) -> None:
        """Remove what deleted fits have left behind."""
        self._clear(keep=self._owners())
        # What another module has hidden for its own drawing, such as a study's mean shape, must stay hidden.
        if all(map(_isOurs, drawnModels(self._scene))):
            self._fadeInputs()
        if not FitStore(self._scene).all():
            removeProfile(self._scene)

    def _models(self) -> list[Any]:
        """Other modules draw too, and their models are left alone."""
        return [model for model in drawnModels(self._scene) if _isOurs(model)]

    def _owners(self) -> list[Any]:
        return list(dict.fromkeys(filter(None, (model.GetNodeReference(OWNER) for model in self._models()))))

    def _clear(self, keep: Collection[Any]) -> None:
        leaving = [owner for owner in self._owners() if owner not in keep]
        removeModels([model for model in self._models() if model.GetNodeReference(OWNER) not in keep])
        removeOverlay(self._scene, keep)
        for owner in leaving:
            owner.RemoveAttribute(TRIAL)

    def _visibleLayers(self, stored: StoredFit) -> Collection[str]:
        drawn = [owner for owner in self._owners() if isFitNode(owner)]
        return Drawing(stored.node if stored.node in drawn else drawn[-1]).visibleLayers if drawn else DEFAULT_LAYERS

    def _fadeInputs(self) -> None:
        """Other subjects' segmentations often lie in the same place, and would be taken for this one's."""
        shown = [owner if owner.GetAttribute(TRIAL) else owner.GetNodeReference(INPUT) for owner in self._owners()]
        others = [stored.node.GetNodeReference(INPUT) for stored in FitStore(self._scene).all()]
        if (comparison := self.comparison) is not None:
            others.append(comparison.GetNodeReference(OTHER))
        spotlight(self._scene, set(shown), set(others) if any(shown) else ())


def checkedLayers(layers: Collection[str]) -> set[str]:
    names = {layers} if isinstance(layers, str) else set(layers)
    if unknown := sorted(map(repr, names - set(LAYERS))):
        raise InputError(f"There is no layer {unknown[0]}. The layers are: {', '.join(LAYERS)}.")
    return names


def _isOurs(model: Any) -> bool:
    owner = model.GetNodeReference(OWNER)
    if owner is None:
        return model.GetAttribute(LAYER) in (*LAYERS, COMPARISON_LAYER)
    return isFitNode(owner) or _isComparison(owner) or owner.GetAttribute(TRIAL) is not None


def _isComparison(owner: Any) -> bool:
    return owner.GetAttribute(COMPARISON) is not None
