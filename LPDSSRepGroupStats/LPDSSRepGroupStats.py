"""The LPDSSRepGroupStats module. Slicer reads this file at start-up, so the method is imported only on first use."""

from __future__ import annotations

from typing import Any

import slicer
from slicer.i18n import tr as _
from slicer.i18n import translate
from slicer.ScriptedLoadableModule import (
    ScriptedLoadableModule,
    ScriptedLoadableModuleTest,
    ScriptedLoadableModuleWidget,
)

from LPDSSRepGroupStatsLib import layouts, sampleData


class LPDSSRepGroupStats(ScriptedLoadableModule):
    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        parent.title = _("LPDSSRep Group Statistics")
        parent.categories = [translate("qSlicerAbstractCoreModule", "Shape Analysis")]
        parent.dependencies = ["LPDSSRep"]
        parent.contributors = ["The LPDSSRep contributors"]
        parent.helpText = _(
            "Finds whether, where and how the shape of hippocampi, or of similar structures, goes with a group, age, "
            "side or time. Add the subjects,"
            " press Run, check the fits under Review, and read the answer. For research use only."
        )
        parent.acknowledgementText = _(
            "The statistics are those of Mohsen Taheri, Stephen M. Pizer and Jörn Schulz, “Model Fitting and Analysis "
            "of the Discrete Swept Skeletal Representation for Ellipsoidal Objects”."
        )
        for register in (sampleData.registerSamples, layouts.registerLayouts):
            slicer.app.connect("startupCompleted()", register)


class LPDSSRepGroupStatsWidget(ScriptedLoadableModuleWidget):
    def setup(self) -> None:
        from LPDSSRepGroupStatsLib.logic import LPDSSRepGroupStatsLogic
        from LPDSSRepGroupStatsLib.panel.panel import Panel

        super().setup()
        self.logic, self.panel = LPDSSRepGroupStatsLogic(), Panel(self.resourcePath)
        self.layout.addWidget(self.panel.widget)

    def enter(self) -> None:
        self.panel.enter()

    def exit(self) -> None:
        self.panel.exit()

    def cleanup(self) -> None:
        self.panel.cleanup()


class LPDSSRepGroupStatsTest(ScriptedLoadableModuleTest):
    def test_a_generated_study_finds_its_protrusion(self) -> None:
        from LPDSSRepGroupStatsLib import selfTest

        slicer.mrmlScene.Clear(0)
        selfTest.run()
        self.delayDisplay(_("Test passed"))


def __getattr__(name: str) -> Any:
    """`from LPDSSRepGroupStats import LPDSSRepGroupStatsLogic` works, as it does for other modules."""
    if name == "LPDSSRepGroupStatsLogic":
        from LPDSSRepGroupStatsLib import logic

        return logic.LPDSSRepGroupStatsLogic
    raise AttributeError(name)
