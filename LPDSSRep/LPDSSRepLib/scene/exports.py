"""Fits on their way out of the scene."""

from __future__ import annotations

from dataclasses import replace

from lpdssrep import Fit

from .store import OUT_OF_DATE, AnyFit, StoredFit


def exportable(fit: AnyFit, stored: StoredFit | None) -> AnyFit:
    """Without the bulky detail. A file can't know its input, so one that is out of date says so itself."""
    if isinstance(fit, Fit):
        fit = replace(fit, stages=None, candidates=tuple(replace(each, skeleton=None) for each in fit.candidates))
    if stored is None:
        return fit
    fit = replace(fit, name=stored.name)
    if not stored.isOutOfDate():
        return fit
    fit = replace(fit, warnings=(*fit.warnings, OUT_OF_DATE))
    return replace(fit, review="") if isinstance(fit, Fit) and fit.review == "accepted" else fit
