"""On the Answer tab: the list of regions, and the choice of the map and the plot."""

from __future__ import annotations

import slicer
from slicer.i18n import tr as _

from lpdssrep import StudyResult
from lpdssrep.report import region_sentence
from lpdssrep.stats import Region
from lpdssrep.words import p_text
from LPDSSRepLib.panel.widgets import fillComboBox, setBanner, silently

from ..scene.maps import LOCAL_MEASURES, localRegions
from ..scene.pieces import colorOf
from ..scene.view import MEASURES, View
from ..scene.words import regionChange, regionPlace, rescaling
from .grid import Cell, Grid
from .session import Session

MOST_ROWS_SHOWN = 6
WIDEST_COLUMN = 230


class RegionsSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        self.grid, ui = Grid(session.ui.regionsTable, widest=WIDEST_COLUMN), session.ui
        session.connect(ui.regionsTable, "itemSelectionChanged()", self._onSelected)
        session.connect(ui.measureComboBox, "activated(int)", self._onMeasure)
        session.connect(ui.contrastComboBox, "activated(int)", self._onContrast)
        session.connect(ui.plotComboBox, "activated(int)", self._onPlot)
        session.connect(ui.turnSlider, "valueChanged(double)", lambda value: None)

    def refresh(self) -> None:
        session, ui = self._session, self._ui
        if session.stored is None:
            return
        result, view = session.stored.result, session.view
        region = view.selectedRegion(result)
        if region is not None and region.contrast != result.effects[view.contrast].name:
            session.region = region = None
            view = session.view
        self._listRegions(result, view)
        setBanner(ui.regionLabel, region_sentence(result, region) if region else "")
        ui.turnSlider.visible = view.showsTurn(result)
        ui.measureLabel.visible = ui.measureComboBox.visible = bool(view.measure)
        fillComboBox(
            ui.measureComboBox, list(zip(MEASURES, (_("Displacement"), _("Thickness"), _("Width")))), view.measure
        )
        contrasts = [(str(i), f"{effect.name} (p = {p_text(effect.p)})") for i, effect in enumerate(result.effects)]
        fillComboBox(ui.contrastComboBox, contrasts, str(view.contrast))
        ui.contrastComboBox.visible = len(contrasts) > 1
        plots = [("thickness", _("Thickness profile")), ("width", _("Width profile"))]
        plots = [*(plots if result.overall else [("global", _("DiProPerm"))]), ("volume", _("Volume"))]
        plots += [("region", _("Selected region"))] if region else []
        session.plot = session.plot if session.plot in dict(plots) else plots[0][0]
        fillComboBox(ui.plotComboBox, plots, session.plot)
        setBanner(ui.mapLabel, " ".join(filter(None, [*self._caption(result, view), rescaling(result)])))

    def _listRegions(self, result: StudyResult, view: View) -> None:
        headings = {
            _("Change"): _("The strongest evidence comes first. Click a row to see it."),
            _("Where"): "",
            "p": _("Corrected for every place, measure and comparison that was searched."),
        }
        headings |= {_("Comparison"): ""} if len(result.effects) > 1 else {}
        rows = {index: _cells(result, region)[: len(headings)] for index, region in enumerate(result.regions)}
        self.grid.show(headings, rows)
        self.grid.fitHeight(MOST_ROWS_SHOWN)
        if self.grid.selectedKeys != ([] if view.region is None else [view.region]):
            self.grid.select(view.region)

    def _caption(self, result: StudyResult, view: View) -> list[str]:
        if not view.measure:
            return [
                _("This result is from version 0.1.0, and has only the paper's tests. Run it again for regions."),
                _("Blue is less in {1} than in {0}, red more, and orange turned.").format(*result.groups),
            ]
        senses = {
            "displacement": _("Red lies further out and blue further in, {contrast}, significant or not."),
            "thickness": _("Red is thicker and blue thinner, {contrast}, significant or not."),
            "width": _("Red is wider and blue narrower, {contrast}, significant or not."),
        }
        sentences = [senses[view.measure].format(contrast=result.effects[view.contrast].name)]
        sentences += [_("Regions are outlined.")] if localRegions(result, view) else []
        if view.showsTurn(result):
            turn = _("The pale shape is “{0}”; the slider morphs the solid one from there to “{1}”.")
            sentences.append(turn.format(*view.pair(result).groups))
        return sentences

    def _onSelected(self) -> None:
        session = self._session
        session.region = next(iter(self.grid.selectedKeys), None)
        if session.stored and (region := session.view.selectedRegion(session.stored.result)):
            session.plot, view = "region", session.parameters.view
            with silently(self._ui.turnSlider):
                self._ui.turnSlider.value = 1
            with slicer.util.NodeModify(session.parameters.node):
                view.measure = region.measure if region.measure in LOCAL_MEASURES else MEASURES[0]
                view.contrast = [effect.name for effect in session.stored.result.effects].index(region.contrast)

    def _onMeasure(self, row: int) -> None:
        self._session.parameters.view.measure = MEASURES[row]
        if MEASURES[row] in LOCAL_MEASURES:
            self._session.plot = MEASURES[row]

    def _onContrast(self, row: int) -> None:
        self._session.parameters.view.contrast = row

    def _onPlot(self, row: int) -> None:
        self._session.plot = self._ui.plotComboBox.itemData(row)
        self._session.showPlot()


def _cells(result: StudyResult, region: Region) -> list[Cell]:
    sentence = region_sentence(result, region)
    return [
        Cell(regionChange(result, region), tip=sentence, color=colorOf(region)),
        Cell(regionPlace(result, region), tip=sentence),
        Cell(p_text(region.p)),
        Cell(region.contrast.removeprefix("in "), tip=region.contrast),
    ]
