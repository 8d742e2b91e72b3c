"""Cells that stand for a value that is not there: words, marks, and numbers used as codes."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ...arrays import Array

# As R, pandas, SAS, Stata, SQL, Excel and people write it. "None" is a real category, as of medication.
NO_VALUE = re.compile(
    r"[-–—−_.?*]*|[<(\[]?(n ?[./\\]? ?a\.?|-?nan|nat|null|missing|blank|empty)[>)\]]?|\\n|\.[a-z]|na_[a-z]+_"
    r"|#(n/a|n/v|nv|null!|value!|ref!|div/0!|name\?|num!)|n[./]d\.?|not (available|applicable)|no data"
)
# These may be meant as a category of their own.
NO_ANSWER = re.compile(
    r"unk(nown)?\.?|nd|nk|tbd|undefined|unspecified|refused|declined|do(n['’]?t| not) know|prefer not to \w+"
    r"|not (known|reported|recorded|stated|specified|assessed|done|given)"
)
NINES = re.compile(r"9+(\.9+)?")
OTHER_CODES = re.compile(r"0|9+[5-8]|([678])\1+")
# How far a code must lie outside the other values, in their range. Only nines are suspect when near.
GAP_OF_NINES, GAP_OF_OTHER_CODES = 0.5, 1.0
# A negative code lies at least this many usual steps below values that are never negative.
STEPS_TO_NEGATIVE_CODE = 3
MOST_NEGATIVE_CODES = 3
# In ranges of the middle 80%, and of the middle half. A value this far out is a code, or a slipped decimal mark.
WILD_BY_DECILES, WILD_BY_QUARTILES = 5.0, 10.0
FEWEST_FOR_QUARTILES = 5


def is_missing(cell: str, column: Sequence[str] = ()) -> bool:
    """A minus sign is a value in a `column` that also has a plus sign."""
    plain = _plain(cell)
    return bool(NO_VALUE.fullmatch(plain)) and not (plain in ("-", "−", "–") and "+" in column)


def is_no_number(cell: str) -> bool:
    """Among numbers, "none" and "unknown" are missing values too."""
    return is_missing(cell) or bool(NO_ANSWER.fullmatch(_plain(cell))) or _plain(cell) == "none"


def is_no_answer(cell: str) -> bool:
    """A category that probably means "not known", such as "unknown", 999 or -9."""
    return bool(NO_ANSWER.fullmatch(_plain(cell)) or re.fullmatch(r"(-9+|99+|-?(777+|888+))(\.0*)?", cell))


def suspect_values(values: Array) -> list[float]:
    """The numbers of a column that are probably codes for "missing", or slips, however many subjects have them."""
    distinct = np.unique(values)
    suspects = _codes(distinct)
    others = values[~np.isin(values, suspects)]
    suspects += _far_out(others, 10, WILD_BY_DECILES)
    if len(np.unique(others)) >= FEWEST_FOR_QUARTILES:
        suspects += _far_out(np.unique(others), 25, WILD_BY_QUARTILES)
    return sorted(set(suspects))


def _plain(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell).split()).casefold()


def _codes(distinct: Array) -> list[float]:
    gaps = {value: gap for value in distinct.tolist() if (gap := _gap_of_code(value))}
    negative = distinct[distinct < 0]
    if len(negative) <= MOST_NEGATIVE_CODES and not (negative % 1).any():
        gaps.update(dict.fromkeys(negative.tolist(), GAP_OF_OTHER_CODES))
    rest = distinct[~np.isin(distinct, list(gaps))]
    # 0 is an ordinary value where the others come near it, as in 0, 1, 9.
    if 0 in gaps and len(rest) and np.abs(rest).min() <= max(np.ptp(rest), 1):
        rest = np.union1d(rest, [0])
    if len(rest) < 2:
        return [value for value in gaps if is_no_answer(f"{value:.15g}")]
    low, high, step = rest[0], rest[-1], np.median(np.diff(rest))
    return [
        value
        for value, gap in gaps.items()
        if max(low - value, value - high) > gap * (high - low)
        or (value < 0 <= low and low - value > STEPS_TO_NEGATIVE_CODE * step)
    ]


def _gap_of_code(value: float) -> float:
    digits = f"{abs(value):.15g}"
    return GAP_OF_NINES if NINES.fullmatch(digits) else GAP_OF_OTHER_CODES if OTHER_CODES.fullmatch(digits) else 0


def _far_out(values: Array, percent: float, ranges: float) -> list[float]:
    if not len(values):
        return []
    low, high = np.percentile(values, [percent, 100 - percent])
    return list(values[(high > low) & (np.abs(values - np.median(values)) > ranges * (high - low))].tolist())
