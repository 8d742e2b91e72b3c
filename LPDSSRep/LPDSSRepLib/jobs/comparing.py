"""The work of a comparison, on plain arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import lpdssrep
from lpdssrep import Assessment, Member, Settings
from lpdssrep.fitting import Progress
from lpdssrep.patient import HEALTHY, OTHER_SIDE, generated_reference, loads_reference

from .tasks import solidOf


def compareObjects(
    kind: str,
    members: Sequence[Member],
    parts: Sequence[str],
    settings: Settings,
    reference: str = "",
    progress: Progress | None = None,
) -> Assessment:
    """`members` are the object and any other, each with its part. `reference` is the text of a saved one."""
    own, *other = (replace(each, source=solidOf(each.source, part, settings)) for each, part in zip(members, parts))
    if kind != HEALTHY:
        compare = lpdssrep.compare_sides if kind == OTHER_SIDE else lpdssrep.compare_scans
        return compare(own, other[0], settings=settings, progress=progress)
    if progress:
        progress(0.5, "Fitting")
    return lpdssrep.assess(own, loads_reference(reference), other_side=next(iter(other), None))


def sampleReference(count: int, progress: Progress | None = None) -> str:
    return generated_reference(count, progress).dumps()


def writeReport(result: Assessment, path: Path, progress: Progress | None = None) -> Path:
    return result.save_report(path)
