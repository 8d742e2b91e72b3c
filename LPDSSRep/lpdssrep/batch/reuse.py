"""Whether a saved fit still stands for a task."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..correspondence.template import identity_of
from ..errors import InputError
from ..io.images.reader import DETACHED_SUFFIXES, read_image
from ..io.inputs import companion_files
from ..io.reading import reading
from ..io.skeletons.saved_fit import NewerFitError, load
from ..model.fit import Fit
from ..surface.labels import label_values
from ..surface.surface import Surface
from ..version import __version__
from .task import Task

# Hexadecimal digits in each half of a fingerprint.
DIGITS = 32
CHUNK_BYTES = 1 << 22
KEPT_WARNING = (
    "This fit was corrected or reviewed, so it was kept although the settings, "
    "the template or the software have changed since. "
    "Delete its file to fit it again."
)


def fingerprint_of(task: Task) -> str:
    """OBJECT-RECIPE: digests of the input's content with its label, and of the settings, software and template."""
    content = hashlib.sha256(json.dumps([label_values(task.label), task.segment]).encode())
    if task.path is not None:
        for path in (task.path, *companion_files(task.path, task.label, task.settings.label_table)):
            _add_file(content, path)
    elif isinstance(task.source, Surface):
        content.update(json.dumps([task.source.notes, task.source.warnings]).encode())
        _add_arrays(content, task.source.points, task.source.triangles)
    elif isinstance(task.source, tuple) and len(task.source) == 2:
        _add_arrays(content, *task.source)
    else:
        raise InputError(f"A source must be a path, a Surface or a (mask, affine) pair, not {type(task.source)}.")
    guidance = [identity_of(task.template), task.mirror] if task.template else []
    recipe = hashlib.sha256(json.dumps([asdict(task.settings), __version__, *guidance], sort_keys=True).encode())
    return f"{content.hexdigest()[:DIGITS]}-{recipe.hexdigest()[:DIGITS]}"


def reusable_fit(path: Path, fingerprint: str, detail: bool, any_recipe: bool = False) -> Fit | None:
    """The fit at `path` if it stands, or None if it may be replaced. One that must be neither raises InputError.

    With `any_recipe`, a reviewed fit of the same object is given as it is, whatever its settings.
    """
    try:
        saved = load(path)
    except InputError as error:
        # A file that can't be opened just now may hold a user's corrections.
        if isinstance(error, NewerFitError) or isinstance(error.__cause__, OSError):
            raise
        return None
    if not detail:
        saved = replace(saved, stages=None, candidates=tuple(replace(c, skeleton=None) for c in saved.candidates))
    found = str(saved.source.get("fingerprint", ""))
    if not (saved.corrected or saved.review):
        return saved if found == fingerprint and (saved.stages is not None or not detail) else None
    if found == fingerprint or (any_recipe and found[:DIGITS] == fingerprint[:DIGITS]):
        return saved
    if found[:DIGITS] == fingerprint[:DIGITS]:
        return replace(saved, warnings=tuple(dict.fromkeys([*saved.warnings, KEPT_WARNING])))
    raise InputError(
        f"{path}: This fit was corrected or reviewed, but not for the input as it is now, so it was neither used nor "
        "replaced. Delete it to fit the input again, or list this file in the cohort table in place of the input."
    )


def _add_file(digest: Any, path: Path) -> None:
    with reading(path) as file, file.open("rb") as content:
        for chunk in iter(lambda: content.read(CHUNK_BYTES), b""):
            digest.update(chunk)
        if file.suffix.lower() in DETACHED_SUFFIXES:
            image = read_image(file, file.suffix.lower())
            _add_arrays(digest, image.layers.T)


def _add_arrays(digest: Any, *arrays: Any) -> None:
    for array in arrays:
        try:
            values = np.ascontiguousarray(array)
        except ValueError:
            raise InputError("The source must be made of regular arrays of numbers.") from None
        digest.update(f"{values.dtype.str}{values.shape}".encode())
        digest.update(values.tobytes() if values.dtype.hasobject else values.ravel().view(np.uint8).data)
