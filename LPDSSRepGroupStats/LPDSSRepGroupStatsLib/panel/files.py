"""The Files tab: writing a result folder, and opening one."""

from __future__ import annotations

from functools import partial
from pathlib import Path

import qt
import slicer
from slicer.i18n import tr as _

from lpdssrep import Member
from lpdssrep.model import SWEPT
from lpdssrep.report import NO_REPORT, REPORT, SUMMARY, TABLES
from lpdssrep.study import FITS
from LPDSSRepLib.panel.packages import offerPackages
from LPDSSRepLib.panel.widgets import confirm

from ..jobs.structures import overviewIn
from ..jobs.tasks import exportStudy, packedFolder
from ..scene.freshness import OUT_OF_DATE
from ..scene.store import writeOverview, writeResult
from .dialogs import fullPath
from .session import Session


class FilesSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        # The report of the result in the scene, if one has been written or found.
        self._report: tuple[object, Path] | None = None
        session.onClick(self._ui.exportButton, self._export)
        session.onClick(self._ui.reportButton, self._openReport)
        session.onClick(self._ui.openButton, self._open)
        self._ui.exportPathEdit.currentPath = str(Path(slicer.app.defaultScenePath) / "LPDSSRep study")

    def refresh(self) -> None:
        ui, stored, busy = self._ui, self._session.stored, self._session.activity.busy
        ui.exportButton.enabled, ui.openButton.enabled = stored is not None and not busy, not busy
        ui.featuresCheckBox.enabled = ui.saltCheckBox.enabled = stored is not None and stored.result.grid[0] == SWEPT
        ui.reportButton.enabled = bool(stored and self._report and self._report[0] is stored.result)

    def _export(self) -> None:
        session, folder = self._session, fullPath(self._ui.exportPathEdit, _("the folder to export into"))
        session.surveyNow()
        if session.stored is None:
            return
        warnings = [f"{OUT_OF_DATE} {session.change}"] if session.change else []
        if warnings and not confirm(f"{warnings[0]} " + _("Export it all the same, with this warning in it?")):
            return
        question = _("{folder} holds a result or fits already. Replace them?").format(folder=folder)
        if any((folder / name).exists() for name in (SUMMARY, REPORT, FITS, *TABLES)) and not confirm(question):
            return
        offerPackages(_("The report, which the other files can do without,"), "matplotlib", "jinja2")
        boxes = {"features": self._ui.featuresCheckBox, "salt": self._ui.saltCheckBox}
        arguments = {
            "packed": session.stored.packed,
            "folder": folder,
            "exports": [kind for kind, box in boxes.items() if box.checked and box.enabled],
            "warnings": warnings,
            "files": [Member(row.name, row.path, "any") for row in session.cohort.rows if row.path],
        }
        session.activity.submit(exportStudy, arguments, self._onExported)

    def _onExported(self, folder: Path) -> None:
        message = _("Wrote the result into {folder}.").format(folder=folder)
        self._session.tell(*((message,) if self._findReport(folder) else (f"{message} {NO_REPORT}", "check")))

    def _open(self) -> None:
        session, folder = self._session, fullPath(self._ui.openPathEdit, _("the folder of a result"))
        question = _("A scene holds one result. Replace the present one?")
        overview = overviewIn(folder)
        if session.stored is not None and not confirm(question):
            return
        if overview is not None:
            writeOverview(session.scene, overview)
        else:
            session.activity.submit(packedFolder, {"folder": folder}, partial(self._onOpened, folder))

    def _onOpened(self, folder: Path, packed: str) -> None:
        writeResult(self._session.scene, packed, origin=str(folder))
        self._session.read()
        self._findReport(folder)

    def _findReport(self, folder: Path) -> bool:
        stored = self._session.stored
        self._report = (stored.result, folder / REPORT) if stored and (folder / REPORT).is_file() else None
        return self._report is not None

    def _openReport(self) -> None:
        if self._report:
            qt.QDesktopServices.openUrl(qt.QUrl.fromLocalFile(str(self._report[1])))
