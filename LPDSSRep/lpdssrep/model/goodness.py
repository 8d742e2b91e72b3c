"""Goodness of fit: skeletal symmetry, tidiness and the two scores (paper, section 6)."""

from __future__ import annotations

from dataclasses import asdict, dataclass

import numpy as np

from ..arrays import Array, dot
from .skeleton import Skeleton, frames_from


@dataclass(frozen=True)
class Goodness:
    """The columns of the paper's goodness-of-fit table. Each runs from 0 to 1, and 1 is best."""

    coverage: float
    symmetry: float
    average_tidiness: float
    strict_tidiness: float

    @property
    def score_average(self) -> float:
        return self.coverage * self.symmetry * self.average_tidiness

    @property
    def score_strict(self) -> float:
        return self.coverage * self.symmetry * self.strict_tidiness

    def as_dict(self) -> dict[str, float]:
        return {**asdict(self), "score_average": self.score_average, "score_strict": self.score_strict}


def goodness_of(skeleton: Skeleton, coverage: float) -> Goodness:
    return Goodness(coverage, symmetry(skeleton), *tidiness(skeleton))


def symmetry(skeleton: Skeleton) -> float:
    """The length-weighted mean ratio of shorter to longer, over twin spokes and twin veins."""
    veins = skeleton.vein_lengths
    one = np.concatenate([skeleton.up_lengths.ravel(), veins[:, 0]])
    other = np.concatenate([skeleton.down_lengths.ravel(), veins[:, 1]])
    return float((np.minimum(one, other) / np.maximum(one, other)) @ (one + other) / (one + other).sum())


def tidiness(skeleton: Skeleton) -> tuple[float, float]:
    """Average and strict tidiness. Each curve is followed one way, so the root is no turn."""
    spine, middle = skeleton.spine, skeleton.vein_frames
    spine_frames = frames_from(skeleton.normals[:, middle], spine[2:] - spine[:-2])
    section_frames = frames_from(skeleton.normals, skeleton.sheet[:, 2:] - skeleton.sheet[:, :-2])
    spine_turns, section_turns = _turns(spine_frames), _turns(section_frames)
    across = section_frames[:, middle, :, 1]
    skews = np.arctan2(np.abs(dot(across, spine_frames[..., 1])), np.abs(dot(across, spine_frames[..., 2])))
    average = (spine_turns.mean() + section_turns.mean(axis=1).sum() + skews.sum()) / (2 * skeleton.sections + 1)
    worst = max(spine_turns.max(), section_turns.max(), skews.max())
    return float(1 - 2 / np.pi * average), float(1 - 2 / np.pi * worst)


def _turns(frames: Array) -> Array:
    """The distance between the quaternions of successive frames, which is half the angle of rotation."""
    chords = np.sqrt((np.diff(frames, axis=-3) ** 2).sum(axis=(-2, -1)))
    return np.arcsin(np.minimum(chords / np.sqrt(8), 1))
