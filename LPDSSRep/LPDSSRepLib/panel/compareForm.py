"""The upper half of the Compare tab: against what, and who the patient is."""

from __future__ import annotations

from functools import partial
from typing import Any

import qt
import slicer
from slicer.i18n import tr as _

from lpdssrep import InputError, Reference
from lpdssrep.patient import EARLIER, HEALTHY, OTHER_SIDE

from ..scene.drawing import drawnModels
from ..scene.labelNames import partsOf
from ..scene.nodes import isA, nodesOfClass
from ..scene.patient.references import referenceIn, referenceNodes, useReference
from ..scene.patient.requests import (
    KINDS,
    Request,
    covariatesFor,
    covariatesOf,
    likelyPartner,
    partnerOf,
    setCovariates,
)
from ..scene.patient.store import findComparison
from ..scene.subjects import Subject, keyOf
from .session import Session
from .widgets import fillComboBox, plainToolTip, silently

INPUT_CLASSES = ("vtkMRMLSegmentationNode", "vtkMRMLLabelMapVolumeNode", "vtkMRMLModelNode")
FIELDS_IN_A_ROW = 2
LONGEST_LABEL = 12


class CompareForm:
    def __init__(self, session: Session) -> None:
        self._session, self._selection, self._ui = session, session.selection, session.ui
        # The other object and the side were chosen for this subject, kind and last comparison, and hold for no other.
        self._chosenFor: tuple[Any, ...] = ()
        self._otherNode: Any = None
        self._otherKey: str | None = None
        self._side = ""
        self._covariates: tuple[Any, ...] | None = None
        # By the covariate's name; the side has none.
        self.fields: dict[str | None, Any] = {}
        self._labels: list[Any] = []
        ui = session.ui
        for comboBox, action in (
            (ui.againstComboBox, partial(setattr, self._selection, "against")),
            (ui.referenceComboBox, lambda key: setattr(self._selection, "reference", _node(key))),
            (ui.otherNodeComboBox, lambda key: self.chooseOther(_node(key))),
            (ui.otherPartComboBox, partial(setattr, self, "_otherKey")),
        ):
            session.connect(comboBox, "activated(int)", partial(_withKey, comboBox, action))
        session.onClick(ui.referenceButton, self._openReference)

    @property
    def kind(self) -> str:
        return self._selection.against if self._selection.against in KINDS else OTHER_SIDE

    @property
    def subject(self) -> Subject | None:
        return self._session.chosenSubject() if self._session.subjects() else None

    def request(self) -> Request:
        subject, kind, reference = self._session.chosenSubject(), self.kind, self._reference()
        other = None
        if self._otherNode is not None and self._otherKey is not None and self._takesOther(reference):
            other = partnerOf(subject, self._otherNode, self._otherKey, kind)
        if kind != HEALTHY:
            return Request(kind, subject, other)
        values = covariatesFor(subject.node, reference)
        return Request(kind, subject, other, self._selection.reference, values, self._side)

    def chooseOther(self, node: Any) -> None:
        subject = self.subject
        self._otherNode = node
        self._otherKey = likelyPartner(subject, node, self.kind) if subject and node is not None else None

    def refresh(self) -> None:
        ui, selection, kind, nodes = self._ui, self._selection, self.kind, referenceNodes(slicer.mrmlScene)
        words = {OTHER_SIDE: _("The other side"), EARLIER: _("An earlier scan"), HEALTHY: _("Healthy people")}
        fillComboBox(ui.againstComboBox, [(each, words[each]) for each in KINDS], kind)
        if selection.reference is None and nodes:
            selection.reference = nodes[0]
        fillComboBox(ui.referenceComboBox, [(n.GetID(), n.GetName()) for n in nodes], _id(selection.reference))
        self._follow(self.subject)
        reference = self._reference()
        if reference is not None:
            ui.referenceComboBox.toolTip = plainToolTip(reference.description)
        for widget in (ui.referenceLabel, ui.referenceComboBox, ui.referenceButton):
            widget.visible = kind == HEALTHY
        ui.samplePatientButton.visible = kind == HEALTHY and not nodes
        ui.samplePatientButton.enabled = not self._session.work.busy
        ui.personLabel.visible = ui.personWidget.visible = reference is not None and selection.input is not None
        self._showPerson(reference)
        self._showOther(self._takesOther(reference))

    def _reference(self) -> Reference | None:
        """None also if it is damaged, which Compare then tells."""
        try:
            node = self._selection.reference
            return referenceIn(node) if self.kind == HEALTHY and node is not None else None
        except InputError:
            return None

    def _takesOther(self, reference: Reference | None) -> bool:
        return self.kind != HEALTHY or bool(reference and reference.has_asymmetry)

    def _follow(self, subject: Subject | None) -> None:
        """A new subject starts from its last comparison, or else from the other side in its own node."""
        if self._otherNode is not None and self._otherNode.GetScene() is None:
            self._otherNode = None
        stored = findComparison(slicer.mrmlScene, subject, self.kind) if subject else None
        if (chosenFor := (subject, self.kind, stored and stored.asked)) == self._chosenFor:
            return
        self._chosenFor, self._side, self._otherNode = chosenFor, "", None
        if subject is None:
            return
        if stored is not None:
            self._adopt(stored.request)
        elif self.kind != EARLIER and (subject.part or not isA(subject.node, "vtkMRMLModelNode")):
            self.chooseOther(subject.node)

    def _adopt(self, request: Request) -> None:
        other = request.other
        self._otherNode, self._otherKey = (other.node, keyOf(other)) if other else (None, None)
        self._side = request.side

    def _showOther(self, visible: bool) -> None:
        ui, node, scene = self._ui, self._otherNode, slicer.mrmlScene
        hasParts = node is not None and not isA(node, "vtkMRMLModelNode")
        ui.otherLabel.visible = ui.otherNodeComboBox.visible = visible
        ui.otherPartComboBox.visible = visible and hasParts
        ui.otherLabel.text = _("Earlier:") if self.kind == EARLIER else _("Other side:")
        drawn = set(drawnModels(scene))
        nodes = [
            n for name in INPUT_CLASSES for n in nodesOfClass(scene, name) if not (n in drawn or n.GetHideFromEditors())
        ]
        nothing = _("None") if self.kind == HEALTHY else _("Choose…")
        fillComboBox(ui.otherNodeComboBox, [("", nothing), *((n.GetID(), n.GetName()) for n in nodes)], _id(node))
        if visible and hasParts:
            isSegmentation = isA(node, "vtkMRMLSegmentationNode")
            parts = {part.key: part.name or part.title if isSegmentation else part.text for part in partsOf(node)}
            if self._otherKey not in parts:
                if self._otherKey and not isSegmentation and set(self._otherKey.split(",")) <= set(parts):
                    parts[self._otherKey] = self._otherKey
                else:
                    self._otherKey = None
            fillComboBox(ui.otherPartComboBox, list(parts.items()), self._otherKey or "")

    def _showPerson(self, reference: Reference | None) -> None:
        if reference is None or self._selection.input is None:
            return
        if reference.covariates != self._covariates:
            self._makeFields(reference.covariates)
        values = covariatesOf(self._selection.input)
        sides = [("", _("automatic")), ("left", _("left")), ("right", _("right"))]
        fillComboBox(self.fields[None], sides, self._side)
        for covariate in reference.covariates:
            widget, value = self.fields[covariate.name], values.get(covariate.name, "")
            if covariate.levels:
                fillComboBox(widget, [(level, level) for level in dict.fromkeys(("", *covariate.levels, value))], value)
            elif widget.text != value:
                with silently(widget):
                    widget.text = value

    def _makeFields(self, covariates: tuple[Any, ...]) -> None:
        session, layout = self._session, self._ui.personWidget.layout()
        for widget in (*self._labels, *self.fields.values()):
            layout.removeWidget(widget)
            widget.hide()
            widget.deleteLater()
        self._covariates, self._labels, self.fields = covariates, [], {}
        for index, covariate in enumerate((*covariates, None)):
            name = covariate.name if covariate else _("side")
            choose = partial(self._setCovariate, name) if covariate else partial(setattr, self, "_side")
            if covariate and not covariate.levels:
                widget = qt.QLineEdit()
                widget.placeholderText = f"{covariate.low:g} to {covariate.high:g}"
                session.connect(widget, "textChanged(QString)", choose)
            else:
                widget = qt.QComboBox()
                session.connect(widget, "activated(int)", partial(_withKey, widget, choose))
            widget.setSizePolicy(qt.QSizePolicy.Ignored, qt.QSizePolicy.Fixed)
            words = _("This person's {name}. It is kept with the input.").format(name=name)
            widget.toolTip = plainToolTip(words if covariate else _("By default its name tells, or else its shape."))
            label = qt.QLabel(name if len(name) <= LONGEST_LABEL else name[: LONGEST_LABEL - 1] + "…")
            label.textFormat = qt.Qt.PlainText
            row, column = divmod(index, FIELDS_IN_A_ROW)
            layout.addWidget(label, row, 2 * column)
            layout.addWidget(widget, row, 2 * column + 1)
            layout.setColumnStretch(2 * column + 1, 1)
            self._labels.append(label)
            self.fields[covariate.name if covariate else None] = widget

    def _setCovariate(self, name: str, value: str) -> None:
        if self._selection.input is not None:
            setCovariates(self._selection.input, {name: value})

    def _openReference(self) -> None:
        kinds = _("References") + " (*.lpdssrep-norms.json);;" + _("All files") + " (*)"
        if path := qt.QFileDialog.getOpenFileName(slicer.util.mainWindow(), _("Open a reference"), "", kinds):
            useReference(slicer.mrmlScene, path)


def _withKey(comboBox: Any, action: Any, row: int) -> None:
    action(comboBox.itemData(row))


def _node(identifier: str) -> Any:
    return slicer.mrmlScene.GetNodeByID(identifier) if identifier else None


def _id(node: Any) -> str:
    return "" if node is None else str(node.GetID())
