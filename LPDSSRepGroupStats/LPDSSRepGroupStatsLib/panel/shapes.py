"""The Shapes tab: the thickness map, the morph between the groups' means, and the principal modes."""

from __future__ import annotations

import slicer
from slicer.i18n import tr as _

from ..scene.view import HALFWAY
from .session import Session


class ShapesSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        self._morphed = (HALFWAY, 1.0)
        session.onClick(session.ui.meanButton, self._returnToMean)

    def refresh(self) -> None:
        session, ui, view = self._session, self._ui, self._session.parameters.view
        if (view.morph, view.exaggeration) != self._morphed:
            # A mode overrules the morph, so the slider that was moved last must win.
            self._morphed, view.deviations = (view.morph, view.exaggeration), 0.0
        if session.stored is None:
            return
        result = session.stored.result
        first, second = ui.firstGroupLabel.text, ui.secondGroupLabel.text = result.groups
        atEqualSize = _(", once all subjects are scaled to one size") if result.options.analysis == "shape" else ""
        ui.thicknessLabel.text = _(
            "Red is thicker in {second} than in {first}, and blue is thinner{size}. The colours show every difference, "
            "significant or not."
        ).format(first=first, second=second, size=atEqualSize)
        ui.thicknessLabel.visible = view.showThickness
        explained = result.space.explained
        ui.deviationsSlider.enabled = view.mode <= len(explained)
        ui.explainedLabel.text = (
            _("{share:.0%} of the variance").format(share=explained[view.mode - 1])
            if view.mode <= len(explained)
            else _("This study has only {count} modes.").format(count=len(explained))
        )
        ui.shownLabel.text = self._shown(first, second)

    def _returnToMean(self) -> None:
        parameters = self._session.parameters
        with slicer.util.NodeModify(parameters.node):
            parameters.view.morph, parameters.view.exaggeration, parameters.view.deviations = HALFWAY, 1.0, 0.0

    def _shown(self, first: str, second: str) -> str:
        view = self._session.view
        if view.deviations:
            text = _("Shown: the mean, moved by {deviations:+.1f} standard deviations along mode {mode}.")
            return str(text.format(deviations=view.deviations, mode=view.mode + 1))
        if view.morph == HALFWAY:
            return str(_("Shown: the mean of all subjects."))
        shape = _("{share:.0%} of the way from {first} to {second}").format(
            share=view.morph, first=first, second=second
        )
        if view.morph in (0, 1):
            shape = _("the mean of {group}").format(group=second if view.morph else first)
        if view.exaggeration != 1:
            shape += _(", with the difference exaggerated {times:g} times").format(times=view.exaggeration)
        return str(_("Shown: {shape}.").format(shape=shape))
