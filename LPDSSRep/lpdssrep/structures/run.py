"""A study of each structure, on the same workers and from one reading of the label maps."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.linalg import LinAlgError

from ..batch.run import TIME_LIMIT, Batches
from ..cohort.members import Member
from ..cohort.people import PERSON, repeat_warnings
from ..cohort.variables import covariate_text
from ..errors import FitError, InputError
from ..files import PathLike
from ..io.sources import identity
from ..report.folder import check_exports, write_folder
from ..report.words.answer import question_text, region_sentence
from ..stats.comparison import Progress
from ..studies.result import open_study
from ..studies.running import studied
from ..study.options import StudyOptions
from ..study.places import WORK
from ..study.result import StudyData
from ..study.run import plan_study
from ..words import counted, spelling_key
from . import words
from .choice import Structure, paired, structures_of
from .correction import corrected
from .folder import clear_overview, study_folders, write_overview
from .placing import placed_means
from .result import Change, Overview, StructureResult
from .store import Store

SURFACES = "surfaces"

log = logging.getLogger("lpdssrep")


@dataclass(frozen=True, eq=False)
class Row:
    """A row of one structure's study. The member's source is still its label map."""

    member: Member
    structure: Structure


def study_structures(
    members: Sequence[Member],
    structures: str | Sequence[Any] | Mapping[str, Any],
    folder: PathLike,
    options: StudyOptions | None = None,
    *,
    exports: Sequence[str] = (),
    progress: Progress | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float = TIME_LIMIT,
) -> Overview:
    """Which of several structures differ? Each is a study in its own subfolder; the overview corrects across them.

    Parameters
    ----------
    members : one for each label map, with its path as the source, and no label or segment
    structures : "aseg" for FreeSurfer's 14 grey nuclei; labels, names or segments, such as [17, "Left-Caudate"];
        or labels under names of your own, such as {"left hippocampus": (1, 2)}. A label's name without its side
        stands for both sides, which a test of side pairs into one study.
    folder : where all is written. A second run reads and fits only what has changed.

    The other arguments are those of `run_study`.

    Examples
    --------
    >>> overview = lpdssrep.study_structures(members, "aseg", "results", lpdssrep.StudyOptions(test="age"))
    >>> overview.answer, [(each.name, each.p, each.regions) for each in overview.structures]
    """
    members, root, options = list(members), Path(folder), options or StudyOptions()
    report = progress or (lambda stage, done, total: None)
    chosen = structures_of(structures, _example(members), options.settings.label_table)
    # Where each file is one hemisphere, a label without a side is both sides already.
    by_files = all(member.side for member in members) and not any(each.side for each in chosen)
    is_paired = "side" in map(spelling_key, options.tested) and not by_files
    studies = list(paired(chosen).items()) if is_paired else [(each.name, (each,)) for each in chosen]
    folders = study_folders(root, [name for name, _ in studies])
    trial = plan_study([row.member for row in _rows(members, studies[0][1])], root / WORK, options, None, _silent)
    check_exports(exports, trial.grid)
    for warning in words.permutation_warnings(len(studies), options):
        log.warning(warning)
    store = Store(root / WORK / SURFACES, chosen, options.settings)
    found: list[StructureResult] = []
    doubts: dict[str, None] = dict.fromkeys(repeat_warnings(members) if is_paired else ())
    with Batches(jobs, scheduler, time_limit) as batches:
        clear_overview(root)
        store.fill([member.path for member in members if member.include and member.path], batches, report)
        for (name, parts), own in zip(studies, folders):
            named = _named_progress(report, f"{name}, {len(found) + 1} of {len(studies)}")
            blank = StructureResult(name, "both" if is_paired else parts[0].side, own)
            rows = _rows(members, parts)
            doubts |= dict.fromkeys(_reading_warnings(rows, store))
            found.append(_study(blank, rows, store, options, len(studies), exports, batches, named))
    return write_overview(_overview(found, options, tuple(doubts)), root)


def _example(members: Sequence[Member]) -> Path:
    for member in members:
        if member.path is None:
            raise InputError(f"The subject {member.id} is no file. Several structures are read from label-map files.")
        if member.label is not None or member.segment is not None:
            raise InputError(
                f"The subject {member.id} has a label or a segment of its own, but the structures choose those. "
                "List each label map once, with neither."
            )
    if not (paths := [member.path for member in members if member.include and member.path]):
        raise InputError("The cohort has no subjects to study. List their label maps.")
    return paths[0]


def _rows(members: Sequence[Member], parts: Sequence[Structure]) -> list[Row]:
    """A member that has a side, as a file of one hemisphere does, gives no structure of the other."""
    return [
        Row(_as_one_side(member, part.side) if len(parts) > 1 else replace(member, side=part.side or member.side), part)
        for member in members
        for part in parts
        if not (member.side and part.side) or member.side == part.side
    ]


def _as_one_side(member: Member, side: str) -> Member:
    if member.side:
        return member
    person = {PERSON: member.id} if covariate_text(member, PERSON) is None else {}
    return replace(member, id=f"{member.id}_{side}", side=side, covariates={**member.covariates, **person})


def _reading_warnings(rows: Sequence[Row], store: Store) -> Iterator[str]:
    """What most files are warned of, such as another atlas' numbers, puts the whole in doubt."""
    surfaces = (store.surface(row.member.path, row.structure) for row in rows if row.member.path)
    counts = Counter(warning for surface in surfaces for warning in surface.warnings)
    return (f"In most label maps: {warning}" for warning, count in counts.items() if 2 * count > len(rows))


