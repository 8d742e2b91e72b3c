"""The axes and units that the header of a NRRD or MetaImage file states. ITK passes over some, and makes up others."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...surface.axes import is_axis_code, to_ras
from ..axes import TORN_META_IMAGE
from ..units import millimetres_in
from .checksums import start_of
from .image import Image

ANATOMICAL_SPACES = re.compile(r"ras|las|lps|(right|left)-anterior-superior|left-posterior-superior")


def as_nrrd_states(image: Image, path: Path) -> Image:
    header = re.split(r"\n\r?\n", start_of(path).decode(errors="replace"), maxsplit=1)[0]
    fields = {key.lower().replace(" ", ""): value.strip() for key, value in re.findall(r"(?m)^([\w ]+): (.*)", header)}
    space, is_directed = fields.get("space", "").lower(), "spacedirections" in fields
    sizes = [size for size in fields.get("spacings", "").lower().split() if size != "nan"]
    if "left-handed" in space:
        image = replace(image, affine=np.diag([-1.0, 1, 1, 1]) @ image.affine)
    image = replace(
        image,
        has_axes=is_directed and bool(ANATOMICAL_SPACES.fullmatch(space)),
        has_voxel_size=is_directed or len(sizes) >= 3,
    )
    return _in_millimetres(image, re.findall(r'"([^"]+)"', fields.get("spaceunits") or fields.get("units", ""))[-3:])


def as_meta_image_states(image: Image, path: Path) -> Image:
    header = start_of(path).partition(b"ElementDataFile")[0].decode(errors="replace")
    fields = {key: value.strip() for key, value in re.findall(r"(?m)^\s*(\w+)\s*[=:](.*)", header)}
    has_matrix = not fields.keys().isdisjoint(("TransformMatrix", "Orientation", "Rotation"))
    sizes = np.linalg.norm(image.affine[:3, :3], axis=0)
    is_default = np.allclose(image.affine[:3, :3], to_ras("LPS") * sizes)
    code = fields.get("AnatomicalOrientation", "")[:3].upper()
    if is_axis_code(code) and is_default and code != "RAI":
        affine = image.affine.copy()
        # MetaImage names the side that each axis comes from.
        affine[:3, :3] = -to_ras(code) * sizes
        image = replace(image, warnings=(TORN_META_IMAGE,)) if has_matrix else replace(image, affine=affine)
    # VTK writes the default matrix, and "???", for an image whose axes it does not know.
    has_axes = is_axis_code(code) or (has_matrix and not (is_default and code == "???"))
    image = replace(image, has_axes=has_axes, has_voxel_size="ElementSpacing" in fields or "ElementSize" in fields)
    return _in_millimetres(image, [unit] if (unit := fields.get("DistanceUnits", "?").strip("?")) else [])


def _in_millimetres(image: Image, units: list[str]) -> Image:
    factors = [millimetres_in(unit) for unit in units]
    if None in factors or len(factors) == 2:
        return replace(image, has_voxel_size=False)
    if set(factors) <= {1}:
        return image
    affine = image.affine.copy()
    affine[:3] *= np.array(factors, dtype=float)[:, None]
    note = f"The file's lengths are in {' and '.join(dict.fromkeys(units))}, and were converted to mm."
    return replace(image, affine=affine, notes=(*image.notes, note))
