"""The quasi-chordal structure of a 2D object (paper, section 4.1)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...arrays import Array, dot, unit
from ...errors import FitError
from ..geometry.loops import arc_lengths, evenly_spaced
from .outline import Outline, left_of

CIRCLES = 121
# In circles. The radius has a corner wherever the nearest side changes, and its slope is needed.
RADIUS_SMOOTHING = 2.5
# A circle whose radius falls this fast lies within its neighbour, and adds nothing to the envelope.
STEEPEST_SLOPE = 0.97
# Spokes and chords stop this share of the way to where they would cross.
CLEARANCE = 0.95
FEWEST_CHORDS = 5


@dataclass(frozen=True, eq=False)
class ChordalStructure:
    """A row for each inscribed circle that reaches the envelope. Up is left of the centre curve.

    Attributes
    ----------
    centres, radii : (n, 2) and (n,) the circles on the relaxed CVS
    up_tips, down_tips : (n, 2) tips of the twin spokes: the envelope, or short of it where spokes would cross
    up_ends, down_ends : (n, 2) ends of the quasi-chords: on the outline, or at the curvature limit
    vertices : (2, 2) the centre curve's ends
    """

    centres: Array
    radii: Array
    up_tips: Array
    down_tips: Array
    up_ends: Array
    down_ends: Array
    vertices: Array

    @property
    def skeleton(self) -> Array:
        """The quasi-chordal skeleton: from vertex to vertex through the quasi-chords' midpoints."""
        return np.concatenate([self.vertices[:1], (self.up_ends + self.down_ends) / 2, self.vertices[1:]])

    @property
    def directions(self) -> Array:
        """The chords' direction at each point of `skeleton`."""
        return np.pad(unit(self.up_ends - self.down_ends), ((1, 1), (0, 0)), mode="edge")


def chordal_structure(outline: Outline, curve: Array) -> ChordalStructure:
    """`curve` is the relaxed CVS, as a dense polyline from outline to outline."""
    centres = evenly_spaced(curve, CIRCLES)
    step, tangents = arc_lengths(centres)[-1] / (CIRCLES - 1), unit(np.gradient(centres, axis=0))
    inside = outline.contains(centres)
    radii = outline.distance(centres) * inside
    # Mirrored through the ends, so that smoothing keeps the radius zero there.
    padded = np.pad(radii, CIRCLES // 4, mode="reflect", reflect_type="odd")
    slopes = gaussian_filter1d(padded, RADIUS_SMOOTHING, order=1)[CIRCLES // 4 : -(CIRCLES // 4)] / step
    # The slope keeps its sign: spokes lean towards the narrower end.
    lean = -slopes[:, None] * tangents
    kept = np.flatnonzero((np.abs(slopes) < STEEPEST_SLOPE) & inside & (radii > step / 4))
    if len(kept) < FEWEST_CHORDS:
        raise FitError("The centre curve is too short, or too far outside, to carry chords.")
    vertices, centres, radii, lean, tangents = centres[[0, -1]], centres[kept], radii[kept], lean[kept], tangents[kept]
    across = left_of(tangents)
    rise = np.sqrt(1 - slopes[kept, None] ** 2) * across
    spokes = np.minimum(_free_run(centres, lean + rise, radii), _free_run(centres, lean - rise, radii))[:, None]

    middles = centres + spokes * lean
    kept = _advancing(middles, tangents, step / 4)
    kept = kept[outline.contains(middles[kept])]
    if len(kept) < FEWEST_CHORDS:
        raise FitError("The centre curve bends too sharply to carry chords.")
    middles, across, rise = middles[kept], across[kept], (spokes * rise)[kept]
    up, down = outline.chords(middles, across)
    up, down = _free_run(middles, across, up), _free_run(middles, -across, down)
    return ChordalStructure(
        centres[kept],
        radii[kept],
        middles + rise,
        middles - rise,
        middles + up[:, None] * across,
        middles - down[:, None] * across,
        vertices,
    )


def _free_run(origins: Array, directions: Array, wanted: Array) -> Array:
    """The `wanted` lengths of rays, cut short of any point where two of them would cross."""
    sideways = left_of(directions)
    sines = directions @ sideways.T
    # runs[i, j] is how far ray i goes to meet the line of ray j.
    runs = (dot(origins, sideways) - origins @ sideways.T) / np.where(np.abs(sines) < 1e-12, np.nan, sines)
    within = (runs > 0) & (runs < wanted[:, None])
    return np.minimum(wanted, CLEARANCE * np.where(within & within.T, runs, np.inf).min(axis=1))


def _advancing(points: Array, tangents: Array, least: float) -> Array:
    """Indices of the points that move on along the curve, working outward from the middle."""
    middle = len(points) // 2
    kept = [middle]
    for way, indices in ((1, range(middle + 1, len(points))), (-1, range(middle - 1, -1, -1))):
        last = middle
        for i in indices:
            if way * (points[i] - points[last]) @ tangents[i] > least:
                kept.append(last := i)
    return np.sort(kept)
