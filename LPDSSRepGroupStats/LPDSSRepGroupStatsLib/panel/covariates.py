"""The dialog that adds and removes covariates."""

from __future__ import annotations

from slicer.i18n import tr as _

from lpdssrep import InputError
from LPDSSRepLib.panel.packages import offerPackages
from LPDSSRepLib.panel.widgets import fillComboBox

from ..scene.covariates import withCovariatesFrom, withoutColumn
from .dialogs import Dialog, fullPath
from .session import Session


class CovariatesSection:
    def __init__(self, session: Session, uiPath: str) -> None:
        self._session, self.dialog = session, Dialog(session, uiPath)
        self._ui = self.dialog.ui
        session.onClick(session.ui.covariatesButton, self._open)
        self.dialog.onClick(self._ui.newButton, self._addEmpty)
        self.dialog.onClick(self._ui.importButton, self._import)
        self.dialog.onClick(self._ui.removeButton, self._remove)

    def refresh(self) -> None:
        """The dialog is filled when it opens."""

    def _open(self) -> None:
        columns = self._session.cohort.columns
        fillComboBox(self._ui.columnComboBox, [(name, name) for name in columns], columns[-1] if columns else "")
        self._ui.nameLineEdit.text, self._ui.removeButton.enabled = "", bool(columns)
        self.dialog.open()

    def _addEmpty(self) -> None:
        if not (name := self._ui.nameLineEdit.text.strip()):
            raise InputError(_("Type the covariate's name, such as age."))
        self._session.setCohort(self._session.cohort.withColumns([name]))

    def _import(self) -> None:
        path = fullPath(self._ui.tablePathEdit, _("the table"))
        if path.suffix.lower() == ".xlsx":
            offerPackages(_("Reading an Excel workbook"), "openpyxl")
        cohort, remarks = withCovariatesFrom(self._session.cohort, path)
        self._session.setCohort(cohort)
        self._session.tell(" ".join(remarks), "check")

    def _remove(self) -> None:
        self._session.setCohort(withoutColumn(self._session.cohort, self._ui.columnComboBox.currentData))
