"""The subjects of a study, from a table as Excel or a person wrote it."""

from __future__ import annotations

import logging
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath

from ..errors import InputError
from ..files import PathLike
from ..io.names import name_key, numbered, subject_names
from ..io.reading import reading
from ..io.tables.encodings import is_code_page
from ..io.tables.numbers import with_decimal_points
from ..io.tables.reader import MOST_TABLE_BYTES, Row, Table, tables_in
from ..io.tables.writer import NUMBER
from ..surface.labels import parse_label
from .layout import NEEDS_HEADER, Layout, file_columns, layout_of, merit

__all__ = ["Subject", "read_cohort"]

SIDES = {
    **dict.fromkeys(("l", "lh", "lt", "left"), "left"),
    **dict.fromkeys(("r", "rh", "rt", "right"), "right"),
    "": "",
}
# How R, pandas and Excel write a value that is not there.
NO_VALUE = ("", "NA", "N/A", "#N/A", "NaN", "nan")

log = logging.getLogger("lpdssrep")


@dataclass(frozen=True)
class Subject:
    """One row of a cohort table.

    Attributes
    ----------
    id : as written, so any text; `io.names.file_stem` makes a file name of it
    path : absolute; the file is not opened, and may be missing
    side : "left", "right" or ""
    label, segment : which object of the file; None where the table does not say
    covariates : every other column by its heading, as trimmed text; numbers have decimal points
    """

    id: str
    path: Path
    group: str
    side: str = ""
    label: tuple[int, ...] | None = None
    segment: str | None = None
    covariates: Mapping[str, str] = field(default_factory=dict)


def read_cohort(path: PathLike) -> list[Subject]:
    """Read a CSV or .xlsx table with the columns `path` and `group`, and optionally id, side, label and segment.

    What had to be guessed is logged as a warning to the logger "lpdssrep".
    """
    with reading(path, MOST_TABLE_BYTES) as file:
        folder = file.absolute().parent
        table = _chosen_table(file, folder)
        layout = layout_of(table.rows)
        subjects = [_subject(row, layout, folder) for row in layout.rows]
        _check_distinct([(_same_file_key(s.path), s.label, s.segment) for s in subjects], layout, "path")
        if "id" in layout.roles:
            _check_distinct([name_key(subject.id) for subject in subjects], layout, "id")
    ids = [subject.id for subject in subjects] if "id" in layout.roles else _ids_from_files(subjects)
    groups = _spelled_alike([subject.group for subject in subjects], file)
    covariates = _covariates(layout, table, file)
    return [
        replace(subject, id=ids[i], group=groups[i], covariates={name: cells[i] for name, cells in covariates.items()})
        for i, subject in enumerate(subjects)
    ]


def _chosen_table(file: Path, folder: Path) -> Table:
    tables = [table for table in tables_in(file, merit) if table.rows]
    if not tables:
        raise InputError(f"The table is empty. {NEEDS_HEADER}")
    if tables[0].sheet:
        listing = [table for table in tables if any(map(file_columns, table.rows))]
        if len(listing) > 1:
            sheets = ", ".join(repr(table.sheet) for table in listing)
            raise InputError(f"Several sheets list files: {sheets}. Put all subjects on one, and hide the others.")
        return (listing or tables)[0]
    if not is_code_page(tables[0].encoding):
        return tables[0]
    # The file does not say which code page it is in, but only the right one spells its paths.
    found = [sum(_exists(_resolved(cell, folder)) for cell in _accented_paths(table)) for table in tables]
    table = tables[found.index(max(found))]
    if not any(found):
        example = next((cell for row in table.rows for cell in row.cells if not cell.isascii()), "")
        log.warning(f"{file}: Not UTF-8, so read as {table.encoding}. If {example!r} is wrong, save it as CSV UTF-8.")
    return table


def _accented_paths(table: Table) -> list[str]:
    return [row.cells[column] for row in table.rows for column in file_columns(row) if not row.cells[column].isascii()]


def _cell(row: Row, column: int | None) -> str:
    return row.cells[column] if column is not None and column < len(row.cells) else ""


