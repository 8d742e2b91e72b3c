"""Reading label maps with nibabel: what ITK can't read, and NIfTI where SimpleITK is not installed."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...surface.limits import check_image_size
from ..packages import lacking
from ..reading import damaged
from . import nifti
from .checksums import unpacked, unpacked_size
from .formats import FREESURFER_SUFFIXES, NIFTI_SUFFIXES
from .image import Image, cause_in, check_shape

# Of the flag by which an MGH header says that its geometry was filled in.
GOOD_RAS_BYTES = slice(28, 30)


def read_with_nibabel(name: str, suffix: str, what: str) -> Image:
    try:
        import nibabel
    except ImportError:
        raise lacking("nibabel", what) from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            source: Any = nibabel.load(name, mmap=False)
            return _placed(_voxels(source, Path(name), suffix), source, Path(name), suffix)
    except (InputError, MemoryError, PermissionError):
        raise
    except ImportError as error:
        raise lacking("SimpleITK", f"this {suffix} file") from error
    except Exception as error:  # nibabel lets through whatever a wrong header causes
        raise damaged(f"a {suffix} image", cause_in(str(error))) from error


def _voxels(source: Any, path: Path, suffix: str) -> Image:
    if not hasattr(source, "affine"):
        raise InputError("This is a CIFTI file, which holds values on a surface. Give a label map.")
    check_shape(source.shape)
    check_image_size(source.shape)
    stored_bytes = math.prod(map(int, source.shape)) * source.get_data_dtype().itemsize
    if suffix in (*NIFTI_SUFFIXES, *FREESURFER_SUFFIXES) and unpacked_size(path) < stored_bytes:
        raise damaged(f"a {suffix} image", "it ends before its last voxel")
    values = np.asanyarray(source.dataobj).reshape(1, *source.shape[:3])
    return Image(values, np.array(source.affine, dtype=float), step=abs(float(getattr(source.dataobj, "slope", 1))))


def _placed(image: Image, source: Any, path: Path, suffix: str) -> Image:
    header = source.header
    if suffix in FREESURFER_SUFFIXES:
        with unpacked(path) as content:
            is_stated = any(content.read(GOOD_RAS_BYTES.stop)[GOOD_RAS_BYTES])
        return replace(image, has_axes=is_stated, has_voxel_size=is_stated)
    if not hasattr(header, "get_sform"):
        # Analyze has axes only in the .mat file that SPM puts beside it.
        mat = source.file_map.get("mat")
        return replace(image, has_axes=mat is None or Path(mat.filename).is_file())
    scale = nifti.millimetres_per_unit(header["xyzt_units"])
    qform, sform = header.get_qform(coded=True)[0], header.get_sform(coded=True)[0]
    affine = image.affine.copy()
    if qform is None and sform is None:
        # As ITK takes it, so that the shape's handedness does not depend on what is installed.
        affine = np.diag([*(np.linalg.norm(affine[:3, :3], axis=0) * [-1, -1, 1]), 1])
    affine[:3] *= scale
    doubts = () if qform is None or sform is None else nifti.disagreement(qform[:3, :3], sform[:3, :3])
    if not doubts and qform is not None and sform is not None and nifti.reshapes(qform[:3, :3], sform[:3, :3]):
        doubts = ("The file's sform, which was followed, stretches or shears the voxels, and its qform does not.",)
    return replace(image, affine=affine, warnings=doubts, has_axes=qform is not None or sform is not None)
