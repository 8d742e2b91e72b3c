"""One subject's work, the same on this machine and on a cluster."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Union

from ..arrays import Array
from ..correspondence.guided import fit_guided
from ..errors import FitError, LPDSSRepError
from ..files import PathLike
from ..fitting.geometry.solid import NO_VOLUME, Solid, solid_of
from ..fitting.pipeline import fit_surface
from ..io.sources import identity, naming, surface_of
from ..model.document import dumps
from ..model.fit import Fit
from ..model.settings import Settings
from ..surface.labels import Label
from ..surface.surface import Surface
from ..version import __version__

Source = Union[PathLike, Surface, tuple[Array, Array]]


@dataclass(frozen=True)
class Task:
    """An object to fit. `source` is a path, a Surface, or a (mask, affine) or (points, triangles) pair.

    With a `template`, `mirror` says whether the object is of the other side; None lets its shape decide.
    """

    name: str
    source: Source
    label: Label | None = None
    segment: str | None = None
    settings: Settings = field(default_factory=Settings)
    template: Fit | None = None
    mirror: bool | None = None

    @property
    def path(self) -> Path | None:
        return Path(self.source) if isinstance(self.source, (str, os.PathLike)) else None

    def portable(self) -> Task:
        """For a worker, which may have another working folder, and needs only a template's own skeleton."""
        template = self.template and replace(self.template, candidates=(), stages=None)
        return replace(self, source=self.path.absolute() if self.path else self.source, template=template)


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
    _check_version(version)
    surface = surface_of(task.source, None, task.label, task.segment, task.settings)
    with naming(task.source):
        if task.template is None:
            fit = fit_surface(surface, task.settings)
        else:
            fit = fit_guided(surface, task.template, task.settings, task.mirror)
    known = identity(task.source, task.name, task.label, task.segment)
    return dumps(
        replace(fit, name=known["name"], source={**known["source"], "fingerprint": fingerprint}), detail=detail
    )


def task_solid(task: Task, version: str) -> Solid:
    """The object as a template is made from it. A worker runs this too, since a bad file may crash its reader."""
    _check_version(version)
    return solid_of(surface_of(task.source, None, task.label, task.segment, task.settings))


def task_bulk(task: Task, version: str) -> float:
    """A number in mm⁵ that tells objects apart, even at equal volumes, and is the same in any pose and format."""
    _check_version(version)
    surface = surface_of(task.source, None, task.label, task.segment, task.settings)
    if not 0 < (bulk := surface.voxel_moment or surface.volume * surface.area) < math.inf:
        raise FitError(NO_VOLUME)
    return bulk


def _check_version(version: str) -> None:
    if version != __version__:
        raise LPDSSRepError(f"The worker has lpdssrep {__version__}, not {version}. Install the same on every node.")
