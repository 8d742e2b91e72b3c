"""The Candidates tab: a click previews a candidate, and Keep makes it the result."""

from __future__ import annotations

from functools import partial
from typing import Any

import qt
from slicer.i18n import tr as _

from lpdssrep import Fit

from ..scene.corrections import withCandidate
from ..scene.selection import candidateKey
from . import sweepViews
from .session import Session
from .widgets import fillComboBox, setBanner

HEAT_MAP, TABLE = 0, 1


class SweepSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        self._listed: tuple[Any, str] = (None, "")
        self._refusal = ""
        ui = session.ui
        sweepViews.prepare(ui.heatMap, ui.candidateTable)
        for view in (ui.heatMap, ui.candidateTable):
            for signal in ("cellClicked(int,int)", "cellActivated(int,int)"):
                session.connect(view, signal, partial(self._onClicked, view))
        for comboBox in (ui.sweepViewComboBox, ui.sweepSlicingComboBox):
            session.connect(comboBox, "activated(int)", lambda row: None)
        # Whatever is done in another tab is done to the kept candidate, so that is what must be seen.
        ui.tabs.connect("currentChanged(int)", lambda index: session.act(session.endPreview))
        session.onClick(ui.keepButton, self._keep)

    def refresh(self) -> None:
        ui, fit, preview = self._ui, self._session.fit, self._session.preview
        isGuided = isinstance(fit, Fit) and bool(fit.template)
        # Filling the views takes long enough to slow down Next, so it waits until they can be seen.
        fit = fit if isinstance(fit, Fit) and fit.candidates and ui.tabs.currentWidget() == ui.sweepTab else None
        fit = None if isGuided else fit
        slicings = list(dict.fromkeys(each.slicing for each in fit.candidates)) if fit else []
        slicing = ui.sweepSlicingComboBox.itemData(ui.sweepSlicingComboBox.currentIndex)
        if fit is not self._listed[0] or slicing not in slicings:
            slicing, self._refusal = fit.slicing if fit else "", ""
        names = {"normal": _("Normal sections"), "chordal": _("Chordal sections")}
        fillComboBox(ui.sweepSlicingComboBox, [(each, names.get(each, each)) for each in slicings], slicing)
        view = ui.sweepViewComboBox.currentIndex
        ui.sweepViewComboBox.enabled, ui.keepButton.enabled = fit is not None, preview is not None
        ui.sweepSlicingComboBox.visible = len(slicings) > 1 and view == HEAT_MAP
        ui.heatMap.visible, ui.candidateTable.visible = (fit is not None and view == each for each in (HEAT_MAP, TABLE))
        if fit is not None:
            if fit is not self._listed[0]:
                sweepViews.fillTable(ui.candidateTable, fit)
            if (fit, slicing) != self._listed:
                sweepViews.fillHeatMap(ui.heatMap, fit, slicing)
            for table in (ui.heatMap, ui.candidateTable):
                sweepViews.select(table, candidateKey(preview or fit))
        self._listed = (fit, slicing)
        if isGuided:
            setBanner(ui.candidateLabel, _("A template guided this fit, so the candidates are the template's."))
        elif fit is None:
            setBanner(ui.candidateLabel, _("A fitted solid object lists its candidates here."))
        else:
            ui.sweepViewComboBox.setItemText(
                HEAT_MAP, _("Heat map of the {score} score").format(score=fit.settings.score)
            )
            marks = _("Click one to see it. ★ best, ✓ kept, × invalid.")
            setBanner(ui.candidateLabel, self._refusal or marks, "check" if self._refusal else "")

    def _onClicked(self, view: Any, row: int, column: int) -> None:
        session, stored, item = self._session, self._session.selection.current, view.item(row, column)
        key, self._refusal = item and item.data(qt.Qt.UserRole), ""
        if stored is None or not key:
            return
        fit = stored.fit
        candidate = next(each for each in fit.candidates if candidateKey(each) == key)
        if key == candidateKey(fit):
            session.endPreview()
        elif not candidate.valid:
            self._refusal = sweepViews.describe(candidate)
        elif candidate.skeleton is None:
            self._refusal = _("This fit was saved without its other candidates. Fit it again to see them.")
        else:
            preview = fit.choose(candidate.degrees, candidate.slicing)
            session.presenter.show(stored, keepOthers=True, moveCamera=False, preview=preview)

    def _keep(self) -> None:
        if preview := self._session.preview:
            self._session.change(lambda fit: withCandidate(fit, preview.degrees, preview.slicing))
