"""Putting a study's mean shape back where its subjects have the structure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..model.kinds import Model, model_boundary
from ..stats.measures.rings import ring_points
from ..study.result import StudyData
from .result import Change, Overview, Placed


@dataclass(frozen=True, eq=False)
class Part:
    """One surface of the overview. `number` is its structure's place, from 1; `shown`, whether its map is."""

    number: int
    placed: Placed
    change: Change
    shown: bool


def parts_of(overview: Overview, contrast: str) -> Iterator[Part]:
    for number, structure in enumerate(overview.structures, 1):
        for change in (change for change in structure.changes if change.name == contrast):
            for placed in structure.placed:
                is_reference = bool(placed.side) and placed.side == overview.reference_side
                yield Part(number, placed, change, change.p <= overview.options.alpha and not is_reference)


def joined(parts: Sequence[Part]) -> tuple[Array, Array]:
    """As one mesh."""
    starts = np.cumsum([0, *(len(part.placed.points) for part in parts)])
    triangles = [part.placed.triangles + start for part, start in zip(parts, starts)]
    return np.concatenate([part.placed.points for part in parts]), np.concatenate(triangles)


def placed_means(data: StudyData) -> Iterator[Placed]:
    """One for each side."""
    mean = data.mean()
    for side in sorted({subject.side for subject in data.included}):
        models = [data.fits[subject.id].skeleton for subject in data.included if subject.side == side]
        mirrored = 2 * sum(model.mirrored for model in models) > len(models)
        points, triangles = _moved(mean, [model for model in models if model.mirrored == mirrored], mirrored)
        yield Placed(side, points, triangles[:, ::-1] if mirrored else triangles)


def _moved(mean: Model, models: Sequence[Model], mirrored: bool) -> tuple[Array, Array]:
    """Subjects in different poses shrink the mean of their points, so that gives only the place and the pose."""
    own, subjects = ring_points(mean)[0], np.array([ring_points(model)[0] for model in models])
    target = subjects.mean(axis=0)
    left, _, right = np.linalg.svd((own - own.mean(axis=0)).T @ (target - target.mean(axis=0)))
    left[:, 2] *= np.sign(np.linalg.det(left @ right)) * (-1 if mirrored else 1)
    scale = np.sqrt(subjects.var(axis=1).sum(axis=1)).mean() / np.sqrt(own.var(axis=0).sum())
    points, triangles = model_boundary(mean)
    return scale * (points - own.mean(axis=0)) @ (left @ right) + target.mean(axis=0), triangles
