"""Reading label-map files: voxel values, and where they lie in RAS millimetres."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...surface.limits import check_image_size
from ..reading import damaged, native_name, opens_natively
from . import nifti
from .checksums import check_meta_image, check_nifti, check_nrrd, unpacked_size

NRRD_SUFFIXES = (".nrrd", ".nhdr")
META_SUFFIXES = (".mha", ".mhd")
FREESURFER_SUFFIXES = (".mgz", ".mgh")
# Their voxels are in another file.
DETACHED_SUFFIXES = (".nhdr", ".mhd")
IMAGE_SUFFIXES = (*nifti.NIFTI_SUFFIXES, *NRRD_SUFFIXES, *META_SUFFIXES, *FREESURFER_SUFFIXES)
LPS_TO_RAS = np.diag([-1.0, -1.0, 1.0, 1.0])
# ITK holds a NIfTI file's voxels twice while it reads them. Of a larger image, it gives only the geometry.
MOST_VOXELS_HELD_TWICE = 1 << 25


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
    is_nifti, is_detached = suffix in nifti.NIFTI_SUFFIXES, suffix in DETACHED_SUFFIXES
    if is_detached and not opens_natively(path):
        raise InputError("ITK can't open a path with these letters. Rename it, or save it as one .nrrd file.")
    copy = is_nifti and nifti.has_namesake(path)
    with nullcontext(str(path)) if is_detached else native_name(path, suffix, copy=copy) as name:
        if suffix in FREESURFER_SUFFIXES:
            return _read_with_nibabel(name, suffix, "FreeSurfer's .mgz files")
        if is_nifti and nifti.is_version_2(path):
            return _read_with_nibabel(name, suffix, "NIfTI-2 files")
        try:
            return _read_with_itk(name, suffix)
        except RuntimeError as error:
            if is_nifti and "orthonormal" in str(error):
                return _read_with_nibabel(name, suffix, "NIfTI files with sheared axes")
            raise damaged(f"a {suffix} image", _cause(str(error))) from error


def _read_with_itk(name: str, suffix: str) -> Image:
    import SimpleITK

    reader = SimpleITK.ImageFileReader()
    reader.SetFileName(name)
    reader.ReadImageInformation()
    size, layer_count = reader.GetSize(), reader.GetNumberOfComponents()
    _check_shape(size)
    check_image_size((*size[:3], layer_count) if layer_count > 1 else size[:3])
    header = {key: reader.GetMetaData(key) for key in reader.GetMetaDataKeys() if key.isascii()}
    large = suffix in nifti.NIFTI_SUFFIXES and layer_count == 1 and math.prod(size) > MOST_VOXELS_HELD_TWICE
    voxels = nifti.voxels_by_slabs(name) if large else None
    if voxels is not None:
        reader.SetExtractSize([1] * len(size))
    image = reader.Execute()
    if "complex" in image.GetPixelIDTypeAsString():
        raise InputError("It holds complex numbers, not labels. Give the segmentation.")
    if voxels is None:
        voxels = SimpleITK.GetArrayViewFromImage(image)
    if suffix in nifti.NIFTI_SUFFIXES:
        check_nifti(Path(name), int(float(header["vox_offset"])), math.prod(size) * int(header["bitpix"]) // 8, voxels)
    elif suffix in NRRD_SUFFIXES:
        check_nrrd(Path(name), voxels)
    elif suffix in META_SUFFIXES:
        check_meta_image(Path(name), voxels)
    affine = np.eye(4)
    affine[:3, :3] = np.reshape(image.GetDirection(), (image.GetDimension(),) * 2)[:3, :3] * image.GetSpacing()[:3]
    affine[:3, 3] = image.GetOrigin()[:3]
    affine = LPS_TO_RAS @ affine
    layers = voxels.reshape(*size[2::-1], layer_count).T
    return Image(layers, affine, header, _geometry_warnings(Path(name), suffix, header, affine), image)


def _geometry_warnings(path: Path, suffix: str, header: Mapping[str, str], affine: Array) -> tuple[str, ...]:
    if suffix in nifti.NIFTI_SUFFIXES:
        return nifti.geometry_warnings(path, header, affine)
    if suffix in NRRD_SUFFIXES and "NRRD_space" not in header:
        spacing = " × ".join(f"{size:g}" for size in np.linalg.norm(affine[:3, :3], axis=0))
        return (f"{nifti.UNPLACED} Check the voxel size too: it was taken as {spacing} mm.",)
    return ()


def _read_with_nibabel(name: str, suffix: str, what: str) -> Image:
    try:
        import nibabel
    except ImportError:
        raise InputError(
            f"Reading {what} needs the Python package nibabel. Install it, or save the image as .nrrd."
        ) from None
    try:
        image: Any = nibabel.load(name, mmap=False)
        _check_shape(image.shape)
        check_image_size(image.shape)
        if unpacked_size(Path(name)) < math.prod(map(int, image.shape)) * image.get_data_dtype().itemsize:
            raise damaged(f"a {suffix} image", "it ends before its last voxel")
        values = np.asanyarray(image.dataobj).reshape(1, *image.shape[:3])
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # nibabel lets through whatever a wrong header causes
        raise damaged(f"a {suffix} image", _cause(str(error))) from error
    affine, header = np.array(image.affine, dtype=float), image.header
    if suffix in FREESURFER_SUFFIXES:
        return Image(values, affine)
    affine[:3] *= nifti.millimetres_per_unit(header["xyzt_units"])
    return Image(values, affine, warnings=() if header["qform_code"] or header["sform_code"] else (nifti.UNPLACED,))


def _check_shape(size: tuple[int, ...]) -> None:
    if len(size) < 3:
        raise InputError("It is a 2D image, and a skeleton needs a 3D label map. Save the whole volume.")
    if (volumes := math.prod(int(count) for count in size[3:])) != 1:
        raise InputError(f"It holds {volumes} volumes, not one label map. Save the one that you want by itself.")


def _cause(message: str) -> str:
    """The last line of a library's error, without the place in its source code."""
    last = (message.strip().splitlines() or [""])[-1]
    if "Unable to determine ImageIO" in last:
        return "its header can't be read"
    return re.sub(r"^.*(ERROR: |\(0x[0-9a-fA-F]+\): |\] )", "", last)[:200]
