"""The Run button, the progress bar, and the banner of a result that is out of date."""

from __future__ import annotations

import shutil
import tempfile
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from slicer.i18n import tr as _

from lpdssrep import InputError
from lpdssrep.api import template_from
from lpdssrep.io import GIFTI_SUFFIXES, IMAGE_SUFFIXES, INPUT_SUFFIXES, NIBABEL_SUFFIXES, is_freesurfer_surface
from lpdssrep.report import REPORT, SUMMARY
from lpdssrep.structures import TABLE
from lpdssrep.study import WORK
from LPDSSRepLib.panel.packages import offerPackages
from LPDSSRepLib.panel.widgets import confirm, setBanner

from ..jobs.structures import structuresStudy
from ..jobs.tasks import packedStudy
from ..scene.choices import Choices
from ..scene.cohort import Cohort
from ..scene.freshness import OUT_OF_DATE, inputsRecord, settingsRecord
from ..scene.orders import StudyOrder
from ..scene.store import writeOverview, writeResult
from .dialogs import fullPath
from .session import Session


class RunningSection:
    def __init__(self, session: Session) -> None:
        self._session, self._ui = session, session.ui
        self._folder: Path | None = None
        self._askedToClassify = False
        session.onClick(session.ui.runButton, self._run)
        session.onClick(session.ui.classifyButton, self._classify)
        session.onClick(session.ui.cancelButton, self._cancel)

    def refresh(self) -> None:
        session, ui, busy = self._session, self._ui, self._session.activity.busy
        ui.progressWidget.visible, ui.runButton.visible = busy, not busy
        ui.runButton.enabled = bool(session.cohort.rows)
        ui.classifyButton.enabled = not busy
        stored, overview = session.stored, session.overview
        if session.problem:
            setBanner(ui.stateLabel, session.problem, "failed")
        elif session.change:
            setBanner(ui.stateLabel, f"{OUT_OF_DATE} {session.change} " + _("Press Run."), "check")
        elif (shown := overview or stored) and shown.inputs is None:
            origin = overview.folder if overview else (stored and stored.origin) or _("the Python console")
            text = _("This result comes from {origin}. The Cohort tab and Advanced have no bearing on it.")
            setBanner(ui.stateLabel, text.format(origin=origin), "neutral")
        else:
            setBanner(ui.stateLabel, "")

    def workFolder(self) -> Path:
        """It outlives a run, so that the next one, or one after Cancel, fits only what is missing."""
        self._folder = self._folder or Path(tempfile.mkdtemp(prefix="lpdssrep-study-"))
        return self._folder

    def forgetScene(self) -> None:
        """The subjects' shapes must not stay on the disk when their scene is gone."""
        self._askedToClassify = False
        if self._folder is not None:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._folder = None

    def _run(self) -> None:
        session, parameters = self._session, self._session.parameters
        # On macOS a click on a button leaves the focus where it was, and what is typed there would not count yet.
        self._ui.runButton.setFocus()
        session.read()
        choices = Choices(session.scene)
        options, guide = choices.appliedTo(parameters.options()), choices.template
        order = StudyOrder(
            session.scene, session.cohort, options, template_from(guide.fit if guide else None, options.settings)
        )
        submit = (
            partial(self._submitSeveral, self._structuresFolder(order)) if order.cohort.structures else self._submit
        )
        if order.options.classify and not self._askedToClassify:
            self._askedToClassify = True
            offerPackages(_("Classification, which the rest of the study can do without,"), "sklearn")
        if order.options.settings.flattening == "tsne":
            offerPackages(_("Flattening by t-SNE"), "sklearn")
        offerReaders(order.cohort)
        settings = settingsRecord(session.scene, parameters.settingNames)
        session.activity.prepare(
            order.gather(), len(order.cohort.rows), partial(submit, order, settings, choices.record())
        )

    def _classify(self) -> None:
        if offerPackages(_("Classification"), "sklearn"):
            self._session.parameters.study.classify = True
            self._run()
        else:
            self._session.tell(_("Classification needs scikit-learn, which is not installed."), "check")

    def _submit(self, order: StudyOrder, settings: dict[str, str], choices: dict[str, str]) -> None:
        stored, folder = self._session.stored, self.workFolder()
        arguments = {
            "members": order.members,
            "options": order.options,
            "earlierFits": order.earlierFits,
            "template": order.template,
            "folder": folder,
            "earlierResult": stored.packed if stored and not (folder / WORK).exists() else "",
        }
        inputs = {**inputsRecord(order.cohort, order.states, settings), "choices": choices}
        self._session.activity.submit(packedStudy, arguments, partial(self._finish, inputs))

    def _structuresFolder(self, order: StudyOrder) -> Path:
        if order.template is not None:
            raise InputError(_("A template is for one structure. Under Advanced, choose the cohort's mean shape."))
        folder, overview = (
            fullPath(self._ui.structuresPathEdit, _("the folder for the studies")),
            self._session.overview,
        )
        isOurs = overview is not None and overview.inputs is not None and Path(overview.folder) == folder
        question = _("{folder} holds a result already. Replace it?").format(folder=folder)
        if not isOurs and any((folder / name).exists() for name in (SUMMARY, REPORT, TABLE)) and not confirm(question):
            raise InputError(_("Nothing was run. Choose another folder."))
        offerPackages(_("The reports, which the other files can do without,"), "matplotlib", "jinja2")
        return folder

    def _submitSeveral(
        self, folder: Path, order: StudyOrder, settings: dict[str, str], choices: dict[str, str]
    ) -> None:
        arguments = {
            # A flip was made for one structure.
            "members": [replace(member, flips=()) for member in order.members],
            "structures": order.cohort.structures,
            "folder": folder,
            "options": order.options,
        }
        inputs = {**inputsRecord(order.cohort, order.states, settings), "choices": choices}
        self._session.activity.submit(
            structuresStudy, arguments, partial(writeOverview, self._session.scene, inputs=inputs)
        )

    def _finish(self, inputs: dict[str, Any], packed: str) -> None:
        writeResult(self._session.scene, packed, inputs)
        self._session.tell("")

    def _cancel(self) -> None:
        self._session.activity.cancel()
        self._session.tell(_("Cancelled. Finished fits are kept for the next run."))


def offerReaders(cohort: Cohort) -> None:
    for package in sorted({_readerOf(row.path) for row in cohort.rows if row.path} - {""}):
        offerPackages(_("Reading the cohort's files"), package)


def _readerOf(path: str) -> str:
    """The package that the file needs, if any. SlicerSALT lacks even SimpleITK."""
    name = path.lower()
    if name.endswith((*NIBABEL_SUFFIXES, *GIFTI_SUFFIXES)):
        return "nibabel"
    if name.endswith(INPUT_SUFFIXES):
        return "SimpleITK" if name.endswith(IMAGE_SUFFIXES) else ""
    with suppress(OSError, ValueError):
        return "nibabel" if is_freesurfer_surface(Path(path)) else ""
    return ""
