"""Finding the header of a cohort table, and what each column means."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError
from ..io.inputs import INPUT_SUFFIXES
from ..io.names import name_key
from ..io.tables.reader import Row

# In lower case, without spaces or punctuation. Where several are present, the first has the role.
HEADINGS = {
    "path": ("path", "filepath", "file", "files", "filename", "vtkfiles", "vtkfile"),
    "group": ("group", "groups"),
    "id": ("id", "subjectid", "participantid", "subject"),
    "side": ("side", "hemisphere", "hemi"),
    "label": ("label", "labels"),
    "segment": ("segment", "segmentname"),
}
FILE_ENDINGS = (*INPUT_SUFFIXES, ".json", ".xml")
NEEDS_HEADER = "Start the table with a header such as: path,group"


@dataclass(frozen=True)
class Layout:
    """`roles` and `covariates` give column numbers, by a key of `HEADINGS` and by the heading as written."""

    roles: dict[str, int]
    covariates: dict[str, int]
    rows: list[Row]


def merit(rows: Sequence[Row]) -> tuple[int, int, int]:
    """How much the rows look like a cohort, to choose between separators."""
    return (
        max((len(_roles(row)) for row in rows if len(row.cells) > 1), default=0),
        sum(len(row.cells) > 1 and bool(file_columns(row)) for row in rows),
        sum(len(row.cells) for row in rows),
    )


def file_columns(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if cell.strip("\"'").lower().endswith(FILE_ENDINGS)]


def layout_of(rows: list[Row]) -> Layout:
    rows = [row for row in rows if not _is_comment(row)]
    first = next((index for index, row in enumerate(rows) if file_columns(row) and _filled(row) > 1), len(rows))
    above = rows[:first]
    header = max(reversed(above), key=lambda row: (len(_roles(row)), _filled(row)), default=None)
    if header is None or not _roles(header):
        return _without_header(above, rows[first:])
    body = [row for row in rows if row.line > header.line and row.cells != header.cells]
    if not body:
        raise InputError("The table has a header but no subjects. Add a row for each.")
    _check_widths(header, body)
    roles = _roles(header)
    if "path" not in roles and len(found := file_columns(body[0])) == 1:
        roles = {role: column for role, column in roles.items() if column != found[0]} | {"path": found[0]}
    for role in ("path", "group"):
        if role not in roles:
            headings = ", ".join(repr(cell) for cell in header.cells if cell)
            raise InputError(f"No column is headed '{role}'. Line {header.line} has: {headings}. Rename or add one.")
    others = {cell: column for column, cell in enumerate(header.cells) if cell and column not in roles.values()}
    return Layout(roles, others, body)


def _roles(row: Row) -> dict[str, int]:
    keys = [_heading_key(cell) for cell in row.cells]
    present = {role: [keys.index(name) for name in names if name in keys] for role, names in HEADINGS.items()}
    return {role: columns[0] for role, columns in present.items() if columns}


def _heading_key(cell: str) -> str:
    return re.sub(r"[\W_]", "", name_key(cell))


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and not file_columns(row) and not _roles(row)


def _check_widths(header: Row, body: list[Row]) -> None:
    known = {name for names in HEADINGS.values() for name in names}
    seen: set[str] = set()
    for cell in filter(None, header.cells):
        key = _heading_key(cell) if _heading_key(cell) in known else name_key(cell)
        if key in seen:
            raise InputError(f"Two columns are headed {cell!r} in line {header.line}. Rename or remove one.")
        seen.add(key)
    width = max(column for column, cell in enumerate(header.cells) if cell) + 1
    for row in body:
        if extra := [cell for cell in row.cells[width:] if cell]:
            raise InputError(
                f"Line {row.line} has more cells than the header: {extra[0]!r} has no column. "
                'Name the column, or put quotes round a value that holds the separator, as in "1,5".'
            )


def _without_header(above: list[Row], body: list[Row]) -> Layout:
    """SlicerSALT's tables have none: a path and a group in each row."""
    if not body:
        raise InputError(f"No row has both a label map, mesh or saved fit, and a group. {NEEDS_HEADER}")
    path = file_columns(body[0])[0]
    for row in (*above, *body):
        is_title = row.line < body[0].line and _filled(row) == 1 and not file_columns(row)
        if not is_title and (any(row.cells[2:]) or row.line < body[0].line):
            raise InputError(f"Line {row.line} is neither a known header nor just a path and a group. {NEEDS_HEADER}")
    return Layout({"path": path, "group": 1 - path}, {}, body)
