"""Numbers in tables, written with the decimal and thousands marks of any country."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from .missing import is_no_number

OTHER_MARK = {".": ",", ",": "."}
SPACERS = " '’\u00a0\u202f"
PLAIN_SIGNS = str.maketrans("−－．０１２３４５６７８９", "--.0123456789")
NUMBER_WITH = {
    decimal: re.compile(
        rf"[+-]?(?=\D?\d)(\d*|[1-9]\d{{0,2}}([{thousands}{SPACERS}]\d{{3}})+)([{decimal}]\d*)?([eE][+-]?\d+)?", re.ASCII
    )
    for decimal, thousands in OTHER_MARK.items()
}


def with_decimal_points(
    columns: Mapping[str, Sequence[str]], usual_mark: str = ""
) -> tuple[dict[str, list[str]], dict[str, str]]:
    """The columns, with those of numbers rewritten as Python reads them; and a cell of each that stays ambiguous.

    1,234 is settled by the other numbers of its column, else by those of the table, else by `usual_mark`.
    """
    readings = {name: [_readings(cell) for cell in cells] for name, cells in columns.items()}
    marks = {
        name: {next(iter(reading)) for reading in readings[name] if len(reading) == 1}
        for name, cells in columns.items()
        if all(reading or is_no_number(cell) for cell, reading in zip(cells, readings[name]))
    }
    table_marks = set().union(*marks.values()) or set(usual_mark)
    result = {name: list(cells) for name, cells in columns.items()}
    ambiguous: dict[str, str] = {}
    for name, own_marks in marks.items():
        for index, (cell, reading) in enumerate(zip(columns[name], readings[name])):
            if len(set(reading.values())) == 1:
                result[name][index] = next(iter(reading.values()))
            elif reading and (mark := _decimal_mark(cell, own_marks, table_marks)):
                result[name][index] = reading[mark]
            elif reading:
                ambiguous.setdefault(name, cell)
    return result, ambiguous


def _decimal_mark(cell: str, own_marks: set[str], table_marks: set[str]) -> str:
    """Columns are pasted together from several programs, so other columns can't prove a thousands mark."""
    if own_marks:
        return next(iter(own_marks)) if len(own_marks) == 1 else ""
    mark = "," if "," in cell else "."
    return mark if table_marks == {mark} or (mark == "." and not table_marks) else ""


def _readings(cell: str) -> dict[str, str]:
    """The number that the cell is under each decimal mark, where it is one."""
    cell = cell.translate(PLAIN_SIGNS)
    return {
        decimal: re.sub(f"[{OTHER_MARK[decimal]}{SPACERS}]", "", cell).replace(",", ".")
        for decimal, pattern in NUMBER_WITH.items()
        if pattern.fullmatch(cell)
    }
