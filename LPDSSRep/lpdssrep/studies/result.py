"""A result as users hold it: the data, with the words and files that are made from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from ..files import PathLike
from ..report.archive import read_archive
from ..report.folder import write_folder
from ..report.words.answer import answer
from ..report.words.methods import methods_paragraph
from ..study.result import StudyData


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(StudyData):
    """A study's result. Made by `lpdssrep.compare`, `run_study` and `open_study`.

    Arrays over subjects follow `included`. Shapes are a `Skeleton`, or an `SRep` in a study of SlicerSALT's s-reps,
    with the root at the origin, the spine along x and up along z.

    Attributes
    ----------
    overall : `overall.p` answers whether there is any difference. None in studies that version 0.1.0 saved.
    regions : what differs, the strongest evidence first
    effects : each tested contrast, with its own corrected `p` and its maps
    question, anatomy, shapes : what was tested; the names of places; the subjects' plain measures
    groups : the names of the mean shapes: the groups, the reference first; or two values of a tested number
    subjects : everyone in the cohort, with the quality control
    global_test : the paper's DiProPerm, with `p`, `z` and `permuted`; None unless two independent groups are compared
    volume : the t-test of the volumes in mm³, between the first two of `groups`
    partial : the paper's tests likewise: a row for each feature that varies, and last the LP-size
    classification : empty where it was not done
    warnings, notes : what may make the result wrong, and what was decided on the way
    degrees : the cohort's pair; None where each subject has its own
    fitted_with : the method, slicing, flattening, smoothing and software version of the fits, the commonest first
    corrected : how many subjects were corrected or flipped by hand
    adjusted_for : each covariate, and how it entered the model
    directions : anatomical names of the (low, high) ends of sections, positions and down-to-up, where there are any
    versions : of the software that computed this
    grid, sample, space : the kind of skeleton; the subjects' features; their means and principal modes
    fits : by id, numbered alike, each in its subject's own coordinates
    template : the fit that guided them; None for independent fits, and for saved fits whose template is not at hand
    """

    @property
    def answer(self) -> str:
        """Whether, where and how the groups differ, in plain words."""
        return " ".join(answer(self))

    @property
    def methods(self) -> str:
        """A paragraph for a paper."""
        return methods_paragraph(self)

    def save(self, folder: PathLike, exports: Sequence[str] = ()) -> Path:
        """Write the result folder, as `lpdssrep study` does. `exports` may hold "features" and "salt"."""
        write_folder(self, folder, exports=exports)
        return Path(folder)

    def __repr__(self) -> str:
        return f"<StudyResult: {' '.join((self.answer, *(f'Warning: {text}' for text in self.warnings)))}>"


def result_of(data: StudyData) -> StudyResult:
    return StudyResult(**{field.name: getattr(data, field.name) for field in fields(data)})


def open_study(folder: PathLike) -> StudyResult:
    """Reopen what `lpdssrep study` or `StudyResult.save` wrote. Any file of the folder may stand for it."""
    return result_of(read_archive(folder))
