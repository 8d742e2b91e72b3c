"""Reading label maps with SimpleITK, as Slicer would."""

from __future__ import annotations

import math
import struct
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...surface.limits import check_image_size
from ..axes import ASSUMED_ITK_MINC
from ..packages import lacking
from ..reading import damaged
from . import formats, nifti
from .checksums import check_meta_image, check_nifti, check_nrrd, check_tiff, unpacked_size
from .image import Image, check_shape
from .text_headers import as_meta_image_states, as_nrrd_states

LPS_TO_RAS = np.diag([-1.0, -1.0, 1.0, 1.0])
# ITK holds a NIfTI file's voxels twice while it reads them. Of a larger image, it gives only the geometry.
MOST_VOXELS_HELD_TWICE = 1 << 25
# Of formats whose end ITK does not miss when it is cut off: the least that comes before the voxels.
HEADER_BYTES = {".gipl": 256, ".gipl.gz": 256, ".mrc": 1024, ".rec": 1024, ".pic": 76}


def read_with_itk(name: str, suffix: str) -> Image:
    """Raises ITK's RuntimeError for what it can't read."""
    try:
        import SimpleITK
    except ImportError:
        raise lacking("SimpleITK", f"{suffix} files") from None

    reader = SimpleITK.ImageFileReader()
    reader.SetFileName(name)
    reader.ReadImageInformation()
    size, layer_count = reader.GetSize(), reader.GetNumberOfComponents()
    check_shape(size)
    check_image_size((*size[:3], layer_count) if layer_count > 1 else size[:3])
    header = {key: reader.GetMetaData(key) for key in reader.GetMetaDataKeys() if key.isascii()}
    large = suffix in formats.NIFTI_SUFFIXES and layer_count == 1 and math.prod(size) > MOST_VOXELS_HELD_TWICE
    voxels = nifti.voxels_by_slabs(name) if large else None
    if voxels is not None:
        reader.SetExtractSize([1] * len(size))
    source = reader.Execute()
    if "complex" in source.GetPixelIDTypeAsString():
        raise InputError("It holds complex numbers, not labels. Give the segmentation.")
    if voxels is None:
        voxels = SimpleITK.GetArrayViewFromImage(source)
    _check_whole(Path(name), suffix, header, math.prod(size), voxels)
    affine = np.eye(4)
    affine[:3, :3] = np.reshape(source.GetDirection(), (source.GetDimension(),) * 2)[:3, :3] * source.GetSpacing()[:3]
    affine[:3, 3] = source.GetOrigin()[:3]
    layers = voxels.reshape(*size[2::-1], layer_count).T
    return _as_stated(Image(layers, LPS_TO_RAS @ affine, header, owner=source), Path(name), suffix)


def read_for_another_process(name: str, suffix: str) -> Image:
    image = read_with_itk(name, suffix)
    return replace(image, layers=np.array(image.layers), owner=None)


def _check_whole(path: Path, suffix: str, header: dict[str, str], count: int, voxels: Array) -> None:
    if suffix in (*formats.NIFTI_SUFFIXES, *formats.PAIR_SUFFIXES):
        stored = formats.sibling(path, suffix, ".img", ".img.gz") if suffix in formats.PAIR_SUFFIXES else path
        check_nifti(stored or path, int(float(header["vox_offset"])), count * int(header["bitpix"]) // 8, voxels)
    elif suffix in formats.NRRD_SUFFIXES:
        check_nrrd(path, voxels)
    elif suffix in formats.META_SUFFIXES:
        check_meta_image(path, voxels)
    elif suffix in (".tif", ".tiff", ".lsm"):
        check_tiff(path)
    elif suffix in HEADER_BYTES and unpacked_size(path) < HEADER_BYTES[suffix] + voxels.nbytes:
        raise damaged(f"a {suffix} image", "it ends before its last voxel")
    elif suffix == ".vtk":
        with path.open("rb") as file:
            start = file.read(1024)
        if b"\nBINARY" in start and path.stat().st_size < start.find(b"LOOKUP_TABLE") + voxels.nbytes:
            raise damaged("a .vtk image", "it ends before its last voxel")


def _as_stated(image: Image, path: Path, suffix: str) -> Image:
    if suffix in (*formats.NIFTI_SUFFIXES, *formats.PAIR_SUFFIXES):
        return nifti.as_nifti_states(image, path)
    if suffix in formats.NRRD_SUFFIXES:
        return as_nrrd_states(image, path)
    if suffix in formats.META_SUFFIXES:
        return as_meta_image_states(image, path)
    if suffix in formats.MINC_SUFFIXES and not _itk_turns_minc():
        # MINC is RAS, which ITK took for LPS. But ITK also writes it so, and then without MINC's history of commands.
        if image.header.get("history", "").strip():
            return replace(image, affine=LPS_TO_RAS @ image.affine)
        return replace(image, notes=(ASSUMED_ITK_MINC,))
    has_voxel_size = suffix not in formats.UNSCALED_SUFFIXES
    return replace(
        image, has_axes=has_voxel_size and suffix not in formats.UNPLACED_SUFFIXES, has_voxel_size=has_voxel_size
    )


@cache
def _itk_turns_minc() -> bool:
    """Whether this build of ITK converts between MINC's RAS and its own LPS, as shown by an origin that it writes."""
    import SimpleITK

    probe, origin = SimpleITK.Image([2, 2, 2], SimpleITK.sitkUInt8), 1234.56789
    probe.SetOrigin([origin, 0, 0])
    with tempfile.TemporaryDirectory() as folder:
        SimpleITK.WriteImage(probe, str(Path(folder) / "probe.mnc"))
        content = (Path(folder) / "probe.mnc").read_bytes()
    # Turning negates either the axis's start or its direction.
    return any(struct.pack("<d", number) in content for number in (-origin, -1.0))
