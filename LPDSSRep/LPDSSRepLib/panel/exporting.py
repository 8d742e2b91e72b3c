"""The Export tab."""

from __future__ import annotations

import glob
from functools import partial
from pathlib import Path

import slicer
from slicer.i18n import tr as _

from lpdssrep import Fit, InputError
from lpdssrep.io import KINDS, file_stem

from ..jobs.tasks import FITS_TABLE, exportFits
from ..scene.exports import exportable
from ..scene.store import OUT_OF_DATE, StoredFit, inNameOrder
from .session import Session
from .widgets import confirm
from .work import Report, Step


class ExportSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        self._buttons = {kind: getattr(session.ui, f"export{kind.title()}Button") for kind in ("fit", *KINDS)}
        self._buttons["table"] = session.ui.exportAllButton
        for kind, button in self._buttons.items():
            session.onClick(button, partial(self._export, kind))
        session.ui.folderEdit.currentPath = str(Path(slicer.app.defaultScenePath) / "LPDSSRep")

    def refresh(self) -> None:
        session = self._session
        possible = {"fit": session.fit is not None, "table": bool(session.store.all())}
        for kind, button in self._buttons.items():
            button.enabled = possible.get(kind, isinstance(session.fit, Fit)) and not session.work.busy

    def _export(self, kind: str) -> None:
        session, folder = self._session, Path(self._ui.folderEdit.currentPath).expanduser()
        if not folder.is_absolute():
            raise InputError(_("Choose the folder to export into, by its full path."))
        chosen = [
            each for each in inNameOrder(session.store.all()) if kind == "table" or each == session.selection.current
        ]
        if existing := _existingFiles(chosen, kind, folder):
            question = _("{count} of the files exist already, such as {name}. Replace them?")
            if not confirm(question.format(count=len(existing), name=existing[0].name)):
                return
        fits = [exportable(stored.fit, stored) for stored in chosen]
        stale = [fit.name for fit in fits if OUT_OF_DATE in fit.warnings]

        def onEnd(report: Report) -> None:
            if report.failures:
                session.tell(report.failures[0][1], "failed")
            elif report.results:
                paths = report.results[0]
                what = paths[0].name if len(paths) == 1 else _("{count} files").format(count=len(paths))
                message = _("Wrote {what} in {folder}.").format(what=what, folder=folder)
                warning = _("Out of date: {names}.").format(names=", ".join(stale))
                session.tell(*((f"{message} {warning}", "check") if stale else (message,)))

        session.work.start([Step(kind, exportFits, lambda: {"fits": fits, "kind": kind, "folder": folder})], onEnd)


def _existingFiles(fits: list[StoredFit], kind: str, folder: Path) -> list[Path]:
    ending = kind if kind in KINDS else "lpdssrep"
    patterns = [f"{glob.escape(file_stem(stored.name))}.{ending}*" for stored in fits]
    return [path for pattern in patterns + [FITS_TABLE] * (kind == "table") for path in folder.glob(pattern)]
