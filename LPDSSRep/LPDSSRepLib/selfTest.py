"""What the module's self-test does: a fit by the console and by a background worker, from generated data alone."""

from __future__ import annotations

from typing import Any

import numpy as np
import qt
import slicer

from lpdssrep import Settings

from .jobs.runner import Job, JobRunner
from .jobs.tasks import fitObject
from .logic import LPDSSRepLogic
from .scene.drawing import Drawing
from .scene.orders import FitOrder
from .scene.pieces import LAYERS
from .scene.store import FitStore
from .scene.subjects import subjectOf

PATIENCE_MS = 300_000


def run() -> None:
    logic, store = LPDSSRepLogic(), FitStore(slicer.mrmlScene)
    node = logic.loadSample("hippocampus")
    fit = logic.fit(node)
    logic.show(fit)
    assert fit.verdict.level == "good", fit.verdict.reasons
    assert len(fit.candidates) == 49
    assert Drawing(store.all()[0].node).layers == set(LAYERS)

    inBackground = _inWorker(FitOrder(store, subjectOf(node), Settings()))
    assert not isinstance(inBackground, str), inBackground
    np.testing.assert_allclose(inBackground.skeleton.sheet, fit.skeleton.sheet, atol=1e-4)


def _inWorker(order: FitOrder) -> Any:
    """The fit, or the reason why there is none."""
    runner, loop, outcomes = JobRunner(1), qt.QEventLoop(), ["The worker did not answer."]

    def onEnd(outcome: Any) -> None:
        outcomes.append(outcome)
        loop.quit()

    timer = qt.QTimer()
    timer.connect("timeout()", loop.quit)
    timer.start(PATIENCE_MS)
    runner.submit(Job(fitObject, order.arguments, onEnd, onEnd))
    if runner.busy:
        loop.exec_()
    timer.stop()
    runner.close()
    return outcomes[-1]
