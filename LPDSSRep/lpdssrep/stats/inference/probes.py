"""What is searched: the shapes of change that a study looks for, and the plain measures beside them.

People differ most in a few ways, such as size and curvature, and these hide a small change. A matched probe looks for
its own shape of change in what the cohort's usual ways of differing leave. It is sensitive, but can't say how large
a change is, and is blind to a very large one of another shape. The plain measures do both.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import TINY, Array, dot
from ..measures.rings import Rings, evenly
from ..measures.shapes import Shapes
from ..measures.turns import TWIST, stretches, turn_patterns, turns_of
from .contrast import Contrast
from .resampling import Searched

# The families, and their shares of the false alarms. Local changes and those of size are the commonest. The plain
# measures and single tips are needed only for changes so large that any share will do.
LOCAL, BEND, TWISTING, SIZE, PLAIN, TIPS = range(6)
SHARES = np.array([0.42, 0.12, 0.12, 0.24, 0.05, 0.05])
# Gaussians' σ in sizes of the object: 2.5 mm on a hippocampus.
LOCAL_WIDTH = 0.17
# In mean principal variances. Ways of differing that vary less than this are not discounted: they are poorly known.
RIDGE = 0.7
# Finer grids than this are probed at no more places, since neighbours then tell the same.
MOST_SECTIONS, MOST_SPOKES = 25, 9
# In sizes of the object. Less than this is the rounding of saved coordinates, not anatomy.
STILL = 1e-6
# No person counts more than this many times the median one in the fit of the nuisance.
MOST_PRECISION = 4.0

THICKNESS, WIDTH, LENGTH, OFFSET, BENT, TWISTED = "thickness", "width", "length", "size", "bend", "twist"


@dataclass(frozen=True)
class Probe:
    """A measure at a place: indices into the rings' sections and the sheet's positions, or a turn's stretch."""

    measure: str
    family: int
    section: int | None = None
    position: int | None = None
    stretch: tuple[int, int] | None = None
    turn: int = 0


