"""One fit from start to finish: what is taken from the scene before the work, and stored in it afterwards."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from lpdssrep import Fit, InputError, Settings
from lpdssrep.surface import Surface

from .sources import snapshotOf
from .store import AnyFit, FitStore, StoredFit
from .subjects import Subject


class FitOrder:
    """`finish(fitObject(**arguments()))`, where `fitObject` may run here or in a worker."""

    def __init__(self, store: FitStore, subject: Subject, settings: Settings, template: Fit | None = None) -> None:
        self.subject, self.name = subject, subject.name
        self._store, self._settings, self._fingerprint = store, settings, ""
        self._template = template and replace(template, candidates=(), stages=None)

    def arguments(self) -> dict[str, Any]:
        snapshot = snapshotOf(self.subject)
        self._fingerprint = snapshot.fingerprint()
        return {
            "source": snapshot.source(self._settings.smoothing),
            "settings": self._settings,
            "name": self.name,
            "origin": self.subject.origin,
            "part": self.subject.part,
            "template": self._template,
        }

    def finish(self, fit: AnyFit, *, detail: bool = True) -> StoredFit:
        if not self.subject.exists:
            raise InputError("The input was deleted while it was being fitted.")
        return self._store.put(fit, self.subject, self._fingerprint, detail=detail)


def refitArguments(fit: Fit, settings: Settings) -> dict[str, Any]:
    """For `fitObject`, where the only input is the surface in the fit's stages, as with a study's template."""
    assert fit.stages is not None
    surface = Surface(fit.stages.points, fit.stages.triangles, fit.notes, (), fit.voxel_size)
    return {"source": surface, "settings": settings, "name": fit.name, "origin": fit.source}


def divisionArguments(subject: Subject, settings: Settings) -> dict[str, Any]:
    """For `divideObject`."""
    if subject.part == "slice":
        raise InputError("A 2D object's division can't be run alone. Fit it, and switch on its CVS.")
    return {"source": snapshotOf(subject).source(settings.smoothing), "settings": settings, "part": subject.part}
