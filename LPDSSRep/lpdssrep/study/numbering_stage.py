"""Applying the cohort's numbering to its subjects, and saying what was done."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..arrays import Array
from ..correspondence.guided import OTHER_HAND
from ..correspondence.orientation import Orientation, flips_of, orient, shared_pose, way_of
from ..words import counted, listing
from .entries import Entry
from .quality import MANY

# Beyond this, a skeleton is nearer to lying on its side than to lying like the others.
ODD_POSE_DEGREES = 45.0
ANATOMICAL_WORDS = (("left", "right"), ("posterior", "anterior"), ("inferior", "superior"))


@dataclass(frozen=True, eq=False)
class Numbering:
    """`directions` name the (low, high) ends of sections, positions and down-to-up; none without a shared pose."""

    entries: list[Entry]
    directions: tuple[tuple[str, str], ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def numbered_alike(entries: Sequence[Entry], mirror: str) -> Numbering:
    settled = [bool(entry.fit and entry.fit.corrected) for entry in entries]
    found = orient([entry.model for entry in entries], _mirror_flags(entries, mirror), settled)
    result = [_renumbered(entry, found, i) for i, entry in enumerate(entries)]
    notes, warnings = list(_mirror_notes([entry.model.mirrored for entry in result])), []
    if others := [e.member.id for e, other in zip(entries, found.other_hand) if other and not e.member.flips]:
        warnings.append(_mixed_sides(others, entries))
    if found.pose is None and found.doubtful.mean() > MANY:
        warnings.append(
            f"The numbering of {found.doubtful.sum()} of {len(result)} subjects is a close call, with no shared pose "
            "to settle it. Look at their skeletons: one that is the wrong way round spoils every test."
        )
    if found.pose is not None and (askew := int((found.turns > ODD_POSE_DEGREES).sum())) > MANY * len(result):
        warnings.append(
            f"The skeletons of {askew} of {len(result)} subjects lie at over {ODD_POSE_DEGREES:.0f}° to the others' in "
            "the scanner. Unless their scans were posed so, the sheets lie differently in the objects, as happens with "
            "round sections, and local findings compare different places."
        )
    if found.symmetric and found.pose is not None:
        notes.append(
            "The shapes are too symmetric to tell their ends or sides apart, so their pose in the scanner decided."
        )
    elif found.symmetric:
        warnings.append(
            "The shapes are nearly symmetric and share no pose, so small details decided which end and side is which. "
            "The tests stay valid, but the place of a finding is uncertain. Align the inputs roughly, if you can."
        )
    return Numbering(result, () if found.pose is None else _directions(found.pose), tuple(notes), tuple(warnings))


def numbered_by_template(entries: Sequence[Entry]) -> Numbering:
    """Fits from one template are numbered alike already."""
    result = [_flipped(entry, 0) for entry in entries]
    mirrored = [entry.model.mirrored for entry in result]
    warnings = []
    if others := [entry.member.id for entry in entries if entry.fit and OTHER_HAND in entry.fit.warnings]:
        warnings.append(_mixed_sides(others, entries))
    hands = Counter((e.member.side == "left") ^ e.model.mirrored for e in entries if e.member.side)
    if len(hands) > 1:
        rarer = hands.most_common()[1][0]
        odd = [e.member.id for e in entries if e.member.side and (e.member.side == "left") ^ e.model.mirrored == rarer]
        warnings.append(f"The side of {listing(odd)} contradicts how the template lies on it. Check their sides.")
    pose = shared_pose([entry.model for entry in result])
    return Numbering(result, () if pose is None else _directions(pose), _mirror_notes(mirrored), tuple(warnings))


def _mirror_notes(mirrored: Sequence[bool]) -> tuple[str, ...]:
    note = f"{counted(sum(mirrored), 'subject')} of {len(mirrored)} entered the statistics as mirror images."
    return (note,) * any(mirrored)


def _mixed_sides(others: Sequence[str], entries: Sequence[Entry]) -> str:
    has_sides = any(entry.member.side for entry in entries)
    return (
        f"Left and right look mixed: {counted(len(others), 'subject')} would match the rest better as a mirror "
        f"image ({listing(others)}), and this spoils every test. "
        + ("Check their sides." if has_sides else "Give the cohort a side column, or use --mirror auto.")
    )


def _mirror_flags(entries: Sequence[Entry], mirror: str) -> list[bool | None]:
    """Left is mirrored onto right, unless all are on one side or saved fits have it the other way round."""
    sided = [entry for entry in entries if entry.member.side]
    saved = {side: sum(e.model.mirrored for e in sided if e.member.side == side) for side in ("left", "right")}
    turned = "right" if saved["right"] > saved["left"] else "left"
    if (
        len(sided) == len(entries)
        and len({entry.member.side for entry in sided}) == 1
        and 2 * saved[turned] <= len(sided)
    ):
        turned = ""
    return [
        e.member.side == turned if e.member.side else None if mirror == "auto" else e.model.mirrored for e in entries
    ]


def _flipped(entry: Entry, way: int) -> Entry:
    """Numbered in that way, and then as the user asked."""
    flips = flips_of(way ^ way_of(entry.member.flips))
    if any(flips.values()):
        entry = replace(
            entry,
            fit=entry.fit and entry.fit.renumbered(**flips),
            srep=entry.srep and entry.srep.renumbered(**flips),
            flips=tuple(name for name, used in flips.items() if used),
        )
    if entry.member.flips:
        return entry.remarked(f"Its numbering was changed by hand: {listing(entry.member.flips)}.")
    return entry


def _renumbered(entry: Entry, found: Orientation, index: int) -> Entry:
    entry = _flipped(entry, int(found.ways[index]))
    if entry.member.flips:
        return entry
    if found.other_hand[index]:
        return entry.remarked("Its mirror image would match the cohort better.")
    if found.doubtful[index]:
        return entry.remarked("Its numbering is a close call: it matches the cohort nearly as well another way round.")
    if found.pose is not None and found.turns[index] > ODD_POSE_DEGREES:
        return entry.remarked(f"Its skeleton lies at {found.turns[index]:.0f}° to the others' in the scanner.")
    return entry


def _directions(pose: Array) -> tuple[tuple[str, str], ...]:
    axes = linear_sum_assignment(-np.abs(pose.T))[1]
    words = [ANATOMICAL_WORDS[axis] for axis in axes]
    return tuple((low, high) if pose[axes[i], i] > 0 else (high, low) for i, (low, high) in enumerate(words))
