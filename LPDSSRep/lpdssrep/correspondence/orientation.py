"""Numbering all subjects the same way round, blind to their groups.

A skeleton can be numbered in eight ways, written here as three bits: reverse the spine, swap the sides, swap up and
down. Two changes in a row are their exclusive or. Procrustes matching to an iterated mean picks each subject's way.
Where the cohort's shape is too symmetric to tell two ways apart, the pose in the scanner decides between them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..model.features import MIRROR
from ..model.kinds import Model, landmarks

WAYS = np.arange(8)
FLIPS = ("reverse", "swap_sides", "swap_up_down")
MIRRORS = np.array([bin(way).count("1") % 2 == 1 for way in WAYS])
# The mean is iterated from this many subjects in turn, so that one odd subject can't lead it astray.
STARTS = 4
MOST_ROUNDS = 30
# Shape decides between two ways only if nearly all subjects prefer one clearly. Symmetric shapes give a ratio of
# about 0.16 between the lowest decile and the mean of the preferences, and less if only some have a bump.
LEAST_DECILE_OF_MEAN = 0.25
# Squared Procrustes distance between two numberings of the mean: 2% of the object's size.
LEAST_ASYMMETRY = 0.02**2
# Shares of the cohort's usual preference between two ways. Below the first, a subject's own is too close to call.
# Below the second it yields to a shared pose; a file with a wrong coordinate system has the usual preference in full.
CLOSE_CALL = 0.15
WEAK_PREFERENCE = 0.5
# Heads in a scanner differ by much less than this, and random poses by much more.
SHARED_POSE_DEGREES = 35.0
# Poses agree from −1 to 3. A symmetric shape's mirror image agrees as well as itself, so mirroring must cost something.
MIRRORING_COST = 2.0


@dataclass(frozen=True, eq=False)
class Orientation:
    """How to renumber each subject, and how sure that is.

    Attributes
    ----------
    ways : (n,) changes to the present numbering
    mirrored : (n,) after those changes
    doubtful : (n,) another way fits nearly as well, and no shared pose confirms this one
    other_hand : (n,) the subject's mirror image would fit clearly better, but was not allowed
    symmetric : the shape leaves a choice between some of the allowed ways
    pose : (3, 3) the usual RAS directions of rising sections, rising positions and up, as columns, where the
        subjects share a pose; mirrored subjects count as reflected from left to right
    turns : (n,) degrees between each subject's pose and the usual one
    """

    ways: Array
    mirrored: Array
    doubtful: Array
    other_hand: Array
    symmetric: bool
    pose: Array | None
    turns: Array


def flips_of(way: int) -> dict[str, bool]:
    return {name: bool(way >> bit & 1) for bit, name in enumerate(FLIPS)}


def way_of(flips: Sequence[str]) -> int:
    return sum(1 << bit for bit, name in enumerate(FLIPS) if name in flips)


def orient(models: Sequence[Model], mirror: Sequence[bool | None], settled: Sequence[bool]) -> Orientation:
    """Find each model's numbering.

    Parameters
    ----------
    mirror : whether each shall end up mirrored; None lets its shape decide
    settled : its numbering stands wherever the shape leaves a choice
    """
    matcher, everyone = _Matcher(models), np.arange(len(models))
    wanted = np.array([-1 if flag is None else int(flag) for flag in mirror])[:, None]
    allowed = (wanted < 0) | (matcher.mirrored == wanted)
    # Matching freely first keeps a mixed cohort's mean from blurring, and shows who is the other hand.
    best, misfits = matcher.matched()
    tied = _ties(_leads(misfits, best), matcher.asymmetries(best))
    handed = not MIRRORS[tied].any()
    misfits = misfits[:, WAYS ^ _convention(best, allowed, tied, handed)]
    # What sets tied ways apart is noise, and must not sway the choice between the others.
    pooled = misfits[:, WAYS[:, None] ^ tied].min(axis=2)
    best = pooled.argmin(axis=1)
    usual = np.median(_leads(pooled, best), axis=0)
    ways = np.lexsort((misfits, np.where(allowed, pooled, np.inf)))[:, 0]
    changes, leads = ways[:, None] ^ WAYS, pooled - pooled[everyone, ways][:, None]
    is_tied = np.isin(changes, tied)

    costs = np.where(allowed & (leads <= WEAK_PREFERENCE * usual[changes]), 0, np.inf)
    costs += MIRRORING_COST * (MIRRORS[changes] if handed else MIRRORS)
    by_pose, pose, turns = _by_pose(matcher.poses(), costs, np.asarray(settled, dtype=bool))
    shared = bool(np.median(turns) < SHARED_POSE_DEGREES)
    final = by_pose if shared else ways
    close_call = (allowed & (leads < CLOSE_CALL * usual[changes]) & ~is_tied).any(axis=1)
    return Orientation(
        ways=final,
        mirrored=matcher.mirrored[everyone, final],
        doubtful=~is_tied[everyone, final] if shared else close_call,
        other_hand=-leads[everyone, best] > CLOSE_CALL * usual[ways ^ best],
        symmetric=bool(((allowed & is_tied).sum(axis=1) > 1).any()),
        pose=pose if shared else None,
        turns=turns,
    )


def shared_pose(models: Sequence[Model]) -> Array | None:
    """As `Orientation.pose`, for models that are numbered alike."""
    poses = _Matcher(models).poses()[:, :1]
    _, pose, turns = _by_pose(poses, np.zeros((len(poses), 1)), np.zeros(len(poses), dtype=bool))
    return pose if np.median(turns) < SHARED_POSE_DEGREES else None


class _Matcher:
    """Centred landmarks of unit size, and how they match a right-handed mean under each numbering."""

    def __init__(self, models: Sequence[Model]) -> None:
        grids = np.array([landmarks(model) for model in models])
        self._places = ~np.isnan(grids[0, ..., 0])
        points = grids[:, self._places]
        points -= points.mean(axis=1, keepdims=True)
        self._points = points / np.sqrt((points**2).sum(axis=(1, 2), keepdims=True))
        index = np.zeros(self._places.shape, dtype=int)
        index[self._places] = np.arange(self._places.sum())
        flipped = (np.flip(index, tuple(np.flatnonzero(way >> np.arange(3) & 1).tolist())) for way in WAYS)
        self._orders = np.array([order[self._places] for order in flipped])
        self.mirrored = np.array([model.mirrored for model in models])[:, None] ^ MIRRORS

    def matched(self) -> tuple[Array, Array]:
        """Each subject's best way (n,), and the squared Procrustes distances (n, 8) of all its ways to the mean."""
        starts = np.unique(np.linspace(0, len(self._points) - 1, STARTS).astype(int))
        misfits = min((self._iterated(start) for start in starts), key=lambda found: found.min(axis=1).sum())
        return misfits.argmin(axis=1), misfits

    def asymmetries(self, ways: Array) -> Array:
        """(8,) squared distances from the mean to each renumbering of itself."""
        mean = self._mean(ways, self._subject(0, ways[0]))
        return _misfits(mean[self._orders].transpose(0, 2, 1) @ mean, MIRRORS)

    def poses(self) -> Array:
        """(n, 8, 3, 3) rotations whose columns run along rising sections, rising positions and up."""
        places = np.argwhere(self._places)
        axes = self._points.transpose(0, 2, 1) @ (places - places.mean(axis=0))
        axes /= np.linalg.norm(axes, axis=1, keepdims=True)
        ways = axes[:, None] * np.where(WAYS[:, None] >> np.arange(3) & 1, -1, 1)[:, None]
        return _nearest_orthogonal(np.where(self.mirrored[..., None, None], MIRROR[:3, :3] @ ways, ways), False)

    def _iterated(self, start: int) -> Array:
        mean, ways = self._subject(start, 0), None
        for _ in range(MOST_ROUNDS):
            # Each renumbering is its own inverse, so renumbering the mean stands for renumbering every subject.
            misfits = _misfits(self._points.transpose(0, 2, 1)[:, None] @ mean[self._orders], self.mirrored)
            if ways is not None and np.array_equal(ways, misfits.argmin(axis=1)):
                break
            ways = misfits.argmin(axis=1)
            mean = self._mean(ways, mean)
        return misfits

    def _subject(self, index: int, way: int) -> Array:
        points = self._points[index, self._orders[way]]
        return points @ MIRROR[:3, :3] if self.mirrored[index, way] else points

    def _mean(self, ways: Array, target: Array) -> Array:
        everyone = np.arange(len(ways))
        points = self._points[everyone[:, None], self._orders[ways]]
        mean = (points @ _nearest_orthogonal(points.transpose(0, 2, 1) @ target, self.mirrored[everyone, ways])).sum(0)
        return mean / np.linalg.norm(mean)


