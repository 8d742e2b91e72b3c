"""The entry in the Sample Data module. It is registered at start-up, so the method is imported only on a click."""

from __future__ import annotations

from pathlib import Path

import slicer

THUMBNAIL = Path(__file__).resolve().parents[1] / "Resources" / "Icons" / "LPDSSRepSampleStudy.png"


def registerSamples() -> None:
    from LPDSSRepLib.sampleData import registerSample

    if hasattr(slicer.modules, "sampledata"):
        registerSample("Generated two-group study", _load, THUMBNAIL)


def _load() -> None:
    from .scene.samples import addPeople

    with slicer.util.RenderBlocker():
        addPeople(slicer.mrmlScene)
