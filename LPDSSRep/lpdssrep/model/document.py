"""A fit as the JSON document of a `.lpdssrep.json` file. `io.saved_fit` reads it back."""

from __future__ import annotations

import base64
import json
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from ..arrays import Array
from .record import Candidate, FitRecord
from .stages import Stages

FORMAT_VERSION = 2
SUFFIX = ".lpdssrep.json"
SKELETON_ARRAYS = ("sheet", "ends", "up_tips", "down_tips", "frames")
# Stages are only looked at, so single precision is enough.
STAGE_ARRAYS = {
    "points": "<f4",
    "triangles": "<i4",
    "top": "|b1",
    "crest": "<f4",
    "cvs_points": "<f4",
    "cvs_triangles": "<i4",
}


def dumps(fit: FitRecord, *, detail: bool = False) -> str:
    """The document, one top-level key to a line."""
    document = {
        "format_version": FORMAT_VERSION,
        "software_version": fit.software_version,
        "name": fit.name,
        "source": dict(fit.source),
        "template": fit.template,
        "coordinate_system": "RAS",
        "degrees": fit.degrees,
        "slicing": fit.slicing,
        "flattening": fit.flattening,
        "delta": fit.delta,
        "goodness": fit.goodness.as_dict(),
        "volume": fit.volume,
        "voxel_size": fit.voxel_size,
        "notes": fit.notes,
        "warnings": fit.warnings,
        "review": fit.review,
        "corrected": fit.corrected,
        "mirrored": fit.skeleton.mirrored,
        "settings": asdict(fit.settings),
        **{key: getattr(fit.skeleton, key).tolist() for key in SKELETON_ARRAYS},
        "candidates": [_candidate(candidate, detail) for candidate in fit.candidates],
    }
    if detail and fit.stages is not None:
        document["stages"] = stages_document(fit.stages)
    lines = (f'"{key}": {json.dumps(value, allow_nan=False, separators=(",", ":"))}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def stages_document(stages: Stages) -> dict[str, Any]:
    arrays = {key: packed(getattr(stages, key), kind) for key, kind in STAGE_ARRAYS.items()}
    return {"delta": stages.delta, **arrays}


def _candidate(candidate: Candidate, detail: bool) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "degrees": candidate.degrees,
        "slicing": candidate.slicing,
        "goodness": candidate.goodness and candidate.goodness.as_dict(),
        "problem": candidate.problem,
        "irregularity": candidate.irregularity,
        "relaxed": candidate.relaxed,
    }
    if detail and candidate.skeleton is not None:
        entry["skeleton"] = {key: packed(getattr(candidate.skeleton, key), "<f8") for key in SKELETON_ARRAYS}
    return entry


def packed(array: Array, kind: str) -> dict[str, Any]:
    data = zlib.compress(np.ascontiguousarray(array, dtype=kind).tobytes(), 1)
    return {"shape": array.shape, "data": base64.b64encode(data).decode("ascii")}
