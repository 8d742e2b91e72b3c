"""From lengths, rotations and directions to coordinates that linear statistics can use (paper, section 7)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, unit
from .catalogue import STILL, Catalogue
from .nested_spheres import NestedSpheres, nested_spheres
from .sample import Sample
from .spheres import log_map, mean_direction, mean_rotation, rotation_log, same_sign

# A coordinate that varies less than this is padding, or a dimension that its feature lacks.
PADDING = 1e-7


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


def levers_of(sample: Sample, catalogue: Catalogue) -> Array:
    """(GOPs,) the millimetres that a unit of each coordinate moves the tips of vectors, as in Composite PNS."""
    lengths = np.sqrt(sample.lengths.mean(axis=0) ** 2 @ catalogue.summed)
    return np.r_[lengths, np.full(len(catalogue.gops) - len(lengths), sample.lengths.mean())]


def vectorized(coordinates: Array, residuals: Array, levers: Array) -> Array:
    """(subjects, columns) of the features that vary in `residuals`, with a variance of one for each on average.

    Half of the variance is shared equally, which shows a slight bend of the whole. Half goes by millimetres, which
    shows a local change of thickness. Either scale alone is nearly blind to what the other shows.
    """
    spread = spreads(residuals)
    varies = spread > STILL
    spread, millimetres = spread[varies], (spread * levers)[varies]
    weights = np.zeros(len(varies))
    weights[varies] = np.sqrt((1 + len(spread) * unit(millimetres) ** 2) / 2) / spread
    used = varies[:, None] & (residuals.std(axis=0) > PADDING)
    return coordinates[:, used] * weights[np.nonzero(used)[0]]


def _padded(values: Array) -> Array:
    return np.pad(values, [(0, 0), (0, 0), (0, 3 - values.shape[2])])
