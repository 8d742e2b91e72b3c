"""From lengths, rotations and directions to coordinates that linear statistics can use (paper, section 7)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .catalogue import STILL, Catalogue
from .nested_spheres import NestedSpheres, nested_spheres
from .sample import Sample
from .spheres import log_map, mean_direction, mean_rotation, rotation_log, same_sign


@dataclass(frozen=True, eq=False)
class Chart:
    """A mapping learned from one sample, blind to its groups, that can be applied to another.

    `nested` holds the Principal Nested Spheres of the frames and the directions; None means the tangent space.
    """

    catalogue: Catalogue
    mean_frames: Array
    mean_directions: Array
    nested: tuple[NestedSpheres, NestedSpheres] | None

    def coordinates(self, sample: Sample) -> Array:
        """(subjects, GOPs, 3): log lengths and radians, padded with zeros where a feature has fewer dimensions."""
        frames, directions = sample.frames[:, self.catalogue.frames], sample.directions[:, self.catalogue.directions]
        if self.nested is None:
            angles = [rotation_log(self.mean_frames, frames), log_map(self.mean_directions, directions)]
        else:
            # An arc between quaternions is half the angle of rotation.
            turns = 2 * self.nested[0].scores(same_sign(frames, self.mean_frames))
            angles = [turns, _padded(self.nested[1].scores(directions))]
        return np.concatenate([_padded(np.log(sample.lengths @ self.catalogue.summed)[..., None]), *angles], axis=1)


def chart_of(sample: Sample, catalogue: Catalogue, method: str) -> Chart:
    """`method` is "tangent" or "pns"."""
    frames, directions = sample.frames[:, catalogue.frames], sample.directions[:, catalogue.directions]
    mean_frames = mean_rotation(frames)
    nested = (nested_spheres(same_sign(frames, mean_frames)), nested_spheres(directions)) if method == "pns" else None
    return Chart(catalogue, mean_frames, mean_direction(directions), nested)


def scalar_coordinates(values: Array) -> Array:
    """(subjects,) numbers as one more feature, (subjects, 1, 3)."""
    return _padded(values[:, None, None])


def spreads(residuals: Array) -> Array:
    """(GOPs,) the root-mean-square distance of centred coordinates from their mean."""
    return np.sqrt((residuals**2).sum(axis=2).mean(axis=0))


def vectorized(coordinates: Array, residuals: Array) -> Array:
    """(subjects, columns), scaled so that every feature that varies in `residuals` has a total variance of one."""
    spread = spreads(residuals)
    used = (spread > STILL)[:, None] & (residuals.std(axis=0) > 1e-3 * STILL)
    return coordinates[:, used] / spread[np.nonzero(used)[0]]


def _padded(values: Array) -> Array:
    return np.pad(values, [(0, 0), (0, 0), (0, 3 - values.shape[2])])
