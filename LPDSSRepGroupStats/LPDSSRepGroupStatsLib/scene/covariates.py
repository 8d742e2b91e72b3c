"""Covariates from a table, for subjects that are in the cohort already."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from lpdssrep import InputError
from lpdssrep.cohort import HEADINGS, merit
from lpdssrep.io import MOST_TABLE_BYTES, name_key, reading, tables_in, with_decimal_points
from lpdssrep.words import listing, spelling_key

from .cohort import Cohort

# The other roles of a cohort table's columns say where a subject is, and are no covariates.
EDITED_ROLES = ("group", "side")


def withCovariatesFrom(cohort: Cohort, path: Path) -> tuple[Cohort, list[str]]:
    """The cohort with the table's columns, and remarks. Rows are matched by name, never by their order."""
    indices = {name_key(row.name): index for index, row in enumerate(cohort.rows)}
    with reading(path, MOST_TABLE_BYTES) as file:
        table = next((each for each in tables_in(file, merit) if len(each.rows) > 1), None)
        if table is None:
            raise InputError("The table needs a header, and a row for each subject.")
        header, *body = (row.cells for row in table.rows)
        if len({spelling_key(name) for name in header if name}) < len([name for name in header if name]):
            raise InputError("Two columns have the same heading. Rename one.")
        if any(any(cells[len(header) :]) for cells in body):
            raise InputError("A row has more cells than the header. Check for commas within a value.")
        columns = {name: [(*cells, *[""] * len(header))[i] for cells in body] for i, name in enumerate(header) if name}
        key = max(columns, key=lambda name: len({name_key(cell) for cell in columns[name]} & set(indices)))
        names = [name_key(cell) for cell in columns.pop(key)]
        matched = [name for name in names if name in indices]
        if not matched:
            raise InputError("No column holds the names of the cohort's subjects. Add one, spelled as in the panel.")
        if len(set(matched)) < len(matched):
            raise InputError(f"A subject occurs twice in the column {key!r}. Remove one of its rows.")
    columns, ambiguous = with_decimal_points(columns, {";": ",", "": "."}.get(table.separator, ""))
    before = cohort.rows
    for heading, cells in columns.items():
        cohort = _withColumn(cohort, heading, {indices[n]: cell for n, cell in zip(names, cells) if n in indices})
    remarks = [f"Check {name}: {cell!r} may have a decimal or a thousands mark." for name, cell in ambiguous.items()]
    for role in EDITED_ROLES:
        if changed := [
            old.name for old, new in zip(before, cohort.rows) if getattr(old, role) not in ("", getattr(new, role))
        ]:
            remarks.append(f"The table has changed the {role} of {listing(changed)}.")
    if missing := [row.name for row in cohort.rows if name_key(row.name) not in set(matched)]:
        remarks.append(f"The table has no row for {listing(missing)}.")
    return cohort, remarks


def withoutColumn(cohort: Cohort, name: str) -> Cohort:
    rows = [replace(row, covariates={k: v for k, v in row.covariates.items() if k != name}) for row in cohort.rows]
    columns, adjusted, categorical = (
        tuple(each for each in names if each != name) for names in (cohort.columns, cohort.adjusted, cohort.categorical)
    )
    tested = tuple(each for each in cohort.tested if each != name) or Cohort.tested
    return replace(cohort, rows=tuple(rows), columns=columns, adjusted=adjusted, categorical=categorical, tested=tested)


def _withColumn(cohort: Cohort, heading: str, cells: dict[int, str]) -> Cohort:
    role = next((role for role, names in HEADINGS.items() if spelling_key(heading) in names), None)
    if role is None:
        cohort = cohort.withColumns([heading])
        heading = next(name for name in cohort.columns if spelling_key(name) == spelling_key(heading))
        rows = [
            replace(row, covariates={**row.covariates, heading: cells[index]}) if index in cells else row
            for index, row in enumerate(cohort.rows)
        ]
        return replace(cohort, rows=tuple(rows))
    for value in dict.fromkeys(cells.values()) if role in EDITED_ROLES else ():
        cohort = cohort.edited([index for index, cell in cells.items() if cell == value], **{role: value})
    return cohort
