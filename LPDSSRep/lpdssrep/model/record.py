"""What a fit consists of. `Fit` adds what can be done with it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..version import __version__
from .goodness import Goodness
from .settings import Settings
from .skeleton import Skeleton
from .stages import Stages


@dataclass(frozen=True, eq=False)
class Candidate:
    """One entry of the sweep.

    Attributes
    ----------
    degrees : (sheet, spine)
    slicing : "normal" or "chordal"
    goodness : None where no skeleton could be built
    problem : why the candidate is invalid; empty if it is valid
    irregularity : of its sheet, with curvature in 1/mm (paper, section 4.2)
    relaxed : sections or spokes were tilted so that they don't cross
    skeleton : None where none could be built, and in fits saved without detail
    """

    degrees: tuple[int, int]
    slicing: str = "normal"
    goodness: Goodness | None = None
    problem: str = ""
    irregularity: float = 0.0
    relaxed: bool = False
    skeleton: Skeleton | None = field(default=None, repr=False)

    @property
    def valid(self) -> bool:
        return not self.problem


@dataclass(frozen=True, eq=False, repr=False)
class FitRecord:
    """The fields of `Fit`, which describes them."""

    skeleton: Skeleton
    degrees: tuple[int, int]
    goodness: Goodness
    volume: float
    slicing: str = "normal"
    flattening: str = "pca"
    delta: float = 0.5
    voxel_size: tuple[float, ...] | None = None
    candidates: tuple[Candidate, ...] = ()
    settings: Settings = field(default_factory=Settings)
    name: str = ""
    source: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    review: str = ""
    corrected: bool = False
    stages: Stages | None = None
    software_version: str = __version__
    template: str = ""
