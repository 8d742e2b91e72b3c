"""How the subjects are read, and what guides their fits. It is saved in users' scenes, in the parameter node."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from lpdssrep import Fit, InputError, Settings, StudyOptions
from LPDSSRepLib.scene.store import FitStore, StoredFit

from .stamps import fileStamp, fitStamp
from .store import parameterNode

INDEPENDENT, COORDINATES, LABEL_TABLE = PARAMETERS = "independent", "coordinateSystem", "labelTable"
# References: the fit that the user chose as the template, and the copy of a result's own that was opened for a look.
CHOSEN, OPENED = "template", "openedTemplate"


class Choices:
    def __init__(self, scene: Any) -> None:
        self._scene, self._node = scene, parameterNode(scene)

    def get(self, name: str) -> str:
        return self._node.GetParameter(name) or ""

    def set(self, name: str, value: str) -> None:
        self._node.SetParameter(name, value)

    @property
    def template(self) -> StoredFit | None:
        """The chosen fit; or the cohort's own template, once the user has corrected or reviewed it."""
        if self.get(INDEPENDENT):
            return None
        if chosen := self._fit(CHOSEN):
            return chosen
        opened = self._fit(OPENED)
        return opened if opened and opened.holdsUsersWork() else None

    def guideBy(self, node: Any = None, *, independent: bool = False) -> None:
        """With neither, the study makes its own template afresh."""
        wasModifying = self._node.StartModify()
        self._node.SetNodeReferenceID(CHOSEN, node and node.GetID())
        self._node.SetNodeReferenceID(OPENED, None)
        self.set(INDEPENDENT, "true" * independent)
        self._node.EndModify(wasModifying)

    def reset(self) -> None:
        self.guideBy()
        for name in PARAMETERS:
            self.set(name, "")

    def opened(self, own: Fit) -> StoredFit:
        """The template in force as a fit in the scene, or else a result's `own`."""
        if template := self.template:
            return template
        if (copy := self._fit(OPENED)) and not copy.holdsUsersWork():
            copy.write(replace(own, name=copy.name))
            return copy
        copy = FitStore(self._scene).put(replace(own, name=own.name or "template", review="", corrected=False))
        self._node.SetNodeReferenceID(OPENED, copy.node.GetID())
        return copy

    def appliedTo(self, options: StudyOptions) -> StudyOptions:
        """A template settles the settings that shape a skeleton."""
        if self.template:
            options = replace(options, shared_degrees=True, settings=Settings(smoothing=options.settings.smoothing))
        reading = {"coordinate_system": self.get(COORDINATES) or None, "label_table": self.get(LABEL_TABLE) or None}
        settings = replace(options.settings, **reading)  # type: ignore[arg-type]
        return replace(options, settings=settings, independent=bool(self.get(INDEPENDENT)))

    def record(self) -> dict[str, str]:
        """Only what differs from the defaults, so that it is empty for a result from before there were such choices."""
        found = {name: self.get(name) for name in PARAMETERS}
        if table := found[LABEL_TABLE]:
            with suppress(OSError, ValueError):
                found[LABEL_TABLE] = fileStamp(Path(table))
        if template := self.template:
            try:
                found[CHOSEN] = fitStamp(template.fit)
            except InputError:
                found[CHOSEN] = "unreadable"
        return {name: value for name, value in found.items() if value}

    def _fit(self, role: str) -> StoredFit | None:
        node = self._node.GetNodeReference(role)
        return None if node is None else StoredFit(node)
