"""What each row of a cohort stands for just now: its object, its fit, or what is wrong with it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lpdssrep import Fit, InputError
from lpdssrep.io import IMAGE_SUFFIXES
from lpdssrep.surface import parse_label
from LPDSSRepLib.scene.nodes import isA
from LPDSSRepLib.scene.sources import sameFingerprint
from LPDSSRepLib.scene.store import FINGERPRINT, FitStore, StoredFit, isFitNode
from LPDSSRepLib.scene.subjects import Subject, segmentNamed, subjectOf

from .cohort import Cohort, Row
from .stamps import fileStamp, fitStamp, subjectStamp

SEGMENTATION_ENDINGS = (".seg.nrrd", ".seg.nhdr")
NOT_FITTED, FITTED = "not fitted", "fitted"


@dataclass(frozen=True, eq=False)
class State:
    """`status` is a word or two. With a `problem`, which is a sentence, the row can't take part.

    Attributes
    ----------
    subject : its object in the scene
    fit : what the study must use as it is: the row's own fit, or one that the user corrected or reviewed
    earlierFit : any other fit of the object as it is now, which may save fitting it again
    label, segment : which object of its file
    """

    status: str
    problem: str = ""
    stamp: str = ""
    subject: Subject | None = None
    fit: Fit | None = None
    earlierFit: Fit | None = None
    label: tuple[Any, ...] | None = None
    segment: str | None = None


def survey(scene: Any, cohort: Cohort) -> Iterator[State]:
    """One row at a time, so that the panel can let Slicer work in between."""
    fits = FitStore(scene).bySubject()
    owners: dict[Subject, str] = {}
    for row, taking in zip(cohort.rows, cohort.taking):
        try:
            state = _ofFile(row, cohort) if row.path else _ofNode(row, cohort, fits)
        except InputError as error:
            state = State("unusable", str(error))
        if taking and not state.problem and not row.group and cohort.testsGroups and not cohort.dropMissing:
            state = replace(state, status="no group", problem="It has no group. Type one into the table.")
        if taking and state.subject and (owner := owners.setdefault(state.subject, row.name)) != row.name:
            state = replace(state, status="twice", problem=f"It is the same object as {owner}. Remove one of them.")
        yield state


def stateOf(scene: Any, cohort: Cohort, row: Row) -> State:
    return next(survey(scene, replace(cohort, rows=(row,))))


def _ofFile(row: Row, cohort: Cohort) -> State:
    label, segment, name = row.label, row.segment, row.path.lower()
    if not (label or segment or cohort.structures) and name.endswith(SEGMENTATION_ENDINGS):
        segment = cohort.segment or None
    if not (label or segment or cohort.structures) and name.endswith(IMAGE_SUFFIXES):
        label = _label(cohort)
    try:
        stamp = fileStamp(Path(row.path), label, segment)
    except (OSError, ValueError):
        return State("file missing", f"{row.path} can't be found. Put it back, or add the subject again.")
    status = NOT_FITTED if not name.endswith((".json", ".xml")) else FITTED
    return State(status, stamp=stamp, label=label, segment=segment)


def _ofNode(row: Row, cohort: Cohort, fits: dict[Subject, StoredFit]) -> State:
    node = row.node
    if node is None or node.GetScene() is None:
        return State("deleted", "Its node has been deleted from the scene. Remove the row.")
    if cohort.structures:
        return State("no file", "Several structures are read from label-map files. Add it as a file, or choose one.")
    if isFitNode(node):
        return _ofFit(StoredFit(node))
    if isA(node, "vtkMRMLSegmentationNode"):
        try:
            subject = Subject(node, segmentNamed(node, cohort.segment)) if cohort.segment else subjectOf(node)
        except InputError as error:
            return State("no segment" if cohort.segment else "which segment?", str(error))
    else:
        subject = subjectOf(node, label=_label(cohort) if isA(node, "vtkMRMLVolumeNode") else None)
    stored, stamp = fits.get(subject), subjectStamp(subject)
    if stored is not None and stored.holdsUsersWork():
        return _ofFit(stored)
    if stored is not None and _isCurrent(stored, subject):
        return State(FITTED, stamp=stamp, subject=subject, earlierFit=stored.fit)
    return State(NOT_FITTED, stamp=stamp, subject=subject)


def _ofFit(stored: StoredFit) -> State:
    if stored.isFlat:
        return State("unusable", "It is a 2D fit, and a study compares solids. Remove the row.")
    fit, subject = stored.fit, stored.subject
    if stored.wasOutOfDate if subject is None else not _isCurrent(stored, subject):
        problem = "It has been edited or moved since its fit was made or reviewed. Fit it again in the LPDSSRep module."
        return State("fit out of date", problem, subject=subject)
    status = fit.review or ("corrected" if fit.corrected else FITTED)
    return State(status, stamp=fitStamp(fit), subject=subject, fit=fit)


def _isCurrent(stored: StoredFit, subject: Subject) -> bool:
    return sameFingerprint(stored.node.GetAttribute(FINGERPRINT) or "", subjectStamp(subject))


def _label(cohort: Cohort) -> tuple[Any, ...] | None:
    return parse_label(cohort.label) if cohort.label else None
