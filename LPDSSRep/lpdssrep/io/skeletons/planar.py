"""Files of 2D objects: contour tables, one-slice label maps and saved 2D fits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...files import PathLike
from ...model.fit_2d import CURVES_2D, FORMAT_VERSION_2D, Fit2D
from ...model.settings import Settings
from ...surface.label_choice import Label, is_name, label_values
from ...surface.labels import Selection
from ..images.reader import IMAGE_SUFFIXES, read_image
from ..images.segments import select_object
from ..inputs import label_names
from ..reading import reading
from ..tables.numbers import with_decimal_points
from ..tables.reader import MOST_TABLE_BYTES, Row, tables_in
from ..tables.writer import write_csv
from .json_fields import DamagedError, Fields, parse_json

CONTOUR_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
MOST_FIT_BYTES = 2**24


def read_slice(file: Path, label: Label | None, segment: str | None, settings: Settings) -> Selection:
    """The chosen object in a label map, with the remarks on its file."""
    suffix = next((suffix for suffix in IMAGE_SUFFIXES if file.name.lower().endswith(suffix)), None)
    if suffix is None:
        kinds = f"a label map (such as .nii.gz or .nrrd) or a table of points ({', '.join(CONTOUR_SUFFIXES)})"
        raise InputError(f"This kind of file is not read as a 2D object. Give {kinds}.")
    labels = label_values(label)
    names = label_names(file, settings.label_table) if segment or any(map(is_name, labels or ())) else None
    image = read_image(file, suffix, settings.coordinate_system)
    found = select_object(image, labels, segment, names)
    return replace(found, notes=(*image.notes, *found.notes), warnings=(*image.warnings, *found.warnings))


def read_contour(file: Path) -> Array:
    """The points of a table with the columns x, y and, optionally, z."""
    if file.stat().st_size > MOST_TABLE_BYTES:
        raise InputError(f"The table has over {MOST_TABLE_BYTES:,} bytes. Give fewer points.")
    tables = tables_in(file, lambda rows: _header_in(rows) >= 0)
    table = next((table for table in tables if _header_in(table.rows) >= 0), None)
    if table is None:
        raise InputError("The table has no columns named x and y. Name them in its first row; z is optional.")
    header, *rows = table.rows[_header_in(table.rows) :]
    names = [cell.lower() for cell in header.cells]
    if wide := next((row for row in rows if any(row.cells[len(names) :])), None):
        raise InputError(f"Line {wide.line} has more cells than the header. Check its separators and decimal marks.")
    if repeated := [axis for axis in "xyz" if names.count(axis) > 1]:
        raise InputError(f"The column {repeated[0]} occurs twice. Remove or rename one.")
    cells = {
        axis: [(*row.cells, *[""] * len(names))[names.index(axis)] for row in rows] for axis in "xyz" if axis in names
    }
    columns, ambiguous = with_decimal_points(cells, "." if table.separator == "," else "")
    if ambiguous:
        raise InputError(f"The number {next(iter(ambiguous.values()))!r} can be read in two ways. Use decimal points.")
    return np.array([[_number(cell, row) for cell, row in zip(column, rows)] for column in columns.values()]).T


def write_chords(path: PathLike, fit: Fit2D) -> Path:
    """A row for each chord. Its place along the skeleton and its length are the straightened object."""
    along, ends = fit.straightened()[1:-1, 0, 0], [f"{end}_{axis}" for end in ("lower", "upper") for axis in "ras"]
    rows = ([i, along[i], fit.chord_lengths[i], *chord.ravel()] for i, chord in enumerate(fit.chords))
    return write_csv(path, ["chord", "along_mm", "length_mm", *ends], rows)


def load_2d(path: PathLike) -> Fit2D:
    """Read a 2D fit that `Fit2D.save` wrote."""
    with reading(path, MOST_FIT_BYTES) as file:
        return loads_2d(file.read_bytes())


def loads_2d(text: str | bytes) -> Fit2D:
    try:
        saved = Fields(parse_json(text))
        if saved.number("format_version", 1) > FORMAT_VERSION_2D:
            raise InputError("It was saved by a newer version of lpdssrep. Update lpdssrep.")
        saved.number("dimensions", 2, 2)
        saved.text("coordinate_system", ["RAS"])
        curves = {key: saved.array(key, (None, 3)) for key in CURVES_2D}
        return Fit2D(
            **curves,
            chords=saved.array("chords", (len(curves["skeleton"]) - 2, 2, 3)),
            skeleton_length=saved.number("skeleton_length"),
            degree=int(saved.number("degree", 1)),
            jaccard=saved.number("jaccard", 0, 1),
            area=saved.number("area"),
            name=saved.text("name"),
            source=saved.child("source").values,
            notes=saved.texts("notes"),
            warnings=saved.texts("warnings"),
            software_version=saved.text("software_version"),
        )
    except DamagedError as error:
        raise InputError(f"It is damaged, or not a saved 2D fit ({error}). Copy it again, or fit again.") from None


def _header_in(rows: Sequence[Row]) -> int:
    """The index of the header, which a title may precede; −1 if there is none."""
    return next((i for i, row in enumerate(rows) if {"x", "y"} <= {cell.lower() for cell in row.cells}), -1)


def _number(cell: str, row: Row) -> float:
    try:
        return float(cell)
    except ValueError:
        raise InputError(f"Line {row.line} has {cell!r} where a coordinate belongs. Correct or remove it.") from None
