"""Generated objects to try the method on. Each can be given to `lpdssrep.fit` as it is."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from .arrays import Array, dot, length
from .files import PathLike
from .fitting.geometry.crossings import crossings, winding_numbers
from .io.meshes.writer import write_mesh
from .io.tables.writer import write_csv
from .surface.surface import Surface, area_vectors, enclosed_volume

__all__ = ["bent_arm", "caudate", "ellipsoid", "hippocampus", "jaw", "protrusion_study", "twisted_slab", "write_study"]

SPHERE_POINTS = 4000
STUDY_RADII_MM = (20.0, 9.0, 5.0)
STUDY_SPREAD = 0.05
# Where the protrusion stands, as a direction on the unit sphere; then its height and width in mm.
PROTRUSION_SITE = (-0.5, 0.0, 0.866)
PROTRUSION_HEIGHT, PROTRUSION_WIDTH = 1.5, 2.5


def ellipsoid(radii: tuple[float, float, float] = (20.0, 8.0, 4.0)) -> Surface:
    """An ellipsoid with these radii in mm along x, y and z."""
    points, triangles = _sphere()
    return Surface(points * radii, triangles)


def bent_arm(degrees: float = 60.0) -> Surface:
    """A flattened ellipsoid, 80 mm long, bent within its plane by `degrees` at the elbow."""
    x, y, z = _sphere()[0].T
    return _swept(40 * x, 8 * y, 4 * z, lambda s: np.radians(degrees) / 2 * np.tanh(s / 12))


def twisted_slab(degrees: float = 150.0) -> Surface:
    """A flattened ellipsoid, 80 mm long, twisted about its long axis by `degrees` from end to end."""
    x, y, z = _sphere()[0].T
    across = (10 * y + 3.5j * z) * np.exp(1j * np.radians(degrees) * x / 2)
    return Surface(np.c_[40 * x, across.real, across.imag], _sphere()[1])


def jaw() -> Surface:
    """An upright band, 180 mm long, bent into a U like a mandible without its processes."""
    x, y, z = _sphere()[0].T
    fullness = (1 + x**2) ** 0.5
    return _swept(90 * x, 5 * y * fullness, 13 * z * fullness, lambda s: np.radians(85) * np.tanh(s / 35))


def hippocampus(spacing: float = 1.0) -> tuple[Array, Array]:
    """A mask and its affine: a blunt head in front, a curved body and a rising tail, like a left hippocampus."""
    x, y, z = _sphere()[0].T
    head = np.exp(-(((x - 0.85) / 0.55) ** 2))
    flat = _swept(23 * x, y * (5.5 + 6.5 * head), z * (3.6 + 2.4 * head), lambda s: s / 35).points
    flat[:, 2] += 2.5 * (x - 0.3) ** 2 * (x < 0.3) + 0.12 * x * y * (5.5 + 6.5 * head)
    turn = Rotation.from_euler("zx", [90, -25], degrees=True).as_matrix()
    return _voxels(flat * [1, -1, 1] @ turn.T + [-30, -22, -12], spacing)


def caudate(spacing: float = 1.0) -> tuple[Array, Array]:
    """A mask and its affine: a large head in front and a long arched tail, like a left caudate nucleus."""
    x, y, z = _sphere()[0].T
    head = np.exp(-(((x - 0.7) / 0.6) ** 2))
    flat = _swept(29 * x, y * (4.5 + 6.5 * head), z * (2.6 + 3.2 * head), lambda s: -s / 32).points
    flat[:, 2] -= 3 * x**2
    return _voxels(flat[:, [2, 0, 1]] + [-13, 2, 18], spacing)


def protrusion_study(count: int = 50, seed: int = 0) -> tuple[list[Surface], list[str]]:
    """The paper's simulation: `count` "plain" ellipsoids of random radii, then as many with a "protrusion" on top."""
    random, (sphere, triangles) = np.random.default_rng(seed), _sphere()
    groups = ["plain"] * count + ["protrusion"] * count
    surfaces = []
    for group in groups:
        radii = np.array(STUDY_RADII_MM) * np.exp(random.normal(0, STUDY_SPREAD, 3))
        points = sphere * radii
        # Gentle waves, so that no feature is the same in all subjects.
        waves = np.sin(points @ random.normal(0, 0.2, (3, 6)) + random.uniform(0, 2 * np.pi, 6)).sum(axis=1)
        rise = 0.06 * waves
        if group == "protrusion":
            away = length(points - radii * PROTRUSION_SITE) / PROTRUSION_WIDTH
            rise += PROTRUSION_HEIGHT * np.exp(-(away**2) / 2)
        normals = sphere / radii
        surfaces.append(Surface(points + normals * (rise / length(normals))[:, None], triangles))
    return surfaces, groups


def write_study(folder: PathLike, count: int = 50) -> Path:
    """Write `protrusion_study` as meshes, and return the path of its cohort table."""
    rows = []
    for number, (surface, group) in enumerate(zip(*protrusion_study(count))):
        rows.append((f"{group}_{number % count + 1:02}.vtk", group))
        write_mesh(Path(folder) / rows[-1][0], surface.points, surface.triangles)
    table = Path(folder) / "cohort.csv"
    write_csv(table, ("path", "group"), rows)
    return table


@cache
def _sphere() -> tuple[Array, Array]:
    """Evenly spread points on the unit sphere, with outward triangles."""
    x = 1 - (2 * np.arange(SPHERE_POINTS) + 1) / SPHERE_POINTS
    around = np.sqrt(1 - x**2) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(SPHERE_POINTS))
    points = np.r_[np.c_[x, around.real, around.imag], [[1, 0, 0], [-1, 0, 0]]]
    triangles = ConvexHull(points).simplices.astype(np.int64)
    inward = dot(area_vectors(points, triangles), points[triangles[:, 0]]) < 0
    triangles[inward] = triangles[inward, ::-1]
    triangles.setflags(write=False)
    return points, triangles


def _swept(along: Array, sideways: Array, upward: Array, heading: Callable[[Array], Array]) -> Surface:
    """The sphere's points laid along a curve in the xy plane, whose `heading` is a function of arc length."""
    stations = np.linspace(along.min(), along.max(), 1001)
    curve = np.r_[0, np.cumsum(np.exp(1j * heading((stations[1:] + stations[:-1]) / 2)) * np.diff(stations))]
    flat = np.interp(along, stations, curve - curve[500]) + 1j * np.exp(1j * heading(along)) * sideways
    return Surface(np.c_[flat.real, flat.imag, upward], _sphere()[1])


def _voxels(points: Array, spacing: float) -> tuple[Array, Array]:
    affine = np.diag([spacing, spacing, spacing, 1.0])
    affine[:3, 3] = np.floor(points.min(axis=0)) - 3 * spacing
    indices = (points - affine[:3, 3]) / spacing
    triangles = _sphere()[1][:, :: 1 if enclosed_volume(points, _sphere()[1]) > 0 else -1]
    shape = tuple(np.ceil(indices.max(axis=0)).astype(int) + 4)
    return (winding_numbers(crossings(indices, triangles, axis=2), shape) > 0).astype(np.uint8), affine
