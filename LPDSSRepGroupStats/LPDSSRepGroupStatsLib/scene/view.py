"""What the user has chosen to see of a result."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

from lpdssrep import StudyResult
from lpdssrep.model import Model
from lpdssrep.stats import PartialTest, Region

# The kinds of feature behind each of the panel's filters.
FAMILIES = {
    "spokeLengths": ("up_spoke_length", "down_spoke_length"),
    "spokeDirections": ("up_spoke_direction", "down_spoke_direction"),
    "connectionLengths": ("vein_length", "spine_length"),
    "connectionDirections": ("connection_direction",),
    "frames": ("frame",),
}
CRITERIA = ("findings", "bonferroni", "raw")
MEASURES = ("displacement", "thickness", "width")
HALFWAY = 0.5


@dataclass(frozen=True)
class View:
    """With a `measure`, the map of one `contrast`; without, the skeleton, which the fields up to `thickness` are for.

    `morph` runs from the reference's mean at 0 to the other's at 1. A mode with `deviations` overrules it.
    `feature` and `region` are what is selected: a partial test, and an index into the result's regions.
    """

    measure: str = ""
    contrast: int = 0
    families: frozenset[str] = frozenset(FAMILIES)
    criterion: str = "findings"
    leastLength: float = 0.0
    leastAngle: float = 0.0
    skeleton: bool = True
    thickness: bool = False
    morph: float = HALFWAY
    exaggeration: float = 1.0
    mode: int = 0
    deviations: float = 0.0
    feature: str = ""
    region: int | None = None

    def marked(self, result: StudyResult) -> list[PartialTest]:
        """The local features that pass the filters, the largest relative effect first."""
        kinds = {kind for family in self.families for kind in FAMILIES[family]}
        least = {"mm": self.leastLength, "degrees": self.leastAngle}
        rows = [row for row in result.partial if row.kind in kinds and abs(row.effect) >= least[row.unit]]
        return sorted((row for row in rows if self._passes(row, result)), key=lambda row: -row.relative)

    def selected(self, result: StudyResult) -> PartialTest | None:
        return next((row for row in result.partial if row.feature == self.feature), None)

    def shape(self, result: StudyResult) -> Model:
        if self.deviations:
            return result.mode(self.mode, self.deviations)
        isMean = self.morph == HALFWAY and not self.showsTurn(result)
        return result.mean() if isMean else self.pair(result).morph(self.morph, self.exaggeration)

    def pair(self, result: StudyResult) -> StudyResult:
        """The result with only the contrast's two mean shapes. An interaction has those of its first contrast alone."""
        if len(result.groups) == 2:
            return result
        ends = list(list(combinations(range(len(result.groups)), 2))[self.contrast])
        space = replace(result.space, groups=result.space.groups[ends])
        return replace(result, groups=tuple(result.groups[end] for end in ends), space=space)

    def hasOwnPair(self, result: StudyResult) -> bool:
        return self.contrast == 0 or len(result.groups) > 2

    def selectedRegion(self, result: StudyResult) -> Region | None:
        return None if self.region is None else result.regions[self.region]

    def showsTurn(self, result: StudyResult) -> bool:
        """A bend or a twist is seen in the morph, against the reference's mean."""
        region = self.selectedRegion(result)
        return region is not None and region.unit == "degrees" and self.hasOwnPair(result)

    def _passes(self, row: PartialTest, result: StudyResult) -> bool:
        if self.criterion == "findings":
            return row.finding
        return (row.p if self.criterion == "raw" else row.bonferroni) <= result.options.alpha
