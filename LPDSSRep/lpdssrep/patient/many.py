"""A table of patients against a reference: `assessments.csv`, and a report for each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..batch.run import Batches, Task
from ..cohort.members import Member
from ..cohort.variables import lacking
from ..errors import FitError, InputError, LPDSSRepError
from ..io.names import file_stem
from ..io.tables.writer import write_csv
from ..model.fit import Fit
from ..model.settings import Settings
from ..stats.comparison import Progress
from ..stats.norms.calibration import ALPHA
from ..stats.norms.measures import WHOLES
from ..study.checks import check_members
from ..study.places import WORK
from .assessing import assessed, asymmetry_of, fitted_patients
from .assessment import Assessment
from .covariates import terms_of
from .naming import left_and_right
from .reference import Reference
from .words import region_text

ASSESSMENTS, REPORTS = "assessments.csv", "reports"
UNITS = {name: "mm3" if name == "volume" else "mm" for name in WHOLES}
COLUMNS = (
    *("id", "p", "flagged", "least_p", "side", "status"),
    *(column for name in WHOLES for column in (f"{name}_{UNITS[name]}", f"{name}_percentile")),
    *("regions", "change", "effect", "section", "position", "face", "peak_r", "peak_a", "peak_s"),
    *("asymmetry_p", "asymmetry_volume_percentile", "findings", "warnings"),
)


@dataclass(frozen=True)
class Row:
    """An assessment, or the reason why there is none."""

    id: str
    result: Assessment | None
    error: str = ""


def assess_many(
    members: Sequence[Member],
    reference: Reference,
    folder: Path,
    settings: Settings,
    batches: Batches,
    progress: Progress,
) -> list[Row]:
    """Each is judged as it would be alone. The fits are kept in the folder, so that a second run resumes."""
    check_members(members)
    for covariate in reference.covariates:
        # Refuses a table that has no such column at all.
        lacking(members, covariate.name)

    def fitter(tasks: list[Task], stage: str) -> list[Fit | LPDSSRepError]:
        outcomes = batches.fit(tasks, folder / WORK / stage, lambda *at: progress("Fitting", *at)) if tasks else []
        return [outcome.fit or FitError(outcome.error) for outcome in outcomes]

    rows = {member.id: Row(member.id, None, _lack(member, reference)) for member in members}
    ready = [member for member in members if not rows[member.id].error]
    for member, fit in zip(ready, fitted_patients(ready, reference, settings, fitter)):
        if isinstance(fit, Fit):
            rows[member.id] = Row(member.id, assessed(member, fit, reference))
        else:
            rows[member.id] = Row(member.id, None, str(fit))
    done = [(member, result) for member in ready if (result := rows[member.id].result)]
    pairs = left_and_right([member for member, _ in done], [result.side for _, result in done])
    for pair in pairs if reference.has_asymmetry else ():
        for (member, own), (partner, other) in ((done[pair[0]], done[pair[1]]), (done[pair[1]], done[pair[0]])):
            asymmetry = asymmetry_of(member, own.fit, partner, other.fit, reference)
            rows[member.id] = Row(member.id, replace(own, asymmetry=asymmetry))
    return list(rows.values())


def write_assessments(rows: Sequence[Row], folder: Path, reports: bool, progress: Progress) -> None:
    """An earlier report of a patient goes first, so that it never contradicts the table."""
    pages = {row.id: folder / REPORTS / f"{file_stem(row.id)}.html" for row in rows}
    for page in pages.values():
        page.unlink(missing_ok=True)
    write_csv(folder / ASSESSMENTS, COLUMNS, (list(map(dict(_cells(row)).get, COLUMNS)) for row in rows))
    for done, row in enumerate(rows if reports else (), 1):
        if row.result:
            row.result.save_report(pages[row.id])
        progress("Writing reports", done, len(rows))


def _lack(member: Member, reference: Reference) -> str:
    try:
        terms_of(reference.covariates, member)
    except InputError as error:
        return str(error)
    return ""


def _cells(row: Row) -> Iterator[tuple[str, Any]]:
    yield "id", row.id
    if (result := row.result) is None:
        yield from {"status": "failed", "warnings": row.error}.items()
        return
    assert result.p is not None
    warnings = result.all_warnings
    yield from {"p": result.p, "flagged": result.p <= ALPHA, "least_p": result.least_p, "side": result.side}.items()
    yield from {"status": "check" if warnings else "good", "warnings": " ".join(warnings)}.items()
    for name, measure in result.measures.items():
        yield from {f"{name}_{UNITS[name]}": measure.value, f"{name}_percentile": measure.percentile}.items()
    yield "regions", len(result.regions)
    yield "findings", " ".join(region_text(result, region) for region in result.regions)
    for region in result.regions[:1]:
        yield from ((name, getattr(region, name)) for name in ("change", "effect", "section", "position", "face"))
        if (peak := result.region_peak(0)) is not None:
            yield from zip(("peak_r", "peak_a", "peak_s"), peak.tolist())
    if result.asymmetry:
        yield "asymmetry_p", result.asymmetry.p
        yield "asymmetry_volume_percentile", result.asymmetry.measures["volume"].percentile
