"""Objects outside the class, and motions, for the tests of the fit."""

import numpy as np
from scipy.spatial.transform import Rotation

from lpdssrep.arrays import length, transformed
from lpdssrep.surface.surface import Surface


def motion(scale=1.0, mirror=False, seed=3):
    random, matrix = np.random.default_rng(seed), np.eye(4)
    matrix[:3, :3] = scale * Rotation.from_quat(random.normal(size=4)).as_matrix() * [-1 if mirror else 1, 1, 1]
    matrix[:3, 3] = scale * random.uniform(-50, 50, 3)
    return matrix


def moved(surface, matrix):
    winding = 1 if np.linalg.det(matrix) > 0 else -1
    return Surface(transformed(matrix, surface.points), surface.triangles[:, ::winding])


def numbered_like(skeleton, reference):
    """The one of the eight numberings that lies nearest to `reference`."""
    ways = [skeleton.renumbered(*map(bool, changes)) for changes in np.ndindex(2, 2, 2)]
    return min(ways, key=lambda way: length(way.up_tips - reference.up_tips).sum())


def voxels(inside, half=(30, 30, 10)):
    x, y, z = np.meshgrid(*(np.arange(-size, size + 1) + 0.21 for size in half), indexing="ij")
    return inside(x, y, z).astype(np.uint8), np.eye(4)


def torus():
    return voxels(lambda x, y, z: ((np.hypot(x, y) - 18) / 6) ** 2 + (z / 3.5) ** 2 < 1)


def star():
    def inside(x, y, z):
        arms = [(x + 1j * y) * np.exp(2j * np.pi * k / 3) for k in range(3)]
        return np.any([((a.real - 11) / 16) ** 2 + (a.imag / 5.5) ** 2 + (z / 3) ** 2 < 1 for a in arms], axis=0)

    return voxels(inside)


def is_swept(skeleton):
    """Judged from the points alone: each section is flat, and wholly on one side of its neighbours' planes."""
    rings = np.concatenate([skeleton.sheet, skeleton.up_tips, skeleton.down_tips], axis=1)
    for i, ring in enumerate(rings):
        heights = (rings - ring.mean(axis=0)) @ np.linalg.svd(ring - ring.mean(axis=0))[2][2]
        neighbours = [heights[j] for j in (i - 1, i + 1) if 0 <= j < len(rings)]
        if np.abs(heights[i]).max() > 1e-6 * skeleton.spine_length or any(h.min() < 0 < h.max() for h in neighbours):
            return False
    return True


def distance_to_tips(skeleton, sample):
    """The last two points of a generated mesh are its tips."""
    return length(skeleton.ends[:, None] - sample.points[-2:]).min(axis=0).max()
