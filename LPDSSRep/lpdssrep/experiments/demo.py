"""The demo: generated people with a known atrophy, and what a study finds of it."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from ..arrays import length
from ..files import PathLike, replacing
from ..io.tables.writer import write_csv
from ..report.words.answer import region_text
from ..samples.population import LABELS, atrophy_study
from ..studies.result import open_study

GROUP = 20


def write_cohort(folder: PathLike, count: int = GROUP) -> Path:
    """Label maps of both hippocampi, numbered as in FreeSurfer's aseg, and tables of all and of each group."""
    import nibabel

    rows = []
    for person in atrophy_study(count):
        image = nibabel.Nifti1Image(*person.label_map())
        image.header.set_xyzt_units("mm")
        with replacing(Path(folder) / f"{person.id}_aseg.nii") as scratch:
            scratch.write_bytes(image.to_bytes())
        group = "patient" if person.atrophy else "control"
        rows.append((f"{person.id}_aseg.nii", person.id, group, person.age, person.sex, person.head_size))
    header = ("path", "id", "group", "age", "sex", "head_size")
    for name, own in (("controls.csv", rows[:count]), ("patients.csv", rows[count:])):
        write_csv(Path(folder) / name, header, own)
    return write_csv(Path(folder) / "cohort.csv", header, rows)


def planted_and_found(folder: PathLike, count: int = GROUP) -> str:
    """`folder` holds the study of both hippocampi of `write_cohort`."""
    atrophies = {person.id: person.atrophy for person in atrophy_study(count) if person.atrophy}
    planted, sites = next(iter(atrophies.values())), {name: each.site for name, each in atrophies.items()}
    lines = [f"Planted: in patients, {planted}."]
    structures = json.loads((Path(folder) / "summary.json").read_bytes())["structures"]
    for side, structure in zip(LABELS, structures):
        result = open_study(Path(folder) / structure["folder"])
        if not (structure["differs"] and result.regions):
            lines.append(f"Found, {side}: no difference.")
            continue
        first, away = result.regions[0], ""
        if side == planted.side and first.section is not None:
            peaks = np.array([result.fits[name].skeleton.sheet[first.section, first.position] for name in sites])
            away = f" Its peak is {length(peaks - list(sites.values())).mean():.1f} mm from the planted spot."
        lines.append(f"Found, {side}: {region_text(result, first)}.{away}")
    return "\n".join(lines)
