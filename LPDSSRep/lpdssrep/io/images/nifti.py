"""Where ITK falls short on a NIfTI file: its version, a namesake, a large image, and two geometries that disagree."""

from __future__ import annotations

import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Array
from ..axes import MIRRORED_FORMS, TURNED_FORMS
from .checksums import unpacked
from .image import Image

# The size of the header, which is its first field and so shows the version and the byte order.
VERSION_1, VERSION_2 = 348, 540
# Of fields of the NIfTI-1 header.
DIM_OFFSET, INTENT_OFFSET, PIXDIM_OFFSET, QUATERNION_OFFSET, MAGIC_OFFSET = 40, 68, 76, 256, 344
# None, and labels.
PLAIN_INTENTS = (0, 1002)
BITS_BY_TYPE_CODE = {2: 8, 4: 16, 8: 32, 16: 32, 64: 64, 256: 8, 512: 16, 768: 32, 1024: 64, 1280: 64}
# The cosine of 45°. Registration to a template turns a head by less.
SAME_DIRECTION = 0.7
# In mm. No real geometry has larger numbers, and ITK's arithmetic overflows on damaged ones.
LARGEST_NUMBER = 1e9
MILLIMETRES_BY_UNIT_CODE = {1: 1000.0, 3: 0.001}
# Relative difference of voxel shapes. ITK reports the sform to six digits.
SAME_SHAPE = 2e-3
SLICES_IN_A_SLAB = 4


def is_version_2(path: Path) -> bool:
    with unpacked(path) as content:
        return content.read(4) in (struct.pack("<i", VERSION_2), struct.pack(">i", VERSION_2))


def is_analyze(path: Path) -> bool:
    return _header(path)[0][MAGIC_OFFSET : MAGIC_OFFSET + 3] not in (b"ni1", b"n+1")


def is_plain(path: Path) -> bool:
    """Whether the header is a NIfTI-1 header of one volume, with sound numbers and no extension."""
    start, order = _header(path)
    if len(start) < VERSION_1 + 4 or start[MAGIC_OFFSET:] != b"n+1" + bytes(5):
        return False
    rank, *sizes = struct.unpack_from(f"{order}8h", start, DIM_OFFSET)
    spacing = struct.unpack_from(f"{order}11f", start, PIXDIM_OFFSET)
    numbers = (*spacing[:9], *struct.unpack_from(f"{order}18f", start, QUATERNION_OFFSET))
    is_volume = 3 <= rank <= 7 and min(sizes[:3]) > 0 and set(sizes[3:rank]) <= {1}
    intent, type_code, bits = struct.unpack_from(f"{order}3h", start, INTENT_OFFSET)
    holds_numbers = intent in PLAIN_INTENTS and BITS_BY_TYPE_CODE.get(type_code) == bits
    return is_volume and holds_numbers and all(abs(number) < LARGEST_NUMBER for number in numbers)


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


def as_nifti_states(image: Image, path: Path) -> Image:
    """Programs differ in whether they follow the qform or the sform. The image has ITK's choice, and so Slicer's."""
    header, (start, order) = image.header, _header(path)
    has_qform, has_sform = (header.get(key, "0") != "0" for key in ("qform_code", "sform_code"))
    # ITK reports neither the qform's handedness nor a voxel size of 0, which it replaces by 1.
    qfac, *sizes = struct.unpack_from(f"{order}4f", start, PIXDIM_OFFSET)
    step = abs(float(header.get("scl_slope", 1))) or 1.0
    image = replace(image, has_axes=has_qform or has_sform, has_voxel_size=has_sform or all(sizes), step=step)
    if not has_sform:
        return image
    sform = np.array([header[f"srow_{axis}"].split()[:3] for axis in "xyz"], dtype=float)
    sform *= millimetres_per_unit(header.get("xyzt_units", 0))
    turn = np.nan_to_num(struct.unpack_from(f"{order}3f", start, QUATERNION_OFFSET), posinf=0, neginf=0)
    qform = Rotation.from_quat([*turn, np.sqrt(max(1 - turn @ turn, 0))]).as_matrix() * [1, 1, -1 if qfac < 0 else 1]
    doubts = disagreement(qform, sform) if has_qform else ()
    if reshapes(image.affine[:3, :3], sform):
        doubts += (
            "The file's sform stretches or shears the voxels, and its voxel sizes do not. The voxel sizes were "
            "followed, as in Slicer; other programs may give another shape.",
        )
    return replace(image, warnings=doubts)


def disagreement(qform: Array, sform: Array) -> tuple[str, ...]:
    """A warning if the two (3, 3) matrices give the voxel axes other directions in the body."""
    if np.linalg.det(qform) * np.linalg.det(sform) < 0:
        return (MIRRORED_FORMS,)
    lengths = np.linalg.norm(qform, axis=0) * np.linalg.norm(sform, axis=0)
    return (TURNED_FORMS,) if ((qform * sform).sum(axis=0) < SAME_DIRECTION * lengths).any() else ()


def reshapes(one: Array, other: Array) -> bool:
    change = other @ np.linalg.pinv(one)
    return not np.allclose(change.T @ change, np.eye(3), rtol=0, atol=SAME_SHAPE)


def _header(path: Path) -> tuple[bytes, str]:
    """With the four bytes that announce an extension, and the byte order for `struct`."""
    with unpacked(path) as content:
        start = content.read(VERSION_1 + 4)
    return start, "<" if start.startswith(struct.pack("<i", VERSION_1)) else ">"
