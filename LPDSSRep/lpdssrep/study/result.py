"""The result of a study. Everything here needs only NumPy and SciPy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..files import PathLike
from ..model.features import Features
from ..model.fit import Fit
from ..model.tree import Tree
from ..stats.classification import Classification
from ..stats.diproperm import GlobalTest
from ..stats.linear import ScalarTest
from ..stats.means import ShapeSpace, features_at
from ..stats.partial import PartialTest
from ..stats.sample import Sample
from . import wording
from .methods_paragraph import methods_paragraph
from .models import Grid, Model, model_boundary, model_from, nearest_spokes, on_boundary
from .options import StudyOptions
from .quality import SubjectRecord


@dataclass(frozen=True, eq=False)
class BoundaryMaps:
    """The mean boundary, and values at its points by name. Differences are second group minus first.

    `thickness_difference_mm` and `_percent` are those of the spoke that ends there, so top and bottom differ.
    `p`, `q` and `finding` (0 or 1) are those of the nearest spoke's length.
    """

    points: Array
    triangles: Array
    values: dict[str, Array]


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult:
    """Two groups compared. Made by `lpdssrep.compare`, `run_study` and `open_study`.

    Arrays over subjects follow `included`. Shapes are a `Skeleton`, or an `SRep` in a study of SlicerSALT's s-reps,
    with the root at the origin, the spine along x and up along z.

    Attributes
    ----------
    groups : the reference group, and the group compared with it
    subjects : everyone in the cohort, with the quality control
    global_test : DiProPerm, with `p`, `z` and the `permuted` statistics
    volume : the t-test of the volumes in mm³
    partial : a row for each feature that varies, and last the LP-size
    classification : empty where it was not done
    warnings, notes : what may make the result wrong, and what was decided on the way
    degrees : the cohort's pair; None where each subject has its own
    fitted_with : the method, slicing, flattening, smoothing and software version of the fits, the commonest first
    corrected : how many subjects were corrected or flipped by hand
    adjusted_for : each covariate, and how it entered the model
    directions : anatomical names of the (low, high) ends of sections, positions and down-to-up, where there are any
    versions : of the software that computed this
    grid, sample, space : the kind of skeleton; the subjects' features; their means and principal modes
    fits : by id, numbered alike, each in its subject's own coordinates
    """

    options: StudyOptions
    groups: tuple[str, str]
    subjects: tuple[SubjectRecord, ...]
    global_test: GlobalTest
    volume: ScalarTest
    partial: tuple[PartialTest, ...]
    classification: tuple[Classification, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    degrees: tuple[int, int] | None
    fitted_with: Mapping[str, tuple[str, ...]]
    corrected: int
    adjusted_for: tuple[str, ...]
    directions: tuple[tuple[str, str], ...]
    versions: Mapping[str, str]
    grid: Grid
    sample: Sample
    space: ShapeSpace
    fits: Mapping[str, Fit]

    @property
    def answer(self) -> str:
        """Whether, where and how the groups differ, in plain words."""
        return " ".join(wording.answer(self))

    @property
    def methods(self) -> str:
        """A paragraph for a paper."""
        return methods_paragraph(self)

    @cached_property
    def included(self) -> tuple[SubjectRecord, ...]:
        return tuple(subject for subject in self.subjects if subject.included)

    @property
    def in_second_group(self) -> Array:
        return np.array([subject.group == self.groups[1] for subject in self.included])

    @property
    def volumes(self) -> Array:
        return np.array([subject.volume for subject in self.included])

    @property
    def size(self) -> PartialTest | None:
        """The test of LP-size; None if all subjects have the same."""
        return next((row for row in self.partial if row.kind == "size"), None)

    @cached_property
    def findings(self) -> tuple[PartialTest, ...]:
        """The local findings, the largest relative effect first."""
        return tuple(sorted((row for row in self.partial if row.finding and row.nodes), key=lambda row: -row.relative))

    @property
    def tree(self) -> Tree:
        return self.sample.tree

    def mean(self, group: str | None = None) -> Model:
        """A group's mean shape at the average covariates, or that of all subjects."""
        if group is None:
            return model_from(self.grid, self._features(np.zeros_like(self.space.groups[0])))
        if str(group) not in self.groups:
            raise InputError(f"The study has no group {group!r}, only {self.groups[0]!r} and {self.groups[1]!r}.")
        return self.morph(self.groups.index(str(group)))

    def morph(self, position: float, exaggeration: float = 1.0) -> Model:
        """From the first group's mean at 0 to the second's at 1, with their difference multiplied about the middle."""
        first, second = self.space.groups
        return model_from(self.grid, self._features(first + (0.5 + (position - 0.5) * exaggeration) * (second - first)))

    def mode(self, index: int, deviations: float) -> Model:
        """The mean moved by some standard deviations along a principal mode; see `space.explained`."""
        if not 0 <= index < len(self.space.modes):
            raise InputError(f"The modes are numbered from 0 to {len(self.space.modes) - 1}, not {index}.")
        return model_from(self.grid, self._features(deviations * self.space.modes[index]))

    def boundary_maps(self) -> BoundaryMaps:
        mean, count = self.mean(), self.tree.frame_count
        # Spokes that don't vary have no test.
        mm, percent, finding, p, q = np.repeat([[0.0], [0.0], [0.0], [1.0], [1.0]], 2 * count, axis=1)
        for row in self.partial:
            if row.kind.endswith("spoke_length"):
                i = row.nodes[0] + count * row.kind.startswith("down")
                mm[i], percent[i], finding[i], p[i], q[i] = row.effect, row.percent, row.finding, row.p, row.q
        nearest = nearest_spokes(mean)
        values = {
            "thickness_difference_mm": on_boundary(mean, mm[:count], mm[count:]),
            "thickness_difference_percent": on_boundary(mean, percent[:count], percent[count:]),
            "p": p[nearest],
            "q": q[nearest],
            "finding": finding[nearest],
        }
        return BoundaryMaps(*model_boundary(mean), values)

    def save(self, folder: PathLike, exports: Sequence[str] = ()) -> Path:
        """Write the result folder, as `lpdssrep study` does. `exports` may hold "features" and "salt"."""
        from .folder import write_folder

        write_folder(self, folder, exports=exports)
        return Path(folder)

    def _features(self, vector: Array) -> Features:
        return features_at(self.space, self.tree, vector)

    def __repr__(self) -> str:
        return f"<StudyResult: {' '.join((self.answer, *(f'Warning: {text}' for text in self.warnings)))}>"
