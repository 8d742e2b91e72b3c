"""On the Answer tab: the overview of several structures, and the way to each one's own study."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import qt
from slicer.i18n import tr as _

from lpdssrep import InputError
from lpdssrep.report import REPORT
from lpdssrep.words import p_text
from LPDSSRepLib.panel.widgets import fillComboBox, setBanner

from ..jobs.tasks import packedFolder
from ..scene.overview import isOnDisk
from ..scene.store import StoredOverview, removeResults, writeResult
from .grid import Cell, Grid
from .session import Session
from .words import inPanelWords


class StructuresSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui, self.grid = session, session.ui, Grid(session.ui.structuresTable, widest=200)
        session.connect(self._ui.structureComboBox, "activated(int)", self._onChosen)
        session.connect(self.grid.table, "cellClicked(int,int)", lambda row, column: self._open(self.grid.keys[row]))
        session.onClick(self._ui.overviewButton, self._openPage)

    def refresh(self) -> None:
        session, ui, overview = self._session, self._ui, self._session.overview
        ui.structureComboBox.visible, ui.resultWidget.visible = overview is not None, session.stored is not None
        ui.overviewWidget.visible = overview is not None and session.stored is None
        if overview is None:
            return
        ranked = sorted(zip(overview.folders, overview.structures), key=lambda pair: pair[1]["p"] or 2)
        choices = [
            (folder, _("{name} (corrected p = {p})").format(name=each["name"], p=p_text(each["p"])))
            for folder, each in ranked
            if each["p"] is not None
        ]
        current = session.stored.origin if session.stored else ""
        fillComboBox(ui.structureComboBox, [("", _("Overview of all structures")), *choices], current)
        ui.structureComboBox.enabled = ui.structuresTable.enabled = not session.activity.busy
        headline, stop, _rest = overview.answer.partition(". ")
        setBanner(ui.overviewLabel, headline + stop.strip(), "neutral")
        setBanner(ui.overviewWarningsLabel, "\n".join(f"• {inPanelWords(text)}" for text in overview.warnings), "check")
        details = _(
            "Click a structure for its own study. One that is not significant may still differ. Where this comparison "
            "is significant, the whole structure is coloured: red lies further out and blue further in, {contrast}."
        )
        setBanner(ui.overviewDetailsLabel, details.format(contrast=overview.contrast))
        headings = {
            _("Structure"): "",
            "p": _("Corrected across the structures, by Holm's method."),
            _("Changes"): _("Rest the mouse on one to read where, and in whom."),
        }
        self.grid.show(headings, {folder: _cells(each) for folder, each in ranked})
        self.grid.fitHeight(len(ranked))
        ui.overviewButton.enabled = (Path(overview.folder) / REPORT).is_file()

    def _onChosen(self, row: int) -> None:
        if folder := self._ui.structureComboBox.itemData(row):
            self._open(folder)
        else:
            # Only while it is on the disk can the structure's result be opened again.
            self._onDisk()
            removeResults(self._session.scene)

    def _open(self, folder: str) -> None:
        overview = self._onDisk()
        self.grid.select(None)
        if (structure := overview.structures[overview.folders.index(folder)])["p"] is None:
            raise InputError(_("{name} has no study. {words}").format(**structure))
        store = partial(writeResult, self._session.scene, origin=folder)
        self._session.activity.submit(packedFolder, {"folder": Path(folder)}, store)

    def _openPage(self) -> None:
        qt.QDesktopServices.openUrl(qt.QUrl.fromLocalFile(str(Path(self._onDisk().folder) / REPORT)))

    def _onDisk(self) -> StoredOverview:
        overview = self._session.overview
        if overview is None or not isOnDisk(overview):
            gone = _("The folder of this overview is gone, or has been written again. Open it under Files, or Run.")
            raise InputError(f"{overview.folder}: {gone}" if overview else gone)
        return overview


def _cells(structure: dict[str, Any]) -> list[Cell]:
    p, words = structure["p"], inPanelWords(structure["words"])
    return [
        Cell(structure["name"], tip=structure["name"]),
        Cell(_("no study"), tip=words, level="failed") if p is None else Cell(p_text(p)),
        Cell(structure["changes"], tip=words),
    ]
