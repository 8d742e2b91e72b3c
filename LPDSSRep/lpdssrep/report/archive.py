"""A result as one file, `study.npz`: NumPy arrays and a JSON document, with no pickle."""

from __future__ import annotations

import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import asdict, astuple, fields
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..batch.run import saved_path
from ..cohort.design import Question
from ..correspondence.template import identity_of
from ..errors import InputError
from ..files import PathLike, replacing
from ..io.reading import damaged, reading
from ..io.skeletons.json_fields import DamagedError, parse_json
from ..io.skeletons.saved_fit import load
from ..model.fit import Fit
from ..model.kinds import tree_of
from ..model.settings import Settings
from ..stats.classification import Classification
from ..stats.diproperm import GlobalTest
from ..stats.inference.contrast import Estimate
from ..stats.inference.results import Effect, Overall, Region
from ..stats.linear import ScalarTest
from ..stats.means import ShapeSpace
from ..stats.measures.shapes import Shapes
from ..stats.partial import PartialTest
from ..stats.sample import Sample
from ..study.anatomy import Anatomy
from ..study.options import StudyOptions
from ..study.places import FITS, TEMPLATE
from ..study.quality import SubjectRecord
from ..study.result import StudyData
from ..version import __version__
from .words.answer import answer
from .words.methods import methods_paragraph

FORMAT_VERSION = 2
ARCHIVE = "study.npz"
EFFECT_MAPS = ("displacement", "thickness", "section_thickness", "width")
SAMPLE_ARRAYS = ("frames", "directions", "lengths", "sizes")
# The largest cohort takes about 2 GB.
MOST_UNPACKED_BYTES = 2**33


def summary_of(result: StudyData) -> dict[str, Any]:
    """Everything but the partial tests and the arrays, as plain JSON values."""
    test, size = result.global_test, result.size
    return {
        "format_version": FORMAT_VERSION,
        "answer": " ".join(answer(result)),
        "warnings": result.warnings,
        "notes": result.notes,
        "overall": result.overall and asdict(result.overall),
        "regions": [
            {key: value for key, value in vars(region).items() if key != "values"} for region in result.regions
        ],
        "effects": [
            {"name": effect.name, "p": effect.p, "people": effect.people, "volume": asdict(effect.volume)}
            for effect in result.effects
        ],
        "question": asdict(result.question),
        "anatomy": asdict(result.anatomy),
        "groups": result.groups,
        "counts": [sum(subject.arm == arm for subject in result.included) for arm in result.arms],
        "global": test and {"p": test.p, "z": test.z, "statistic": test.statistic, "unconverged": test.unconverged},
        "volume": asdict(result.volume),
        "size": size and {key: getattr(size, key) for key in ("effect", "low", "high", "percent", "p")},
        "tests": len(result.partial),
        "findings": len(result.findings),
        "classification": [asdict(row) for row in result.classification],
        "methods": methods_paragraph(result),
        "options": asdict(result.options),
        "fitted_with": dict(result.fitted_with),
        "corrected": result.corrected,
        "template": result.template and identity_of(result.template),
        "adjusted_for": result.adjusted_for,
        "grid": result.grid,
        "degrees": result.degrees,
        "directions": result.directions,
        "versions": dict(result.versions),
        "subjects": [asdict(subject) for subject in result.subjects],
    }


def write_archive(result: StudyData, path: Path) -> Path:
    rows = [{key: value for key, value in vars(row).items() if key != "values"} for row in result.partial]
    document = json.dumps({**summary_of(result), "partial": rows}, allow_nan=False)
    arrays: dict[str, Any] = {
        "document": np.frombuffer(document.encode(), dtype=np.uint8),
        **({"permuted": test.permuted, "scores": test.scores} if (test := result.global_test) else {}),
        **_search_arrays(result),
        "values": np.reshape([row.values for row in result.partial], (-1, len(result.included))),
        **{f"sample_{name}": getattr(result.sample, name) for name in SAMPLE_ARRAYS},
        **{f"space_{name}": array for name, array in vars(result.space).items()},
    }
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez(file, **arrays)
    return path


