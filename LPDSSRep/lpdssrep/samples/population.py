"""Generated people, each with two hippocampus-like structures. No real anatomy went into them."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array, length, unit
from ..errors import InputError
from ..surface.surface import Surface, area_vectors
from .geometry import closed, grid_around, inside, swept, unit_sphere

# FreeSurfer's values for the hippocampi.
LABELS = {"left": 17, "right": 53}
AGES = (50.0, 85.0)
# Intracranial volume in cm³: the mean of each sex, and the spread within it.
HEAD_SIZES, HEAD_SPREAD = {"F": 1400.0, "M": 1560.0}, 110.0
# The volume grows as this power of the head's, and shrinks by this share a year. The right side is the larger.
HEAD_POWER, YEARLY_LOSS, RIGHT_LARGER = 0.5, 0.004, 0.03
# Standard deviations between people. Factors are logarithms, angles are degrees, and the rise of the tail is in mm.
SPREADS = {
    "size": 0.022,
    "length": 0.04,
    "width": 0.04,
    "thickness": 0.04,
    "head": 0.08,
    "bend": 9.0,
    "twist": 8.0,
    "rise": 0.7,
}
# How much the two sides of one person are alike, as a correlation.
SIDES_ALIKE = 0.8
# Smooth detail of the surface: how many waves, their root-mean-square height in mm, and their radians per mm.
WAVES, DETAIL_MM, WAVE_NUMBER = 24, 0.25, 0.22
# How a head lies in the scanner: the spread in degrees about each axis, and in mm along it.
POSE_DEGREES, POSE_MM = 4.0, 2.0
# From the tail's end at −1 to the head's at 1.
PLACES = {"tail": -0.6, "body": -0.1, "head": 0.55}
# The σ of an atrophy's Gaussian. One deeper than the most would leave little of a tail.
ATROPHY_WIDTH_MM, MOST_ATROPHY_MM = 4.5, 3.0


@dataclass(frozen=True, eq=False)
class Atrophy:
    """A dent in the superior face. `site` is its middle on the healthy surface; `depth` and `width` (σ) are mm."""

    side: str
    place: str
    site: Array
    depth: float
    width: float = ATROPHY_WIDTH_MM

    def __str__(self) -> str:
        return f"the {self.place} of the {self.side} hippocampus sinks by up to {self.depth:g} mm, on its superior face"


@dataclass(frozen=True, eq=False)
class Person:
    """`sex` is "F" or "M", `head_size` is in cm³, and `left` and `right` are surfaces in RAS millimetres."""

    id: str
    age: float
    sex: str
    head_size: float
    left: Surface
    right: Surface
    atrophy: Atrophy | None

    @property
    def covariates(self) -> dict[str, object]:
        return {"person": self.id, "age": self.age, "sex": self.sex, "head_size": self.head_size}

    def label_map(self, spacing: float = 1.0) -> tuple[Array, Array]:
        """Labels, 17 on the left and 53 on the right, and their affine."""
        affine, shape = grid_around(np.r_[self.left.points, self.right.points], spacing)
        labels = np.zeros(shape, dtype=np.uint8)
        for side, value in LABELS.items():
            labels[inside(getattr(self, side).points, affine, shape)] = value
        return labels, affine


def people(count: int, seed: int = 0, *, atrophy: float = 0.0, side: str = "left", place: str = "head") -> list[Person]:
    """People who differ in size, bend, twist, widths and detail, in a shared head pose, and shrink mildly with age.

    With `atrophy`, each has a dent of that many mm in the "head", "body" or "tail" of one `side`. All else about a
    person depends only on the seed and their place in the list, so the same people can be had with and without it.
    """
    if not all(isinstance(number, Integral) and int(number) >= 0 for number in (count, seed)):
        raise InputError(f"The count and the seed must be whole numbers from 0, not {count!r} and {seed!r}.")
    if not (isinstance(atrophy, Real) and 0 <= atrophy <= MOST_ATROPHY_MM):
        raise InputError(f"The atrophy is a depth from 0 to {MOST_ATROPHY_MM:g} mm, not {atrophy!r}.")
    if side not in LABELS or place not in PLACES:
        raise InputError(f"The side is left or right, and the place head, body or tail, not {side!r} and {place!r}.")
    return [_person(number, seed, atrophy, side, place) for number in range(count)]


def atrophy_study(count: int = 20) -> list[Person]:
    """The demo's cohort: `count` healthy people, and then as many others with a dent of 1 mm in the left head."""
    return people(count) + [_person(number, 0, 1.0, "left", "head") for number in range(count, 2 * count)]


