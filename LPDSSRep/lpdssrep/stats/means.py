"""Mean shapes and principal modes: features are averaged in their own spaces, and the tree rebuilds the geometry."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from ..arrays import TINY, Array
from ..model.features import Features
from ..model.tree import Tree
from .sample import Sample, features_from
from .spheres import exp_map, log_map, mean_direction, mean_rotation, rotation_exp, rotation_log

MOST_MODES = 10
# Relative to the first; smaller modes are rounding error.
LEAST_MODE_VARIANCE = 1e-10


@dataclass(frozen=True, eq=False)
class ShapeSpace:
    """The tangent space at the pooled mean. A vector in it holds turns of frames and directions, then log lengths.

    Attributes
    ----------
    frames, directions, lengths : the pooled mean, as one subject of a `Sample`
    groups : (groups, d) the groups' means, at the average covariates
    modes : (k, d) one standard deviation along each principal mode of all subjects
    explained : (k,) each mode's share of the variance
    scores : (subjects, k) in standard deviations
    """

    frames: Array
    directions: Array
    lengths: Array
    groups: Array
    modes: Array
    explained: Array
    scores: Array


def features_at(space: ShapeSpace, tree: Tree, vector: Array) -> Features:
    turns, tilts, stretches = np.split(vector, np.cumsum([3 * len(space.frames), space.directions.size]))
    return features_from(
        tree,
        rotation_exp(space.frames, turns.reshape(-1, 3)),
        exp_map(space.directions, tilts.reshape(-1, 3)),
        space.lengths * np.exp(stretches),
    )


def shape_space(sample: Sample, group_offsets: Callable[[Array], Array]) -> ShapeSpace:
    """`group_offsets` takes the subjects' vectors to the groups' means."""
    frames, directions = mean_rotation(sample.frames), mean_direction(sample.directions)
    lengths = np.exp(np.log(sample.lengths).mean(axis=0))
    parts = (
        rotation_log(frames, sample.frames),
        log_map(directions, sample.directions),
        np.log(sample.lengths / lengths),
    )
    vectors = np.concatenate([part.reshape(len(sample), -1) for part in parts], axis=1)
    groups = group_offsets(vectors)

    # As in Composite PNS, each coordinate counts by the millimetres that it moves the tip of a vector.
    frame_levers = np.zeros(len(sample.tree.parents))
    np.maximum.at(frame_levers, sample.tree.parents[sample.tree.children], lengths[: len(sample.tree.children)])
    levers = np.r_[np.repeat(frame_levers[: len(frames)], 3), np.repeat(lengths, 3), lengths]
    scores, explained = _principal_scores(vectors * levers)
    modes = scores.T @ vectors / (len(sample) - 1)
    signs = np.sign(modes[np.arange(len(modes)), np.abs(modes * levers).argmax(axis=1)])
    return ShapeSpace(frames, directions, lengths, groups, modes * signs[:, None], explained, scores * signs)


def _principal_scores(centred: Array) -> tuple[Array, Array]:
    wide = centred.shape[1] >= len(centred)
    gram = centred @ centred.T if wide else centred.T @ centred
    variances, axes = eigh(gram, subset_by_index=[max(len(gram) - MOST_MODES, 0), len(gram) - 1])
    kept = np.flatnonzero(variances > LEAST_MODE_VARIANCE * variances[-1])[::-1]
    scores = axes[:, kept] if wide else centred @ axes[:, kept]
    return scores / scores.std(axis=0, ddof=1), variances[kept] / max(np.trace(gram), TINY)
