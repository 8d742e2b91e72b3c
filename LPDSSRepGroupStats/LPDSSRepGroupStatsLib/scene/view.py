"""What the user has chosen to see of a result."""

from __future__ import annotations

from dataclasses import dataclass

from lpdssrep import StudyResult
from lpdssrep.model import Model
from lpdssrep.stats import PartialTest

# The kinds of feature behind each of the panel's filters.
FAMILIES = {
    "spokeLengths": ("up_spoke_length", "down_spoke_length"),
    "spokeDirections": ("up_spoke_direction", "down_spoke_direction"),
    "connectionLengths": ("vein_length", "spine_length"),
    "connectionDirections": ("connection_direction",),
    "frames": ("frame",),
}
CRITERIA = ("findings", "bonferroni", "raw")
HALFWAY = 0.5


@dataclass(frozen=True)
class View:
    """`morph` runs from the reference group's mean at 0 to the other's at 1. A mode with `deviations` overrules it."""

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
        return result.mean() if self.morph == HALFWAY else result.morph(self.morph, self.exaggeration)

    def _passes(self, row: PartialTest, result: StudyResult) -> bool:
        if self.criterion == "findings":
            return row.finding
        return (row.p if self.criterion == "raw" else row.bonferroni) <= result.options.alpha
