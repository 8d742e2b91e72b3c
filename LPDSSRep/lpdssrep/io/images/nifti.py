"""Where ITK falls short on a NIfTI file: its version, a namesake, a large image, and two geometries that disagree."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array
from .checksums import unpacked

NIFTI_SUFFIXES = (".nii.gz", ".nii")
# The size of the header, which is its first field and so shows the version and the byte order.
VERSION_1, VERSION_2 = 348, 540
QFAC_OFFSET = 76
MILLIMETRES_BY_UNIT_CODE = {1: 1000.0, 3: 0.001}
# Relative difference of voxel shapes. ITK reports the sform to six digits.
SAME_SHAPE = 2e-3
SLICES_IN_A_SLAB = 4
UNPLACED = "The file does not say how its axes lie in the body, so left and right may be swapped."


def is_version_2(path: Path) -> bool:
    with unpacked(path) as content:
        return content.read(4) in (struct.pack("<i", VERSION_2), struct.pack(">i", VERSION_2))


def has_namesake(path: Path) -> bool:
    """Asked for a.nii.gz, ITK takes the voxels from a.nii if that lies beside it."""
    return path.suffix == ".gz" and path.with_suffix("").exists()


def voxels_by_slabs(name: str) -> Array | None:
    """`voxels[k, j, i]`, read with little memory beyond their own. None unless they are plain unscaled numbers."""
    try:
        import nibabel

        image: Any = nibabel.load(name, mmap=False, keep_file_open=True)
        stored = image.dataobj
        if (stored.slope, stored.inter) != (1, 0) or stored.dtype.kind not in "iuf":
            return None
        voxels = np.zeros(stored.shape[::-1], stored.dtype.newbyteorder("="))
        for start in range(0, stored.shape[2], SLICES_IN_A_SLAB):
            slices = slice(start, start + SLICES_IN_A_SLAB)
            # Zeros that are never written take no memory.
            if (slab := stored[:, :, slices]).any():
                voxels.T[:, :, slices] = slab
    except MemoryError:
        raise
    except Exception:  # Without nibabel, ITK reads the file. If it is damaged, ITK's way says how.
        return None
    return voxels


def millimetres_per_unit(unit_code: Any) -> float:
    return MILLIMETRES_BY_UNIT_CODE.get(int(unit_code) & 7, 1.0)


def geometry_warnings(path: Path, header: Mapping[str, str], affine: Array) -> tuple[str, ...]:
    """Programs differ in whether they follow the qform or the sform. `affine` is ITK's choice, and so Slicer's."""
    has_qform, has_sform = (header.get(key, "0") != "0" for key in ("qform_code", "sform_code"))
    if not has_sform:
        return () if has_qform else (UNPLACED,)
    sform = np.array([header[f"srow_{axis}"].split()[:3] for axis in "xyz"], dtype=float)
    sform *= millimetres_per_unit(header.get("xyzt_units", 0))
    if has_qform and np.linalg.det(sform) * _qfac(path) < 0:
        return ("The file's qform and sform are mirror images of each other, so left and right may be swapped.",)
    change = sform @ np.linalg.inv(affine[:3, :3])
    if not np.allclose(change.T @ change, np.eye(3), rtol=0, atol=SAME_SHAPE):
        return (
            "The file's sform stretches or shears the voxels, and its voxel sizes do not. The voxel sizes were "
            "followed, as in Slicer; other programs may give another shape.",
        )
    return ()


def _qfac(path: Path) -> float:
    """The qform's handedness, which ITK does not report."""
    with unpacked(path) as content:
        start = content.read(VERSION_1)
    order = "<" if start.startswith(struct.pack("<i", VERSION_1)) else ">"
    return -1.0 if struct.unpack_from(f"{order}f", start, QFAC_OFFSET)[0] < 0 else 1.0