class Probes:
    """All that is searched on one cohort's shapes. `with_size` is false where they were scaled to one volume."""

    def __init__(self, shapes: Shapes, with_size: bool = True) -> None:
        rings = shapes.rings
        self.shapes = shapes
        self.sections = evenly(rings.sections, MOST_SECTIONS)
        self.spokes = evenly(rings.spokes, MOST_SPOKES)
        tips, matched = self._local()
        plain = self._plain() + [
            (replace(probe, family=TIPS), shapes.displacements[:, tip]) for (probe, _), tip in zip(matched, tips)
        ]
        for stretch in stretches(rings):
            turns = [
                (TWISTED if turn == TWIST else BENT, TWISTING if turn == TWIST else BEND, turn) for turn in range(3)
            ]
            patterns, angles = turn_patterns(rings, stretch), turns_of(rings, shapes.displacements, stretch)
            matched += [(Probe(m, family, stretch=stretch, turn=turn), patterns[:, turn]) for m, family, turn in turns]
            plain += [(Probe(m, PLAIN, stretch=stretch, turn=turn), angles[:, turn]) for m, _, turn in turns]
        if with_size:
            matched.append((Probe(OFFSET, SIZE), np.ones(len(rings.points))))
            plain.append((Probe(OFFSET, SIZE), np.cbrt(shapes.volumes)))
        self.all: tuple[Probe, ...] = tuple(probe for probe, _ in (*matched, *plain))
        self._patterns = np.transpose([pattern for _, pattern in matched]) * np.sqrt(rings.weights)[:, None]
        self._values = np.transpose([values for _, values in plain])

    def searched(self, contrast: Contrast) -> Searched:
        """The groups play no part here, so shuffling them afterwards is as good as shuffling them first."""
        rings = self.shapes.rings
        fields = contrast.reduced(self.shapes.displacements * np.sqrt(rings.weights))
        squares = (contrast.null_residuals(fields, np.ones(len(fields))) ** 2).sum(axis=1)
        precisions = 1 / np.maximum(squares, max(np.median(squares) / MOST_PRECISION, (STILL * rings.size) ** 2))
        fields, values = (contrast.null_residuals(v, precisions) for v in (fields, contrast.reduced(self._values)))
        values[:, np.sqrt((values**2).mean(axis=0)) < STILL * rings.size] = 0
        scores = matched_scores(fields, self._patterns) * (np.sqrt(squares.mean()) > STILL * rings.size)
        return Searched(contrast, np.c_[scores, values], np.array([probe.family for probe in self.all]))

    def _local(self) -> tuple[list[int], list[tuple[Probe, Array]]]:
        """The points that are probed, and a bump at each."""
        rings, cells = self.shapes.rings, np.ix_(self.sections, self.spokes)
        last, middle = rings.sections - 1, (rings.spokes + 1) // 2
        places: dict[int, tuple[int, int]] = {
            **{
                int(rings.crest[s, side]): (int(s), side * (rings.spokes + 1)) for s in self.sections for side in (0, 1)
            },
            **{
                int(point): (int(self.sections[i]), int(self.spokes[j]) + 1)
                for face in (rings.up, rings.down)
                for (i, j), point in np.ndenumerate(face[cells])
            },
            len(rings.points) - 2: (0, middle),
            len(rings.points) - 1: (last, middle),
        }
        bumps = rings.bumps(LOCAL_WIDTH, np.array(list(places)))
        return list(places), [
            (_bump_probe(rings, bump, section, position), bump)
            for (section, position), bump in zip(places.values(), bumps.T)
        ]

    def _plain(self) -> list[tuple[Probe, Array]]:
        shapes, rings = self.shapes, self.shapes.rings
        sheet = (rings.points[rings.up] + rings.points[rings.down]) / 2
        cells = [(int(section), int(spoke)) for section in self.sections for spoke in self.spokes]
        near = _smoothing(sheet.reshape(-1, 3), np.array([sheet[cell] for cell in cells]), rings.size)
        thick = shapes.thicknesses.reshape(len(shapes.points), -1) @ near
        wide = shapes.widths @ _smoothing(rings.centres, rings.centres[self.sections], rings.size)
        return [
            *(
                (Probe(THICKNESS, PLAIN, section, spoke + 1), values)
                for (section, spoke), values in zip(cells, thick.T)
            ),
            *((Probe(WIDTH, PLAIN, int(section)), values) for section, values in zip(self.sections, wide.T)),
            (Probe(LENGTH, PLAIN), shapes.lengths),
        ]


def matched_scores(fields: Array, patterns: Array) -> Array:
    """(people, patterns): each pattern's amount in `fields` (people, points), by generalized least squares."""
    few = len(fields) <= fields.shape[1]
    gram = fields @ fields.T if few else fields.T @ fields
    gram[np.diag_indices(len(gram))] += RIDGE * np.trace(gram) / len(fields) + TINY
    return np.linalg.solve(gram, fields @ patterns) if few else fields @ np.linalg.solve(gram, patterns)


def _bump_probe(rings: Rings, bump: Array, section: int, position: int) -> Probe:
    """A bump changes the measure that runs the way in which it faces."""
    facing = np.abs(dot(rings.axes[:, section], (bump * rings.weights) @ rings.normals))
    # The flanks of a tapering object face along it too, but only its ends make it longer.
    facing[0] *= min(section, rings.sections - 1 - section) <= rings.sections // 10
    measure = (LENGTH, WIDTH, THICKNESS)[int(facing.argmax())]
    return Probe(measure, LOCAL, section, int(np.clip(position, 1, rings.spokes)) if measure == THICKNESS else position)


def _smoothing(points: Array, centres: Array, size: float) -> Array:
    weights = np.exp(-cdist(points, centres, "sqeuclidean") / (2 * (LOCAL_WIDTH * size) ** 2))
    return weights / weights.sum(axis=0)
