"""One subject of a result, for looking at and correcting."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import Any

from lpdssrep import InputError, LPDSSRepError, Settings, StudyResult
from lpdssrep.io import INPUT_SUFFIXES, surface_of
from lpdssrep.model import SWEPT, Model, model_from
from lpdssrep.surface import Surface
from LPDSSRepLib.scene.presenter import Presenter
from LPDSSRepLib.scene.selection import Selection
from LPDSSRepLib.scene.sources import snapshotOf
from LPDSSRepLib.scene.store import FitStore, StoredFit, isFitNode

from .cohort import Row
from .freshness import sameStamp
from .store import StoredResult
from .survey import State

# The first two are half turns. Swapping the sides alone makes the subject count as its mirror image.
FLIP_BUTTONS = {
    "flipHead": frozenset({"reverse", "swap_sides"}),
    "flipTop": frozenset({"swap_up_down", "swap_sides"}),
    "flipSide": frozenset({"swap_sides"}),
}


def pendingFlips(stored: StoredResult, row: Row) -> frozenset[str]:
    """Those that the user has made or undone since the run."""
    return frozenset(row.flips).symmetric_difference(_recorded(stored, row)["flips"])


def modelOf(result: StudyResult, name: str, flips: Collection[str] = ()) -> Model | None:
    """A swept skeleton lies in its subject. An s-rep is rebuilt from its features, so it lies at the origin."""
    names = [subject.id for subject in result.included]
    if name in result.fits:
        model: Model = result.fits[name].skeleton
    elif name in names and result.grid[0] != SWEPT:
        model = model_from(result.grid, result.sample.features(names.index(name)))
    else:
        return None
    return model.renumbered(**dict.fromkeys(flips, True))


def surfaceOf(row: Row, state: State, settings: Settings) -> Surface | None:
    """None where there is no object to read. The subject's reasons say why."""
    with suppress(LPDSSRepError):
        if state.subject is not None:
            source = snapshotOf(state.subject).source(settings.smoothing)
            return surface_of(source, None, None, None, settings)
        if row.path.lower().endswith(INPUT_SUFFIXES):
            return surface_of(row.path, None, state.label, state.segment, settings)
    return None


def handOver(scene: Any, stored: StoredResult, row: Row, state: State) -> Callable[[], None]:
    """Give the LPDSSRep module the study's fit, unless the user has worked on another. Returns what shows it there."""
    store, subject, then = FitStore(scene), state.subject, _recorded(stored, row)
    if isFitNode(row.node):
        return partial(Presenter(scene).show, StoredFit(row.node))
    if subject is None:
        raise InputError(state.problem)
    found = store.find(subject)
    isUsersOwn = found is not None and found.holdsUsersWork()
    if not isUsersOwn and row.name in stored.result.fits and sameStamp(then["stamp"], state.stamp):
        # The next run applies the row's flips again.
        fit = stored.result.fits[row.name].renumbered(**dict.fromkeys(then["flips"], True))
        found = store.put(fit, subject, state.stamp, detail=False)
    if found is None:
        return partial(Selection(scene).follow, None, subject)
    return partial(Presenter(scene).show, found)


def _recorded(stored: StoredResult, row: Row) -> dict[str, Any]:
    return dict((stored.inputs or {}).get("subjects", {}).get(row.name, {"stamp": "", "flips": []}))
