"""Everything that a user can choose about a study."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from ..cohort.layout import HEADINGS
from ..errors import InputError
from ..model.settings import Settings
from ..stats.options import StatisticsOptions
from ..words import spelling_key

MIRROR_CHOICES = ("side", "auto")


@dataclass(frozen=True)
class StudyOptions(StatisticsOptions):
    """Options of a study. Give them by keyword.

    Attributes
    ----------
    test : the column to test, such as "age", "side" or "group"; or two, as in "group:age", to test whether the
        effect of one differs with the other. By default, two groups are compared.
    between : the reference group and the one compared with it; or two categories of the tested column
    adjust_size : scale all subjects to one volume for the overall test and the regions
    drop_missing : leave out subjects that lack a value which the model needs, instead of refusing the cohort
    covariates : names of the covariates to adjust for
    categorical : names of covariates whose numbers are codes, such as sites 1, 2 and 3; they are adjusted for too
    mirror : "side" follows the subjects' sides and saved fits' mirror flags; "auto" tells left from right by shape
    independent : fit each subject on its own, without a template; the plain method and own degrees imply it
    shared_degrees : one degree pair for the whole cohort, instead of each subject's best
    settings : of the fits
    analysis : in the paper's tests, "shape" removes LP-size and tests it on its own; "size-and-shape" keeps it
    euclideanization : "tangent" space or Principal Nested Spheres, "pns"
    partial_test : "hotelling" (t for lengths) or "permutation"
    permutations, seed : of the permutation tests; the seed also deals the folds of the classification
    alpha, fdr : the significance level, and the false discovery rate of the partial tests
    smallest_length, smallest_angle : mm and degrees; a smaller effect keeps its p-value, but is no finding
    classify : cross-validate the classifiers
    """

    between: tuple[str, ...] | None = None
    covariates: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    mirror: str = "side"
    shared_degrees: bool = True
    settings: Settings = field(default_factory=Settings)
    independent: bool = False
    test: str = ""
    adjust_size: bool = False
    drop_missing: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        categorical = _names("categorical", self.categorical)
        object.__setattr__(self, "categorical", categorical)
        object.__setattr__(
            self, "covariates", _names("covariates", _names("covariates", self.covariates) + categorical)
        )
        object.__setattr__(self, "shared_degrees", bool(self.shared_degrees))
        if self.between is not None:
            if len(groups := _names("between", self.between)) != 2:
                raise InputError(f"between must name two different groups, the reference first, not {self.between!r}.")
            object.__setattr__(self, "between", groups)
        if self.mirror not in MIRROR_CHOICES:
            raise InputError(f"mirror must be one of {', '.join(MIRROR_CHOICES)}, not {self.mirror!r}.")
        if not isinstance(self.settings, Settings):
            raise InputError(f"settings must be an lpdssrep.Settings, not {self.settings!r}.")
        if self.settings.vertices is not None:
            raise InputError("Vertices belong to one object, not to a cohort. Fit it on its own, and list its fit.")
        for name in ("independent", "adjust_size", "drop_missing"):
            object.__setattr__(self, name, bool(getattr(self, name)))
        object.__setattr__(self, "test", str(self.test or "").strip())
        keys = [spelling_key(name) for name in self.tested]
        if len(keys) > 2 or len(set(keys) - {"", "person"}) < len(keys):
            raise InputError(f"test must name a column, or two as in group:age, and not the person; not {self.test!r}.")

    @property
    def tested(self) -> tuple[str, ...]:
        names = (name.strip() for name in (self.test or "group").split(":"))
        return tuple("side" if spelling_key(name) in HEADINGS["side"] else name for name in names)

    @property
    def columns(self) -> tuple[str, ...]:
        """The cohort's own columns that the model uses, beyond those that every subject has."""
        names = {spelling_key(name): name for name in (*self.covariates, *self.tested)}
        return tuple(name for key, name in names.items() if key not in ("group", "side", "person"))

    @property
    def guided(self) -> bool:
        return self.shared_degrees and self.settings.method != "paper" and not self.independent


def _names(option: str, value: Any) -> tuple[str, ...]:
    if not isinstance(value, Iterable):
        raise InputError(f"{option} must be a list of names, not {value!r}.")
    names = [value] if isinstance(value, str) else [str(name) for name in value]
    return tuple({spelling_key(name): name.strip() for name in names}.values())
