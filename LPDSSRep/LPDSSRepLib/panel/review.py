"""Clicking through the fits: the verdict, the measurements, and accept or reject."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from slicer.i18n import tr as _

from lpdssrep import Fit, Fit2D, InputError

from ..scene.store import OUT_OF_DATE, StoredFit, inNameOrder, verdictOf
from .session import Session
from .widgets import confirm, fillComboBox, plainToolTip, setBanner


class ReviewSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        ui = session.ui
        session.connect(ui.fitComboBox, "activated(int)", lambda row: session.show(self._fits()[row]))
        session.onClick(ui.previousButton, lambda: self._step(-1))
        session.onClick(ui.nextButton, lambda: self._step(+1))
        session.onClick(ui.acceptButton, lambda: self._toggleReview("accepted"))
        session.onClick(ui.rejectButton, lambda: self._toggleReview("rejected"))
        session.onClick(ui.deleteButton, self._delete)

    def refresh(self) -> None:
        ui, session, fits = self._ui, self._session, self._fits()
        stored, fit, preview = session.selection.current, session.fit, session.preview
        row = fits.index(stored) if stored in fits else -1
        outOfDate = stored is not None and stored.isOutOfDate()
        # Reading every input at each refresh would be too slow.
        items = [
            (each.node.GetID(), f"[{_statusWord('stale' if each.wasOutOfDate else each.status)}] {each.name}")
            for each in fits
        ]
        fillComboBox(ui.fitComboBox, items, stored.node.GetID() if stored else "")
        ui.reviewWidget.visible = bool(fits)
        ui.countLabel.text = f"{row + 1 or '–'}/{len(fits)}"
        ui.previousButton.enabled, ui.nextButton.enabled = row > 0, row + 1 < len(fits)
        reviewable = isinstance(fit, Fit) and preview is None
        ui.acceptButton.enabled, ui.rejectButton.enabled = reviewable and not outOfDate, reviewable
        ui.acceptButton.checked = reviewable and fit.review == "accepted"
        ui.rejectButton.checked = reviewable and fit.review == "rejected"
        ui.acceptButton.text = _("✓ Accepted") if ui.acceptButton.checked else _("Accept")
        ui.rejectButton.text = _("✗ Rejected") if ui.rejectButton.checked else _("Reject")
        ui.deleteButton.enabled = stored is not None
        setBanner(ui.verdictLabel, *_verdict(stored, preview, outOfDate))
        setBanner(ui.measuresLabel, _measures(preview or fit) if fit else "")
        ui.measuresLabel.toolTip = plainToolTip(_details(preview or fit) if fit else "")
        if stored is not None:
            session.presenter.markOutOfDate(stored, outOfDate)

    def _fits(self) -> list[StoredFit]:
        return inNameOrder(self._session.store.all())

    def _step(self, way: int) -> None:
        self._session.show(self._fits()[self._ui.fitComboBox.currentIndex + way])

    def _toggleReview(self, review: str) -> None:
        self._session.change(lambda fit: replace(fit, review="" if fit.review == review else review))

    def _delete(self) -> None:
        session, row = self._session, self._ui.fitComboBox.currentIndex
        stored = self._fits()[row]
        if stored.holdsUsersWork() and not confirm(_("Delete this fit, with your review and corrections of it?")):
            return
        session.presenter.remove(stored)
        if fits := self._fits():
            session.show(fits[min(row, len(fits) - 1)])


def _statusWord(status: str) -> str:
    words = {"good": _("good"), "check": _("check"), "failed": _("failed"), "stale": _("out of date")}
    return {**words, "accepted": _("accepted"), "rejected": _("rejected")}.get(status, "?")


def _verdict(stored: StoredFit | None, preview: Fit | None, outOfDate: bool) -> tuple[str, str]:
    if stored is None:
        return _("No fit is chosen. Press Fit, or choose one from the list."), ""
    try:
        fit = preview or stored.fit
    except InputError as error:
        return str(error), "failed"
    if outOfDate:
        return f"{_('Out of date.')} {OUT_OF_DATE}", "failed"
    verdict = verdictOf(fit)
    overlap = fit.jaccard if isinstance(fit, Fit2D) else fit.goodness.coverage
    reasons = verdict.reasons or (_("The model and the object overlap by {overlap:.0%}.").format(overlap=overlap),)
    heading = {"good": _("Good."), "check": _("Check."), "failed": _("Failed.")}[verdict.level]
    if preview is not None:
        return " ".join([_("Preview, not kept."), heading, *reasons]), "neutral"
    return " ".join([heading, *reasons]), verdict.level


def _measures(fit: Any) -> str:
    if isinstance(fit, Fit2D):
        words = _("Area {area} mm², length {length} mm, mean width {width} mm")
        values = {"area": fit.area, "length": fit.skeleton_length, "width": fit.chord_lengths.mean()}
    else:
        words = _("Volume {volume} mm³, spine length {length} mm\nMean width {width} mm, mean thickness {thickness} mm")
        skeleton = fit.skeleton
        values = {"volume": fit.volume, "length": skeleton.spine_length}
        values |= {"width": skeleton.widths.mean(), "thickness": skeleton.thicknesses.mean()}
    return words.format(**{key: _rounded(value) for key, value in values.items()})


def _rounded(value: float) -> str:
    """Three figures, or all of the whole ones."""
    return f"{value:.{max(0, 2 - int(np.floor(np.log10(value))))}f}" if value > 0 else "0"


def _details(fit: Any) -> str:
    if isinstance(fit, Fit2D):
        return "\n".join([_("The centre curve has degree {degree}.").format(degree=fit.degree), *fit.notes])
    meaning = _("The volume is the object's. Width is from crest to crest, and thickness is through the spine.")
    used = _("Fitted with degrees {sheet} and {spine}, {slicing} sections, {flattening} flattening and delta {delta}.")
    values = {"slicing": fit.slicing, "flattening": fit.flattening, "delta": f"{fit.delta:.2g}"}
    if fit.template:
        used = _(
            "Guided by a template with degrees {sheet} and {spine}, {slicing} sections and {flattening} flattening."
        )
    return "\n".join([meaning, used.format(sheet=fit.degrees[0], spine=fit.degrees[1], **values), *fit.notes])
