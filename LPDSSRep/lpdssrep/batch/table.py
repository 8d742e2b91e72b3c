"""`fits.csv`: a row for each subject, fitted or not."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..files import PathLike
from ..io.tables.writer import write_csv
from .task import Outcome

GOODNESS_COLUMNS = ("coverage", "symmetry", "average_tidiness", "strict_tidiness", "score_average", "score_strict")
FIT_COLUMNS = (
    *("status", "reasons", "sheet_degree", "spine_degree", *GOODNESS_COLUMNS),
    *("volume_mm3", "lp_size_mm", "spine_length_mm", "mean_width_mm", "mean_thickness_mm"),
    *("mirrored", "review", "corrected", "notes", "source"),
)


def write_fits_csv(
    path: PathLike,
    outcomes: Sequence[Outcome],
    extra: Mapping[str, Sequence[Any]] | None = None,
    last: Mapping[str, Sequence[Any]] | None = None,
) -> Path:
    """`extra` holds more columns, such as a study's groups, with a value for each outcome. They follow the id.

    Those in `last` come after all others.
    """
    extra, last = extra or {}, last or {}
    if any(len(column) != len(outcomes) for column in extra.values()) or {"id", *FIT_COLUMNS} & set(extra):
        raise ValueError("Each extra column needs a heading of its own and one value for each outcome.")
    rows = (
        [
            outcome.name,
            *(column[index] for column in extra.values()),
            *map(_cells(outcome).get, FIT_COLUMNS),
            *(column[index] for column in last.values()),
        ]
        for index, outcome in enumerate(outcomes)
    )
    return write_csv(path, ["id", *extra, *FIT_COLUMNS, *last], rows)


def _cells(outcome: Outcome) -> dict[str, Any]:
    fit, verdict = outcome.fit, {"status": outcome.status, "reasons": outcome.reasons}
    if fit is None:
        return verdict
    return {
        **verdict,
        "sheet_degree": fit.degrees[0],
        "spine_degree": fit.degrees[1],
        **fit.goodness.as_dict(),
        "volume_mm3": fit.volume,
        "lp_size_mm": fit.features.lp_size,
        "spine_length_mm": fit.skeleton.spine_length,
        "mean_width_mm": fit.skeleton.widths.mean(),
        "mean_thickness_mm": fit.skeleton.thicknesses.mean(),
        "mirrored": fit.skeleton.mirrored,
        "review": fit.review,
        "corrected": fit.corrected,
        "notes": " ".join(fit.notes),
        "source": fit.source.get("path"),
    }