def _subject(row: Row, layout: Layout, folder: Path) -> Subject:
    cells = {role: _cell(row, column) for role, column in layout.roles.items()}
    for role in ("path", "group", "id"):
        if role in cells and (not cells[role] or (role != "id" and cells[role] in NO_VALUE)):
            shown = ", ".join(filter(None, row.cells))[:80]
            raise InputError(f"Line {row.line} ({shown}) has no {role}. Fill it in, or remove the row.")
    side, label, segment = (
        "" if cells.get(role, "") in NO_VALUE else cells[role] for role in ("side", "label", "segment")
    )
    if side.lower().rstrip(".") not in SIDES:
        raise InputError(f"Line {row.line} has the side {side!r}. Write left or right (or L, R, lh, rh).")
    try:
        labels = parse_label(label) if label else None
    except InputError as error:
        raise InputError(f"Line {row.line}: {error} A segment's name goes in a column headed 'segment'.") from None
    if labels and segment:
        raise InputError(f"Line {row.line} has both a label and a segment. Give only one of them.")
    path = _resolved(cells["path"], folder)
    return Subject(cells.get("id", ""), path, cells["group"], SIDES[side.lower().rstrip(".")], labels, segment or None)


def _resolved(text: str, folder: Path) -> Path:
    """Relative to the table. Tables travel between systems that differ in slashes and in how they store accents."""
    text = re.sub(r"""^(["'])(.*)\1$""", r"\2", text)
    slashed = text.replace("\\", "/")
    if os.name != "nt" and PureWindowsPath(text).drive and not text.startswith("/"):
        return Path(text)
    spellings = dict.fromkeys([slashed, text, *(unicodedata.normalize(form, slashed) for form in ("NFC", "NFD"))])
    paths = [folder / os.path.expanduser(spelling) for spelling in spellings]  # noqa: PTH111 - it leaves ~typo alone
    return next(filter(_exists, paths), paths[0]) if len(paths) > 1 else paths[0]


def _exists(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False


def _same_file_key(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))


def _check_distinct(keys: Sequence[object], layout: Layout, role: str) -> None:
    lines: dict[object, int] = {}
    for key, row in zip(keys, layout.rows):
        if lines.setdefault(key, row.line) != row.line:
            raise InputError(
                f"Lines {lines[key]} and {row.line} are the same subject: both have the {role} "
                f"{_cell(row, layout.roles[role])!r}. Remove one, or give each its own {role}."
            )


def _ids_from_files(subjects: list[Subject]) -> list[str]:
    """Several objects of one file are told apart by their segments or labels."""
    uses = Counter(subject.path for subject in subjects)
    names = dict(zip(uses, subject_names(uses)))
    return numbered(
        [
            names[s.path] if uses[s.path] == 1 else "_".join([names[s.path], *map(str, s.label or [s.segment or ""])])
            for s in subjects
        ]
    )


def _spelled_alike(groups: list[str], file: Path) -> list[str]:
    """Groups that differ only in how they were typed take their commonest spelling."""
    commonest: dict[str, str] = {}
    spelling = {}
    for group, _ in Counter(groups).most_common():
        spelling[group] = commonest.setdefault(_group_key(group), group)
        if spelling[group] != group:
            log.warning(f"{file}: The group {group!r} is taken to be {spelling[group]!r}.")
    return [spelling[group] for group in groups]


def _group_key(group: str) -> str:
    plain = " ".join(unicodedata.normalize("NFKC", group).split()).casefold().rstrip(".")
    return repr(float(plain)) if NUMBER.fullmatch(plain) and float(plain).is_integer() else plain


def _covariates(layout: Layout, table: Table, file: Path) -> dict[str, list[str]]:
    columns = {name: [_cell(row, column) for row in layout.rows] for name, column in layout.covariates.items()}
    # Excel separates with semicolons exactly where the comma is the decimal mark; a workbook's numbers have points.
    columns, ambiguous = with_decimal_points(columns, {";": ",", "": "."}.get(table.separator, ""))
    for name, cell in ambiguous.items():
        log.warning(
            f"{file}: In the column {name!r}, {cell!r} may have a decimal mark or a thousands mark, and was left "
            "as written. Write these numbers with a decimal point and no thousands mark."
        )
    return columns
