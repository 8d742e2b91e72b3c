"""The result of a study of several structures, as data. Each structure's own result stays in its folder."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..arrays import Array
from ..stats.inference.results import Region
from ..study.options import StudyOptions


@dataclass(frozen=True, eq=False)
class Placed:
    """A structure's mean boundary in RAS mm, where the subjects of that side have it on average."""

    side: str
    points: Array
    triangles: Array


@dataclass(frozen=True, eq=False)
class Change:
    """One tested contrast in one structure.

    Attributes
    ----------
    name : such as "in patient against control"
    p : corrected for the other contrasts and structures; `own_p` only for the contrasts
    volume, volume_low, volume_high : the effect in mm³, with its 95% interval, which is not corrected
    displacement : mm outward, at the points of each `Placed`
    """

    name: str
    own_p: float
    volume: float
    volume_low: float
    volume_high: float
    displacement: Array
    p: float = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class StructureResult:
    """One structure, or in a test of side its left and right one.

    Attributes
    ----------
    side : "left", "right" or ""; "both" for a pair
    folder : its study, for `lpdssrep.open_study`
    error : why there is no study; it then has no p-values
    p : `overall.p` of its study, corrected for the other structures by Holm's method; `own_p` is not
    differs : whether `p` reaches the level
    regions, sentences : those of its regions that stand after the correction, with corrected p; and each in words
    included : how many rows took part
    failed : the reason for each row, by id, that lacks the structure or could not be fitted
    volume : the mean in mm³
    oriented : whether the subjects share a pose with known anatomical axes
    """

    name: str
    side: str
    folder: Path
    error: str = ""
    own_p: float | None = None
    p: float | None = None
    differs: bool = False
    regions: tuple[Region, ...] = ()
    sentences: tuple[str, ...] = ()
    included: int = 0
    failed: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    volume: float | None = None
    changes: tuple[Change, ...] = ()
    placed: tuple[Placed, ...] = ()
    oriented: bool = False

    def __repr__(self) -> str:
        return f"<StructureResult: {self.name}, {'no study' if self.p is None else f'corrected p {self.p:.2g}'}>"


@dataclass(frozen=True, eq=False, repr=False)
class Overview:
    """What `lpdssrep.study_structures` found.

    Attributes
    ----------
    structures : in the order in which they were chosen
    question, sentences, methods : a title; the `answer`, sentence by sentence; a paragraph for a paper
    warnings : about the whole. Each structure has its own too.
    reference_side : in a test of side alone, the one that the other is compared with
    """

    structures: tuple[StructureResult, ...]
    options: StudyOptions
    question: str
    sentences: tuple[str, ...]
    methods: str
    warnings: tuple[str, ...]
    reference_side: str = ""

    @property
    def answer(self) -> str:
        """Which structures differ, in plain words."""
        return " ".join(self.sentences)

    @property
    def contrasts(self) -> tuple[str, ...]:
        """The names of the structures' `changes`."""
        return tuple(dict.fromkeys(change.name for each in self.structures for change in each.changes))

    def __repr__(self) -> str:
        return f"<Overview: {' '.join((self.answer, *(f'Warning: {text}' for text in self.warnings)))}>"
