"""GIFTI and FreeSurfer surfaces, which nibabel reads."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array, transformed
from ...errors import InputError
from ...surface.limits import check_mesh_size
from ..packages import lacking
from ..reading import damaged, native_name

GIFTI_SUFFIXES = (".gii", ".gii.gz")
# FreeSurfer's surfaces have no suffix of their own, but start like this.
FREESURFER_MARK = b"\xff\xff\xfe"
# FreeSurfer's surface coordinates take every image for one whose voxel axes point left, down and forward.
SURFACE_AXES = np.array([[-1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
UNKNOWN_SPACE, SCANNER_SPACE = 0, 1


def is_freesurfer_surface(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(FREESURFER_MARK)) == FREESURFER_MARK


def read_neuro_surface(path: Path, suffix: str) -> tuple[Array, Array, bool]:
    """Points, triangles, and whether the file places them in RAS. The suffix of a FreeSurfer surface is ""."""
    kind = "GIFTI" if suffix else "FreeSurfer"
    try:
        import nibabel
    except ImportError:
        raise lacking("nibabel", f"{kind} surfaces") from None
    try:
        with warnings.catch_warnings(), native_name(path, suffix) as name:
            # They are about the geometry that a file may lack.
            warnings.simplefilter("ignore")
            points, triangles, affine = _gifti(nibabel.load(name)) if suffix else _freesurfer(nibabel, name)
            points = np.array(points, dtype=float)
            return points if affine is None else transformed(affine, points), np.array(triangles), affine is not None
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # nibabel lets through whatever a wrong file causes
        raise damaged(f"a {kind} surface", str(error)[:200]) from error


def _freesurfer(nibabel: Any, name: str) -> tuple[Array, Array, Array | None]:
    with Path(name).open("rb") as file:
        file.readline()
        file.readline()
        check_mesh_size(*(int.from_bytes(file.read(4), "big") for _ in range(2)))
    points, triangles, volume = nibabel.freesurfer.read_geometry(name, read_metadata=True)
    if not volume.get("valid", "").startswith("1"):
        return points, triangles, None
    return points, triangles, _to_scanner([volume[f"{axis}ras"] for axis in "xyzc"])


def _gifti(image: Any) -> tuple[Array, Array, Array | None]:
    points, triangles = (image.get_arrays_from_intent(f"NIFTI_INTENT_{name}") for name in ("POINTSET", "TRIANGLE"))
    if len(points) != 1 or len(triangles) != 1:
        raise InputError(
            "This GIFTI file does not hold one surface, but perhaps values or labels on one. Give the .surf.gii file."
        )
    return points[0].data, triangles[0].data, _gifti_affine(points[0].coordsys, points[0].meta)


def _gifti_affine(system: Any, fields: Mapping[str, str]) -> Array | None:
    """Every space that GIFTI names is RAS. A matrix to a template's space is not applied, since it changes sizes."""
    if system.dataspace != UNKNOWN_SPACE:
        return np.eye(4)
    if system.xformspace == SCANNER_SPACE:
        return np.array(system.xform, dtype=float).reshape(4, 4)
    keys = [[f"VolGeom{axis}_{side}" for side in "RAS"] for axis in "XYZC"]
    if all(key in fields for row in keys for key in row):
        return _to_scanner([[float(fields[key]) for key in row] for row in keys])
    return None


def _to_scanner(geometry: Any) -> Array | None:
    """From the directions of the image's three axes, and its centre."""
    columns, affine = np.array(geometry, dtype=float).T, np.eye(4)
    affine[:3, :3], affine[:3, 3] = columns[:, :3] @ SURFACE_AXES.T, columns[:, 3]
    return affine if np.allclose(affine[:3, :3].T @ affine[:3, :3], np.eye(3), atol=0.01) else None
