"""The mean shape of a cohort, which favours none of its subjects and knows nothing of their groups."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Array, transformed, unit
from ..fitting.geometry.solid import Solid, solid_of
from ..surface.labelmap import surface_from_mask
from ..surface.surface import Surface
from .cloud import Cloud, cloud_of, to_surface
from .pose import LEFT_RIGHT, SAME_POSE_DEGREES, Pose, degrees_between, find_pose, refined_pose
from .warp import Deformations

# The length of the mean of the subjects' unit tensors of elongation: 1 in one pose, and about 1/√n in random ones.
SHARED_POSE_AGREEMENT = 0.75
# A subject that lies this many times the median from the mean is another structure, or a part of one.
STRAY_MISFIT = 2.0
# Voxels through the side of a cube of the object's volume, for the first mean.
VOXELS_ALONG_SIZE = 20


@dataclass(frozen=True, eq=False)
class MeanShape:
    """The mean at the subjects' mean size and, if they have a `shared_pose`, in that.

    `mirrored` tells for each subject whether its mirror image was taken. `misfit` is their median one, as in `Pose`.
    """

    surface: Surface
    shared_pose: bool
    mirrored: Array
    misfit: float


def mean_shape(solids: Sequence[Solid], mirror: Sequence[bool | None]) -> MeanShape:
    """`mirror` says for each subject whether to take its mirror image; None lets its shape decide."""
    clouds = [cloud_of(solid) for solid in solids]
    shared = _share_a_pose(clouds)
    # One typical subject only brings the others roughly together. Each is then placed on their overlap.
    typical = _most_typical(clouds, mirror, shared)
    reference = clouds[typical].moved(_linear(LEFT_RIGHT if mirror[typical] else np.eye(3)))
    poses = [find_pose(reference, cloud, flag, shared) for cloud, flag in zip(clouds, mirror)]
    if set(mirror) == {None} and 2 * sum(pose.mirrored for pose in poses) > len(poses):
        poses = [Pose(pose.similarity @ _linear(LEFT_RIGHT), pose.misfit) for pose in poses]
    surface = _overlap(solids, clouds, _centred(poses, shared))
    mean = cloud_of(solid_of(surface))
    poses = [find_pose(mean, cloud, flag, shared) for cloud, flag in zip(clouds, mirror)]
    misfits = np.array([pose.misfit for pose in poses])
    kept = np.flatnonzero(misfits <= STRAY_MISFIT * np.median(misfits))
    # An overlap loses thin parts, which lie in other places in each subject. The mean of the warps restores them.
    for round_ in range(2):
        if round_:
            mean = cloud_of(solid_of(surface))
            poses = [refined_pose(mean, cloud, pose) for cloud, pose in zip(clouds, poses)]
        deformations = Deformations(mean)
        modes = deformations.modes(surface.points)
        points = np.mean([_laid_on(surface.points, modes, deformations, clouds[i], poses[i]) for i in kept], axis=0)
        surface = Surface(points, surface.triangles)
    size = np.exp(np.mean([np.log(clouds[i].size) for i in kept]))
    points = mean.centre + (surface.points - mean.centre) * size / surface.volume ** (1 / 3)
    mirrored = np.array([pose.mirrored for pose in poses])
    return MeanShape(Surface(points, surface.triangles), shared, mirrored, float(np.median([p.misfit for p in poses])))


def _elongations(clouds: Sequence[Cloud], mirror: Sequence[bool | None]) -> Array:
    """(n, 9) unit tensors. Those of unknown hand are mirrored where that makes them agree."""
    tensors = np.array([cloud.scatter - np.trace(cloud.scatter) / 3 * np.eye(3) for cloud in clouds])
    own, other = (unit(t.reshape(-1, 9)) for t in (tensors, LEFT_RIGHT @ tensors @ LEFT_RIGHT))
    leaning = np.linalg.svd(own - other, full_matrices=False)[0][:, 0]
    return np.where(np.array([lean < 0 if f is None else f for f, lean in zip(mirror, leaning)])[:, None], other, own)


def _share_a_pose(clouds: Sequence[Cloud]) -> bool:
    return bool(np.linalg.norm(_elongations(clouds, [None] * len(clouds)).mean(axis=0)) > SHARED_POSE_AGREEMENT)


def _most_typical(clouds: Sequence[Cloud], mirror: Sequence[bool | None], shared: bool) -> int:
    traits = np.log([np.linalg.eigvalsh(cloud.scatter) / cloud.size**2 for cloud in clouds])
    if shared:
        traits = np.c_[traits, _elongations(clouds, mirror)]
    # Where some sides are known, one of those must give the mean its hand.
    unknown = [flag is None for flag in mirror]
    return int(np.lexsort([((traits - np.median(traits, axis=0)) ** 2).sum(axis=1), unknown])[0])


def _centred(poses: Sequence[Pose], shared: bool) -> list[Array]:
    """Similarities to each subject from coordinates in which the mean has the usual size, and any shared pose."""
    upright = np.array([(LEFT_RIGHT if pose.mirrored else np.eye(3)) @ pose.similarity[:3, :3] for pose in poses])
    scales = np.linalg.det(upright) ** (1 / 3)
    turns, turn = upright / scales[:, None, None], np.eye(3)
    if shared and (usual := degrees_between(turns, np.eye(3)) < SAME_POSE_DEGREES).any():
        left, _, right = np.linalg.svd(turns[usual].sum(axis=0))
        turn = left @ right
    return [pose.similarity @ _linear(turn.T / np.median(scales)) for pose in poses]


def _overlap(solids: Sequence[Solid], clouds: Sequence[Cloud], similarities: Sequence[Array]) -> Surface:
    """Where most subjects are, at the level that gives their usual volume."""
    placed = [cloud.moved(np.linalg.inv(similarity)) for cloud, similarity in zip(clouds, similarities)]
    step = np.median([cloud.size for cloud in placed]) / VOXELS_ALONG_SIZE
    low, high = (np.median([bound(c.points, axis=0) for c in placed], axis=0) for bound in (np.min, np.max))
    affine, shape = _linear(step * np.eye(3)), np.ceil((high - low) / step).astype(int) + 9
    affine[:3, 3] = low - 4 * step
    nodes = np.moveaxis(np.indices(shape), 0, -1)
    total = sum(
        solid.distance(transformed(np.linalg.inv(solid.to_world) @ similarity @ affine, nodes))
        for solid, similarity in zip(solids, similarities)
    )
    return surface_from_mask(total < np.partition(np.ravel(total), VOXELS_ALONG_SIZE**3)[VOXELS_ALONG_SIZE**3], affine)


def _laid_on(points: Array, modes: Array, deformations: Deformations, subject: Cloud, pose: Pose) -> Array:
    """The mean's `points` on the subject's surface, in the mean's coordinates."""
    moved = points + modes @ deformations.onto(subject, pose.similarity)[-1].coefficients
    target = subject.moved(np.linalg.inv(pose.similarity))
    depths, normals, _ = to_surface(cKDTree(target.points), target.normals, moved)
    return moved + depths[:, None] * normals


def _linear(matrix: Array) -> Array:
    affine = np.eye(4)
    affine[:3, :3] = matrix
    return affine
