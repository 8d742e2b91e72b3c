"""Several structures: the run, and its overview as the plain values that a scene keeps."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lpdssrep import InputError, Member, StudyOptions, study_structures
from lpdssrep.report import SUMMARY

from .progress import StageProgress
from .tasks import Progress

FORMAT, NEWEST_VERSION = "structures", 1


def structuresStudy(
    members: Sequence[Member], structures: str, folder: Path, options: StudyOptions, progress: Progress
) -> dict[str, Any] | None:
    study_structures(members, structures, folder, options, progress=StageProgress(progress))
    return overviewIn(folder)


def overviewIn(folder: Path) -> dict[str, Any] | None:
    """None if the folder holds no overview. `digest` tells whether it has been written again since."""
    try:
        content = (folder / SUMMARY).read_bytes()
        summary = json.loads(content)
    except (OSError, ValueError):
        return None
    if not isinstance(summary, dict) or summary.get("format") != FORMAT:
        return None
    try:
        if summary["format_version"] > NEWEST_VERSION:
            raise InputError(f"{folder}: This overview was written by a newer LPDSSRep. Update the extension.")
        return {
            "folder": str(folder),
            "digest": hashlib.sha256(content).hexdigest(),
            "answer": str(summary["answer"]),
            "warnings": list(map(str, summary["warnings"])),
            "contrast": next(str(change["name"]) for each in summary["structures"] for change in each["changes"]),
            "structures": [_structure(each) for each in summary["structures"]],
        }
    except (LookupError, TypeError, ValueError, StopIteration) as error:
        raise InputError(f"{folder / SUMMARY}: It is damaged. Run the study again.") from error


def _structure(summary: dict[str, Any]) -> dict[str, Any]:
    return {
        "name": str(summary["name"]),
        "folder": Path(summary["folder"]).name,
        "p": None if summary["p"] is None else float(summary["p"]),
        "differs": bool(summary["differs"]),
        "changes": ", ".join(dict.fromkeys(str(region["change"]) for region in summary["regions"])),
        "words": str(summary["error"]) or " ".join(summary["sentences"]),
    }
