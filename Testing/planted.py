"""Skeletons made by formula, with a known change. Sections rise to the front, positions to the left, and up is up."""

from functools import cache

import numpy as np

from closed_forms import ellipsoid_skeleton
from cohorts import as_fit, warped_by
from lpdssrep.model.boundary import implied_boundary
from lpdssrep.surface.surface import enclosed_volume

SECTIONS, LENGTH = 13, 40.0
# From the ellipsoid's own axes to RAS.
POSE = np.array([[0, -1.0, 0, 0], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


def unchanged(x, y, z):
    return x, y, z


def dent(mm, at, face):
    """The face (1 for up, −1 for down) moves outward by `mm` around x = `at`."""
    return lambda x, y, z: (x, y, z + face * mm * np.exp(-((x - at) ** 2 + y**2) / 32) * np.clip(face * z / 3, 0, 1))


def rim(mm, at, edge):
    """The edge (1 for high positions) moves outward by `mm` around x = `at`."""
    return lambda x, y, z: (x, y + edge * mm * np.exp(-((x - at) ** 2) / 32) * np.clip(edge * y / 7.5, 0, 1) ** 2, z)


def scaled(along=1.0, across=1.0, up=1.0):
    return lambda x, y, z: (along * x, across * y, up * z)


def bent(degrees, sideways=False):
    """The ends turn up, or to high positions, by `degrees` in all."""

    def change(x, y, z):
        radius, offset = LENGTH / np.radians(degrees), y if sideways else z
        along, moved = (radius - offset) * np.sin(x / radius), radius - (radius - offset) * np.cos(x / radius)
        return (along, moved, z) if sideways else (along, y, moved)

    return change


def twisted(degrees, start=-LENGTH / 2):
    """Right-handed, by `degrees` from x = `start` to the front end."""

    def change(x, y, z):
        turned = (y + 1j * z) * np.exp(1j * np.radians(degrees) * np.maximum(x - start, 0) / (LENGTH / 2 - start))
        return x, turned.real, turned.imag

    return change


@cache
def _plain():
    return ellipsoid_skeleton((LENGTH / 2, 8.0, 4.0), SECTIONS, 2)


def person(rng):
    """One person's own smooth shape, wider in front."""
    stretch, (bend, arch, twist) = np.exp(rng.normal(0, 0.02, 3) + rng.normal(0, 0.02)), rng.normal(0, 0.0005, 3)
    waves = _waves(rng, 0.12)

    def shape(x, y, z):
        x, y, z = waves(x, y * (1 + 0.012 * x), z)
        return x * stretch[0], (y + bend * x**2) * stretch[1], (z + arch * x**2 + twist * x * y) * stretch[2]

    return shape


def scan(rng, shape=None, change=unchanged, **fields):
    """A fit of that person, or of a new one, with the change and a little noise."""
    shape, noise = shape or person(rng), _waves(rng, 0.05)
    skeleton = warped_by(lambda *point: noise(*change(*shape(*point))))(_plain()).moved(POSE)
    return as_fit(skeleton, volume=enclosed_volume(*implied_boundary(skeleton)), template="formula", **fields)


def groups_with(change, count=14, seed=0, **fields):
    rng = np.random.default_rng(seed)
    fits = [scan(rng, change=own, **fields) for own in (unchanged, change) for _ in range(count)]
    return fits, ["control"] * count + ["patient"] * count


def _waves(rng, mm):
    directions, phases = rng.normal(0, 0.2, (3, 12)), rng.uniform(0, 2 * np.pi, 12)
    pushes = rng.normal(0, mm / np.sqrt(6), (12, 3))

    def change(*point):
        points = np.stack(point, axis=-1)
        return np.moveaxis(points + np.sin(points @ directions + phases) @ pushes, -1, 0)

    return change
