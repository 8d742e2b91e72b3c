"""Reading label-map files: voxel values, and where they lie in RAS millimetres."""

from __future__ import annotations

import os
from contextlib import nullcontext
from pathlib import Path

from ...errors import InputError
from ..isolation import ITK_PLUGINS, isolated
from ..packages import is_installed, lacking
from ..reading import damaged, native_name, opens_natively
from . import formats, nifti
from .formats import DETACHED_SUFFIXES, FREESURFER_SUFFIXES, IMAGE_SUFFIXES
from .image import Image, cause_in, with_doubts_told
from .with_itk import read_for_another_process, read_with_itk
from .with_nibabel import read_with_nibabel

__all__ = ["DETACHED_SUFFIXES", "IMAGE_SUFFIXES", "Image", "read_image"]

MINC_1_MARK = b"CDF"


def read_image(path: Path, suffix: str, coordinate_system: str | None = None) -> Image:
    """`coordinate_system` says where the voxel axes point, if the file does not."""
    path, is_detached = path.absolute(), suffix in DETACHED_SUFFIXES
    if suffix in (*formats.PAIR_SUFFIXES, *formats.AFNI_SUFFIXES):
        path, suffix = _header_of_pair(path, suffix)
    if is_detached and not opens_natively(path) and suffix not in formats.NIBABEL_SUFFIXES:
        raise InputError("ITK can't open a path with these letters, or one so long. Rename it, or save it as .nrrd.")
    copy = suffix in formats.NIFTI_SUFFIXES and nifti.has_namesake(path)
    known_as = ".mgz" if suffix == ".mgh.gz" else suffix
    with nullcontext(str(path)) if is_detached else native_name(path, known_as, copy=copy) as name:
        return with_doubts_told(_read(name, suffix), coordinate_system)


def _header_of_pair(path: Path, suffix: str) -> tuple[Path, str]:
    header, voxels = (".hdr", ".img") if suffix in formats.PAIR_SUFFIXES else (".head", ".brik")
    found = [formats.sibling(path, suffix, ending, f"{ending}.gz") for ending in (header, voxels)]
    if found[0] is None or found[1] is None:
        raise InputError(f"Its {voxels if found[0] else header} file is missing. Keep the two files together.")
    return found[0], f"{header}.gz" if found[0].suffix.lower() == ".gz" else header


def _read(name: str, suffix: str) -> Image:
    is_nifti = suffix in (*formats.NIFTI_SUFFIXES, *formats.PAIR_SUFFIXES)
    if what := _only_for_nibabel(Path(name), suffix, is_nifti):
        return read_with_nibabel(name, suffix, what)
    if not is_installed("SimpleITK"):
        if is_installed("nibabel") and (is_nifti or suffix == ".mnc"):
            return read_with_nibabel(name, suffix, f"{suffix} files")
        raise lacking("SimpleITK", f"{suffix} files")
    try:
        # A NIfTI header is a few numbers, which are checked here, and large images are spared the copy.
        if suffix in formats.NIFTI_SUFFIXES and ITK_PLUGINS not in os.environ and nifti.is_plain(Path(name)):
            return read_with_itk(name, suffix)
        return isolated(f"a {suffix} image", read_for_another_process, name, suffix)
    except RuntimeError as error:
        if is_nifti and "orthonormal" in str(error):
            return read_with_nibabel(name, suffix, "NIfTI files with sheared axes")
        raise damaged(f"a {suffix} image", cause_in(str(error))) from error


def _only_for_nibabel(path: Path, suffix: str, is_nifti: bool) -> str:
    """The kind of file, if it is one that ITK does not read, or not all of."""
    if suffix in formats.NIBABEL_SUFFIXES:
        return "FreeSurfer's .mgz files" if suffix in FREESURFER_SUFFIXES else f"{suffix} files"
    if is_nifti and nifti.is_version_2(path):
        return "NIfTI-2 files"
    if suffix in formats.PAIR_SUFFIXES and formats.sibling(path, suffix, ".mat") and nifti.is_analyze(path):
        return "Analyze files with SPM's .mat"
    if suffix == ".mnc":
        with path.open("rb") as file:
            return "MINC 1 files" if file.read(3) == MINC_1_MARK else ""
    return ""
