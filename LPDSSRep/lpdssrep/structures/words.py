"""The overview's sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ..study.options import StudyOptions
from ..study.result import StudyData
from ..words import counted, listing, p_text
from .result import StructureResult


def uncorrected_warning(count: int) -> str:
    return (
        f"This is one of {count} structures that were studied together, and its p-values are not corrected for the "
        "others. The overview in the folder above has the corrected ones."
    )


def finding_text(data: StudyData) -> str:
    """What a structure that differs shows, such as "a change of size or shape with age"."""
    question, what = data.question, "shape at equal volume" if data.options.adjust_size else "size or shape"
    if len(question.variables) > 1:
        by, effect = sorted(question.variables, key=lambda name: name in question.within)
        return f"an effect of {effect} on {what} that differs with {by}"
    if question.is_number:
        return f"a change of {what} with {question.variables[0]}"
    return f"a difference in {what} between {listing(data.groups[::-1] if len(data.groups) == 2 else data.groups)}"


def answer(structures: Sequence[StructureResult], finding: str) -> Iterator[str]:
    tested = sorted(((each.p, each) for each in structures if each.p is not None), key=lambda pair: pair[0])
    found = [f"{each.name} (p = {p_text(p)})" for p, each in tested if each.differs]
    opening = f"After correction for {counted(len(tested), 'structure')},"
    if not found:
        yield f"{opening} none shows {finding} (least p = {p_text(tested[0][0])})."
        yield "That does not show that there is none."
        return
    yield f"{opening} {len(found)} show{'s' * (len(found) == 1)} {finding}."
    yield f"{'That is' if len(found) == 1 else 'These are'} {', '.join(found)}."
    if rest := [each.name for _, each in tested if not each.differs]:
        yield f"None was found in {listing(rest)}. That does not show that there is none."


def methods(structures: Sequence[StructureResult], options: StudyOptions) -> str:
    names = [each.name for each in structures if each.p is not None]
    return (
        f"Each of {counted(len(names), 'structure')} ({', '.join(names)}) was studied on its own, as its report "
        f"describes, with {options.permutations:,} permutations. Their overall p-values were corrected across "
        f"structures by Holm's method, at the level {options.alpha:g}. Regions are reported only for structures that "
        "remained significant. A structure's strongest region has its corrected p-value, and the p-values of weaker "
        f"regions were multiplied by {len(names)}. Extents and intervals are those of the single studies."
    )


def permutation_warnings(count: int, options: StudyOptions) -> Iterator[str]:
    if count / (options.permutations + 1) > options.alpha:
        yield (
            f"{options.permutations:,} permutations are too few for any of {counted(count, 'structure')} to reach the "
            f"level {options.alpha:g} after the correction. Use at least {math.ceil(count / options.alpha):,}."
        )


def structure_warnings(structures: Sequence[StructureResult]) -> Iterator[str]:
    for each in structures:
        if each.error:
            yield f"{each.name} has no study, and does not count in the correction. {each.error}"
    if lacking := [f"{each.name} ({len(each.failed)})" for each in structures if each.failed and not each.error]:
        yield (
            f"Some subjects lack a structure, or failed to fit, and take no part in its study: {listing(lacking)}. "
            "If the unusual shapes are those that fail, the result is biased."
        )
    if doubted := [each.name for each in structures if each.warnings]:
        yield f"There are further warnings about {listing(doubted)}. Read them before you trust a finding there."


def side_warnings(structures: Sequence[StructureResult]) -> Iterator[str]:
    """In RAS, x grows to the right."""
    places = [(own.side, own.points[:, 0].mean()) for each in structures if each.oriented for own in each.placed]
    left, right = ([x for own, x in places if own == side] for side in ("left", "right"))
    if left and right and sum(left) / len(left) > sum(right) / len(right):
        yield (
            "By the files' headers, the structures named left lie to the right of those named right. Either the names "
            "or the headers are wrong, and with them the words left and right, or medial and lateral. Check both."
        )
