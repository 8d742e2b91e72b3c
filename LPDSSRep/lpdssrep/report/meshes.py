"""The meshes of a result folder."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from ..io.meshes.writer import write_mesh
from ..model.kinds import model_boundary
from ..study.result import StudyData

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")
MEAN_MESHES = tuple(f"mean_{ordinal}.vtk" for ordinal in ORDINALS)
RESCALED = "Rescaled: the subjects were scaled to one size, so differences in size are not shown."


def for_contrast(stem: str, contrast: int) -> str:
    """Such as "maps", "maps_2" and "maps_3"."""
    return f"{stem}_{contrast + 1}" if contrast else stem


def write_meshes(result: StudyData, root: Path) -> Iterator[Path]:
    remark = RESCALED if result.is_rescaled else ""
    for contrast in range(max(len(result.effects), 1)):
        maps, path = result.boundary_maps(contrast), root / f"{for_contrast('maps', contrast)}.vtk"
        yield write_mesh(path, maps.points, maps.triangles, point_arrays=maps.values)
    for name, group in zip(MEAN_MESHES, result.groups):
        yield write_mesh(root / name, *model_boundary(result.mean(group)), remark=remark)
