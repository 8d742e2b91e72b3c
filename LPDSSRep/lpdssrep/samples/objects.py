"""Single generated objects, and the paper's simulated study."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array, length
from ..files import PathLike
from ..io.meshes.writer import write_mesh
from ..io.tables.writer import write_csv
from ..surface.surface import Surface
from .geometry import swept, unit_sphere, voxels

STUDY_RADII_MM = (20.0, 9.0, 5.0)
STUDY_SPREAD = 0.05
# Where the protrusion stands, as a direction on the unit sphere; then its height and width in mm.
PROTRUSION_SITE = (-0.5, 0.0, 0.866)
PROTRUSION_HEIGHT, PROTRUSION_WIDTH = 1.5, 2.5


def ellipsoid(radii: tuple[float, float, float] = (20.0, 8.0, 4.0)) -> Surface:
    """An ellipsoid with these radii in mm along x, y and z."""
    points, triangles = unit_sphere()
    return Surface(points * radii, triangles)


def bent_arm(degrees: float = 60.0) -> Surface:
    """A flattened ellipsoid, 80 mm long, bent within its plane by `degrees` at the elbow."""
    x, y, z = unit_sphere()[0].T
    return swept(40 * x, 8 * y, 4 * z, lambda s: np.radians(degrees) / 2 * np.tanh(s / 12))


def twisted_slab(degrees: float = 150.0) -> Surface:
    """A flattened ellipsoid, 80 mm long, twisted about its long axis by `degrees` from end to end."""
    x, y, z = unit_sphere()[0].T
    across = (10 * y + 3.5j * z) * np.exp(1j * np.radians(degrees) * x / 2)
    return Surface(np.c_[40 * x, across.real, across.imag], unit_sphere()[1])


def jaw() -> Surface:
    """An upright band, 180 mm long, bent into a U like a mandible without its processes."""
    x, y, z = unit_sphere()[0].T
    fullness = (1 + x**2) ** 0.5
    return swept(90 * x, 5 * y * fullness, 13 * z * fullness, lambda s: np.radians(85) * np.tanh(s / 35))


def hippocampus(spacing: float = 1.0) -> tuple[Array, Array]:
    """A mask and its affine: a blunt head in front, a curved body and a rising tail, like a left hippocampus."""
    x, y, z = unit_sphere()[0].T
    head = np.exp(-(((x - 0.85) / 0.55) ** 2))
    flat = swept(23 * x, y * (5.5 + 6.5 * head), z * (3.6 + 2.4 * head), lambda s: s / 35).points
    flat[:, 2] += 2.5 * (x - 0.3) ** 2 * (x < 0.3) + 0.12 * x * y * (5.5 + 6.5 * head)
    turn = Rotation.from_euler("zx", [90, -25], degrees=True).as_matrix()
    return voxels(flat * [1, -1, 1] @ turn.T + [-30, -22, -12], spacing)


def caudate(spacing: float = 1.0) -> tuple[Array, Array]:
    """A mask and its affine: a large head in front and a long arched tail, like a left caudate nucleus."""
    x, y, z = unit_sphere()[0].T
    head = np.exp(-(((x - 0.7) / 0.6) ** 2))
    flat = swept(29 * x, y * (4.5 + 6.5 * head), z * (2.6 + 3.2 * head), lambda s: -s / 32).points
    flat[:, 2] -= 3 * x**2
    return voxels(flat[:, [2, 0, 1]] + [-13, 2, 18], spacing)


def protrusion_study(count: int = 50, seed: int = 0) -> tuple[list[Surface], list[str]]:
    """The paper's simulation: `count` "plain" ellipsoids of random radii, then as many with a "protrusion" on top."""
    random, (sphere, triangles) = np.random.default_rng(seed), unit_sphere()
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
