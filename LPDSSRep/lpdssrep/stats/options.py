"""Everything that a user can choose about the statistics."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral, Real

from ..errors import InputError

CHOICES = {
    "analysis": ("shape", "size-and-shape"),
    "euclideanization": ("tangent", "pns"),
    "partial_test": ("hotelling", "permutation"),
}
LIMITS = {
    "permutations": (19, 1_000_000),
    "seed": (0, 2**32 - 1),
    "alpha": (1e-6, 0.5),
    "fdr": (1e-6, 0.5),
    "smallest_length": (0.0, 1000.0),
    "smallest_angle": (0.0, 180.0),
}


@dataclass(frozen=True)
class StatisticsOptions:
    """The statistical part of `StudyOptions`, which describes the fields."""

    analysis: str = "shape"
    euclideanization: str = "tangent"
    partial_test: str = "hotelling"
    permutations: int = 1000
    seed: int = 0
    alpha: float = 0.05
    fdr: float = 0.1
    smallest_length: float = 0.0
    smallest_angle: float = 0.0
    classify: bool = True

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"{name} must be one of {', '.join(choices)}, not {getattr(self, name)!r}.")
        for name, (least, most) in LIMITS.items():
            value, whole = getattr(self, name), isinstance(least, int)
            is_number = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
            if not (is_number and least <= value <= most):
                kind = "a whole number" if whole else "a number"
                raise InputError(f"{name} must be {kind} from {least:,} to {most:,}, not {value!r}.")
            object.__setattr__(self, name, type(least)(value))
        object.__setattr__(self, "classify", bool(self.classify))
