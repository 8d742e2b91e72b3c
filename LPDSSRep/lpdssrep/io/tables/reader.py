"""The cells of a CSV file or an Excel workbook, as trimmed text."""

from __future__ import annotations

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError
from ..reading import damaged
from .encodings import decodings

MOST_TABLE_BYTES = 2**28
MOST_UNPACKED_BYTES = 2**31
# Several times the largest imaging biobank.
MOST_ROWS = 500_000
SEPARATORS = ",;\t|"
# The separator is chosen on this many rows.
TRIAL_ROWS = 200
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060"))
# How a cell is made to stay text in a spreadsheet: ="007", or an apostrophe before what looks like a formula.
KEPT_AS_TEXT = re.compile(r'="(.*)"|\'([=+\-@].*)', re.DOTALL)


@dataclass(frozen=True)
class Row:
    """`line` counts from 1, as an editor or a spreadsheet does."""

    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """The rows that hold something. A workbook's table has a `sheet`; a text file's, an encoding and a separator."""

    rows: list[Row]
    sheet: str = ""
    encoding: str = "utf-8"
    separator: str = ""


def tables_in(file: Path, merit: Callable[[Sequence[Row]], Any]) -> Iterator[Table]:
    """Each sheet of a workbook, or a text file in each encoding that it may have.

    Of the possible separators, the one is taken whose rows have the greatest `merit`.
    """
    content = file.read_bytes()
    if content.startswith(b"\xd0\xcf\x11\xe0") or file.suffix.lower() in (".ods", ".numbers", ".sav"):
        raise InputError("This kind of table, or one with a password, is not read. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        yield from _sheets(content)
        return
    for encoding, text in decodings(content).items():
        separator = max(SEPARATORS, key=lambda separator: merit(_trial_rows(text, separator)))
        yield Table(_filled(_records(text, separator)), encoding=encoding, separator=separator)


def _trial_rows(text: str, separator: str) -> list[Row]:
    records: list[tuple[int, list[str]]] = []
    with suppress(InputError):
        for record in islice(_records(text, separator), TRIAL_ROWS):
            records.append(record)
    return _filled(records)


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader, line = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            # An unclosed quote swallows the rows after it, and they would be lost without a word.
            if any(cell.count(separator) and re.search(rf"[\r\n].*{re.escape(separator)}", cell) for cell in cells):
                _check_quotes(text, separator, line, reader.line_num)
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise _unclosed_quote(line) from None


def _check_quotes(text: str, separator: str, first: int, last: int) -> None:
    lines = islice(io.StringIO(text, newline=""), first - 1, last)
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise _unclosed_quote(first) from None


def _unclosed_quote(line: int) -> InputError:
    return InputError(f'Line {line} opens a quotation mark (") that is not closed. Close it or remove it.')


def _filled(records: Iterable[tuple[int, Iterable[str]]]) -> list[Row]:
    rows: list[Row] = []
    for line, cells in records:
        if line > 4 * MOST_ROWS or len(rows) > MOST_ROWS:
            raise InputError(f"The table has more than {MOST_ROWS:,} rows, which is the limit. Split the study.")
        trimmed = tuple(map(_trimmed, cells))
        if any(cell.strip(SEPARATORS) for cell in trimmed):
            rows.append(Row(line, trimmed))
    return rows


def _trimmed(cell: str) -> str:
    cell = (cell if cell.isascii() else cell.translate(INVISIBLE)).strip()
    kept = KEPT_AS_TEXT.fullmatch(cell)
    return (kept[1] or kept[2] or "").strip() if kept else cell


def _sheets(content: bytes) -> list[Table]:
    try:
        import openpyxl
    except ImportError:
        raise InputError("Reading .xlsx needs the Python package openpyxl. Install it, or save as CSV.") from None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(f"The workbook unpacks to over {MOST_UNPACKED_BYTES:,} bytes. Save it as CSV.")
        with warnings.catch_warnings():
            # They are about styles and extensions, which are not read.
            warnings.simplefilter("ignore", UserWarning)
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return [_sheet(sheet) for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a wrong archive causes
        raise damaged("an .xlsx workbook") from error


def _sheet(sheet: Any) -> Table:
    # Some programs write a wrong extent, and openpyxl would stop there.
    sheet.reset_dimensions()
    return Table(_filled(enumerate((map(_shown, cells) for cells in sheet.iter_rows()), start=1)), sheet=sheet.title)


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if type(value) in (int, float) and float(value).is_integer():
        # The id 007 is stored as 7, with the format 000.
        digits = len(cell.number_format) if re.fullmatch("0+", cell.number_format or "") else 0
        return f"{int(value):0{digits}d}"
    return "" if value is None else str(value)
