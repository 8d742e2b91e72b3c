"""The measures of many corresponding skeletons, in plain millimetres."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array, dot, length
from ...model.features import MIRROR
from ...model.kinds import Model
from .rings import Rings, ring_points, whole_sections

ALIGNING_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Shapes:
    """Subjects moved rigidly onto a mean. Mirrored ones are reflected first.

    Attributes
    ----------
    points : (n, points, 3) on the boundary, as `Rings` orders them
    mean : (points, 3)
    widths : (n, sections) from crest to crest along the sheet
    lengths, volumes : (n,) of the spine in mm, and of the object in mm³
    first_section : the index in the model's own grid of the first section here; 0 but for s-reps
    """

    points: Array
    mean: Array
    widths: Array
    lengths: Array
    volumes: Array
    first_section: int = 0

    @cached_property
    def rings(self) -> Rings:
        return Rings(self.mean, self.widths.shape[1])

    @cached_property
    def displacements(self) -> Array:
        """(n, points): how far the surface lies outside the mean's, less what a rigid motion can explain."""
        return self.rings.without_motion(dot(self.points - self.mean, self.rings.normals))

    @cached_property
    def thicknesses(self) -> Array:
        """(n, sections, spokes): from face to face. One spoke alone can't tell, since the sheet re-centres."""
        return length(self.points[:, self.rings.up] - self.points[:, self.rings.down])

    @property
    def section_thicknesses(self) -> Array:
        """(n, sections): the mean over each section's spokes."""
        return self.thicknesses.mean(axis=2)

    @property
    def offsets(self) -> Array:
        """(n,) mm: how far outward the mean's whole surface would have to move, to have each one's volume."""
        return (self.volumes - self.volumes.mean()) / self.rings.area


def shapes_of(models: Sequence[Model], volumes: Array, *, one_size: bool = False, onto: Array | None = None) -> Shapes:
    """With `one_size`, each is first scaled to the mean volume. `onto` is the mean of others, to use instead."""
    both = [ring_points(model) for model in models]
    points, sheets = np.array([each[0] for each in both]), np.array([each[1] for each in both])
    spines = np.concatenate([points[:, -2:-1], sheets[:, :, sheets.shape[2] // 2], points[:, -1:]], axis=1)
    widths, lengths = length(np.diff(sheets, axis=2)).sum(axis=2), length(np.diff(spines, axis=1)).sum(axis=1)
    scales = (np.exp(np.log(volumes).mean()) / volumes) ** (1 / 3) if one_size else np.ones(len(volumes))
    points = points * scales[:, None, None]
    points[np.array([model.mirrored for model in models], dtype=bool)] *= np.diag(MIRROR)[:3]
    mean = points[0] if onto is None else onto
    for _ in range(ALIGNING_ROUNDS if onto is None else 1):
        points = _aligned(points, mean, Rings(mean, sheets.shape[1]).weights)
        mean = points.mean(axis=0) if onto is None else onto
    return Shapes(points, mean, widths * scales[:, None], lengths * scales, volumes, int(whole_sections(models[0])[0]))


def _aligned(points: Array, target: Array, weights: Array) -> Array:
    centred, centre = points - (weights @ points)[:, None], weights @ target
    left, _, right = np.linalg.svd(centred.transpose(0, 2, 1) @ ((target - centre) * weights[:, None]))
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    return centred @ (left @ right) + centre
