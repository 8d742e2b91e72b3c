"""Fits in the formats of other tools. All coordinates are LPS millimetres, as Slicer and ITK write them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...files import PathLike, write_text
from ...model.boundary import implied_boundary, sheet_surface
from ...model.fit import Fit
from ...model.skeleton import Skeleton
from ..meshes.writer import in_lps, write_mesh
from ..names import check_distinct_files, file_stem
from .feature_table import write_features
from .salt import write_salt_study
from .srep_writer import write_srep

__all__ = ["COHORT_KINDS", "KINDS", "export", "export_cohort"]

KINDS = ("boundary", "skeleton", "srep", "particles", "features")
COHORT_KINDS = ("features", "salt")
# The values of the cell array "part" in an exported skeleton.
SKELETON_PARTS = ("sheet", "spine", "veins", "crest", "up spokes", "down spokes")


def export(fit: Fit, kind: str, folder: PathLike) -> list[Path]:
    """Write one fit into `folder` as one of `KINDS`, in the subject's own coordinates, named after the fit."""
    stem, skeleton = Path(folder) / file_stem(fit.name), fit.skeleton
    if kind == "boundary":
        return [write_mesh(f"{stem}.boundary.vtk", *implied_boundary(skeleton))]
    if kind == "skeleton":
        return [_write_skeleton(f"{stem}.skeleton.vtk", skeleton)]
    if kind == "srep":
        return [write_srep(f"{stem}.srep.json", skeleton)]
    if kind == "particles":
        return [_write_particles(f"{stem}.particles", skeleton)]
    if kind == "features":
        return [write_features(f"{stem}.features.csv", [fit])]
    raise InputError(f"A fit can be exported as {', '.join(KINDS)}, not as {kind!r}.")


def export_cohort(
    fits: Sequence[Fit],
    kind: str,
    folder: PathLike,
    groups: Sequence[str] | None = None,
    covariates: Mapping[str, Sequence[str]] | None = None,
    classes: Sequence[str] | None = None,
) -> list[Path]:
    """Write fits that are numbered alike, as a study leaves them, as one of `COHORT_KINDS`.

    `groups` and each of the `covariates` have a value for each fit. "salt" needs the groups. Its tables for
    two independent groups are coded by `classes`, or else by the groups; with `classes=()` they are left out.
    """
    if kind not in COHORT_KINDS:
        raise InputError(f"A cohort can be exported as {' or '.join(COHORT_KINDS)}, not as {kind!r}.")
    covariates = covariates or {}
    columns = covariates if groups is None else {"group": groups, **covariates}
    if not fits or any(len(column) != len(fits) for column in columns.values()):
        raise InputError("Give at least one fit, and one group and one value of each covariate for every fit.")
    check_one_grid(fits)
    if kind == "features":
        return [write_features(Path(folder) / "features.csv", fits, columns)]
    if groups is None:
        raise InputError("SlicerSALT's tables need each subject's group.")
    if classes is None:
        classes = groups
    elif len(classes) not in (0, len(fits)):
        raise InputError("Give one class for every fit, or none.")
    check_distinct_files([fit.name for fit in fits])
    return write_salt_study(Path(folder), fits, groups, covariates, classes)


def check_one_grid(fits: Sequence[Fit]) -> None:
    examples = {(fit.skeleton.sections, fit.skeleton.vein_frames): fit.name for fit in fits}
    if len(examples) > 1:
        grids = "; ".join(f"{name} has {grid[0]} sections and {grid[1]} vein frames" for grid, name in examples.items())
        raise InputError(f"The fits do not correspond, because their grids differ: {grids}. Fit all with one grid.")


def _write_particles(path: str, skeleton: Skeleton) -> Path:
    """The boundary points that the fit measured: up tips, down tips, the crest, and the spine's ends."""
    parts = (skeleton.up_tips, skeleton.down_tips, skeleton.sheet[:, [0, -1]], skeleton.ends)
    points = in_lps(np.concatenate([part.reshape(-1, 3) for part in parts]))
    return write_text(path, "".join(f"{x!r} {y!r} {z!r}\n" for x, y, z in points.tolist()))


def _write_skeleton(path: str, skeleton: Skeleton) -> Path:
    sheet, ends = skeleton.sheet, skeleton.ends
    crest = np.concatenate([ends[:1], sheet[:, 0], ends[1:], sheet[::-1, -1], ends[:1]])
    pairs = [
        *((curve[..., :-1, :], curve[..., 1:, :]) for curve in (skeleton.spine, sheet, crest)),
        *((skeleton.tails, tips) for tips in (skeleton.up_tips, skeleton.down_tips)),
    ]
    segments = [np.stack(pair, axis=-2).reshape(-1, 2, 3) for pair in pairs]
    sheet_points, triangles = sheet_surface(skeleton)
    line_points = np.concatenate(segments).reshape(-1, 3)
    parts = np.repeat([*range(1, len(SKELETON_PARTS)), 0], [*map(len, segments), len(triangles)])
    lines = len(sheet_points) + np.arange(len(line_points)).reshape(-1, 2)
    return write_mesh(path, np.r_[sheet_points, line_points], triangles, lines=lines, cell_arrays={"part": parts})
