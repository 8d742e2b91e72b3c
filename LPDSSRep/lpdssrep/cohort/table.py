"""The subjects of a study, from a table as Excel or a person wrote it."""

from __future__ import annotations

import logging
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import InputError
from ..files import PathLike
from ..io.names import name_key, numbered, subject_names
from ..io.reading import reading
from ..io.tables.encodings import is_code_page
from ..io.tables.missing import is_missing, is_no_answer, is_no_number
from ..io.tables.numbers import with_decimal_points
from ..io.tables.reader import MOST_TABLE_BYTES, Row, Table, tables_in
from ..io.tables.spellings import look_alikes, spelled_alike
from ..surface.labels import Labels, parse_label
from .layout import NEEDS_HEADER, Layout, file_columns, is_shapeworks_header, layout_of, merit
from .paths import exists, paths_by_pattern, resolved

__all__ = ["Subject", "read_cohort"]

SIDES = {
    **dict.fromkeys(("l", "lh", "lt", "left"), "left"),
    **dict.fromkeys(("r", "rh", "rt", "right"), "right"),
    "": "",
}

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
    label: Labels | None = None
    segment: str | None = None
    covariates: Mapping[str, str] = field(default_factory=dict)


def read_cohort(path: PathLike, pattern: str | None = None, needs_group: bool = True) -> list[Subject]:
    """Read a CSV or .xlsx table with the columns `path` and `group`, and optionally id, side, label and segment.

    A `pattern` such as "{participant_id}/anat/*_dseg.nii.gz" takes the place of the path column.
    Unless it `needs_group`, that column may be absent, or have gaps.
    What had to be guessed is logged as a warning to the logger "lpdssrep".
    """
    with reading(path, MOST_TABLE_BYTES) as file:
        folder = file.absolute().parent
        table = _chosen_table(file, folder)
        layout = layout_of(table.rows, needs_path=not pattern, needs_group=needs_group)
        _check_filled(layout, [*["path"] * (not pattern), *["group"] * needs_group, "id"])
        subjects = [_subject(row, layout, found) for row, found in zip(layout.rows, _paths(layout, folder, pattern))]
        if "id" in layout.roles:
            _check_distinct([name_key(subject.id) for subject in subjects], layout, "id")
        _check_distinct([(_same_file_key(s.path), s.label, s.segment) for s in subjects], layout, "path", subjects)
    ids = [subject.id for subject in subjects] if "id" in layout.roles else _ids_from_files(subjects)
    groups = [subject.group for subject in subjects]
    absent = {group for group in set(groups) if is_missing(group, groups)}
    groups = _spelled_alike(["" if group in absent else group for group in groups], file)
    covariates = _covariates(layout, table, file)
    return [
        replace(subject, id=ids[i], group=groups[i], covariates={name: cells[i] for name, cells in covariates.items()})
        for i, subject in enumerate(subjects)
    ]


def side_of(text: str) -> str | None:
    """The side as "left" or "right", or "" where none is given. None if the text is no side."""
    return "" if is_no_number(text) else SIDES.get(text.strip().lower().rstrip("."))


def _chosen_table(file: Path, folder: Path) -> Table:
    tables = [table for table in tables_in(file, merit) if table.rows]
    if not tables:
        raise InputError(f"The table is empty. {NEEDS_HEADER}")
    if tables[0].sheet:
        listing = [table for table in tables if any(map(file_columns, table.rows))]
        # The other sheets of a ShapeWorks project hold its parameters.
        listing = [t for t in listing if t.sheet == "data" and is_shapeworks_header(t.rows[0])] or listing
        if len(listing) > 1:
            sheets = ", ".join(repr(table.sheet) for table in listing)
            raise InputError(f"Several sheets list files: {sheets}. Put all subjects on one, and hide the others.")
        return (listing or [max(tables, key=lambda table: merit(table.rows)[0])])[0]
    if not is_code_page(tables[0].encoding):
        return tables[0]
    # The file does not say which code page it is in, but only the right one spells its paths.
    found = [sum(exists(resolved(cell, folder)) for cell in _accented_paths(table)) for table in tables]
    table = tables[found.index(max(found))]
    if not any(found):
        example = next((cell for row in table.rows for cell in row.cells if not cell.isascii()), "")
        log.warning(f"{file}: Not UTF-8, so read as {table.encoding}. If {example!r} is wrong, save it as CSV UTF-8.")
    return table


def _accented_paths(table: Table) -> list[str]:
    return [row.cells[column] for row in table.rows for column in file_columns(row) if not row.cells[column].isascii()]


def _cell(row: Row, column: int | None) -> str:
    return row.cells[column] if column is not None and column < len(row.cells) else ""


def _check_filled(layout: Layout, roles: Sequence[str]) -> None:
    for role in filter(layout.roles.__contains__, roles):
        cells = [_cell(row, layout.roles[role]) for row in layout.rows]
        for row, cell in zip(layout.rows, cells):
            # NA may be someone's initials.
            if is_missing(cell, cells) and not (role == "id" and cell.isalpha() and len(cell) == 2):
                shown = ", ".join(filter(None, row.cells))[:80]
                raise InputError(f"Line {row.line} ({shown}) has no {role}. Fill it in, or remove the row.")


def _paths(layout: Layout, folder: Path, pattern: str | None) -> list[Path]:
    if not pattern:
        return [resolved(_cell(row, layout.roles["path"]), folder) for row in layout.rows]
    columns = {**layout.roles, **{heading: column for column, heading in enumerate(layout.headings) if heading}}
    rows = [{heading: _cell(row, column) for heading, column in columns.items()} for row in layout.rows]
    return paths_by_pattern(pattern, rows, folder)


def _subject(row: Row, layout: Layout, path: Path) -> Subject:
    cells = {role: _cell(row, column) for role, column in layout.roles.items()}
    label, segment = ("" if is_missing(cells.get(role, "")) else cells[role] for role in ("label", "segment"))
    if (side := side_of(cells.get("side", ""))) is None:
        raise InputError(f"Line {row.line} has the side {cells['side']!r}. Write left or right (or L, R, lh, rh).")
    try:
        labels = parse_label(label) if label else None
    except InputError as error:
        raise InputError(f"Line {row.line}: {error}") from None
    if labels and segment:
        raise InputError(f"Line {row.line} has both a label and a segment. Give only one of them.")
    return Subject(cells.get("id", ""), path, cells.get("group", ""), side, labels, segment or None)


def _same_file_key(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))


def _check_distinct(keys: Sequence[object], layout: Layout, role: str, subjects: Sequence[Subject] = ()) -> None:
    lines: dict[object, int] = {}
    for index, (key, row) in enumerate(zip(keys, layout.rows)):
        if lines.setdefault(key, row.line) != row.line:
            shown = str(subjects[index].path) if subjects else _cell(row, layout.roles[role])
            raise InputError(
                f"Lines {lines[key]} and {row.line} are the same subject: both have the {role} "
                f"{shown!r}. Remove one, or give each its own {role}."
                + " If they are rows of one person, head that column 'person'."
                * (role == "id")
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
    spelling = spelled_alike([group for group in groups if group])
    for group, usual in spelling.items():
        if group != usual:
            log.warning(f"{file}: The group {group!r} is taken to be {usual!r}.")
        elif is_no_answer(group):
            log.warning(f"{file}: {group!r} counts as a group. If it stands for a missing value, remove its rows.")
    for one, other in look_alikes(spelling.values()):
        log.warning(f"{file}: {one!r} and {other!r} count as two groups. If they mean the same, spell them alike.")
    return [spelling.get(group, "") for group in groups]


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
