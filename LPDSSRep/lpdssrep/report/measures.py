"""`measures.csv`: a row for each subject in the statistics, with headings that R takes as they are."""

from __future__ import annotations

import re
import unicodedata
from pathlib import Path
from typing import Any

from ..io.names import numbered
from ..io.tables.writer import write_csv
from ..stats.measures.turns import SIDEWAYS, TWIST, UPWARD, turns_of
from ..study.result import StudyData
from .columns import column_of, persons_of

R_WORDS = re.compile("if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN|NA(_[a-z]+_)?")


def write_measures(result: StudyData, path: Path) -> Path:
    subjects, measures, names = result.included, _measures(result), result.options.columns
    own = {
        "id": [subject.id for subject in subjects],
        "person": persons_of(result),
        "group": [subject.group for subject in subjects],
        "side": [subject.side for subject in subjects],
    }
    headings = numbered([*own, *measures, *map(r_name, names)])[len(own) + len(measures) :]
    columns = own | {heading: column_of(result, name) for heading, name in zip(headings, names)} | measures
    # R would take a byte-order mark for part of the first heading.
    return write_csv(path, list(columns), zip(*columns.values()), marked=False)


def r_name(name: str) -> str:
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    word = re.sub(r"\W+", "_", plain).strip("_")
    return word if word[:1].isalpha() and not R_WORDS.fullmatch(word) else f"x_{word}"


def _measures(result: StudyData) -> dict[str, Any]:
    shapes = result.shapes
    assert shapes is not None
    units = {"mm": "scaled_mm" if result.options.adjust_size else "mm", "degrees": "degrees"}
    columns = {"volume_mm3": shapes.volumes, f"length_{units['mm']}": shapes.lengths}
    for name, values in (("thickness", shapes.section_thicknesses), ("width", shapes.widths)):
        for section, column in enumerate(values.T, shapes.first_section):
            columns[f"{name}_s{section:02}_{units['mm']}"] = column
    turns = turns_of(shapes.rings, shapes.displacements, (0, shapes.rings.sections - 1))
    for name, turn in (("bend_sideways", SIDEWAYS), ("bend_upward", UPWARD), ("twist", TWIST)):
        columns[f"{name}_degrees"] = turns[:, turn]
    for number, region in enumerate(result.regions, 1):
        columns[f"region{number}_{region.measure}_{units[region.unit]}"] = region.values
    return columns