def read_archive(folder: PathLike) -> StudyData:
    root = Path(folder).parent if Path(folder).is_file() else Path(folder)
    if not (root / ARCHIVE).is_file():
        raise InputError(f"{root}: This is not the folder of a finished study, for it has no {ARCHIVE}. Run the study.")
    with reading(root / ARCHIVE) as file:
        try:
            arrays = _arrays(file)
            document = parse_json(arrays["document"].tobytes())
            if document["format_version"] <= FORMAT_VERSION:
                return _result(document, arrays, root.absolute())
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, LookupError, TypeError, ValueError) as e:
            raise damaged("a study's result", f"it has no {e}" if isinstance(e, KeyError) else str(e)) from e
        raise InputError(f"It was saved by a newer version of lpdssrep, and this is {__version__}. Update lpdssrep.")


def _arrays(file: Path) -> dict[str, Array]:
    with zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise DamagedError("it unpacks to more than any study")
    with np.load(file, allow_pickle=False) as stored:
        return dict(stored)


def _result(document: dict[str, Any], arrays: dict[str, Array], root: Path) -> StudyData:
    grid, test, options = tuple(document["grid"]), document["global"], document["options"]
    subjects = tuple(SubjectRecord(**_frozen(subject)) for subject in document["subjects"])
    sample = Sample(tree_of(grid), *(arrays[f"sample_{name}"] for name in SAMPLE_ARRAYS))
    count = sum(subject.included for subject in subjects)
    if (sample.frames.shape, arrays["values"].shape) != (
        (count, sample.tree.frame_count, 4),
        (len(document["partial"]), count),
    ):
        raise DamagedError("its arrays do not fit its subjects")
    plain = ("groups", "warnings", "notes", "degrees", "adjusted_for", "directions", "versions", "grid")
    made = ("fitted_with", "corrected")
    return StudyData(
        options=StudyOptions(**{**options, "settings": Settings(**options["settings"])}),
        subjects=subjects,
        global_test=test and GlobalTest(test["statistic"], arrays["permuted"], arrays["scores"], test["unconverged"]),
        volume=ScalarTest(**_frozen(document["volume"])),
        partial=tuple(PartialTest(**_frozen(row), values=v) for row, v in zip(document["partial"], arrays["values"])),
        classification=tuple(Classification(**row) for row in document["classification"]),
        sample=sample,
        space=ShapeSpace(**{name[len("space_") :]: a for name, a in arrays.items() if name.startswith("space_")}),
        fits=_SavedFits(root / FITS, [subject.id for subject in subjects if subject.degrees]),
        **(_search(document, arrays) if document.get("overall") else {}),
        template=load(root / TEMPLATE) if document.get("template") and (root / TEMPLATE).is_file() else None,
        **{key: _frozen(document[key]) for key in (*plain, *made)},
    )


def _search_arrays(result: StudyData) -> dict[str, Any]:
    if result.shapes is None:
        return {}
    return {
        "region_values": np.array([region.values for region in result.regions]),
        **{f"shapes_{field.name}": getattr(result.shapes, field.name) for field in fields(Shapes)},
        **{f"effect_{name}": np.array([astuple(getattr(e, name)) for e in result.effects]) for name in EFFECT_MAPS},
    }


def _search(document: dict[str, Any], arrays: dict[str, Array]) -> dict[str, Any]:
    """The fields that format 1 lacks."""
    effects = [
        Effect(
            saved["name"],
            saved["p"],
            saved["people"],
            Estimate(**saved["volume"]),
            *(Estimate(*arrays[f"effect_{name}"][index]) for name in EFFECT_MAPS),
        )
        for index, saved in enumerate(document["effects"])
    ]
    shapes: dict[str, Any] = {field.name: arrays[f"shapes_{field.name}"] for field in fields(Shapes)}
    return {
        "overall": Overall(**document["overall"]),
        "regions": tuple(Region(**_frozen(r), values=v) for r, v in zip(document["regions"], arrays["region_values"])),
        "effects": tuple(effects),
        "shapes": Shapes(**{**shapes, "first_section": int(shapes["first_section"])}),
        "question": Question(**_frozen(document["question"])),
        "anatomy": Anatomy(**_frozen(document["anatomy"])),
    }


def _frozen(value: Any) -> Any:
    """JSON's lists as the tuples that they were."""
    if isinstance(value, dict):
        return {key: _frozen(item) for key, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


class _SavedFits(Mapping[str, Fit]):
    """Each fit is read when it is asked for, since most uses of a result need none."""

    def __init__(self, folder: Path, names: list[str]) -> None:
        self._paths = {name: saved_path(folder, name) for name in names}

    def __getitem__(self, name: str) -> Fit:
        return load(self._paths[name])

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)
