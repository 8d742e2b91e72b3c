"""A reference: a template and the norms of healthy people, with nothing that names any of them."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..files import PathLike, write_text
from ..model.document import dumps, packed
from ..model.fit import Fit
from ..stats.measures.rings import Rings
from ..stats.norms.norms import Norms
from ..study.anatomy import Anatomy
from ..version import __version__
from ..words import counted, listing
from .covariates import Covariate

FORMAT, FORMAT_VERSION = "lpdssrep reference", 1
REFERENCE_FILE = "reference.lpdssrep-norms.json"
# The key of the norms of left minus right. The others are "left" and "right", or "" where the side is not known.
ASYMMETRY = "asymmetry"


@dataclass(frozen=True, eq=False, repr=False)
class Reference:
    """Made by `lpdssrep.build_reference` and `lpdssrep.load_reference`.

    Attributes
    ----------
    covariates : what a patient must have too, each with its `name`, and its `levels` or its `low` and `high`
    structure : such as "hippocampus", where the controls' names told it
    voxel_sizes : the least and the greatest of the controls' (finest, middle, coarsest) mm; None if all were meshes
    generated : it was made from generated people, and says nothing about real ones
    remarks : what to look at, if it has just been built. They name controls, so they are not saved.
    failed : the ids of controls that could not be used; not saved either
    """

    template: Fit
    mean: Rings
    norms: dict[str, Norms]
    covariates: tuple[Covariate, ...]
    anatomy: Anatomy
    structure: str
    voxel_sizes: tuple[tuple[float, ...], tuple[float, ...]] | None
    generated: bool = False
    remarks: tuple[str, ...] = ()
    failed: tuple[str, ...] = ()

    @property
    def sides(self) -> tuple[str, ...]:
        return tuple(key for key in self.norms if key != ASYMMETRY)

    @property
    def has_asymmetry(self) -> bool:
        return ASYMMETRY in self.norms

    @property
    def description(self) -> str:
        """Such as "40 healthy people (hippocampus, left and right), allowing for age (50 to 85) and sex"."""
        people = max(self.norms[side].people for side in self.sides)
        kind = "generated" if self.generated else "healthy"
        what = ", ".join(filter(None, [self.structure, listing(filter(None, self.sides))]))
        allowed = listing(c.name if c.levels else f"{c.name} ({c.low:g} to {c.high:g})" for c in self.covariates)
        text = counted(people, f"{kind} person", f"{kind} people")
        return text + (f" ({what})" if what else "") + (f", allowing for {allowed}" if allowed else "")

    def save(self, folder: PathLike) -> Path:
        """Write its one file into the folder."""
        return write_text(Path(folder) / REFERENCE_FILE, self.dumps())

    def dumps(self) -> str:
        document = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "software_version": __version__,
            "structure": self.structure,
            "generated": self.generated,
            "covariates": [asdict(covariate) for covariate in self.covariates],
            "voxel_sizes": self.voxel_sizes,
            "anatomy": asdict(self.anatomy),
            "template": json.loads(dumps(self.template)),
            "mean": packed(self.mean.points, "<f8"),
            "norms": [{"of": key, **_norms_document(norms)} for key, norms in self.norms.items()],
        }
        lines = (f'"{k}": {json.dumps(v, allow_nan=False, separators=(",", ":"))}' for k, v in document.items())
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def __repr__(self) -> str:
        return f"<Reference: {self.description}>"


def _norms_document(norms: Norms) -> dict[str, Any]:
    plain = {
        name: {"coefficients": packed(norm.coefficients, "<f8"), "deviations": packed(norm.deviations, "<f8")}
        for name, norm in norms.plain.items()
    }
    return {
        "people": norms.people,
        "inverse_gram": norms.inverse_gram.tolist(),
        **plain,
        "components": packed(norms.dents.components, "<f4"),
        "spreads": packed(norms.dents.spreads, "<f8"),
        "tails": norms.calibration.tails.tolist(),
        "surprises": norms.calibration.surprises.tolist(),
    }
