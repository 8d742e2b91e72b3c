"""Reading a `.lpdssrep.json` file: the inverse of `model.document`. Nothing in the file is taken on trust."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...arrays import Array, cross, dot, length
from ...errors import InputError
from ...files import PathLike
from ...model.document import FORMAT_VERSION, STAGE_ARRAYS
from ...model.fit import Fit
from ...model.goodness import Goodness
from ...model.record import Candidate
from ...model.settings import CHOICES, HIGHEST_DEGREE, SECTION_LIMITS, VEIN_FRAME_LIMITS, Settings
from ...model.skeleton import Skeleton
from ...model.stages import Stages
from ...version import __version__
from ..reading import reading
from .json_fields import DamagedError, Fields, parse_json

__all__ = ["NewerFitError", "load", "loads", "stages_from"]

# Well above the largest grid with every candidate in detail.
MOST_BYTES = 2**29
MOST_CANDIDATES = 4 * HIGHEST_DEGREE**2
MOST_STAGE_ROWS = 4_000_000
# Allows for a file whose numbers another program has rounded to six digits.
ROUNDING = 1e-4
REVIEWS = ("", "accepted", "rejected")
SLICINGS = tuple(choice for choice in CHOICES["slicing"] if choice != "both")


class NewerFitError(InputError):
    """The fit was saved by a later version, in a form that this one does not know."""


def load(path: PathLike) -> Fit:
    """Read a fit that `Fit.save` wrote."""
    with reading(path, MOST_BYTES) as file:
        content = file.read_bytes()
    return loads(content, origin=str(path))


def loads(text: str | bytes, origin: str = "The saved fit") -> Fit:
    """Read a fit from its JSON text. Errors start with `origin`."""
    with _blaming(origin):
        return _fit(Fields(parse_json(text)))


def stages_from(document: Any) -> Stages:
    """The inverse of `model.document.stages_document`."""
    with _blaming("The saved stages"):
        return _stages(Fields(document, "stages"))


@contextmanager
def _blaming(origin: str) -> Iterator[None]:
    try:
        yield
    except NewerFitError as error:
        raise NewerFitError(
            f"{origin}: It was saved by a newer version of lpdssrep ({error}), and this is {__version__}. "
            "Update lpdssrep."
        ) from None
    except DamagedError as error:
        raise InputError(
            f"{origin}: It is damaged, or not a saved fit ({error}). Copy it again, or fit the object again."
        ) from None
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None


def _fit(document: Fields) -> Fit:
    version = document.number("format_version", 1)
    if version > FORMAT_VERSION:
        raise NewerFitError(f"format {version:g}")
    if document.values.get("dimensions") == 2:
        raise InputError("It is the fit of a 2D object, which has no sheet. Open it with lpdssrep.load_2d.")
    document.text("coordinate_system", ["RAS"])
    settings = _settings(document.child("settings"))
    skeleton = _chosen_skeleton(document)
    candidates = document.children("candidates")
    if len(candidates) > MOST_CANDIDATES:
        raise document.wrong("candidates", f"a list of at most {MOST_CANDIDATES}")
    return Fit(
        skeleton=skeleton,
        degrees=_degrees(document),
        goodness=_goodness(document.child("goodness")),
        volume=document.number("volume"),
        slicing=document.text("slicing", SLICINGS),
        flattening=document.text("flattening", CHOICES["flattening"]),
        delta=document.number("delta"),
        voxel_size=tuple(document.array("voxel_size", (3,)).tolist()) if document.has("voxel_size") else None,
        candidates=tuple(_candidate(candidate, skeleton) for candidate in candidates),
        settings=settings,
        name=document.text("name"),
        source=document.child("source").values,
        notes=document.texts("notes"),
        warnings=document.texts("warnings"),
        review=document.text("review", REVIEWS),
        corrected=document.flag("corrected"),
        stages=_stages(document.child("stages")) if document.has("stages") else None,
        software_version=document.text("software_version"),
        template=document.text("template") if version > 1 else "",
    )


def _settings(saved: Fields) -> Settings:
    if unknown := sorted(set(saved.values) - {field.name for field in dataclasses.fields(Settings)}):
        raise NewerFitError(f"with the setting {unknown[0]!r}")
    try:
        return Settings(**{name: _whole_as_int(value) for name, value in saved.values.items()})
    except InputError as error:
        raise DamagedError(f"among its settings, {str(error).rstrip('.')}") from None


def _whole_as_int(value: Any) -> Any:
    """JSON does not tell 21 from 21.0, and MATLAB and R write the second."""
    if isinstance(value, list):
        return [item if isinstance(item, list) else _whole_as_int(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _degrees(saved: Fields) -> tuple[int, int]:
    sheet, spine = saved.whole_numbers("degrees", 2, 1, HIGHEST_DEGREE)
    return sheet, spine


def _goodness(saved: Fields) -> Goodness:
    return Goodness(*(saved.number(field.name, -ROUNDING, 1 + ROUNDING) for field in dataclasses.fields(Goodness)))


def _chosen_skeleton(document: Fields) -> Skeleton:
    sheet = document.array("sheet", (None, None, 3))
    sections, width = sheet.shape[:2]
    if not (
        sections % 2 == width % 2 == 1
        and SECTION_LIMITS[0] <= sections <= SECTION_LIMITS[1]
        and VEIN_FRAME_LIMITS[0] <= (width - 3) // 2 <= VEIN_FRAME_LIMITS[1]
    ):
        raise DamagedError(f"no skeleton has a sheet of {sections} × {width} points")
    skeleton = _skeleton(sheet, document.array, document.flag("mirrored"))
    _check_geometry(skeleton)
    return skeleton


def _skeleton(sheet: Array, read: Callable[[str, tuple[int, ...]], Array], mirrored: bool) -> Skeleton:
    grid = (sheet.shape[0], sheet.shape[1] - 2)
    up_tips, down_tips = read("up_tips", (*grid, 3)), read("down_tips", (*grid, 3))
    return Skeleton(sheet, read("ends", (2, 3)), up_tips, down_tips, read("frames", (*grid, 3, 3)), mirrored)


def _check_geometry(skeleton: Skeleton) -> None:
    """What the features rely on, and would be silently wrong without."""
    frames, spine, middle = skeleton.frames, skeleton.spine, skeleton.vein_frames
    if np.abs(frames.swapaxes(-1, -2) @ frames - np.eye(3)).max() > ROUNDING or (np.linalg.det(frames) < 0).any():
        raise DamagedError("its frames are not rotations")
    steps = (np.diff(skeleton.sheet, axis=1), np.diff(spine, axis=0))
    if not all(lengths.all() for lengths in (skeleton.up_lengths, skeleton.down_lengths, *map(length, steps))):
        raise DamagedError("a spoke or a connection has no length")
    across = skeleton.sheet[:, middle + 2] - skeleton.sheet[:, middle]
    upward = (skeleton.up_tips - skeleton.down_tips)[:, middle]
    if (dot(cross(spine[2:] - spine[:-2], across), upward).sum() < 0) != skeleton.mirrored:
        raise DamagedError("its mirror flag contradicts its points")


def _candidate(saved: Fields, chosen: Skeleton) -> Candidate:
    skeleton = None
    if saved.has("skeleton"):
        arrays = saved.child("skeleton")
        sheet = arrays.packed_array("sheet", "<f8", chosen.sheet.shape)
        skeleton = _skeleton(sheet, lambda key, shape: arrays.packed_array(key, "<f8", shape), chosen.mirrored)
    return Candidate(
        degrees=_degrees(saved),
        slicing=saved.text("slicing", SLICINGS),
        goodness=_goodness(saved.child("goodness")) if saved.has("goodness") else None,
        problem=saved.text("problem"),
        irregularity=saved.number("irregularity"),
        relaxed=saved.flag("relaxed"),
        skeleton=skeleton,
    )


def _stages(saved: Fields) -> Stages:
    arrays = {
        key: saved.packed_array(key, kind, (None,) if key == "top" else (None, 3), MOST_STAGE_ROWS)
        for key, kind in STAGE_ARRAYS.items()
    }
    if len(arrays["top"]) != len(arrays["points"]):
        raise saved.wrong("top", "as long as the points")
    for prefix in ("", "cvs_"):
        triangles = arrays[f"{prefix}triangles"]
        if triangles.size and not 0 <= triangles.min() <= triangles.max() < len(arrays[f"{prefix}points"]):
            raise saved.wrong(f"{prefix}triangles", "a list of indices into its points")
    return Stages(**arrays, delta=saved.number("delta"))
