"""The Shapes tab: the morph along the tested difference, and the principal modes."""

from __future__ import annotations

import slicer
from slicer.i18n import tr as _

from ..scene.view import HALFWAY
from ..scene.words import rescaling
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
        first, second = ui.firstGroupLabel.text, ui.secondGroupLabel.text = session.view.pair(result).groups
        ui.showInsideCheckBox.visible = result.overall is not None
        explained = result.space.explained
        ui.deviationsSlider.enabled = view.mode <= len(explained)
        ui.explainedLabel.text = (
            _("{share:.0%} of the variance").format(share=explained[view.mode - 1])
            if view.mode <= len(explained)
            else _("This study has only {count} modes.").format(count=len(explained))
        )
        remarks = [self._shown(first, second), rescaling(result)]
        if not session.view.hasOwnPair(result):
            remarks.append(_("The morph is the effect {name}.").format(name=result.effects[0].name))
        ui.shownLabel.text = " ".join(filter(None, remarks))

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
        shape = _("{share:.0%} of the way from “{first}” to “{second}”").format(
            share=view.morph, first=first, second=second
        )
        if view.morph in (0, 1):
            shape = _("the mean shape for “{group}”").format(group=second if view.morph else first)
        if view.exaggeration != 1:
            shape += _(", with the difference exaggerated {times:g} times").format(times=view.exaggeration)
        return str(_("Shown: {shape}.").format(shape=shape))
