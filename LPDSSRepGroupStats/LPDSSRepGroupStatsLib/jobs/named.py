"""Sources in memory that keep their structure's name, by which a study tells head from tail and medial from lateral."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from lpdssrep.surface import Surface


class NamedPair(tuple):
    structure: str


@dataclass(frozen=True, eq=False)
class NamedSurface(Surface):
    structure: str = ""


def named(source: Any, structure: str) -> Any:
    """`source` is a surface, or a pair of arrays."""
    if not structure:
        return source
    if isinstance(source, Surface):
        return NamedSurface(**vars(source), structure=structure)
    pair = NamedPair(source)
    pair.structure = structure
    return pair
