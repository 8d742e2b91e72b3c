"""Cohorts of skeletons made by formula, for tests of the statistics that need no fitting."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from closed_forms import ellipsoid_skeleton
from lpdssrep.arrays import cross, unit
from lpdssrep.model.fit import Fit
from lpdssrep.model.goodness import Goodness
from lpdssrep.model.skeleton import Skeleton, local_frames
from lpdssrep.report.words import paper

GOOD = Goodness(0.95, 0.95, 0.95, 0.9)
BUMP_AT = (-8.0, 0.0)


def skeleton(rng, *, lopsided=True, bump=0.0, noise=0.02, sections=9, vein_frames=2):
    """A random ellipsoid, by default tapered and bent both ways, with `bump` mm more on top at `BUMP_AT`."""
    plain = ellipsoid_skeleton((20.0, 8.0, 4.0), sections, vein_frames)
    stretch = np.exp(rng.normal(0, 0.04, 3) + rng.normal(0, 0.05))
    bend, arch, taper, twist = lopsided * np.array([0.012, 0.008, 0.015, 0.0]) + rng.normal(0, 0.0007, 4)

    def warped(points):
        x, y, z = np.moveaxis(points, -1, 0)
        return np.stack([x, y * (1 + taper * x) + bend * x**2, z + arch * x**2 + twist * x * y], axis=-1) * stretch

    sheet, ends = warped(plain.sheet), warped(plain.ends)
    along, across = (warped(plain.tails + step) - warped(plain.tails - step) for step in np.eye(3)[:2])
    normals = unit(cross(along, across))
    x, y = plain.tails[..., 0] - BUMP_AT[0], plain.tails[..., 1] - BUMP_AT[1]
    up, down = plain.up_lengths * stretch[2] * np.exp(rng.normal(0, noise, (2, *x.shape)))
    up += bump * np.exp(-(x**2 + y**2) / 18)
    tails = sheet[:, 1:-1]
    tips = tails + up[..., None] * normals, tails - down[..., None] * normals
    return Skeleton(sheet, ends, *tips, local_frames(sheet, ends, normals))


def as_fit(skeleton, name="", **fields):
    volume = float(skeleton.spine_length * skeleton.widths.mean() * skeleton.thicknesses.mean())
    return Fit(skeleton, **{"degrees": (2, 2), "goodness": GOOD, "volume": volume, "name": name, **fields})


def two_groups(counts=(12, 12), bump=1.5, seed=0, **shape):
    """Fits and their groups: "control", then "patient" with a bump."""
    rng = np.random.default_rng(seed)
    groups = ["control"] * counts[0] + ["patient"] * counts[1]
    fits = [as_fit(skeleton(rng, bump=bump * (g == "patient"), **shape), f"s{i:02}") for i, g in enumerate(groups)]
    return fits, groups


def motion(rng, degrees=None):
    """A random rigid motion, or one that turns by about `degrees`."""
    turn = Rotation.from_quat(rng.normal(size=4))
    if degrees is not None:
        turn = Rotation.from_rotvec(np.radians(degrees) * unit(turn.as_rotvec()))
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = turn.as_matrix(), rng.uniform(-30, 30, 3)
    return matrix


def twins(change, count=10, seed=0):
    """Fits and their groups. Each patient is a control's skeleton after `change`, so the true effect is exact."""
    rng = np.random.default_rng(seed)
    controls = [skeleton(rng) for _ in range(count)]
    fits = [as_fit(each, f"s{i:02}") for i, each in enumerate([*controls, *map(change, controls)])]
    return fits, ["control"] * count + ["patient"] * count


def spokes_times(up=1.0, down=1.0, sections=slice(None)):
    """A change that multiplies the spokes' lengths in some sections."""

    def change(old):
        tips = {"up_tips": old.up_tips.copy(), "down_tips": old.down_tips.copy()}
        for points, factor in zip(tips.values(), (up, down)):
            points[sections] += (factor - 1) * (points - old.tails)[sections]
        return replace(old, **tips)

    return change


def warped_by(function):
    """A change that moves every point to `function(x, y, z)`."""

    def change(old):
        sheet, ends, up, down = (
            np.stack(function(*np.moveaxis(points, -1, 0)), axis=-1)
            for points in (old.sheet, old.ends, old.up_tips, old.down_tips)
        )
        return Skeleton(sheet, ends, up, down, local_frames(sheet, ends, unit(up - down)))

    return change


def paper_answer(result):
    """The sentences on the paper's tests."""
    return " ".join(paper.paper_answer(result))