def _misfits(covariances: Array, reflect: Array) -> Array:
    singular = np.linalg.svd(covariances, compute_uv=False)
    singular[..., 2] *= np.where((np.linalg.det(covariances) < 0) == reflect, 1, -1)
    return 2 - 2 * singular.sum(axis=-1)


def _nearest_orthogonal(matrices: Array, reflect: Array | bool) -> Array:
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.where((np.linalg.det(left @ right) < 0) == reflect, 1, -1)[..., None]
    return left @ right


def _leads(misfits: Array, ways: Array) -> Array:
    """(n, 8) how much worse each subject fits after each change to its way."""
    changed = np.take_along_axis(misfits, ways[:, None] ^ WAYS, axis=1)
    return changed - changed[:, :1]


def _ties(leads: Array, asymmetries: Array) -> Array:
    """The changes that the cohort's shape can't tell from none, and all their combinations."""
    unclear = np.percentile(leads, 10, axis=0, method="lower") < LEAST_DECILE_OF_MEAN * leads.mean(axis=0)
    tied = np.flatnonzero(unclear | (asymmetries < LEAST_ASYMMETRY) | (WAYS == 0))
    return np.unique(tied[:, None, None] ^ tied[:, None] ^ tied)


def _convention(best: Array, allowed: Array, tied: Array, handed: bool) -> int:
    """The mean may be numbered in any way. This one respects the sides, and leaves most subjects as they are."""
    ways = best[:, None] ^ WAYS
    respected = np.take_along_axis(allowed, ways, axis=1).sum(axis=0) * handed
    return int(np.lexsort((WAYS, -np.isin(ways, tied).sum(axis=0), -respected))[0])


def _by_pose(poses: Array, costs: Array, settled: Array) -> tuple[Array, Array, Array]:
    """Each subject's way whose pose, less its cost, is nearest the usual one; that pose; and the angles to it."""
    everyone = np.arange(len(poses))
    costs = np.where((settled & np.isfinite(costs[:, 0]))[:, None] & (WAYS[: costs.shape[1]] > 0), np.inf, costs)
    # The subject that agrees best with the rest starts the mean, which a sum of opposite poses could not.
    present = poses[everyone, costs.argmin(axis=1)]
    pose = present[np.einsum("nij,ij->n", present, present.sum(axis=0)).argmax()]
    for _ in range(MOST_ROUNDS):
        agreements = np.einsum("nkij,ij->nk", poses, pose)
        ways = (agreements - costs).argmax(axis=1)
        pose = _nearest_orthogonal(poses[everyone, ways].sum(axis=0), False)
    return ways, pose, np.degrees(np.arccos(np.clip((agreements[everyone, ways] - 1) / 2, -1, 1)))
