"""Which labels make the object: numbers, ranges such as "203-226", and names such as "Left-Hippocampus"."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, Union

import numpy as np

from ..errors import InputError
from ..words import listing
from .freesurfer import ASEG_LABELS

# A number, text as `parse_label` takes it, or several numbers, ranges and names.
Label = Union[int, Sequence[Any]]
# Whole numbers, and then ranges and names as text.
Labels = tuple[Any, ...]
# A name may stand for several labels, as in a table that does not tell left from right.
LabelNames = Mapping[str, Sequence[int]]

WHOLE_NUMBER = re.compile(r"-?[0-9]{1,18}(\.0*)?")
RANGE = re.compile(r"([0-9]{1,18})(?:[-–:]|\.\.)([0-9]{1,18})")
# Wider than any atlas' block of labels.
LONGEST_RANGE = 100_000
FREESURFER_NAMES = {name: (number,) for name, number in ASEG_LABELS.items()}
FORMS = "a whole number or several, a range or a name, such as 17 or 1,2 or 203-226 or Left-Hippocampus"


def label_values(label: Any) -> Labels | None:
    """One label or several, as a sorted tuple that JSON can hold. Names are not looked up yet. None stays None."""
    if label is None:
        return None
    if isinstance(label, str):
        return parse_label(label)
    parts = [_part(part) for part in (label if np.iterable(label) and not isinstance(label, bytes) else [label])]
    if not parts or None in parts:
        raise InputError(f"label must be {FORMS}, not {label!r}.")
    if 0 in parts:
        raise InputError("Label 0 is the background. Give the label of the object.")
    return tuple(sorted(set(parts), key=lambda part: (isinstance(part, str), part)))


def parse_label(text: str) -> Labels | None:
    """The labels in text such as "17", "1,2", "203-226" or "Left-Hippocampus+Left-Amygdala"."""
    parts: list[str] = []
    for piece in re.split(r"[,;+]", text):
        has_name = any(map(str.isalpha, piece))
        parts += [piece] if has_name else re.sub(r"(?<=\d)\s+([-–])\s+(?=\d)", r"\1", piece).split() or [""]
    if any(_part(part) is None for part in parts):
        raise InputError(f"The label must be {FORMS}, not {text!r}.")
    return label_values(parts)


def is_name(part: int | str) -> bool:
    return isinstance(part, str) and not RANGE.fullmatch(part)


def numbers_of(part: int | str, names: LabelNames | None = None) -> Sequence[int]:
    """The labels that one of `label_values` stands for. Without `names`, FreeSurfer's apply."""
    if not isinstance(part, str):
        return (part,)
    if ends := RANGE.fullmatch(part):
        return range(int(ends[1]), int(ends[2]) + 1)
    table = FREESURFER_NAMES if names is None else names
    matches = [part] if part in table else [name for name in table if _name_key(name) == _name_key(part)]
    numbers = sorted({number for name in matches for number in table[name]})
    if len(numbers) > 1:
        raise InputError(f"{part!r} is the name of the labels {listing(map(str, numbers))}. Choose by number.")
    if numbers == [0]:
        raise InputError(f"{part!r} is label 0, the background. Give the label of the object.")
    if not numbers:
        raise _unknown_name(part, table, names is None)
    return numbers


def _part(value: Any) -> int | str | None:
    if not isinstance(value, str):
        return int(value) if _is_whole(value) else None
    text = " ".join(value.split())
    if WHOLE_NUMBER.fullmatch(text):
        return int(text.partition(".")[0])
    if ends := RANGE.fullmatch(text):
        low, high = int(ends[1]), int(ends[2])
        if not 0 < low <= high < low + LONGEST_RANGE:
            raise InputError(
                f"The range {text} must start above 0, with the lower label, and hold at most {LONGEST_RANGE:,}."
            )
        return low if low == high else f"{low}-{high}"
    return text if any(map(str.isalpha, text)) else None


def _is_whole(value: Any) -> bool:
    return isinstance(value, Real) and float(value).is_integer()


def _name_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _unknown_name(name: str, table: LabelNames, is_freesurfers: bool) -> InputError:
    by_key = {_name_key(known): known for known in table}
    near = [key for key in by_key if _name_key(name) in key] or difflib.get_close_matches(_name_key(name), by_key)
    hint = f" The nearest: {listing(f'{by_key[key]} ({table[by_key[key]][0]})' for key in near)}." if near else ""
    if is_freesurfers:
        return InputError(
            f"No label of FreeSurfer's aseg is named {name!r}.{hint} "
            "Give its number, or the image's colour table with --label-table."
        )
    return InputError(f"No label is named {name!r}.{hint} Give another name, or its number.")
