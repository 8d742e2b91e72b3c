"""The demo: generated people with a known atrophy, and what a study finds of it."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from ..arrays import length
from ..files import PathLike, replacing
from ..io.tables.writer import write_csv
from ..report.words.answer import region_text
from ..samples.population import LABELS, Person, people
from ..studies.result import open_study

GROUP, DEPTH_MM, SIDE, PLACE = 20, 1.0, "left", "head"


def demo_people(count: int = GROUP) -> list[Person]:
    """The controls, and then as many other people with the atrophy."""
    return people(count, seed=0) + people(2 * count, seed=0, atrophy=DEPTH_MM, side=SIDE, place=PLACE)[count:]


def write_cohort(folder: PathLike, count: int = GROUP) -> Path:
    """Label maps of both hippocampi, numbered as in FreeSurfer's aseg, and their table."""
    import nibabel

    rows = []
    for person in demo_people(count):
        image = nibabel.Nifti1Image(*person.label_map())
        image.header.set_xyzt_units("mm")
        with replacing(Path(folder) / f"{person.id}_aseg.nii") as scratch:
            scratch.write_bytes(image.to_bytes())
        group = "patient" if person.atrophy else "control"
        rows.append((f"{person.id}_aseg.nii", person.id, group, person.age, person.sex, person.head_size))
    return write_csv(Path(folder) / "cohort.csv", ("path", "id", "group", "age", "sex", "head_size"), rows)


def planted_and_found(folder: PathLike, count: int = GROUP) -> str:
    """`folder` holds the study of both hippocampi of `write_cohort`."""
    lines = [
        f"Planted: in patients, the {PLACE} of the {SIDE} hippocampus sinks by "
        f"up to {DEPTH_MM:g} mm, on its superior face."
    ]
    sites = {person.id: person.atrophy.site for person in demo_people(count) if person.atrophy}
    structures = json.loads((Path(folder) / "summary.json").read_bytes())["structures"]
    for side, structure in zip(LABELS, structures):
        result = open_study(Path(folder) / structure["folder"])
        if not (structure["differs"] and result.regions):
            lines.append(f"Found, {side}: no difference.")
            continue
        first, away = result.regions[0], ""
        if side == SIDE and first.section is not None:
            peaks = np.array([result.fits[name].skeleton.sheet[first.section, first.position] for name in sites])
            away = f" Its peak is {length(peaks - list(sites.values())).mean():.1f} mm from the planted spot."
        lines.append(f"Found, {side}: {region_text(result, first)}.{away}")
    return "\n".join(lines)
