"""The names of a shape's ends, edges and faces, and where they stand in a figure."""

from __future__ import annotations

from ...arrays import Array
from ...stats.measures.rings import Rings
from ...study.anatomy import Anatomy
from .signed_map import Name


def face_titles(anatomy: Anatomy) -> tuple[str, str]:
    """For `signed_map_figure`, which shows the up face first."""
    down, up = (f"{word[:1].upper()}{word[1:]} face" for word in anatomy.faces)
    return up, down


def end_names(rings: Rings, anatomy: Anatomy) -> tuple[Name, ...]:
    inner = rings.centres[[1, -2]]
    return tuple(Name(text, end, end - near) for text, end, near in zip(anatomy.ends, rings.points[-2:], inner))


def edge_names(rings: Rings, anatomy: Anatomy) -> tuple[Name, ...]:
    return _opposite(rings.points[rings.crest[rings.sections // 2]], anatomy.edges, "edge")


def face_names(rings: Rings, anatomy: Anatomy) -> tuple[Name, ...]:
    middle = rings.sections // 2, rings.spokes // 2
    return _opposite(rings.points[[rings.down[middle], rings.up[middle]]], anatomy.faces, "face")


def _opposite(places: Array, words: tuple[str, str], noun: str) -> tuple[Name, ...]:
    return tuple(Name(f"{word} {noun}", own, own - other) for word, own, other in zip(words, places, places[::-1]))
