"""What becomes of each subject on its way into the statistics."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..batch.reuse import fingerprint_of, reusable_fit
from ..batch.run import Task, saved_path
from ..cohort.members import Member
from ..correspondence.degrees import is_reviewed
from ..errors import InputError
from ..io.skeletons.saved_fit import NewerFitError, load
from ..io.skeletons.srep_reader import SREP_SUFFIXES, read_srep
from ..model.fit import Fit
from ..model.kinds import SWEPT, Grid, Model, grid_of, grid_words
from ..model.settings import Settings
from ..model.srep import SRep
from ..words import listing
from .places import CORRECTED, FITS


@dataclass(frozen=True, eq=False)
class Entry:
    """A member with its skeleton, once there is one.

    Attributes
    ----------
    left_out : "", "excluded", "rejected" or "failed"
    reasons : why it is left out, or should be looked at
    flips : how the study renumbered it
    """

    member: Member
    fit: Fit | None = None
    srep: SRep | None = None
    left_out: str = ""
    reasons: tuple[str, ...] = ()
    flips: tuple[str, ...] = ()

    @property
    def needs_fitting(self) -> bool:
        return not (self.left_out or self.fit or self.srep)

    @property
    def model(self) -> Model:
        model = self.fit.skeleton if self.fit else self.srep
        assert model is not None
        return model

    @property
    def volume(self) -> float:
        measured = self.fit or self.srep
        assert measured is not None
        return measured.volume

    @property
    def was_given_fitted(self) -> bool:
        source, path = self.member.source, self.member.path
        return isinstance(source, (Fit, SRep)) or bool(path and path.name.lower().endswith((".json", *SREP_SUFFIXES)))

    def task(self, settings: Settings) -> Task:
        member = self.member
        assert not isinstance(member.source, (Fit, SRep))
        return Task(member.id, member.source, member.label, member.segment, settings)

    def remarked(self, *reasons: str) -> Entry:
        return replace(self, reasons=(*self.reasons, *reasons))

    def dropped(self, why: str, *reasons: str) -> Entry:
        return replace(self, left_out=why).remarked(*reasons)


def loaded(entry: Entry, root: Path, independent: bool) -> Entry:
    """The entry with its skeleton, if that exists already."""
    if entry.left_out:
        return entry
    source, path = entry.member.source, entry.member.path
    try:
        if path and path.name.lower().endswith(SREP_SUFFIXES):
            source = read_srep(path)
        elif path and path.suffix.lower() == ".json":
            source = load(path)
    except InputError as error:
        return entry.dropped("failed", str(error))
    if isinstance(source, SRep):
        return replace(entry, srep=source)
    entry = replace(entry, fit=source if isinstance(source, Fit) else None)
    if not isinstance(entry.member.source, Fit):
        entry = _with_earlier_review(entry, saved_path(root / FITS, entry.member.id), any_recipe=not independent)
    if entry.fit and entry.fit.review == "rejected":
        return entry.dropped("rejected", "Its fit was rejected on review.")
    if independent and not entry.was_given_fitted and (entry.fit is None or entry.fit.template):
        return _with_earlier_review(replace(entry, fit=None), saved_path(root / CORRECTED, entry.member.id))
    return entry


def _with_earlier_review(entry: Entry, path: Path, any_recipe: bool = False) -> Entry:
    """A fit of an earlier result that the user has since corrected or reviewed must be honoured, not overwritten."""
    try:
        saved = load(path)
    except NewerFitError:
        raise
    except InputError:
        return entry
    if not is_reviewed(saved) or (entry.fit and is_reviewed(entry.fit)):
        return entry
    if entry.fit is None:
        fingerprint = fingerprint_of(entry.task(saved.settings))
        return replace(entry, fit=reusable_fit(path, fingerprint, detail=False, any_recipe=any_recipe))
    if entry.fit.volume != saved.volume:
        raise InputError(f"{path}: This fit was reviewed, but is of another object than {entry.member.path}. Move it.")
    return replace(entry, fit=saved)


def common_grid(entries: Sequence[Entry], settings: Settings) -> Grid:
    holders: dict[Grid, list[str]] = defaultdict(list)
    for entry in entries:
        grid = (SWEPT, settings.sections, settings.vein_frames) if entry.needs_fitting else grid_of(entry.model)
        holders[grid].append(entry.member.id)
    if len({grid[0] == SWEPT for grid in holders}) > 1:
        sreps = [name for grid, names in holders.items() if grid[0] != SWEPT for name in names]
        raise InputError(
            f"The cohort mixes SlicerSALT s-reps ({listing(sreps)}) with swept skeletons. Their features do not "
            "correspond, so compare each kind in a study of its own."
        )
    if len(holders) > 1:
        grids = "; ".join(f"{grid_words(grid)} for {listing(names)}" for grid, names in holders.items())
        raise InputError(f"The subjects have different grids: {grids}. Fit them all with the same grid.")
    return next(iter(holders))


def judged(entry: Entry) -> Entry:
    if entry.fit is None:
        return entry
    verdict, review = entry.fit.verdict, entry.fit.review
    entry = replace(entry, reasons=(*verdict.reasons, *entry.reasons))
    if verdict.level == "failed" and not review:
        return entry.dropped("failed", "The model does not describe the object. Accept the fit to use it all the same.")
    return entry
