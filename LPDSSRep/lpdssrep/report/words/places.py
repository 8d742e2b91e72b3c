"""A region in words: what changed, where, and by how much."""

from __future__ import annotations

from ...stats.inference.results import Region
from ...study.anatomy import Anatomy
from ...words import p_text, rounded

# A region that spans this share of the sections has no place of its own.
WIDESPREAD = 0.7


def place_text(anatomy: Anatomy, sections: tuple[int, int], last: int) -> str:
    """Such as "the head", "the body and the tail", or "most of its length"."""
    names = (anatomy.ends[0], anatomy.middle, anatomy.ends[1])
    # A third that the region barely enters is not named.
    margin = (sections[1] - sections[0]) / 5
    first, final = (min(int(3 * section / last), 2) for section in (sections[0] + margin, sections[1] - margin))
    if final - first > 1 or sections[1] - sections[0] >= WIDESPREAD * last:
        return "most of its length"
    return " and ".join(f"the {name}" for name in names[first : final + 1])


def change_text(region: Region, anatomy: Anatomy, last: int) -> str:
    """Such as "thinner by 0.52 mm (8.1%) in the body (sections 7 to 9), on its superior face"."""
    percent = "" if region.percent is None else f" ({rounded(abs(region.percent))}%)"
    text = f"{region.change} by {amount_text(abs(region.effect), region.unit)}{percent}"
    if region.measure == "size":
        return (
            f"{region.change}: its surface lies {amount_text(abs(region.effect), region.unit)} "
            f"further {'out' if region.effect > 0 else 'in'}, on average"
        )
    if region.measure == "length":
        return (
            text if region.section is None else f"{text}, most clearly at the {anatomy.ends[2 * region.section > last]}"
        )
    low, high = region.sections
    span = f"section {low}" if low == high else f"sections {low} to {high}"
    place = place_text(anatomy, region.sections, last)
    if region.unit == "degrees":
        stretch = "from end to end" if region.section is None else f"over {place} ({span})"
        return f"{text} {stretch}, {_sense_text(region, anatomy)}"
    text = f"{text} {'along' if place.startswith('most') else 'in'} {place} ({span})"
    if region.face:
        return f"{text}, on its {anatomy.faces[region.face == 'up']} face"
    return f"{text}, at its {anatomy.edges[region.edge == 'high']} edge" if region.edge else text


def evidence_text(region: Region, spread: str = "standard deviations") -> str:
    """The interval runs the way of the word: for "thinner", from the least thinning to the most."""
    low, high = sorted(bound * (1 if region.effect >= 0 else -1) for bound in (region.low, region.high))
    interval = f"95% interval {rounded(low)} to {amount_text(high, region.unit)}"
    return f"{interval}; {rounded(abs(region.standardized))} {spread}; p = {p_text(region.p)}"


def amount_text(value: float, unit: str) -> str:
    return rounded(value) + ("°" if unit == "degrees" else f" {unit}")


def _sense_text(region: Region, anatomy: Anatomy) -> str:
    if region.measure == "twist":
        return f"like a {region.toward} screw"
    if region.toward in ("up", "down"):
        return f"with the ends turned towards its {anatomy.faces[region.toward == 'up']} face"
    return f"with the ends turned towards its {anatomy.edges[region.toward == 'high']} edge"
