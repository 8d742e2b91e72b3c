"""One category that was written in several ways."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

from .writer import NUMBER

# The answers to one question, each with its spellings. They are joined only in a column that holds nothing else.
VOCABULARIES = (
    ("m male man men boy", "f w female woman women girl", "other diverse nonbinary"),
    ("y yes t true 1", "n no f false 0"),
    ("l lh lt left lefthanded", "r rh rt right righthanded", "a ambi ambidextrous", "b both bilateral"),
    ("+ pos positive", "- neg negative"),
)
CONTROLS = frozenset(["control", "controls", "ctrl", "ctl", "hc", "cn", "nc", "healthy", "healthycontrol", "normal"])
# Shorter words, and acronyms, differ by a letter on purpose: AD and ASD, MCI and EMCI.
SHORTEST_ABBREVIATED, SHORTEST_MISTYPED, LONGEST_ACRONYM = 3, 5, 5
# A column with more values holds names, not categories.
MOST_COMPARED = 200


def spelled_alike(cells: Sequence[str]) -> dict[str, str]:
    """For each spelling, the commonest one that surely means the same."""
    keys = {cell: category_key(cell) for cell, _ in Counter(cells).most_common()}
    for answers in VOCABULARIES:
        meaning = {word: answer for answer in answers for word in answer.split()}
        if all(key in meaning for key in keys.values()):
            keys = {cell: meaning[key] for cell, key in keys.items()}
            break
    commonest: dict[str, str] = {}
    return {cell: commonest.setdefault(key, cell) for cell, key in keys.items()}


def category_key(cell: str) -> str:
    """Equal for "Site 1", "site_1" and "SITE-1.", and for 1 and 1.0; not for A+ and A-, or 1-2 and 12."""
    plain = " ".join(unicodedata.normalize("NFKC", cell).split()).casefold().rstrip(".")
    if NUMBER.fullmatch(plain):
        return f"{float(plain):.15g}" if float(plain).is_integer() else plain
    return re.sub(r"(?<=[^\W\d_])[ _-]+(?=[^\W_])|(?<=\d)[ _-]+(?=[^\W\d_])", "", plain)


def look_alikes(categories: Iterable[str]) -> list[tuple[str, str]]:
    """Pairs of which one may be the other abbreviated or mistyped."""
    names = sorted(set(categories), key=lambda name: (len(_letters(name)), name))
    return [pair for pair in combinations(names, 2) if _look_alike(*pair)] if len(names) <= MOST_COMPARED else []


def _look_alike(shorter: str, longer: str) -> bool:
    short, long = _letters(shorter), _letters(longer)
    if not short or _numbering(shorter) != _numbering(longer):
        return False
    words = re.findall(r"[^\W\d_]+", longer.casefold())
    if short == long or {short, long} <= CONTROLS or (len(words) > 1 and short == "".join(w[0] for w in words)):
        return True
    if longer.isupper() and len(long) <= LONGEST_ACRONYM and len(short) > 1:
        return False
    remaining = iter(long)
    is_within = short[0] == long[0] and all(letter in remaining for letter in short)
    # A further word makes another category: "mild" and "mild to moderate".
    if is_within and len(long) >= SHORTEST_ABBREVIATED and len(words) <= len(re.findall(r"[^\W\d_]+", shorter)):
        return True
    if len(short) != len(long) or len(long) < SHORTEST_MISTYPED:
        return False
    changed = [index for index, (one, other) in enumerate(zip(short, long)) if one != other]
    # The first or the last letter often numbers the categories: siteA, siteB.
    is_slip = len(changed) == 1 and 0 < changed[0] < len(long) - 1
    return is_slip or (len(changed) == 2 and changed[1] == changed[0] + 1 and sorted(short) == sorted(long))


def _letters(name: str) -> str:
    """Without accents."""
    return "".join(filter(str.isalpha, unicodedata.normalize("NFKD", name).casefold()))


def _numbering(name: str) -> list[str]:
    """Digits, signs, Roman numerals and letters that stand by themselves after a word."""
    found = re.findall(r"\d+|[+<>]|-$|\b[IVX]+[a-c]?\b|(?<=[ _-])[A-Za-z]\b", name)
    return [part.lstrip("0").casefold() for part in found]
