"""The discrete swept skeleton: a grid on the skeletal sheet, with spokes and local frames (paper, section 5.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cross, length, rejection, transformed, unit


@dataclass(frozen=True, eq=False)
class Skeleton:
    """A skeleton with s sections and v frames on each vein, in RAS millimetres.

    Attributes
    ----------
    sheet : (s, 2v + 3, 3) array
        Each section's centre curve, crest to crest, with the spine in the middle.
    ends : (2, 3) array
        The spine's ends. The first lies before section 0.
    up_tips, down_tips : (s, 2v + 1, 3) arrays
        Tips of the spokes whose tails are `sheet[:, 1:-1]`.
    frames : (s, 2v + 1, 3, 3) array
        Rotations with columns n (the sheet's normal, up), b (along spine or vein, away from the root) and n × b.
        The root's b points to higher sections.
    mirrored : bool
        The numbering is left-handed (rising sections, rising positions, up), so features describe the mirror image.
    """

    sheet: Array
    ends: Array
    up_tips: Array
    down_tips: Array
    frames: Array
    mirrored: bool = False

    @property
    def sections(self) -> int:
        return int(self.sheet.shape[0])

    @property
    def vein_frames(self) -> int:
        return int(self.sheet.shape[1] - 3) // 2

    @property
    def tails(self) -> Array:
        """(s, 2v + 1, 3): where the spokes start and the frames stand."""
        return self.sheet[:, 1:-1]

    @property
    def spine(self) -> Array:
        """(s + 2, 3): the spine, from end to end."""
        return spine_of(self.sheet, self.ends)

    @property
    def normals(self) -> Array:
        return self.frames[..., 0]

    @property
    def up_lengths(self) -> Array:
        return length(self.up_tips - self.tails)

    @property
    def down_lengths(self) -> Array:
        return length(self.down_tips - self.tails)

    @property
    def vein_lengths(self) -> Array:
        """(s, 2): the lengths of each section's two veins."""
        return length(np.diff(self.sheet, axis=1)).reshape(self.sections, 2, -1).sum(axis=2)

    @property
    def spine_length(self) -> float:
        return float(length(np.diff(self.spine, axis=0)).sum())

    @property
    def widths(self) -> Array:
        """(s,): crest to crest, along each section's centre curve."""
        return self.vein_lengths.sum(axis=1)

    @property
    def thicknesses(self) -> Array:
        """(s,): top to bottom, through the spine."""
        return length(self.up_tips - self.down_tips)[:, self.vein_frames]

    def renumbered(self, reverse: bool = False, swap_sides: bool = False, swap_up_down: bool = False) -> Skeleton:
        """The same geometry numbered another way. An odd number of changes toggles `mirrored`."""
        order = np.s_[:: -1 if reverse else 1, :: -1 if swap_sides else 1]
        up_tips, down_tips = self.up_tips[order], self.down_tips[order]
        normals, tangents = self.normals[order], self.frames[order][..., 1].copy()
        if reverse:
            tangents[self.sections // 2, self.vein_frames] *= -1
        if swap_up_down:
            up_tips, down_tips, normals = down_tips, up_tips, -normals
        return Skeleton(
            self.sheet[order],
            self.ends[order[0]],
            up_tips,
            down_tips,
            frames_from(normals, tangents),
            bool(self.mirrored ^ reverse ^ swap_sides ^ swap_up_down),
        )

    def moved(self, similarity: Array) -> Skeleton:
        """The skeleton under a 4 × 4 rotation, translation, uniform scaling or reflection."""
        linear = similarity[:3, :3]
        sheet, ends, up_tips, down_tips = (
            transformed(similarity, points) for points in (self.sheet, self.ends, self.up_tips, self.down_tips)
        )
        frames = frames_from(unit(self.normals @ linear.T), self.frames[..., 1] @ linear.T)
        return Skeleton(sheet, ends, up_tips, down_tips, frames, self.mirrored ^ bool(np.linalg.det(linear) < 0))


def spine_of(sheet: Array, ends: Array) -> Array:
    return np.concatenate([ends[:1], sheet[:, sheet.shape[1] // 2], ends[1:]])


def frames_from(normals: Array, tangents: Array) -> Array:
    """Rotations (..., 3, 3) with columns n, b and n × b, where b is the tangent made perpendicular to unit n."""
    along = unit(rejection(tangents, normals))
    return np.stack([normals, along, cross(normals, along)], axis=-1)


def local_frames(sheet: Array, ends: Array, normals: Array) -> Array:
    """The frames of a grid whose sheet has the given unit normals (s, 2v + 1, 3)."""
    root, middle = len(sheet) // 2, normals.shape[1] // 2
    spine = spine_of(sheet, ends)
    tangents = sheet[:, 2:] - sheet[:, :-2]
    tangents[:, :middle] *= -1
    tangents[:, middle] = spine[2:] - spine[:-2]
    tangents[:root, middle] *= -1
    return frames_from(normals, tangents)
