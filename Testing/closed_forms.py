"""Skeletons known in closed form, for tests that need no fitting."""

import numpy as np

from lpdssrep.model.skeleton import Skeleton, local_frames


def ellipsoid_skeleton(radii=(20.0, 8.0, 4.0), sections=21, vein_frames=3):
    """The swept skeleton of an ellipsoid along x, y and z."""
    a, b, c = radii
    x = np.linspace(-1, 1, sections + 2)[1:-1, None]
    y = np.linspace(-1, 1, 2 * vein_frames + 3) * np.sqrt(1 - x**2)
    sheet = np.stack([a * x + 0 * y, b * y, 0 * y], axis=-1)
    ends = np.array([[-a, 0.0, 0.0], [a, 0.0, 0.0]])
    normals = np.zeros_like(sheet[:, 1:-1])
    normals[..., 2] = 1
    spokes = c * np.sqrt(1 - x**2 - y[:, 1:-1] ** 2)[..., None] * normals
    tails = sheet[:, 1:-1]
    return Skeleton(sheet, ends, tails + spokes, tails - spokes, local_frames(sheet, ends, normals))