def _study(
    blank: StructureResult,
    rows: Sequence[Row],
    store: Store,
    options: StudyOptions,
    count: int,
    exports: Sequence[str],
    batches: Batches,
    progress: Progress,
) -> StructureResult:
    """Only a summary is kept, so that one structure's fits are in memory at a time."""
    surfaces = {row.member.id: store.surface(row.member.path, row.structure) for row in rows if row.member.path}
    members = [replace(row.member, source=surfaces[row.member.id]) for row in rows]
    problems = {member.id: surfaces[member.id].problem for member in members if member.include}
    if problems and all(problems.values()):
        return replace(blank, error=f"No label map gives it. For one: {next(iter(problems.values()))}")
    try:
        data = studied(members, blank.folder, options, None, exports, batches, progress)
    except (FitError, InputError, LinAlgError) as error:
        return replace(blank, error=str(error), failed={name: text for name, text in problems.items() if text})
    caution = (words.uncorrected_warning(count),) if count > 1 else ()
    told = replace(_with_sources(data, rows), warnings=(*caution, *data.warnings))
    write_folder(told, blank.folder, (), exports, progress)
    return _summarised(blank, data)


def _with_sources(data: StudyData, rows: Sequence[Row]) -> StudyData:
    """The fits name their label maps, as those of any study do."""
    origins = {
        row.member.id: identity(row.member.path, row.member.id, row.structure.label, row.structure.segment)["source"]
        for row in rows
    }
    fits = {name: replace(fit, source={**fit.source, **origins[name]}) for name, fit in data.fits.items()}
    return replace(data, fits=fits)


def _summarised(blank: StructureResult, data: StudyData) -> StructureResult:
    assert data.overall is not None
    changes = (
        Change(
            effect.name,
            effect.p,
            float(effect.volume.effect),
            float(effect.volume.low),
            float(effect.volume.high),
            data.boundary_maps(index).values["displacement_mm"],
        )
        for index, effect in enumerate(data.effects)
    )
    return replace(
        blank,
        own_p=data.overall.p,
        regions=data.regions,
        included=len(data.included),
        failed={subject.id: " ".join(subject.reasons) for subject in data.subjects if subject.status == "failed"},
        warnings=data.warnings,
        volume=float(data.volumes.mean()),
        changes=tuple(changes),
        placed=tuple(placed_means(data)),
        oriented=bool(data.directions),
    )


def _overview(found: Sequence[StructureResult], options: StudyOptions, doubts: tuple[str, ...]) -> Overview:
    tested = [each for each in found if not each.error]
    if not tested:
        raise FitError(f"None of {counted(len(found), 'structure')} makes a study. {found[0].name}: {found[0].error}")
    structures = tuple(map(_with_sentences, corrected(found, options.alpha)))
    # A structure that many subjects lack may have lost a whole group.
    fullest = open_study(max(tested, key=lambda each: each.included).folder)
    return Overview(
        structures,
        options,
        question_text(fullest),
        tuple(words.answer(structures, words.finding_text(fullest))),
        words.methods(structures, options),
        (
            *doubts,
            *words.permutation_warnings(len(tested), options),
            *words.side_warnings(structures),
            *words.structure_warnings(structures),
        ),
        fullest.groups[0] if [*map(spelling_key, options.tested)] == ["side"] else "",
    )


def _with_sentences(structure: StructureResult) -> StructureResult:
    if not structure.regions:
        return structure
    study = open_study(structure.folder)
    return replace(structure, sentences=tuple(region_sentence(study, region) for region in structure.regions))


def _named_progress(progress: Progress, name: str) -> Callable[[str, int, int], None]:
    return lambda stage, done, total: progress(f"{stage} ({name})", done, total)


def _silent(_stage: str, _done: int, _total: int) -> None:
    pass
