"""The subjects of a study."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..batch.task import Source
from ..correspondence.orientation import FLIPS
from ..errors import InputError
from ..files import PathLike
from ..io.tables.missing import is_no_number
from ..model.fit import Fit
from ..model.srep import SRep
from ..surface.labels import Label
from .table import read_cohort, side_of


@dataclass(frozen=True)
class Member:
    """One subject of a study.

    Attributes
    ----------
    id : its name in the result
    source : a `Fit`; the path of a label map, mesh, saved fit or SlicerSALT s-rep; a Surface; or (mask, affine)
    group : needed where it is tested
    side : "left", "right" or ""
    label, segment : which object of a label map
    covariates : numbers or text, by name; "person" ties together the rows of one person
    include : False leaves it out, and lists it so
    flips : any of "reverse", "swap_sides" and "swap_up_down", applied after the automatic numbering
    """

    id: str
    source: Source | Fit | SRep
    group: str = ""
    side: str = ""
    label: Label | None = None
    segment: str | None = None
    covariates: Mapping[str, Any] = field(default_factory=dict)
    include: bool = True
    flips: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # Not-a-number and pandas' NA are no groups, but the text "NA" may be one.
        group = (
            ""
            if not isinstance(self.group, str) and (self.group is None or is_no_number(str(self.group)))
            else str(self.group).strip()
        )
        side = side_of(str(self.side or "") if isinstance(self.side, int) else str(self.side))
        if side is None:
            raise InputError(f"The subject {self.id} has the side {self.side!r}. Write left or right.")
        if not set(self.flips) <= set(FLIPS):
            raise InputError(f"The flips of {self.id} must be a list from {', '.join(FLIPS)}, not {self.flips!r}.")
        for name, value in {"id": str(self.id), "group": group, "side": side}.items():
            object.__setattr__(self, name, value)

    @property
    def path(self) -> Path | None:
        return Path(self.source) if isinstance(self.source, (str, os.PathLike)) else None


def members_of_table(
    path: PathLike,
    label: Label | None = None,
    segment: str | None = None,
    pattern: str | None = None,
    needs_group: bool = True,
) -> list[Member]:
    """The rows of a cohort table. `label` and `segment` serve the rows that name neither; see `read_cohort`."""
    subjects = read_cohort(path, pattern, needs_group)
    members = [Member(s.id, s.path, s.group, s.side, s.label, s.segment, s.covariates) for s in subjects]
    return [m if m.label or m.segment else replace(m, label=label, segment=segment) for m in members]
