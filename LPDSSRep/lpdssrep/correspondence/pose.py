"""Which way round a subject lies: the similarity that lays the template on it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from ..arrays import Array, cross, dot, unit
from .cloud import Cloud, to_surface, within_reach

LEFT_RIGHT = np.diag([-1.0, 1.0, 1.0])
# Every way of laying three axes on three axes.
AXIS_TURNS = Rotation.create_group("O").as_matrix()
# Axes are tried in each other's place only if their lengths are within this ratio.
LIKE_AXES = 1.45
SEARCH_POINTS, SEARCH_STEPS, FINAL_STEPS = 90, 7, 12
# In sizes of the object: how much a unit of difference between two normals counts as distance.
NORMAL_LEVER = 0.15
# Sliding along the surface costs this much of leaving it, which steadies the steps on round objects.
SLIDING = 0.05
# Keeps a body of revolution, whose turn about its axis changes nothing, from spinning.
DAMPING = 2e-3
# Heads in a scanner differ by less than this. Poses closer than this are the same answer.
SAME_POSE_DEGREES = 40.0
# Ratios of misfits. Shape overrules the scanner beyond the first; below the second, it can't tell two poses apart.
CLEARLY_BETTER, CLOSE_CALL = 1.5, 1.1
# In sizes of the object. Misfits below this are those of the sampling, and don't tell poses apart.
LEAST_MISFIT = 0.015
# A rater's errors displace the surface smoothly over this width, in sizes of the object. Their variance is this many
# times that of the rough errors, averaged over the whole surface.
RATER_WIDTH, SMOOTH_ERRORS = 0.3, 40.0
# The scale stays within this ratio of the one that matches the volumes, so that it can't shrink into a stranger.
MOST_RESCALED = 1.2


@dataclass(frozen=True, eq=False)
class Pose:
    """Where the template lies on a subject.

    Attributes
    ----------
    similarity : 4 × 4, from the template's coordinates to the subject's; it may reflect
    misfit : the root-mean-square distance between the two surfaces, in sizes of the object
    by_scanner : the shape left a choice, which the pose in the scanner settled
    ambiguous : the shape left a choice, and nothing settled it
    other_hand : the mirror image would fit clearly better, but was not allowed
    """

    similarity: Array
    misfit: float
    by_scanner: bool = False
    ambiguous: bool = False
    other_hand: bool = False

    @property
    def mirrored(self) -> bool:
        return bool(np.linalg.det(self.similarity) < 0)


def find_pose(template: Cloud, subject: Cloud, mirror: bool | None, scanner: bool) -> Pose:
    """`mirror` says whether to reflect; None lets the shape decide. With `scanner`, both may share a pose."""
    matcher = _Matcher(template, subject)
    turns, shifts, misfits = matcher.searched(_starts(template, subject, scanner))
    mirrored = np.linalg.det(turns) < 0
    allowed = np.ones(len(turns), dtype=bool) if mirror is None else mirrored == mirror
    upright = np.where(mirrored[:, None, None], LEFT_RIGHT, np.eye(3))
    as_scanned = scanner & (degrees_between(turns, upright) < SAME_POSE_DEGREES)
    # A symmetric shape matches its mirror image as well as itself, so mirroring must earn its place.
    costs = np.where(allowed, misfits * np.where(mirrored, CLOSE_CALL, 1), np.inf)
    best = int((costs / np.where(as_scanned, CLEARLY_BETTER, 1)).argmin())
    elsewhere = (mirrored == mirrored[best]) & (degrees_between(turns, turns[best]) > SAME_POSE_DEGREES)
    choice = bool((elsewhere & (misfits < CLOSE_CALL * misfits[best])).any())
    other_hand = bool((~allowed & (CLEARLY_BETTER * misfits < misfits[allowed].min())).any())
    # From where the scanner's own pose led, so that a round object is not left turned about its axis.
    own = int(mirrored[best])
    start = own if as_scanned[best] and as_scanned[own] and misfits[own] < CLEARLY_BETTER * misfits[best] else best
    similarity, misfit = matcher.finished(turns[start], shifts[start])
    return Pose(similarity, misfit, choice and bool(as_scanned[best]), choice and not as_scanned[best], other_hand)


def refined_pose(template: Cloud, subject: Cloud, pose: Pose) -> Pose:
    """The nearest best pose on another template in the same coordinates."""
    left, _, right = np.linalg.svd(pose.similarity[:3, :3])
    return Pose(*_Matcher(template, subject).finished(left @ right, np.zeros(3)))


def degrees_between(turns: Array, other: Array) -> Array:
    return np.degrees(np.arccos(np.clip(((turns * other).sum(axis=(-2, -1)) - 1) / 2, -1, 1)))


def _starts(template: Cloud, subject: Cloud, scanner: bool) -> Array:
    """With `scanner`, the first two are its pose and the mirror image of that."""
    radii = np.sqrt(np.linalg.eigvalsh(template.scatter)[::-1])
    turns = AXIS_TURNS[(np.abs(np.log(np.abs(AXIS_TURNS) @ radii / radii)) < np.log(LIKE_AXES)).all(axis=1)]
    by_shape = subject.axes @ np.r_[turns, -turns] @ template.axes.T
    return np.r_[[np.eye(3), LEFT_RIGHT], by_shape] if scanner else by_shape


class _Matcher:
    """Iterated closest points in both directions, for many starts at once. Both clouds are centred, of size one."""

    def __init__(self, template: Cloud, subject: Cloud) -> None:
        self._clouds = template, subject
        self._both = [np.c_[(c.points - c.centre) / c.size, NORMAL_LEVER * c.normals] for c in self._clouds]
        self._trees = [cKDTree(both) for both in self._both]

    def searched(self, turns: Array) -> tuple[Array, Array, Array]:
        shifts = np.zeros((len(turns), 3))
        for _ in range(SEARCH_STEPS):
            points, gaps, normals, weights = self._gaps(turns, shifts, SEARCH_POINTS)
            sliding = (np.broadcast_to(np.sqrt(SLIDING) * axis, normals.shape) for axis in np.eye(3))
            directions, (points, gaps) = np.hstack([normals, *sliding]), np.tile([points, gaps], (4, 1))
            turns, shifts = _stepped(turns, shifts, points, directions, dot(gaps, directions), np.tile(weights, 4))
        return turns, shifts, np.hypot(self._misfits(turns, shifts, 4 * SEARCH_POINTS), LEAST_MISFIT)

    def finished(self, turn: Array, shift: Array) -> tuple[Array, float]:
        """Only the template seeks the subject here, so that a part which the template lacks does not pull it."""
        template, subject = self._clouds
        ours, theirs = (both[:, :3] for both in self._both)
        tree, gauge, scale = cKDTree(theirs), _scale_gauge(template), 1.0
        for _ in range(FINAL_STEPS):
            offsets = scale * ours @ turn.T
            gaps, normals, apart = to_surface(tree, subject.normals, offsets + shift)
            rows = np.c_[cross(offsets, normals), normals, dot(offsets, normals)]
            weighted = np.c_[rows[:, :6], gauge].T * template.weights * within_reach(apart)
            change = np.linalg.solve(weighted @ rows + DAMPING * np.eye(7), weighted @ gaps)
            turn, shift = Rotation.from_rotvec(change[:3]).as_matrix() @ turn, shift + change[3:6]
            scale = float(np.clip(scale * (1 + change[6]), 1 / MOST_RESCALED, MOST_RESCALED))
        similarity = np.eye(4)
        similarity[:3, :3] = turn * scale * subject.size / template.size
        similarity[:3, 3] = subject.centre + subject.size * shift - similarity[:3, :3] @ template.centre
        return similarity, float(self._misfits(turn[None], shift[None], None)[0])

    def _misfits(self, turns: Array, shifts: Array, count: int | None) -> Array:
        _, gaps, normals, weights = self._gaps(turns, shifts, count)
        return np.sqrt(np.maximum(dot(gaps, normals) ** 2, SLIDING * dot(gaps, gaps)) @ weights)

    def _gaps(self, turns: Array, shifts: Array, count: int | None) -> tuple[Array, Array, Array, Array]:
        """Of about `count` pairs each way: the template's points, the vectors to the subject, normals and weights."""
        some = [np.s_[:: max(len(both) // count, 1) if count else 1] for both in self._both]
        weights = np.concatenate([c.weights[rows] / c.weights[rows].sum() / 2 for c, rows in zip(self._clouds, some)])
        ours, theirs = self._pairs(turns, shifts, some)
        return ours[..., :3], (theirs - ours)[..., :3], unit((ours + theirs)[..., 3:]), weights

    def _pairs(self, turns: Array, shifts: Array, some: list[slice]) -> tuple[Array, Array]:
        """(starts, pairs, 6) twice: the moved template's and the subject's ends of all pairs."""
        (template, subject), moves = self._both, np.zeros((len(turns), 6, 6))
        moves[:, :3, :3] = moves[:, 3:, 3:] = turns.transpose(0, 2, 1)
        offsets = np.c_[shifts, np.zeros_like(shifts)][:, None]
        forward, back = template[some[0]] @ moves + offsets, (subject[some[1]] - offsets) @ moves.transpose(0, 2, 1)
        reached, reaching = subject[self._trees[1].query(forward)[1]], template[self._trees[0].query(back)[1]]
        own = np.broadcast_to(subject[some[1]], reaching.shape)
        return np.concatenate([forward, reaching @ moves + offsets], axis=1), np.concatenate([reached, own], axis=1)


@lru_cache(maxsize=1)
def _scale_gauge(template: Cloud) -> Array:
    """How much the gap at each patch says about the scale, by generalized least squares.

    A rater who displaces a thin part moves both its faces. The volume, or a plain fit, takes some of that for a change
    of scale, and 1% of scale moves the end of a caudate's tail by half a millimetre.
    """
    points, normals, weights = (template.points - template.centre) / template.size, template.normals, template.weights
    alike = np.exp(-cdist(points, points, "sqeuclidean") / (2 * RATER_WIDTH**2)) * (normals @ normals.T)
    rows = np.c_[cross(points, normals), normals, dot(points, normals)]
    whitened = np.linalg.solve(np.eye(len(points)) + SMOOTH_ERRORS * alike * weights, rows)
    gauge = whitened @ np.linalg.pinv((rows.T * weights) @ whitened, 1e-4)[:, 6]
    return gauge * (weights @ rows[:, 6] ** 2)


def _stepped(
    turns: Array, shifts: Array, points: Array, directions: Array, gaps: Array, weights: Array
) -> tuple[Array, Array]:
    """The Gauss-Newton step that moves `points` (starts, n, 3) by `gaps` along `directions`."""
    rows = np.concatenate([cross(points, directions), directions], axis=2)
    weighted = rows.transpose(0, 2, 1) * weights
    change = np.linalg.solve(weighted @ rows + DAMPING * np.eye(6), weighted @ gaps[..., None])[..., 0]
    more = Rotation.from_rotvec(change[:, :3]).as_matrix()
    return more @ turns, (more @ shifts[..., None])[..., 0] + change[:, 3:]
