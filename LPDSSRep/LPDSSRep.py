"""The LPDSSRep module. Slicer reads this file at start-up, so the method is imported only when it is first used."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import slicer
import vtk
from slicer.i18n import tr as _
from slicer.i18n import translate
from slicer.ScriptedLoadableModule import (
    ScriptedLoadableModule,
    ScriptedLoadableModuleTest,
    ScriptedLoadableModuleWidget,
)

from LPDSSRepLib import sampleData

FILE_TYPE = "LPDSSRepFit"
SUFFIXES = (".lpdssrep.json", ".lpdssrep2d.json")
REFERENCE_SUFFIX = ".lpdssrep-norms.json"
# Above that of the readers and writers of any .json file.
CONFIDENCE = 0.9


class LPDSSRep(ScriptedLoadableModule):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        parent.title = _("LPDSSRep")
        parent.categories = [translate("qSlicerAbstractCoreModule", "Shape Analysis")]
        parent.dependencies = ["Colors", "Markups", "Models", "Plots", "Segmentations", "Tables", "Texts"]
        parent.contributors = ["The LPDSSRep contributors"]
        parent.helpText = _(
            "Fits a swept skeleton to a hippocampus, or to another elongated and flattened structure. Choose a "
            "segment, press Fit, and check that the spine runs from tip to tip and that the spokes reach the surface. "
            "For research use only."
        )
        parent.acknowledgementText = _(
            "The method is that of Mohsen Taheri, Stephen M. Pizer and Jörn Schulz, “Model Fitting and Analysis of the "
            "Discrete Swept Skeletal Representation for Ellipsoidal Objects”. Sample brain: {credit}"
        ).format(credit=sampleData.DONOR_CREDIT)
        slicer.app.connect("startupCompleted()", sampleData.registerSamples)


class LPDSSRepWidget(ScriptedLoadableModuleWidget):
    def setup(self) -> None:
        from LPDSSRepLib.logic import LPDSSRepLogic
        from LPDSSRepLib.panel.panel import Panel

        super().setup()
        self.logic, self.panel = LPDSSRepLogic(), Panel(self.resourcePath("UI/LPDSSRep.ui"))
        self.layout.addWidget(self.panel.widget)
        # Slicer does not enter a module again after reloading it.
        if self.parent.isEntered:
            self.enter()

    def enter(self) -> None:
        self.panel.enter()

    def exit(self) -> None:
        self.panel.exit()

    def cleanup(self) -> None:
        self.panel.cleanup()


class _FitFiles:
    def __init__(self, parent: Any) -> None:
        self.parent = parent

    def description(self) -> str:
        return _("LPDSSRep fit")

    def fileType(self) -> str:
        return FILE_TYPE

    def _attempt(self, action: Callable[[Any], Any]) -> list[str]:
        """The ID of the node that `action` returns, or none, with a message for Slicer to show."""
        from lpdssrep import LPDSSRepError
        from LPDSSRepLib import savedFits

        try:
            return [action(savedFits).GetID()]
        except LPDSSRepError as error:
            self.parent.userMessages().AddMessage(vtk.vtkCommand.ErrorEvent, str(error))
            return []


class LPDSSRepFileReader(_FitFiles):
    def extensions(self) -> list[str]:
        return [f"{self.description()} (*{suffix})" for suffix in (*SUFFIXES, REFERENCE_SUFFIX)]

    def canLoadFileConfidence(self, filePath: str) -> float:
        return CONFIDENCE if filePath.lower().endswith((*SUFFIXES, REFERENCE_SUFFIX)) else 0.0

    def load(self, properties: dict[str, Any]) -> bool:
        from LPDSSRepLib.scene.patient.references import useReference

        path = properties["fileName"]
        isReference = path.lower().endswith(REFERENCE_SUFFIX)
        self.parent.loadedNodes = self._attempt(
            lambda files: (useReference if isReference else files.readFit)(slicer.mrmlScene, path)
        )
        return bool(self.parent.loadedNodes)


class LPDSSRepFileWriter(_FitFiles):
    def extensions(self, node: Any) -> list[str]:
        isFlat = node is not None and node.GetAttribute("LPDSSRep.Dimensions") == "2"
        return [f"{self.description()} ({SUFFIXES[isFlat]})"]

    def canWriteObjectConfidence(self, node: Any) -> float:
        return CONFIDENCE if node.IsA("vtkMRMLTextNode") and node.GetAttribute("LPDSSRep.Version") else 0.0

    def write(self, properties: dict[str, Any]) -> bool:
        from LPDSSRepLib.savedFits import doubtAbout

        node = slicer.mrmlScene.GetNodeByID(properties["nodeID"])
        self.parent.writtenNodes = self._attempt(lambda files: files.writeFit(node, properties["fileName"]))
        if warning := doubtAbout(node):
            self.parent.userMessages().AddMessage(vtk.vtkCommand.WarningEvent, warning)
        return bool(self.parent.writtenNodes)


class LPDSSRepTest(ScriptedLoadableModuleTest):
    def test_the_console_and_a_worker_fit_a_sample_alike(self) -> None:
        from LPDSSRepLib import selfTest

        slicer.mrmlScene.Clear(0)
        selfTest.run()
        self.delayDisplay(_("Test passed"))


def __getattr__(name: str) -> Any:
    """`from LPDSSRep import LPDSSRepLogic` works, as it does for other modules."""
    if name != "LPDSSRepLogic":
        raise AttributeError(name)
    from LPDSSRepLib.logic import LPDSSRepLogic

    return LPDSSRepLogic
