"""A cohort as SlicerSALT's modules want it: aligned corresponding models, and a table for each module."""

from __future__ import annotations

import logging
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...model.boundary import implied_boundary
from ...model.features import MIRROR
from ...model.fit import Fit
from ...model.skeleton import Skeleton
from ..meshes.writer import write_mesh
from ..names import file_stem, numbered
from ..tables.missing import is_missing, suspect_values
from ..tables.spellings import spelled_alike
from ..tables.writer import NUMBER, write_csv
from .srep_writer import write_srep

# The only (lines, steps) that SRepHypothesisTesting reads correctly.
SREP_GRID = (24, 2)
# Rigid Procrustes means settle within three or four rounds.
ALIGNMENT_ROUNDS = 10
# A text column with more values than this is a name or a date, not a factor.
MOST_LEVELS = 10
TWO_GROUP_MODULES = ("SlicerDWD", "SRepHypothesisTesting")
NO_TWO_GROUP_TABLES = (
    f"The export has no tables for {' and '.join(TWO_GROUP_MODULES)}, "
    "because they can only compare two groups with one row for each person."
)

log = logging.getLogger("lpdssrep")


def write_salt_study(
    folder: Path,
    fits: Sequence[Fit],
    groups: Sequence[str],
    covariates: Mapping[str, Sequence[str]],
    classes: Sequence[str],
) -> list[Path]:
    """The fits must share one grid and be numbered alike. The modules use paths as written, so they are absolute.

    `classes` are what the modules for two independent groups compare. Without them, those get no tables.
    """
    folder = folder.absolute()
    meshes, sreps, total = [], [], np.zeros(1)
    for fit, skeleton in zip(fits, _aligned([fit.skeleton for fit in fits])):
        points, triangles = implied_boundary(skeleton)
        total = total + points
        # MFSDA splits its table at every comma, whatever the quotes.
        stem = file_stem(fit.name, escaped=",")
        meshes.append(write_mesh(folder / "aligned" / f"{stem}.vtk", points, triangles))
        sreps.append(write_srep(folder / "aligned" / f"{stem}.srep.json", skeleton, SREP_GRID))
    written = [*meshes, *sreps, write_mesh(folder / "template.vtk", total / len(fits), triangles)]

    levels = sorted(set(groups))
    codes = [levels.index(group) for group in groups]
    design = _design(groups, covariates)
    tables = {
        "ShapeVariationAnalyzer": (["VTK Files", "Group"], zip(meshes, codes)),
        "ShapePopulationViewer": (["VTK Files", "Group"], zip(meshes, groups)),
        "MFSDA": (
            ["file", *(name for name, _ in design)],
            zip(_for_mfsda(meshes, folder), *(values for _, values in design)),
        ),
    }
    compared, two_group_files = sorted(set(classes)), dict(zip(TWO_GROUP_MODULES, (meshes, sreps)))
    for name in (*two_group_files, "classes"):
        (folder / f"{name}.csv").unlink(missing_ok=True)
    for module, files in two_group_files.items():
        if len(compared) == 2:
            tables[module] = ([], zip(files, map(compared.index, classes)))
        elif compared:
            log.warning(f"{module} compares two groups, and there are {len(compared)}, so it gets no table.")
    if len(compared) == 2 and list(classes) != list(groups):
        written.append(write_csv(folder / "classes.csv", ["code", "class"], enumerate(compared)))
    written += [write_csv(folder / f"{module}.csv", *table, marked=False) for module, table in tables.items()]
    return [*written, write_csv(folder / "groups.csv", ["code", "group"], enumerate(levels))]


def _for_mfsda(meshes: list[Path], folder: Path) -> list[Path]:
    if not re.search('[,"]', str(folder)):
        return meshes
    log.warning(
        f"MFSDA can't read a path with a comma or a quotation mark, so its table has paths relative to {folder}. "
        "Start SlicerSALT from that folder, or export to another."
    )
    return [mesh.relative_to(folder) for mesh in meshes]


def _aligned(skeletons: Sequence[Skeleton]) -> list[Skeleton]:
    """Mirrored subjects are reflected; then all are turned and shifted onto their mean. Sizes stay."""
    skeletons = [skeleton.moved(MIRROR) if skeleton.mirrored else skeleton for skeleton in skeletons]
    points = np.array([np.concatenate([s.sheet, s.up_tips, s.down_tips], axis=1).reshape(-1, 3) for s in skeletons])
    centres = points.mean(axis=1)
    points -= centres[:, None]
    mean = points[0]
    for _ in range(ALIGNMENT_ROUNDS):
        turns = _nearest_rotations(mean.T @ points)
        mean = np.einsum("nij,npj->pi", turns, points, optimize=True) / len(points)
    motions = np.tile(np.eye(4), (len(points), 1, 1))
    motions[:, :3, :3], motions[:, :3, 3] = turns, -np.einsum("nij,nj->ni", turns, centres)
    return [skeleton.moved(motion) for skeleton, motion in zip(skeletons, motions)]


def _nearest_rotations(matrices: Array) -> Array:
    left, _, right = np.linalg.svd(matrices)
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    return left @ right


def _design(groups: Sequence[str], covariates: Mapping[str, Sequence[str]]) -> list[tuple[str, Sequence[object]]]:
    """MFSDA takes every numeric column as a covariate, so a factor becomes a 0/1 column for each further level."""
    columns = _indicators("group", groups)
    for name, written in covariates.items():
        numeric = [bool(NUMBER.fullmatch(cell)) for cell in written]
        spelling = spelled_alike(written)
        cells = written if all(numeric) else [spelling[cell] for cell in written]
        complete = len(set(cells)) > 1 and not any(is_missing(cell, cells) for cell in cells)
        if complete and all(numeric):
            columns.append((name, cells))
            for value in suspect_values(np.array(cells, dtype=float)):
                log.warning(f"In MFSDA's table, {name!r} has {value:g}, which may stand for a missing value. Check it.")
        elif complete and not any(numeric) and len(set(cells)) <= min(MOST_LEVELS, len(cells) // 2):
            columns += _indicators(name, cells)
        else:
            log.warning(f"MFSDA's table leaves out {name!r}: it has gaps, one value only, or too many kinds of text.")
    # MFSDA splits its header at every comma, and names files after the columns.
    names = numbered(["file", *(re.sub(r"\W+", "_", name).strip("_") for name, _ in columns)])[1:]
    return [(name, values) for name, (_, values) in zip(names, columns)]


def _indicators(name: str, cells: Sequence[str]) -> list[tuple[str, Sequence[object]]]:
    return [(f"{name}_{level}", [int(cell == level) for cell in cells]) for level in sorted(set(cells))[1:]]
