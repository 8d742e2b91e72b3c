"""What to call the ends, edges and faces of a shape: anatomy where it is known, and else the shape's own words."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import length
from ..cohort.members import Member
from ..model.fit import Fit
from ..stats.measures.rings import Rings
from ..stats.measures.turns import own_bends

Pair = tuple[str, str]

# These have a head in front and a tail behind, in people. A rodent's hippocampus is far smaller, and has neither.
HEADED = re.compile(r"hipp|caud(?!al)", re.IGNORECASE)
ASEG_HEADED = {17: "left", 53: "right", 11: "left", 50: "right"}
LEAST_HUMAN_SIZE_MM = 7.0
SIDEWAYS = {"left": {"left": "lateral", "right": "medial"}, "right": {"left": "medial", "right": "lateral"}}
# One end is the wide one by this ratio, and a shape has an inner edge or a hollow face from this many degrees.
WIDER, BENT_DEGREES = 1.15, 20.0


@dataclass(frozen=True)
class Anatomy:
    """Names, each pair for the low and the high end of the numbering. A face's low end is "down".

    Attributes
    ----------
    ends, middle : such as "head" and "tail", and "body"
    edges, faces : adjectives, such as "medial" and "lateral", or "inner" and "outer"
    """

    ends: tuple[str, str] = ("first end", "last end")
    middle: str = "middle"
    edges: tuple[str, str] = ("first", "last")
    faces: tuple[str, str] = ("‘down’", "‘up’")


def anatomy_of(mean: Rings, directions: Sequence[Pair], side: str, headed: bool) -> Anatomy:
    """`directions` are those of the grid in the body, if known, for a structure of that `side`, if that is known.

    `side` is "both" where left and right are mixed without being known, so that neither word holds.
    """
    own = _own_words(mean)
    if not directions:
        return own
    words = SIDEWAYS.get(side, {})
    pairs: list[Pair | None] = [
        None if side == "both" and "left" in (low, high) else (words.get(low, low), words.get(high, high))
        for low, high in directions
    ]
    along, across, upward = pairs
    ends = (f"{along[0]} end", f"{along[1]} end") if along else own.ends
    if headed and along and "anterior" in along and mean.size > LEAST_HUMAN_SIZE_MM:
        return Anatomy(
            ("head", "tail") if along[0] == "anterior" else ("tail", "head"),
            "body",
            across or own.edges,
            upward or own.faces,
        )
    return Anatomy(ends, own.middle, across or own.edges, upward or own.faces)


def named_structure(member: Member, fit: Fit | None) -> tuple[bool, str]:
    """Whether the label, segment or file names a structure with a head and a tail; and its side, if one is named."""
    source = fit.source if fit else {}
    labels = list(source.get("label") or ())
    file = re.split(r"[\\/]", str(source.get("path") or ""))[-1]
    if "aseg" in file.lower() and len(labels) == 1 and labels[0] in ASEG_HEADED:
        return True, member.side or ASEG_HEADED[labels[0]]
    own = " ".join(map(str, [*labels, source.get("segment") or member.segment or ""]))
    own = getattr(member.source, "structure", own)
    words = own if re.search("[a-z]", own, re.IGNORECASE) else file or member.id
    sides = set(re.findall(r"(?<![a-z])(left|right)(?![a-z])", words.lower()))
    return bool(HEADED.search(words)), member.side or (sides.pop() if len(sides) == 1 else "")


def _own_words(mean: Rings) -> Anatomy:
    plain, half = Anatomy(), mean.sections // 2
    widths = length(np.diff(mean.points[mean.crest], axis=1))
    ratio = widths[:half].mean() / widths[-half:].mean()
    ends = (
        ("wide end", "narrow end") if ratio > WIDER else ("narrow end", "wide end") if ratio < 1 / WIDER else plain.ends
    )
    sideways, upward = own_bends(mean)
    edges = _by_bend(sideways, "outer", "inner") or plain.edges
    return Anatomy(ends, plain.middle, edges, _by_bend(upward, "convex", "concave") or plain.faces)


def _by_bend(degrees: float, outer: str, inner: str) -> tuple[str, str] | None:
    return (outer, inner) if degrees > BENT_DEGREES else (inner, outer) if degrees < -BENT_DEGREES else None
