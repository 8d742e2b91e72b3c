"""What the module's self-test does: a small generated study, compared, stored in the scene and drawn."""

from __future__ import annotations

import warnings

import slicer

from lpdssrep import FitWarning, Settings
from LPDSSRepLib.scene.drawing import Drawing

from .logic import LPDSSRepGroupStatsLogic
from .scene.store import resultNode


def run() -> None:
    logic = LPDSSRepGroupStatsLogic()
    with warnings.catch_warnings():
        # Groups this small are warned of.
        warnings.simplefilter("ignore", FitWarning)
        result = logic.compare(
            *logic.loadSample(4), settings=Settings(degrees=(2, 2)), permutations=199, classify=False
        )
    logic.show(result)
    strongest = max((row for row in result.partial if row.kind.endswith("spoke_length")), key=lambda row: row.effect)
    assert strongest.effect > 0.5, strongest
    assert strongest.p < 0.05, strongest
    assert repr(logic.result()) == repr(result)
    assert Drawing(resultNode(slicer.mrmlScene)).models()
