"""What the panel's dialogs share."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import slicer

from lpdssrep import InputError, LPDSSRepError
from LPDSSRepLib.panel.widgets import setBanner

from .session import Session


class Dialog:
    """It stays open, with the reason, if what was asked can't be done."""

    def __init__(self, session: Session, uiPath: str) -> None:
        self._session, self.widget = session, slicer.util.loadUI(uiPath)
        self.widget.setParent(slicer.util.mainWindow(), self.widget.windowFlags())
        self.ui = slicer.util.childWidgetVariables(self.widget)
        self.ui.closeButton.connect("clicked()", lambda *ignored: self.widget.reject())

    def open(self) -> None:
        setBanner(self.ui.problemLabel, "")
        self.widget.open()

    def onClick(self, button: Any, action: Callable[[], None]) -> None:
        def attempt() -> None:
            try:
                action()
            except LPDSSRepError as error:
                setBanner(self.ui.problemLabel, str(error), "failed")
            else:
                self.widget.accept()

        self._session.onClick(button, attempt)

    def close(self) -> None:
        self.widget.reject()
        self.widget.deleteLater()


def fullPath(edit: Any, what: str) -> Path:
    path = Path(edit.currentPath).expanduser()
    if not path.is_absolute():
        raise InputError(f"Choose {what}, by its full path.")
    return path


@contextmanager
def guessesInto(remarks: list[str]) -> Iterator[None]:
    """What the reader of a table had to guess, it logs. Nobody would see that in Slicer's log."""

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            remarks.append(record.getMessage())
        return record.levelno < logging.WARNING

    logger = logging.getLogger("lpdssrep")
    logger.addFilter(keep)
    try:
        yield
    finally:
        logger.removeFilter(keep)
