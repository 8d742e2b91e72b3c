"""The overview's files. The folder is complete exactly when it has a `summary.json`."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, LPDSSRepError
from ..files import PARTIAL_PREFIX, write_text
from ..io.meshes.writer import write_mesh
from ..io.names import file_stem, name_key
from ..io.tables.writer import write_csv
from ..io.versions import recorded_versions
from ..report.archive import ARCHIVE
from ..report.folder import MAPS_MESH, NO_REPORT, REPORT, SUMMARY
from ..study.places import WORK
from .placing import joined, parts_of
from .result import Overview, StructureResult

FORMAT_VERSION = 1
TABLE = "structures.csv"
OWN_FILES = (SUMMARY, REPORT, TABLE, MAPS_MESH)
COLUMNS = (
    *("structure", "side", "folder", "included", "failed", "p_uncorrected", "p_corrected", "differs"),
    *("mean_volume_mm3", "contrast", "contrast_p_corrected", "volume_effect_mm3", "volume_low", "volume_high"),
    *("regions", "error"),
)


def study_folders(root: Path, names: Sequence[str]) -> list[Path]:
    """Directly inside `root`, whatever the names."""
    stems = [file_stem("-".join(name.split()), escaped=".") for name in names]
    keys = [name_key(stem) for stem in stems]
    for index, (name, key) in enumerate(zip(names, keys)):
        if key == WORK or key in keys[:index]:
            raise InputError(f"The structure {name!r} would share its folder. Rename it, as in 'name=17'.")
    return [root / stem for stem in stems]


def clear_overview(root: Path) -> None:
    """An earlier overview goes first, so that it never contradicts the studies that it links to."""
    if (root / ARCHIVE).exists():
        raise InputError(f"{root}: This folder holds the study of one structure. Choose another.")
    for path in (*(root / name for name in OWN_FILES), write_text(root / f"{PARTIAL_PREFIX}probe", "")):
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise LPDSSRepError(
                f"{path}: can't be replaced ({error.strerror or error}). Close any program that has it open."
            ) from error


def write_overview(overview: Overview, root: Path) -> Overview:
    """Return the overview as written, which has a warning if there is no page."""
    write_csv(root / TABLE, COLUMNS, (row for each in overview.structures for row in _rows(each)))
    _write_maps(overview, root / MAPS_MESH)
    try:
        from .page import overview_html

        write_text(root / REPORT, overview_html(overview))
    except ImportError:
        overview = replace(overview, warnings=(*overview.warnings, NO_REPORT))
    summary = {
        "format": "structures",
        "format_version": FORMAT_VERSION,
        **{name: getattr(overview, name) for name in ("question", "answer", "warnings", "methods", "reference_side")},
        "structures": [_summary(each) for each in overview.structures],
        "options": asdict(overview.options),
        "versions": dict(recorded_versions()),
    }
    write_text(root / SUMMARY, json.dumps(summary, indent=1, ensure_ascii=False, allow_nan=False) + "\n")
    return overview


def _summary(structure: StructureResult) -> dict[str, Any]:
    def without(value: Any, *names: str) -> dict[str, Any]:
        return {key: item for key, item in vars(value).items() if key not in names}

    return {
        **without(structure, "placed"),
        "folder": structure.folder.name,
        "regions": [without(region, "values") for region in structure.regions],
        "changes": [without(change, "displacement") for change in structure.changes],
    }


def _rows(each: StructureResult) -> Iterator[list[Any]]:
    """One for each contrast."""
    start = [each.name, each.side, each.folder.name, each.included, len(each.failed), each.own_p, each.p]
    if each.error:
        yield [*start, *[None] * (len(COLUMNS) - len(start) - 1), each.error]
    for change in each.changes:
        told = [text for region, text in zip(each.regions, each.sentences) if region.contrast == change.name]
        volume = change.volume, change.volume_low, change.volume_high
        yield [*start, each.differs, each.volume, change.name, change.p, *volume, " ".join(told), ""]


def _write_maps(overview: Overview, path: Path) -> None:
    """All structures in their places, with the first contrast. `structure` is the place in the summary, from 1."""
    parts = list(parts_of(overview, overview.contrasts[0]))
    columns = [(p.change.displacement, p.change.displacement * p.shown, p.change.p, p.number) for p in parts]
    values = np.concatenate([np.broadcast_arrays(*each) for each in columns], axis=1)
    names = ("displacement_mm", "shown_mm", "p_corrected", "structure")
    write_mesh(path, *joined(parts), point_arrays=dict(zip(names, values)))
