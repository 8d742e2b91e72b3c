"""The names of an image's labels, from a colour table or a BIDS dseg.tsv."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import InputError
from ...files import PathLike
from ...surface.label_choice import WHOLE_NUMBER
from ..names import bare_name
from ..reading import reading
from ..tables.encodings import decodings
from ..tables.reader import Row, tables_in

MOST_BYTES = 2**25
# Where several are present, the first has the role.
NUMBER_HEADINGS = ("index", "labelvalue", "value", "id", "labelid", "number", "no", "label")
NAME_HEADINGS = ("name", "labelname", "structure", "region", "label")
# After the image's own name. Slicer exports the last two with a label map.
BESIDE_IMAGE = (".tsv", ".ctbl", "_LUT.txt", "_ColorTable.ctbl", "_ColorTable.csv")
ITK_SNAP_LINE = re.compile(r'\s*(\d{1,18})(?:\s+[\d.]+){6}\s+"(.*)"\s*')
# FreeSurfer and Slicer: a number, a name, and perhaps a colour.
COLOUR_LINE = re.compile(r"\s*(\d{1,18})[\s,;]+([^\s,;].*?)(?:(?:[\s,;]+[\d.]+){3,4})?\s*(?:#.*)?")
# From the dataset's root to sub-01/ses-1/anat.
BIDS_DEPTH = 4


def read_label_table(path: PathLike) -> dict[str, list[int]]:
    """The labels of each name. Reads the colour tables of FreeSurfer, Slicer and ITK-SNAP, and tables with a header."""
    names = defaultdict(list)
    with reading(path, MOST_BYTES) as file:
        for number, name in list(_by_headings(file)) or _by_lines(file):
            names[" ".join(name.split())].append(number)
        if not names:
            raise InputError("It names no labels. Give a colour table, or a table with the columns index and name.")
    return dict(names)


def label_table_of(image: Path) -> Path | None:
    """The table beside the image or, for a BIDS segmentation, the nearest that applies to it."""
    image = image.absolute()
    stem = bare_name(image)
    if beside := [file for ending in BESIDE_IMAGE if (file := image.with_name(stem + ending)).is_file()]:
        return beside[0]
    if not stem.endswith("_dseg"):
        return None
    for folder in list(image.parents)[:BIDS_DEPTH]:
        tables = [file for file in folder.glob("*dseg.tsv") if set(file.stem.split("_")) <= set(stem.split("_"))]
        if tables or (folder / "dataset_description.json").is_file():
            return max(sorted(tables), key=lambda file: file.stem.count("_"), default=None)
    return None


def _by_headings(file: Path) -> Iterator[tuple[int, str]]:
    table = next(tables_in(file, lambda rows: any(map(_columns, rows))), None)
    rows: Sequence[Row] = table.rows if table else []
    header = next(filter(_columns, rows), None)
    if header is None or (columns := _columns(header)) is None:
        return
    for row in rows:
        number, name = ("".join(row.cells[column : column + 1]) for column in columns)
        if row.line > header.line and row.cells != header.cells and not row.cells[0].startswith("#") and name:
            if not WHOLE_NUMBER.fullmatch(number):
                raise InputError(f"Line {row.line} gives {name!r} the label {number!r}. Write a whole number.")
            yield int(number.partition(".")[0]), name


def _columns(row: Row) -> tuple[int, int] | None:
    keys = [re.sub(r"[\W_]", "", cell.lower()) for cell in row.cells]
    number = next((keys.index(heading) for heading in NUMBER_HEADINGS if heading in keys), None)
    names = [keys.index(heading) for heading in NAME_HEADINGS if heading in keys and keys.index(heading) != number]
    return (number, names[0]) if number is not None and names and not row.cells[0].startswith("#") else None


def _by_lines(file: Path) -> Iterator[tuple[int, str]]:
    for line in next(iter(decodings(file.read_bytes()).values())).splitlines():
        found = ITK_SNAP_LINE.fullmatch(line) or COLOUR_LINE.fullmatch(line)
        if found and any(map(str.isalpha, found[2])):
            yield int(found[1]), found[2].strip('"')
