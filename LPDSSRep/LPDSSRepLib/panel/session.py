"""What the sections of the panel share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import slicer
from slicer.i18n import tr as _

from lpdssrep import Fit, InputError, LPDSSRepError

from ..scene.presenter import Presenter
from ..scene.selection import Selection, candidateKey
from ..scene.store import FitStore, StoredFit
from ..scene.subjects import Subject
from .actions import Actions
from .work import Work


class Session(Actions):
    def __init__(self, ui: Any, refresh: Callable[[], None]) -> None:
        super().__init__(ui, refresh)
        scene = slicer.mrmlScene
        self.store, self.presenter, self.selection = FitStore(scene), Presenter(scene), Selection(scene)
        self.work = Work(ui, self.act)
        # The `Parameters`, which the panel sets.
        self.parameters: Any = None

    def beforeAction(self) -> None:
        """A user's action replaces the last message, and its errors become the next."""
        if not self.work.busy:
            self.tell("")

    def act(self, action: Callable[[], None]) -> None:
        with slicer.util.tryWithErrorDisplay(_("LPDSSRep met an unexpected error.")):
            try:
                action()
            except LPDSSRepError as error:
                self.tell(str(error), "failed")
            finally:
                self.refresh()

    @property
    def fit(self) -> Any:
        """The current fit as it is kept. None if there is none, or if it can't be read."""
        try:
            return self.selection.current and self.selection.current.fit
        except InputError:
            return None

    @property
    def preview(self) -> Fit | None:
        """The candidate that is drawn in its place."""
        fit, key = self.fit, self.selection.preview
        if not key or not isinstance(fit, Fit):
            return None
        return next(
            (fit.choose(each.degrees, each.slicing) for each in fit.candidates if candidateKey(each) == key), None
        )

    def subjects(self) -> list[Subject]:
        """Those that are chosen as the input, if any."""
        try:
            return self.selection.subjects()
        except InputError:
            return []

    def chosenSubject(self) -> Subject:
        """Of a mandible's halves, the one whose fit is current."""
        subjects, stored = self.selection.subjects(), self.selection.current
        return next((each for each in subjects if stored and stored.subject == each), subjects[0])

    def show(self, stored: StoredFit, *, moveCamera: bool = True) -> None:
        """A mandible's half comes with the other."""
        self.endPreview()
        self.selection.follow(stored, stored.subject)
        halves = [self.store.find(each) for each in self.subjects()] if stored.subject else []
        shown = [*(each for each in halves if each and each != stored), stored]
        with slicer.util.RenderBlocker():
            for index, each in enumerate(shown):
                self.presenter.show(each, keepOthers=self.parameters.keepOthers or index > 0, moveCamera=False)
            if moveCamera:
                self.presenter.lookAt(*(each.fit for each in shown))

    def change(self, change: Callable[[Fit], Fit]) -> None:
        """Store a changed copy of the current fit."""
        stored = self.selection.current
        if stored is not None:
            before, after = stored.fit, change(stored.fit)
            stored.write(after)
            if after.skeleton is not before.skeleton:
                self.presenter.redraw(stored)

    def endPreview(self) -> None:
        if self.selection.preview and self.selection.current and self.fit:
            self.presenter.redraw(self.selection.current)
