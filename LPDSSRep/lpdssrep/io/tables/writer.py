"""Writing tables that open in Excel, R and SPSS, with users' text staying text."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from ...files import PathLike, replacing

# A spreadsheet runs a cell that starts like this, unless it is a plain number.
FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[Any]], *, marked: bool = True) -> Path:
    """Write a table atomically. None and NaN become empty cells, and numbers keep all their digits.

    Text that looks like a formula gets a leading apostrophe. An empty header is left out. A `marked` file starts
    with the byte-order mark, which tells Excel that it is UTF-8, but which simpler readers take for text.
    """
    encoding = "utf-8-sig" if marked else "utf-8"
    with replacing(path) as scratch, scratch.open("w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.writer(file)
        if header:
            writer.writerow(map(_cell, header))
        writer.writerows(map(_cell, row) for row in rows)
    return Path(path)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    if value is None:
        return ""
    if isinstance(value, (bool, np.bool_)):
        return "TRUE" if value else "FALSE"
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return _cell(float(value))
    text = str(value).replace("\0", "")
    return f"'{text}" if FORMULA.match(text) and not NUMBER.fullmatch(text) else text
