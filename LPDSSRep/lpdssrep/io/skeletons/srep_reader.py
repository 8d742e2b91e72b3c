"""Reading the s-reps that SlicerSALT writes: `.srep.json`, and the legacy `header.xml` with its three `.vtp` files."""

from __future__ import annotations

from pathlib import Path, PureWindowsPath
from typing import Any
from xml.etree import ElementTree

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from vtkmodules.util.numpy_support import vtk_to_numpy

from ...arrays import Array, length, unit
from ...errors import InputError
from ...files import PathLike
from ...model.srep import SRep
from ...model.srep_grid import SRepGrid, srep_grid
from ..meshes.reader import read_mesh
from ..reading import damaged, reading
from .json_fields import parse_json

SREP_SUFFIXES = (".srep.json", ".xml")
# The usual s-rep has 72 points and 60 kB.
MOST_POINTS = 5000
MOST_BYTES = 50_000_000
# As shares of the s-rep's extent: a vector this short has no direction, and copies this far apart are two points.
SHORTEST = 1e-6
FARTHEST_COPY = 0.01
TO_RAS = {"RAS": (1.0, 1.0, 1.0), "LPS": (-1.0, -1.0, 1.0)}

Spokes = tuple[Array, Array]  # tails and tips


def read_srep(path: PathLike) -> SRep:
    """Read an s-rep, numbered right-handedly whichever way SlicerSALT happened to number it."""
    with reading(path, MOST_BYTES) as file:
        srep = _from_xml(file) if file.suffix.lower() == ".xml" else _from_json(file)
        _check_geometry(srep)
    return srep.renumbered(swap_sides=srep.mirrored)


def _from_json(file: Path) -> SRep:
    try:
        document = parse_json(file.read_bytes())["EllipticalSRep"]
        lines, steps, skeleton = document["CrestPoints"], document["Steps"], document["Skeleton"]
        if len(skeleton) != lines or any(len(line) != steps + 1 for line in skeleton):
            raise ValueError(f"Skeleton is not {lines} lines of {steps} steps")
        points = [point for line in skeleton for point in line]
        up, down = (_json_spokes([point[key] for point in points]) for key in ("UpSpoke", "DownSpoke"))
        crest = _json_spokes([line[-1]["CrestSpoke"] for line in skeleton])
    except KeyError as error:
        raise damaged("a SlicerSALT s-rep", f"it has no {error}") from error
    except (TypeError, ValueError, IndexError, OverflowError) as error:
        raise damaged("a SlicerSALT s-rep", str(error)) from error
    return _assembled(_elliptical_grid(int(lines), int(steps)), up, down, crest)


def _json_spokes(spokes: list[Any]) -> Spokes:
    tails, directions = (np.array([_json_vector(s[key]) for s in spokes]) for key in ("SkeletalPoint", "Direction"))
    return tails, tails + directions


def _json_vector(entry: Any) -> Array:
    system, value = entry["CoordinateSystem"], entry["Value"]
    if system not in TO_RAS:
        raise ValueError(f"the coordinate system {system!r} is neither LPS nor RAS")
    if not isinstance(value, list) or len(value) != 3 or any(type(x) not in (int, float) for x in value):
        raise ValueError("a Value is not three numbers")
    return np.array(value, dtype=float) * TO_RAS[system]


def _from_xml(file: Path) -> SRep:
    try:
        header = ElementTree.fromstring(file.read_bytes())
        rows, columns = (int(_field(header, tag)) for tag in ("nRows", "nCols"))
        names = [_field(header, tag) for tag in ("upSpoke", "downSpoke", "crestSpoke")]
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise damaged("the header of a legacy s-rep", str(error)) from error
    up, down, crest = (_vtp_spokes(_spoke_file(file, name)) for name in names)
    # Both layouts have the same header: later versions lay out lines and steps with as many crest points.
    lines, steps, count = 2 * (rows + columns) - 4, rows // 2, len(up[0])
    if min(rows, columns) < 3 or count not in (rows * columns, lines * (steps + 1)):
        raise InputError(
            f"It gives a grid of {rows} × {columns}, but {names[0]} holds {count} spokes. Do they belong together?"
        )
    _check_count(count)
    grid = srep_grid("rectangular", rows, columns) if count == rows * columns else _elliptical_grid(lines, steps)
    return _assembled(grid, up, down, crest)


