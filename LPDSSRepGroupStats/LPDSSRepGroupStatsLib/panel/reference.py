"""The dialog that builds a reference from the cohort's controls."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import slicer
from slicer.i18n import tr as _

from lpdssrep import InputError
from lpdssrep.api import template_from
from lpdssrep.patient import REFERENCE_FILE
from LPDSSRepLib.panel.widgets import confirm, fillComboBox

from ..jobs.tasks import reference
from ..scene.choices import Choices
from ..scene.cohort import GROUP
from ..scene.design import controlsOf
from ..scene.orders import StudyOrder
from .dialogs import Dialog, fullPath
from .running import offerReaders
from .session import Session
from .ticks import fillTicks, tickedIn

# Within the panel's work folder, apart from a study's fits.
WORK_FOLDER = "reference"


class ReferenceSection:
    def __init__(self, session: Session, uiPath: str, workFolder: Callable[[], Path]) -> None:
        self._session, self._workFolder, self.dialog = session, workFolder, Dialog(session, uiPath)
        self._ui = self.dialog.ui
        self._ui.folderPathEdit.currentPath = str(Path(slicer.app.defaultScenePath) / "LPDSSRep reference")
        session.onClick(session.ui.referenceButton, self._open)
        self.dialog.onClick(self._ui.buildButton, self._build)

    def refresh(self) -> None:
        session = self._session
        session.ui.referenceButton.enabled = bool(session.cohort.rows) and not session.activity.busy

    def _open(self) -> None:
        cohort = self._session.cohort
        if cohort.structures:
            raise InputError(_("A reference is of one structure. On the Cohort tab, clear Structures and choose it."))
        groups = [(group, f"{group} ({count})") for group, count in cohort.groups.items()]
        everyone = ("", _("all subjects ({count})").format(count=sum(row.include for row in cohort.rows)))
        controls = next(iter(replace(cohort, tested=(GROUP,)).comparedGroups), "")
        fillComboBox(self._ui.controlsComboBox, [*groups, everyone], controls)
        columns = [name for name in cohort.columns if name != cohort.personColumn]
        fillTicks(self._ui.allowComboBox, columns, cohort.usedColumns)
        self._ui.allowComboBox.enabled = bool(columns)
        self.dialog.open()

    def _build(self) -> None:
        session, folder = self._session, fullPath(self._ui.folderPathEdit, _("the folder for the reference"))
        question = _("{folder} holds a reference already. Replace it?").format(folder=folder)
        if (folder / REFERENCE_FILE).exists() and not confirm(question):
            raise InputError(_("Choose another folder."))
        choices = Choices(session.scene)
        options = replace(choices.appliedTo(session.parameters.options()), independent=False, shared_degrees=True)
        template = template_from(choices.template.fit if choices.template else None, options.settings)
        controls = controlsOf(session.cohort, self._ui.controlsComboBox.currentData, tickedIn(self._ui.allowComboBox))
        order = StudyOrder(session.scene, controls, options, template, mustGuide=True)
        offerReaders(controls)
        session.activity.prepare(order.gather(), len(controls.rows), partial(self._submit, order, folder))

    def _submit(self, order: StudyOrder, folder: Path) -> None:
        arguments = {"members": order.members, "options": order.options, "template": order.template}
        places = {"folder": folder, "work": self._workFolder() / WORK_FOLDER}
        self._session.activity.submit(reference, {**arguments, **places}, partial(self._finish, folder))

    def _finish(self, folder: Path, outcome: tuple[str, tuple[str, ...]]) -> None:
        description, remarks = outcome
        done = _("Wrote the norms of {people} into {folder}.").format(people=description, folder=folder)
        self._session.tell(" ".join([done, *remarks]), "check" if remarks else "good")
