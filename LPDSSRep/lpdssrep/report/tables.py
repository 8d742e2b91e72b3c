"""The tables of a result folder."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any

from ..batch.run import Outcome, write_fits_csv
from ..batch.table import FIT_COLUMNS
from ..io.names import numbered
from ..io.tables.writer import write_csv
from ..model.fit import Fit
from ..stats.classification import Classification
from ..study.result import StudyData
from .words.answer import region_text

PARTIAL_COLUMNS = (
    *("feature", "kind", "section", "position", "change", "effect", "unit", "low", "high", "percent", "relative"),
    *("p", "q", "bonferroni", "finding"),
)
REGION_COLUMNS = (
    *("contrast", "change", "measure", "effect", "low", "high", "unit", "percent", "standardized", "p"),
    *("section", "position", "face", "edge", "toward"),
)
STUDY_COLUMNS = ("group", "side", "included", "outlier_score", "flips")


def write_partial(result: StudyData, path: Path) -> Path:
    """The findings first, as the report lists them, and then the rest by p."""
    rows = sorted(result.partial, key=lambda row: (not row.finding, -row.relative if row.finding else row.p))
    return write_csv(path, PARTIAL_COLUMNS, ([getattr(row, name) for name in PARTIAL_COLUMNS] for row in rows))


def write_regions(result: StudyData, path: Path) -> Path:
    """Numbered as in the report and in the maps."""
    rows = (
        [number, *(getattr(region, name) for name in REGION_COLUMNS), *region.sections, region_text(result, region)]
        for number, region in enumerate(result.regions, 1)
    )
    return write_csv(path, ["region", *REGION_COLUMNS, "first_section", "last_section", "description"], rows)


def write_classification(result: StudyData, path: Path) -> Path:
    return write_csv(path, [field.name for field in fields(Classification)], map(astuple, result.classification))


def write_subjects(result: StudyData, fits: Mapping[str, Fit], path: Path) -> Path:
    """The table of `lpdssrep fit`, with the study's own verdicts and columns, and the covariates."""
    subjects, covariates = result.subjects, result.options.columns
    extra: dict[str, list[Any]] = {name: [getattr(subject, name) for subject in subjects] for name in STUDY_COLUMNS}
    extra["flips"] = [" ".join(flips) for flips in extra["flips"]]
    taken = ["id", *extra, *FIT_COLUMNS]
    for heading, name in zip(numbered([*taken, *covariates])[len(taken) :], covariates):
        extra[heading] = [subject.covariates[name] for subject in subjects]
    outcomes = [_Judged(s.id, fits.get(s.id), " ".join(s.reasons), verdict=s.status) for s in subjects]
    return write_fits_csv(path, outcomes, extra, {"person": [subject.person for subject in subjects]})


@dataclass(frozen=True)
class _Judged(Outcome):
    """A study knows more about a subject than its fit's own verdict does."""

    verdict: str = ""

    @property
    def status(self) -> str:
        return self.verdict

    @property
    def reasons(self) -> str:
        return self.error
