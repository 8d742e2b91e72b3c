"""What a study finds, as data."""

from __future__ import annotations

from dataclasses import dataclass

from ...arrays import Array
from .contrast import Estimate


@dataclass(frozen=True)
class Overall:
    """Whether there is any difference: `p` is corrected for every place, measure and contrast that was searched."""

    p: float
    permutations: int


@dataclass(frozen=True, eq=False)
class Region:
    """One change, in the second group against the first, or for each unit of a number.

    Attributes
    ----------
    change : thinner, thicker, narrower, wider, shorter, longer, smaller, larger, bent or twisted
    measure : thickness, width, length, size (how far the whole surface lies outward), bend or twist
    effect, low, high, unit : over the whole region, with its 95% interval, in "mm" or "degrees". Angles are positive.
        The region was chosen where the evidence is strongest, so these tend to overstate the change.
    standardized : the effect in standard deviations of what each person gives: their value, or their own change.
        For a number that is compared between people, it is the effect of one standard deviation of it.
    percent : of the reference category's mean, or else of everyone's; for thickness, width and length
    p : corrected for everything that was searched
    section, position : indices into `sheet` of its peak; None for a change of the whole
    sections : its first and last section
    cells : the (section, position) of each point of `sheet` in it
    face : "up" or "down" where the data show which face moved; else ""
    edge : the same for the width: "low" or "high", as the positions are numbered
    toward : where a bend takes the ends: "up", "down", "low" or "high"; for a twist, "right-handed" or "left-handed"
    contrast : the name of the `Effect` that it belongs to
    values : (subjects,) the measure in each, not adjusted for anything; angles are from the mean shape
    """

    change: str
    measure: str
    effect: float
    low: float
    high: float
    unit: str
    standardized: float
    percent: float | None
    p: float
    section: int | None
    position: int | None
    sections: tuple[int, int]
    cells: tuple[tuple[int, int], ...]
    face: str
    edge: str
    toward: str
    contrast: str
    values: Array

    def __repr__(self) -> str:
        return (
            f"<Region: {self.change} by {abs(self.effect):.3g} {self.unit} in sections {self.sections}, p {self.p:.2g}>"
        )


@dataclass(frozen=True, eq=False)
class Effect:
    """One tested contrast: a pair of groups, or a slope. Only its own `p` is corrected for the search.

    Attributes
    ----------
    name : such as "in patient against control"
    p : for any difference in this contrast, corrected for the others too
    people : how many took part in it
    volume : in mm³
    displacement : (points,) mm outward, at the points of `Shapes`
    thickness : (sections, spokes) mm
    section_thickness, width : (sections,) mm
    """

    name: str
    p: float
    people: int
    volume: Estimate
    displacement: Estimate
    thickness: Estimate
    section_thickness: Estimate
    width: Estimate