def _person(number: int, seed: int, depth: float, diseased: str, place: str) -> Person:
    random = np.random.default_rng([seed, number])
    age, sex = round(random.uniform(*AGES)), "FM"[random.integers(2)]
    head_size = round(random.normal(HEAD_SIZES[sex], HEAD_SPREAD))
    head_scale = head_size / np.mean([*HEAD_SIZES.values()])
    ageing = np.exp(-YEARLY_LOSS * (age - np.mean(AGES)))
    waves, shared = random.normal(0, WAVE_NUMBER, (3, WAVES)), random.normal(size=len(SPREADS) + 2 * WAVES)
    pose, shift = Rotation.from_rotvec(np.radians(random.normal(0, POSE_DEGREES, 3))), random.normal(0, POSE_MM, 3)
    surfaces, atrophy = {}, None
    for side, sign in (("left", -1), ("right", 1)):
        scores = np.sqrt(SIDES_ALIKE) * shared + np.sqrt(1 - SIDES_ALIKE) * random.normal(size=len(shared))
        scale = np.cbrt(head_scale**HEAD_POWER * (1 + sign * RIGHT_LARGER / 2))
        points = _structure(scores, waves, scale, ageing) + np.cbrt(head_scale) * np.array([-30, -22, -12])
        points = pose.apply(points * [-sign, 1, 1]) + shift
        if depth and side == diseased:
            points, site = _dented(points, PLACES[place], depth)
            atrophy = Atrophy(side, place, site, float(depth))
        surfaces[side] = closed(points)
    return Person(f"person_{number + 1:03}", age, sex, head_size, surfaces["left"], surfaces["right"], atrophy)


def _structure(scores: Array, waves: Array, scale: float, ageing: float) -> Array:
    """A left one about the origin. Age takes its share from the width and the thickness."""
    own = {name: spread * score for (name, spread), score in zip(SPREADS.items(), scores)}
    x, y, z = unit_sphere()[0].T
    head = np.exp(own["head"] - ((x - 0.85) / 0.55) ** 2)
    sideways = y * (5.5 + 6.5 * head) * np.exp(own["width"]) * np.sqrt(ageing)
    upward = z * (3.6 + 2.4 * head) * np.exp(own["thickness"]) * np.sqrt(ageing)
    across = (sideways + 1j * upward) * np.exp(1j * np.radians(14 + own["twist"]) * x / 2)
    half = 22 * np.exp(own["length"])
    flat = swept(half * x, across.real, across.imag, lambda s: np.radians(60 + own["bend"]) * s / half / 2).points
    flat[:, 2] += (2.5 + own["rise"]) * (x - 0.3) ** 2 * (x < 0.3)
    heights = np.c_[np.sin(flat @ waves), np.cos(flat @ waves)] @ scores[len(SPREADS) :] * DETAIL_MM / np.sqrt(WAVES)
    flat = (flat + heights[:, None] * _normals(flat)) * scale * np.exp(own["size"])
    return Rotation.from_euler("zx", [90, -25], degrees=True).apply(flat * [1, -1, 1])


def _dented(points: Array, along: float, depth: float) -> tuple[Array, Array]:
    """Only the upper face sinks, so the structure is thinner there by the whole depth."""
    sphere = unit_sphere()[0]
    middle = length(sphere - [along, 0, np.sqrt(1 - along**2)]).argmin()
    normals = _normals(points)
    facing = np.clip(normals @ normals[middle] + 0.3, 0, 1)
    sunk = depth * facing * np.exp(-((length(points - points[middle]) / ATROPHY_WIDTH_MM) ** 2) / 2)
    return points - sunk[:, None] * normals[middle], points[middle]


def _normals(points: Array) -> Array:
    triangles, sums = closed(points).triangles, np.zeros_like(points)
    np.add.at(sums, triangles, area_vectors(points, triangles)[:, None])
    return unit(sums)
