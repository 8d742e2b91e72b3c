"""Small label maps, meshes and fits, made on the spot."""

from dataclasses import replace

import numpy as np
import SimpleITK
from scipy.spatial import ConvexHull, cKDTree

from closed_forms import ellipsoid_skeleton
from lpdssrep.arrays import cross, dot, transformed
from lpdssrep.model.fit import Fit
from lpdssrep.model.goodness import goodness_of
from lpdssrep.model.record import Candidate
from lpdssrep.model.stages import Stages
from lpdssrep.surface.topology import edges_of

TO_LPS = np.diag([-1.0, -1.0, 1.0, 1.0])
RADII = (14.0, 8.0, 5.0)
CENTRE = np.array([20.0, -30.0, 10.0])
VOLUME = 4 / 3 * np.pi * np.prod(RADII)


def ellipsoid_mask(spacing=(1.0, 1.0, 1.0), turn=None, margin=3):
    """The ellipsoid of RADII at CENTRE, sampled on a grid whose axes are the columns of `turn`."""
    spacing = np.broadcast_to(spacing, 3)
    turn = np.eye(3) if turn is None else turn
    half = np.ceil(np.linalg.norm(turn.T * RADII, axis=1) / spacing).astype(int) + margin
    affine = np.eye(4)
    affine[:3, :3] = turn * spacing
    affine[:3, 3] = CENTRE - affine[:3, :3] @ (half - 0.3)
    points = transformed(affine, np.moveaxis(np.indices(2 * half + 1), 0, -1))
    return (((points - CENTRE) / RADII) ** 2).sum(axis=-1) <= 1, affine


def ellipsoid_mesh(count=600):
    """The same ellipsoid as points and outward triangles."""
    heights, angles = np.linspace(-1, 1, count + 2)[1:-1], np.arange(count) * np.pi * (3 - np.sqrt(5))
    sphere = np.c_[heights, np.sqrt(1 - heights**2) * np.cos(angles), np.sqrt(1 - heights**2) * np.sin(angles)]
    triangles = ConvexHull(sphere).simplices.astype(np.int64)
    a, b, c = sphere[triangles].transpose(1, 0, 2)
    return sphere * RADII + CENTRE, np.where(dot(cross(a, b), c)[:, None] > 0, triangles, triangles[:, ::-1])


def write_image(path, values, affine, header=None, compressed=False):
    """`values` is [i, j, k], or [layer, i, j, k]."""
    values = values.astype(np.uint8) if values.dtype == bool else values
    image = SimpleITK.GetImageFromArray(np.ascontiguousarray(values.T), isVector=values.ndim == 4)
    lps = TO_LPS @ affine
    spacing = np.linalg.norm(lps[:3, :3], axis=0)
    image.SetSpacing(spacing.tolist())
    image.SetDirection((lps[:3, :3] / spacing).ravel().tolist())
    image.SetOrigin(lps[:3, 3].tolist())
    for key, value in (header or {}).items():
        image.SetMetaData(key, str(value))
    SimpleITK.WriteImage(image, str(path), compressed)
    return path


def farthest_apart(one, other):
    """The Hausdorff distance between two sets of points."""
    return max(cKDTree(one).query(other)[0].max(), cKDTree(other).query(one)[0].max())


def is_closed_outward(surface):
    edges = edges_of(surface.triangles)
    return edges.closed and edges.opposed.all() and surface.volume > 0


def ellipsoid_fit(name="subject", skeleton=None, **fields):
    """A fit in closed form, with two candidates and stages."""
    skeleton = skeleton or ellipsoid_skeleton(sections=7, vein_frames=2)
    goodness = goodness_of(skeleton, 0.95)
    points, triangles = ellipsoid_mesh(20)
    fit = Fit(
        skeleton,
        (2, 3),
        goodness,
        2680.0,
        candidates=(Candidate((1, 1), problem="It crosses."), Candidate((2, 3), goodness=goodness, skeleton=skeleton)),
        stages=Stages(points, triangles, points[:, 2] > CENTRE[2], points[:5], points[:4], triangles[:2] % 4, 0.5),
        name=name,
    )
    return replace(fit, **fields)
