"""The result of fitting one object."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError
from ..files import PathLike, write_text
from .document import dumps
from .features import Features, features_of
from .record import FitRecord
from .verdict import Verdict, verdict_of


@dataclass(frozen=True, eq=False, repr=False)
class Fit(FitRecord):
    """A fitted LPDSSRep, with the sweep that chose it. Made by `lpdssrep.fit` and `lpdssrep.load`.

    Attributes
    ----------
    skeleton, degrees, slicing, goodness : those of the chosen candidate
    volume : of the object, in mm³
    flattening : "pca", "isomap" or "tsne", as used
    delta : as used, after any adjustment
    voxel_size : of the label map, in mm, the finest first; None for a mesh
    source : where the object came from, as plain JSON values
    notes : routine clean-up and choices
    warnings : doubts that the user should look at
    review : "", "accepted" or "rejected"
    corrected : the user changed the numbering or the candidate, or placed the vertices
    stages : None in guided fits, and in those saved without detail
    template : the identity of the template that guided it; "" if it was fitted on its own
    """

    @property
    def features(self) -> Features:
        return features_of(self.skeleton)

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.goodness, self.warnings)

    def save(self, path: PathLike, *, detail: bool = False) -> Path:
        """Write a `.lpdssrep.json` file. With `detail`, every candidate's skeleton and the stages go in too."""
        return write_text(path, dumps(self, detail=detail))

    def choose(self, degrees: tuple[int, int], slicing: str | None = None) -> Fit:
        """The same sweep with another valid candidate as the result."""
        wanted = (tuple(degrees), slicing or self.slicing)
        found = next((c for c in self.candidates if (c.degrees, c.slicing) == wanted), None)
        if found is None:
            raise InputError(f"The sweep has no {wanted[1]} candidate of degrees {wanted[0]}. Fit again with them.")
        if not found.valid:
            raise InputError(f"The candidate of degrees {found.degrees} is invalid: {found.problem} Choose another.")
        if wanted == (self.degrees, self.slicing):
            return self
        if found.skeleton is None or found.goodness is None:
            raise InputError(f"This fit was saved without its other candidates. Fit again with degrees {wanted[0]}.")
        return replace(
            self, skeleton=found.skeleton, degrees=found.degrees, slicing=found.slicing, goodness=found.goodness
        )

    def renumbered(self, *, reverse: bool = False, swap_sides: bool = False, swap_up_down: bool = False) -> Fit:
        """The same geometry numbered another way. An odd number of changes toggles `skeleton.mirrored`."""
        changes = (reverse, swap_sides, swap_up_down)
        return replace(
            self,
            skeleton=self.skeleton.renumbered(*changes),
            candidates=tuple(
                c if c.skeleton is None else replace(c, skeleton=c.skeleton.renumbered(*changes))
                for c in self.candidates
            ),
            stages=replace(self.stages, top=~self.stages.top) if self.stages and swap_up_down else self.stages,
        )

    def __repr__(self) -> str:
        return (
            f"<Fit {self.name!r}: {self.verdict.level}, degrees {self.degrees}, "
            f"coverage {self.goodness.coverage:.3f}, strict score {self.goodness.score_strict:.3f}>"
        )
