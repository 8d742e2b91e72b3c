"""The image formats that are read, by the ends of their files' names."""

from __future__ import annotations

from pathlib import Path

NIFTI_SUFFIXES = (".nii.gz", ".nii")
# NIfTI in two files, or Analyze.
PAIR_SUFFIXES = (".hdr", ".hdr.gz", ".img", ".img.gz")
NRRD_SUFFIXES = (".nrrd", ".nhdr")
META_SUFFIXES = (".mha", ".mhd")
FREESURFER_SUFFIXES = (".mgz", ".mgh", ".mgh.gz")
MINC_SUFFIXES = (".mnc", ".mnc2", ".mnc.gz")
AFNI_SUFFIXES = (".head", ".brik", ".brik.gz")
HDF5_SUFFIXES = (".h5", ".hdf5")
# These have a voxel size in mm, but no axes.
UNPLACED_SUFFIXES = (".gipl", ".gipl.gz", ".vtk")
# From microscopy and the like. They have no axes, and ITK takes any unit, or none, for mm.
UNSCALED_SUFFIXES = (".tif", ".tiff", ".lsm", ".mrc", ".rec", ".pic", ".spr")
NIBABEL_SUFFIXES = (*FREESURFER_SUFFIXES, *AFNI_SUFFIXES, ".nii.bz2", ".mnc.gz")
# Their header and voxels are in two files.
DETACHED_SUFFIXES = (".nhdr", ".mhd", ".spr", *PAIR_SUFFIXES, *AFNI_SUFFIXES)
READ_SUFFIXES = (
    *NIFTI_SUFFIXES,
    *NRRD_SUFFIXES,
    *META_SUFFIXES,
    *FREESURFER_SUFFIXES,
    *PAIR_SUFFIXES,
    *MINC_SUFFIXES,
    *AFNI_SUFFIXES,
    *HDF5_SUFFIXES,
    *UNPLACED_SUFFIXES,
    *UNSCALED_SUFFIXES,
    ".nii.bz2",
)
# For finding label maps in a folder: a pair counts once, by its header, and a .vtk file is usually a mesh.
IMAGE_SUFFIXES = tuple(s for s in READ_SUFFIXES if not s.startswith((".img", ".brik", ".vtk")))


def image_suffix(path: Path) -> str | None:
    return next((suffix for suffix in READ_SUFFIXES if path.name.lower().endswith(suffix)), None)


def sibling(path: Path, suffix: str, *endings: str) -> Path | None:
    """The file beside `path` that has one of the `endings` in place of its `suffix`."""
    stem = path.name[: -len(suffix)]
    if suffix in endings:
        return path
    files = (path.with_name(stem + spelling) for end in endings for spelling in (end, end.upper(), _afni_case(end)))
    return next((file for file in files if file.is_file()), None)


def _afni_case(ending: str) -> str:
    return ending.upper().replace(".GZ", ".gz")
