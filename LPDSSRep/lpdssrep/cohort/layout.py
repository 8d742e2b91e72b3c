"""Finding the header of a cohort table, and what each column means."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError
from ..io.inputs import INPUT_SUFFIXES
from ..io.names import name_key
from ..io.tables.reader import Row
from .paths import EXAMPLE_PATTERN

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
# A ShapeWorks project heads a column with its kind and a name. The last are files and matrices that it made itself.
SHAPEWORKS_SHAPE = re.compile(r"(shape|segmentation|mesh)_.+")
SHAPEWORKS_GROUP = re.compile(r"group_.+")
SHAPEWORKS_OUTPUT = re.compile(
    r"(groomed|alignment|procrustes|landmarks_file|constraints|(local|world)_particles)(_.+)?"
)
NEEDS_HEADER = "Start the table with a header such as: path,group"


@dataclass(frozen=True)
class Layout:
    """`roles` and `covariates` give column numbers, by a key of `HEADINGS` and by the heading as written."""

    roles: dict[str, int]
    covariates: dict[str, int]
    rows: list[Row]
    headings: tuple[str, ...] = ()


def merit(rows: Sequence[Row]) -> tuple[int, int, int]:
    """How much the rows look like a cohort, to choose between separators."""
    return (
        max((len(_roles(row)) for row in rows if len(row.cells) > 1), default=0),
        sum(len(row.cells) > 1 and bool(file_columns(row)) for row in rows),
        sum(len(row.cells) for row in rows),
    )


def file_columns(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if cell.strip("\"'").lower().endswith(FILE_ENDINGS)]


def is_shapeworks_header(row: Row) -> bool:
    return not file_columns(row) and bool(_headed(row, SHAPEWORKS_SHAPE))


def layout_of(rows: list[Row], needs_path: bool = True, needs_group: bool = True) -> Layout:
    rows = [row for row in rows if not _is_comment(row)]
    first = next((index for index, row in enumerate(rows) if file_columns(row) and _filled(row) > 1), len(rows))
    above = rows[:first]
    # The header is the nearest above the files. Where there are none, a later one is a repeat.
    candidates = above[::-1] if first < len(rows) else above
    header = max(candidates, key=lambda row: (len(_roles(row)), is_shapeworks_header(row), _filled(row)), default=None)
    if header is None or not (_roles(header) or is_shapeworks_header(header)):
        if not needs_path:
            raise InputError("A path pattern needs a header. Start the table with one such as: participant_id,group")
        return _without_header(above, rows[first:])
    body = [row for row in rows if row.line > header.line and row.cells != header.cells]
    if not body:
        raise InputError("The table has a header but no subjects. Add a row for each.")
    _check_widths(header, body)
    roles = _roles(header)
    shapes = [c for c in _headed(header, SHAPEWORKS_SHAPE) if any(c in file_columns(row) for row in body)]
    if shapes:
        roles = _shapeworks_roles(header, body, shapes, roles) | roles
    if needs_path and "path" not in roles and len(found := file_columns(body[0])) == 1:
        roles = {role: column for role, column in roles.items() if column != found[0]} | {"path": found[0]}
    for role in ["path"] * needs_path + ["group"] * needs_group:
        if role not in roles:
            headings = ", ".join(repr(cell) for cell in header.cells if cell)
            remedy = (
                f", or give a pattern such as --paths '{EXAMPLE_PATTERN}'"
                if role == "path"
                else ", or name another with --test"
            )
            raise InputError(
                f"No column is headed '{role}'. Line {header.line} has: {headings}. Rename or add one{remedy}."
            )
    taken = {*roles.values(), *shapes, *(_headed(header, SHAPEWORKS_OUTPUT) if shapes else ())}
    others = {cell: column for column, cell in enumerate(header.cells) if cell and column not in taken}
    return Layout(roles, others, body, header.cells)


def _shapeworks_roles(header: Row, body: list[Row], shapes: list[int], known: dict[str, int]) -> dict[str, int]:
    # ShapeWorks lets names be empty or repeated, and such are no ids.
    names = [
        column
        for column in _headed(header, re.compile("name"))
        if len({name_key("".join(row.cells[column : column + 1])) for row in body} - {""}) == len(body)
    ]
    found = {"path": shapes, "group": _headed(header, SHAPEWORKS_GROUP), "id": names}
    for role, columns in found.items():
        if len(columns) > 1 and role not in known:
            headings = ", ".join(repr(header.cells[column]) for column in columns)
            raise InputError(f"Several columns could be the {role}: {headings}. Rename the one to use to '{role}'.")
    return {role: columns[0] for role, columns in found.items() if columns}


def _headed(row: Row, pattern: re.Pattern[str]) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if pattern.fullmatch(cell.lower().replace(" ", "_"))]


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