def _field(header: ElementTree.Element, tag: str) -> str:
    text = (header.findtext(tag) or "").strip()
    if not text:
        raise ValueError(f"it has no <{tag}>")
    return text


def _spoke_file(header: Path, name: str) -> Path:
    """Absolute paths are often dead, or after copying lead to another subject's spokes, so the folder comes first."""
    written = PureWindowsPath(name)
    beside, as_written = header.parent / written.name, header.parent / written.as_posix()
    for file in (beside, as_written) if written.root else (as_written, beside):
        if file.is_file():
            return file
    raise InputError(f"It names {name}, which is neither there nor beside it. Keep the three spoke files with it.")


def _vtp_spokes(path: Path) -> Spokes:
    with reading(path, MOST_BYTES) as file:
        mesh, space = read_mesh(file, ".vtp")
        arrays = [mesh.GetPointData().GetArray(name) for name in ("spokeDirection", "spokeLength")]
        count = mesh.GetNumberOfPoints()
        if space and space not in TO_RAS:
            raise InputError(f"Its spokes are in {space}. Export the s-rep again, in LPS or RAS.")
        if not count or any(a is None or a.GetNumberOfValues() != count * n for a, n in zip(arrays, (3, 1))):
            raise InputError("It has no spokeDirection and spokeLength for each point. Export the s-rep again.")
    tails, directions, lengths = (vtk_to_numpy(a).astype(float) for a in (mesh.GetPoints().GetData(), *arrays))
    # These files are older than Slicer's habit of saving LPS.
    to_ras = TO_RAS[space or "RAS"]
    return tails * to_ras, (tails + unit(directions.reshape(-1, 3)) * lengths[:, None]) * to_ras


def _elliptical_grid(lines: int, steps: int) -> SRepGrid:
    if lines < 4 or lines % 2 or steps < 1:
        raise InputError(
            f"It has {lines} crest points and {steps} steps. Create it with an even number of at least 4, and a step."
        )
    _check_count(lines * (steps + 1))
    return srep_grid("elliptical", lines, steps)


def _check_count(points: int) -> None:
    if points > MOST_POINTS:
        raise InputError(
            f"It has {points:,} skeletal points, and the limit is {MOST_POINTS:,}. Save it uninterpolated."
        )


def _assembled(grid: SRepGrid, up: Spokes, down: Spokes, crest: Spokes) -> SRep:
    """Points on the spine are stored twice, and their copies are averaged."""
    stored = grid.stored.ravel()
    if (len(down[0]), len(crest[0])) != (len(stored), len(grid.rim)):
        raise InputError("Its up, down and crest spokes do not fit one grid. Check that they belong together.")
    if not all((np.abs(points) < 1 / SHORTEST**2).all() for points in (*up, *down, *crest)):
        raise InputError("Some of its coordinates are not finite numbers. Create the s-rep again.")
    averaging = np.equal.outer(np.arange(grid.tree.frame_count), stored) / np.bincount(stored)[:, None]
    tails = averaging @ up[0]
    if length(np.array([up[0], down[0]]) - tails[stored]).max() > FARTHEST_COPY * _extent(tails):
        raise InputError("Spokes that should share a skeletal point start at different places. Create it again.")
    nodes = np.empty((len(grid.tree.parents), 3))
    nodes[: len(tails)] = tails
    # Writers differ in the order of the crest spokes, but each starts next to its skeletal point.
    nearest = linear_sum_assignment(cdist(tails[grid.rim[:, 0]], crest[0], "sqeuclidean"))[1]
    nodes[grid.rim[:, 1]] = crest[1][nearest]
    return SRep(grid, nodes, averaging @ up[1], averaging @ down[1])


def _check_geometry(srep: SRep) -> None:
    tree, tails = srep.grid.tree, srep.nodes[: len(srep.up_tips)]
    connections = srep.nodes[tree.children] - srep.nodes[tree.parents[tree.children]]
    shortest = length(np.concatenate([connections, srep.up_tips - tails, srep.down_tips - tails])).min()
    if shortest <= SHORTEST * _extent(srep.nodes) or np.linalg.det(srep.placement.frames).min() < 0.5:
        raise InputError("Its skeleton is collapsed somewhere, so it has no local frames. Create the s-rep again.")


def _extent(points: Array) -> float:
    return float(length(np.ptp(points, axis=0)))
