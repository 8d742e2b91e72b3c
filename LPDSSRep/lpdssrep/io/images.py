"""Reading label-map files: voxel values, and where they lie in RAS millimetres."""

from __future__ import annotations

import gzip
import math
import re
import zlib
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..surface.limits import check_image_size
from .reading import damaged, native_name

NIFTI_SUFFIXES = (".nii.gz", ".nii")
FREESURFER_SUFFIXES = (".mgz", ".mgh")
# Their voxels are in another file.
DETACHED_SUFFIXES = (".nhdr", ".mhd")
IMAGE_SUFFIXES = (*NIFTI_SUFFIXES, ".nrrd", ".mha", *DETACHED_SUFFIXES, *FREESURFER_SUFFIXES)
LPS_TO_RAS = np.diag([-1.0, -1.0, 1.0, 1.0])
CHUNK_BYTES = 1 << 22


@dataclass(frozen=True, eq=False)
class Image:
    """`layers[layer, i, j, k]`, with the affine from (i, j, k) to RAS mm and the header's own fields."""

    layers: Array
    affine: Array
    header: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    # Holds the memory that `layers` looks into.
    owner: Any = None


def read_image(path: Path, suffix: str) -> Image:
    if suffix in FREESURFER_SUFFIXES:
        return _read_with_nibabel(path, suffix, "FreeSurfer's .mgz files")
    with nullcontext(str(path)) if suffix in DETACHED_SUFFIXES else native_name(path, suffix) as name:
        try:
            return _read_with_itk(name, suffix)
        except RuntimeError as error:
            if suffix in NIFTI_SUFFIXES and "orthonormal" in str(error):
                return _read_with_nibabel(Path(name), suffix, "NIfTI files with sheared axes")
            raise damaged(f"a {suffix} image", _last_sentence(str(error))) from error


def _read_with_itk(name: str, suffix: str) -> Image:
    import SimpleITK

    reader = SimpleITK.ImageFileReader()
    reader.SetFileName(name)
    reader.ReadImageInformation()
    size, layer_count = reader.GetSize(), reader.GetNumberOfComponents()
    _check_shape(size)
    check_image_size((*size[:3], layer_count) if layer_count > 1 else size[:3])
    header = {key: reader.GetMetaData(key) for key in reader.GetMetaDataKeys()}
    if suffix in NIFTI_SUFFIXES:
        _check_nifti_is_whole(Path(name), header, math.prod(size) * layer_count)
    image = reader.Execute()
    affine = np.eye(4)
    affine[:3, :3] = np.reshape(image.GetDirection(), (image.GetDimension(),) * 2)[:3, :3] * image.GetSpacing()[:3]
    affine[:3, 3] = image.GetOrigin()[:3]
    affine = LPS_TO_RAS @ affine
    layers = SimpleITK.GetArrayViewFromImage(image).reshape(*size[2::-1], layer_count).T
    return Image(layers, affine, header, _geometry_warnings(suffix, header, affine), image)


def _read_with_nibabel(path: Path, suffix: str, what: str) -> Image:
    try:
        import nibabel
    except ImportError:
        raise InputError(
            f"Reading {what} needs the Python package nibabel. Install it, or save the image as .nrrd."
        ) from None
    try:
        with native_name(path, suffix) as name:
            image: Any = nibabel.load(name, mmap=False)
            _check_shape(image.shape)
            check_image_size(image.shape)
            values = np.asanyarray(image.dataobj)
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # nibabel lets through whatever a wrong header causes
        raise damaged(f"a {suffix} image", _last_sentence(str(error))) from error
    return Image(values.reshape(1, *image.shape[:3]), np.array(image.affine, dtype=float))


def _check_shape(size: tuple[int, ...]) -> None:
    if len(size) < 3:
        raise InputError("It is a 2D image, and a skeleton needs a 3D label map. Save the whole volume.")
    if (volumes := math.prod(int(count) for count in size[3:])) != 1:
        raise InputError(f"It holds {volumes} volumes, not one label map. Save the one that you want by itself.")


def _check_nifti_is_whole(path: Path, header: Mapping[str, str], values: int) -> None:
    """ITK takes the missing end of a NIfTI file for zeros."""
    needed = int(float(header.get("vox_offset", 0))) + values * int(header.get("bitpix", 8)) // 8
    with path.open("rb") as file:
        compressed = file.read(2) == b"\x1f\x8b"
        found = file.seek(-4, 2) + 4
        # A whole gzip file ends with the length of its content, which spares unpacking it twice.
        if compressed and int.from_bytes(file.read(4), "little") == needed % 2**32:
            return
    if compressed:
        try:
            with gzip.open(path) as content:
                found = sum(len(chunk) for chunk in iter(lambda: content.read(CHUNK_BYTES), b""))
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise damaged("a NIfTI image", str(error)) from error
    if found < needed and header.get("datatype") not in ("128", "2304"):
        raise damaged("a NIfTI image", f"{needed - found:,} bytes are missing")


def _geometry_warnings(suffix: str, header: Mapping[str, str], affine: Array) -> tuple[str, ...]:
    unplaced = "The file does not say how its axes lie in the body, so left and right may be swapped."
    if suffix in (".nrrd", ".nhdr") and "NRRD_space" not in header:
        return (unplaced,)
    if suffix not in NIFTI_SUFFIXES:
        return ()
    has_qform, has_sform = (header.get(key, "1") != "0" for key in ("qform_code", "sform_code"))
    if not has_qform and not has_sform:
        return (unplaced,)
    if has_qform and has_sform and "srow_x" in header and "pixdim[0]" in header:
        sform = np.array([header[f"srow_{axis}"].split()[:3] for axis in "xyz"], dtype=float)
        if np.linalg.det(sform) * (float(header["pixdim[0]"]) or 1) < 0:
            return ("The file's qform and sform are mirror images of each other, so left and right may be swapped.",)
    return ()


def _last_sentence(message: str) -> str:
    """The cause in a library's error, without the place in its source code."""
    lines = message.strip().splitlines() or [""]
    return re.sub(r"^.*(ERROR: |\(0x[0-9a-fA-F]+\): |\] )", "", lines[-1])[:200]
