"""A swept skeleton as SlicerSALT's elliptical s-rep (`.srep.json`).

Its lines run from the spine to the crest, anticlockwise as seen from above. Lines 0 and L/2 continue the spine from
the first and last section, and lines i and L − i are the two veins of one section.
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from ...arrays import Array
from ...files import PathLike, write_text
from ...model.skeleton import Skeleton
from ..meshes.writer import in_lps


def write_srep(path: PathLike, skeleton: Skeleton, grid: tuple[int, int] | None = None) -> Path:
    """`grid` is (lines, steps). Without it, the s-rep keeps the skeleton's own spokes."""
    lines, steps = grid or (2 * (skeleton.sections - 1), skeleton.vein_frames)
    sheet, up, down = (in_lps(points) for points in _fanned(skeleton, lines, steps))
    entries = [
        [
            {"UpSpoke": _spoke(tail, up[line, step]), "DownSpoke": _spoke(tail, down[line, step])}
            for step, tail in enumerate(sheet[line, :-1])
        ]
        for line in range(lines)
    ]
    for line in range(lines):
        entries[line][-1]["CrestSpoke"] = _spoke(sheet[line, -2], sheet[line, -1])
    document = {"EllipticalSRep": {"CrestPoints": lines, "Steps": steps, "Skeleton": entries}}
    return write_text(path, json.dumps(document, allow_nan=False) + "\n")


def _spoke(tail: Array, tip: Array) -> dict[str, Any]:
    return {
        "SkeletalPoint": {"CoordinateSystem": "LPS", "Value": tail.tolist()},
        "Direction": {"CoordinateSystem": "LPS", "Value": (tip - tail).tolist()},
    }


def _fanned(skeleton: Skeleton, lines: int, steps: int) -> list[Array]:
    """Points of the sheet, up tips and down tips, each (lines, steps + 2, 3). The last step is on the crest."""
    line, step = np.indices((lines, steps + 2))
    half, outward = lines // 2, step / (steps + 1)
    # Places run from −1 to 1: along the spine from end to end, and across it from crest to crest.
    last_section = (skeleton.sections - 1) / (skeleton.sections + 1)
    along = last_section * (2 * np.minimum(line, lines - line) / half - 1)
    along = np.where(line % half == 0, along + np.sign(along) * (1 - last_section) * outward, along)
    column = steps + 1 + step * np.sign(line - half) * (line > 0)
    return [_along_spine(skeleton, one, other, along, column) for one, other in _sections(skeleton, 2 * steps + 3)]


def _sections(skeleton: Skeleton, width: int) -> list[tuple[Array, Array]]:
    """Sheet, top and bottom, resampled to `width` points from crest to crest, each with the side opposite it."""
    sheet, across = skeleton.sheet, np.linspace(-1, 1, width)
    top, bottom = (
        np.concatenate([sheet[:, :1], tips, sheet[:, -1:]], axis=1).swapaxes(0, 1)
        for tips in (skeleton.up_tips, skeleton.down_tips)
    )
    middle = CubicSpline(np.linspace(-1, 1, sheet.shape[1]), sheet, axis=1)(across)
    top, bottom = (_round(one, other, across).swapaxes(0, 1) for one, other in ((top, bottom), (bottom, top)))
    return [(middle, middle[:, ::-1]), (top, bottom[:, ::-1]), (bottom, top[:, ::-1])]


def _along_spine(skeleton: Skeleton, side: Array, opposite: Array, along: Array, column: Array) -> Array:
    first, last = np.broadcast_to(skeleton.ends[:, None, None], (2, 1, *side.shape[1:]))
    everywhere = _round(np.r_[first, side, last], np.r_[first, opposite, last], along.ravel())
    return everywhere[np.arange(along.size), column.ravel()].reshape(*along.shape, 3)


def _round(there: Array, back: Array, places: Array) -> Array:
    """Points at `places` on the first of two curves that share their ends, and so close like an ellipse."""
    angles = np.arccos(np.linspace(1, -1, len(there)))
    loop = CubicSpline(np.r_[angles, np.pi + angles[1:]], np.r_[there, back[-2::-1]], bc_type="periodic")
    return loop(np.arccos(np.clip(-places, -1, 1)))
