"""The result of a study, as data. Everything here needs only NumPy and SciPy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..cohort.design import Question
from ..cohort.people import person_key
from ..errors import InputError
from ..model.features import Features
from ..model.fit import Fit
from ..model.kinds import Grid, Model, model_boundary, model_from, nearest_spokes, on_boundary
from ..model.tree import Tree
from ..stats.classification import Classification
from ..stats.diproperm import GlobalTest
from ..stats.inference.maps import Profile, effect_maps, profile_of, region_map
from ..stats.inference.results import Effect, Overall, Region
from ..stats.linear import ScalarTest
from ..stats.means import ShapeSpace, features_at
from ..stats.measures.shapes import Shapes
from ..stats.partial import PartialTest
from ..stats.sample import Sample
from ..words import listing
from .anatomy import Anatomy
from .options import StudyOptions
from .quality import SubjectRecord


@dataclass(frozen=True, eq=False)
class BoundaryMaps:
    """The mean boundary, and values at its points by name. Differences are second group minus first.

    `displacement_mm` (outward), `thickness_mm` (face to face) and `width_mm` are one contrast's effects, each with its
    `_t`. `region` is the place in `regions`, from 1, of the strongest local region there, and 0 elsewhere.
    From the paper's tests: `thickness_difference_mm` and `_percent` are those of the spoke that ends there, and `p`,
    `q` and `finding` (0 or 1) those of the nearest spoke's length.
    """

    points: Array
    triangles: Array
    values: dict[str, Array]


@dataclass(frozen=True, eq=False, repr=False)
class StudyData:
    """The fields of `StudyResult`, which describes them."""

    options: StudyOptions
    groups: tuple[str, ...]
    subjects: tuple[SubjectRecord, ...]
    global_test: GlobalTest | None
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
    template: Fit | None = None
    overall: Overall | None = None
    regions: tuple[Region, ...] = ()
    effects: tuple[Effect, ...] = ()
    shapes: Shapes | None = None
    question: Question = field(default_factory=Question)
    anatomy: Anatomy = field(default_factory=Anatomy)

    @cached_property
    def included(self) -> tuple[SubjectRecord, ...]:
        return tuple(subject for subject in self.subjects if subject.included)

    @property
    def arms(self) -> tuple[str, ...]:
        """The classes that subjects are shown in; each subject's is its `arm`."""
        return self.question.arms or self.groups

    @property
    def is_rescaled(self) -> bool:
        """Whether `mean`, `morph` and `mode` are of subjects that were scaled to one LP-size."""
        return self.options.analysis == "shape" if self.global_test else self.options.adjust_size

    @property
    def in_second_group(self) -> Array:
        return np.array([subject.arm == self.arms[1] for subject in self.included])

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
            raise InputError(f"The study has no group {group!r}, only {listing(map(repr, self.groups))}.")
        return model_from(self.grid, self._features(self.space.groups[self.groups.index(str(group))]))

    def morph(self, position: float, exaggeration: float = 1.0) -> Model:
        """From the first group's mean at 0 to the second's at 1, with their difference multiplied about the middle."""
        first, second = self.space.groups[:2]
        return model_from(self.grid, self._features(first + (0.5 + (position - 0.5) * exaggeration) * (second - first)))

    def mode(self, index: int, deviations: float) -> Model:
        """The mean moved by some standard deviations along a principal mode; see `space.explained`."""
        if not 0 <= index < len(self.space.modes):
            raise InputError(f"The modes are numbered from 0 to {len(self.space.modes) - 1}, not {index}.")
        return model_from(self.grid, self._features(deviations * self.space.modes[index]))

    def boundary_maps(self, contrast: int = 0) -> BoundaryMaps:
        """Of one of the `effects`."""
        mean = self.mean()
        values = self._spoke_maps(mean) if self.global_test else {}
        if self.shapes is not None:
            if not 0 <= contrast < len(self.effects):
                raise InputError(f"The contrasts are numbered from 0 to {len(self.effects) - 1}, not {contrast}.")
            values |= effect_maps(mean, self.shapes, self.effects[contrast], self.regions)
        return BoundaryMaps(*model_boundary(mean), values)

    def region_map(self, region: Region) -> Array:
        """Whether each point of `boundary_maps` lies in the region."""
        assert self.shapes is not None
        return region_map(self.mean(), self.shapes, region)

    def profiles(self) -> dict[str, dict[str, Profile]]:
        """Of "thickness" and "width" along the spine, for each arm; not adjusted for covariates."""
        if self.shapes is None:
            return {}
        people = np.unique([person_key(s.person) or s.id for s in self.included], return_inverse=True)[1]
        arms = np.array([subject.arm for subject in self.included])
        measures = {"thickness": self.shapes.section_thicknesses, "width": self.shapes.widths}
        return {
            name: {arm: profile_of(values[arms == arm], people[arms == arm]) for arm in self.arms}
            for name, values in measures.items()
        }

    def _spoke_maps(self, mean: Model) -> dict[str, Array]:
        count = self.tree.frame_count
        # Spokes that don't vary have no test.
        mm, percent, finding, p, q = np.repeat([[0.0], [0.0], [0.0], [1.0], [1.0]], 2 * count, axis=1)
        for row in self.partial:
            if row.kind.endswith("spoke_length"):
                i = row.nodes[0] + count * row.kind.startswith("down")
                mm[i], percent[i], finding[i], p[i], q[i] = row.effect, row.percent, row.finding, row.p, row.q
        nearest = nearest_spokes(mean)
        return {
            "thickness_difference_mm": on_boundary(mean, mm[:count], mm[count:]),
            "thickness_difference_percent": on_boundary(mean, percent[:count], percent[count:]),
            "p": p[nearest],
            "q": q[nearest],
            "finding": finding[nearest],
        }

    def _features(self, vector: Array) -> Features:
        return features_at(self.space, self.tree, vector)
