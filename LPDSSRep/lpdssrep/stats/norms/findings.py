"""Where one object stands out, and by how much."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...arrays import dot
from ..measures.rings import Rings
from .dents import Sites, positions_of
from .measures import THICKNESS, WHOLE, WHOLES, WIDTH, Measures, at_points

WORDS = {
    "volume": ("smaller", "larger"),
    "length": ("shorter", "longer"),
    "thickness": ("thinner", "thicker"),
    "width": ("narrower", "wider"),
    "surface": ("dented", "bulging"),
}
# A dent reaches as far as it has this share of its depth.
DENT_EDGE = 0.5


@dataclass(frozen=True)
class Finding:
    """One way in which an object stands out.

    Attributes
    ----------
    change : smaller, larger, shorter, longer, thinner, thicker, narrower, wider, dented or bulging
    measure : volume, length, thickness, width or surface
    effect : at its peak, against what is expected, in mm or for the volume in mm³. The peak was chosen for standing
        out, so this tends to overstate the change.
    p : corrected for everything that was searched; None without norms
    section, position : indices into `sheet` of its peak; None for a change of the whole
    sections : its first and last section
    face, edge : of a dent or a bulge: "up" or "down", or else "low" or "high" as the positions are numbered
    points : indices into the values of a map
    """

    change: str
    measure: str
    effect: float
    p: float | None = None
    section: int | None = None
    position: int | None = None
    sections: tuple[int, int] | None = None
    face: str = ""
    edge: str = ""
    points: tuple[int, ...] = ()

    def __repr__(self) -> str:
        place = f" in sections {self.sections}" if self.sections else ""
        return f"<Finding: {self.change} by {abs(self.effect):.3g}{place}>"


def whole_finding(measure: str, own: Measures, expected: Measures) -> Finding:
    column = WHOLES.index(measure)
    effect = float(np.exp(own[WHOLE][column]) - np.exp(expected[WHOLE][column]))
    return Finding(WORDS[measure][effect > 0], measure, effect)


def plain_findings(
    rings: Rings, own: Measures, expected: Measures, scores: Measures, limit: float
) -> Iterator[tuple[Finding, float]]:
    """The length, and the patches of thickness and width, whose `scores` reach ±`limit`; each with its highest."""
    if (score := abs(float(scores[WHOLE][WHOLES.index("length")]))) >= limit:
        yield whole_finding("length", own, expected), score
    for name in (THICKNESS, WIDTH):
        grid, effects = scores[name].reshape(rings.sections, -1), own[name] - expected[name]
        for sign in (-1, 1):
            patches, count = ndimage.label(sign * grid >= limit, np.ones((3, 3)))
            for inside in (patches == number + 1 for number in range(count)):
                peak, rows = int(np.where(inside, sign * grid, 0).argmax()), np.flatnonzero(inside.any(axis=1))
                section, spoke = divmod(peak, grid.shape[1])
                finding = Finding(
                    WORDS[name][sign > 0],
                    name,
                    float(effects[peak]),
                    section=section,
                    position=spoke + 1 if name == THICKNESS else (rings.spokes + 1) // 2,
                    sections=(int(rows[0]), int(rows[-1])),
                    points=tuple(np.flatnonzero(at_points(rings, name, inside.ravel() * 1.0) > 0.5).tolist()),
                )
                yield finding, float(sign * grid.flat[peak])


def dent_finding(sites: Sites, site: int, height: float) -> Finding:
    rings, centre = sites.rings, sites.centres[site]
    sections = rings.from_sections(np.arange(rings.sections))
    points = np.flatnonzero(sites.bulges[:, site] >= DENT_EDGE)
    along, across, up = dot(rings.axes[:, sections[centre]], rings.normals[centre])
    at_end = abs(along) > max(abs(across), abs(up)) and sections[centre] in (0, rings.sections - 1)
    on_face = centre in rings.up or centre in rings.down
    on_face = on_face and (abs(up) >= abs(across) or sites.weights[site] == 1)
    position = int(positions_of(rings)[centre])
    return Finding(
        WORDS["surface"][height > 0],
        "surface",
        height,
        section=int(sections[centre]),
        position=position,
        sections=(int(sections[points].min()), int(sections[points].max())),
        face="" if at_end or not on_face else "up" if centre in rings.up else "down",
        edge="" if at_end or on_face else "high" if 2 * position > rings.spokes + 1 else "low",
        points=tuple(points.tolist()),
    )
