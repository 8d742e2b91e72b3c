"""One subject's work, the same on this machine and on a cluster."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Union

from ..arrays import Array
from ..errors import LPDSSRepError
from ..files import PathLike
from ..model.document import dumps
from ..model.fit import Fit
from ..model.settings import Settings
from ..surface.labels import Label
from ..surface.surface import Surface
from ..version import __version__

Source = Union[PathLike, Surface, tuple[Array, Array]]


@dataclass(frozen=True)
class Task:
    """An object to fit. `source` is a path, a Surface, or a (mask, affine) or (points, triangles) pair."""

    name: str
    source: Source
    label: Label | None = None
    segment: str | None = None
    settings: Settings = field(default_factory=Settings)

    @property
    def path(self) -> Path | None:
        return Path(self.source) if isinstance(self.source, (str, os.PathLike)) else None


@dataclass(frozen=True)
class Outcome:
    """A fit, or the reason why there is none. `reused` means that it was saved by an earlier run."""

    name: str
    fit: Fit | None
    error: str = ""
    reused: bool = False

    @property
    def status(self) -> str:
        """The level of the fit's verdict, and "failed" where there is no fit."""
        return "failed" if self.fit is None else self.fit.verdict.level

    @property
    def reasons(self) -> str:
        return self.error if self.fit is None else " ".join(self.fit.verdict.reasons)


def fitted_document(task: Task, fingerprint: str, detail: bool, version: str) -> str:
    """The text of the task's saved fit. This is what a worker runs."""
    from ..api import fit

    if version != __version__:
        raise LPDSSRepError(f"The worker has lpdssrep {__version__}, not {version}. Install the same on every node.")
    result = fit(task.source, label=task.label, segment=task.segment, name=task.name, settings=task.settings)
    return dumps(replace(result, source={**result.source, "fingerprint": fingerprint}), detail=detail)
