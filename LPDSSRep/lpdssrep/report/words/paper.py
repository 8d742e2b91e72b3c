"""The paper's tests in words."""

from __future__ import annotations

from ...stats.partial import PartialTest
from ...study.result import StudyData
from ...words import counted, listing, p_text, rounded
from .neighbours import Region, regions_of

PARTS = {
    "up_spoke_length": "top",
    "down_spoke_length": "bottom",
    "vein_length": "sheet",
    "spine_length": "spine",
    "frame": "skeleton",
    "connection_direction": "connections",
    "up_spoke_direction": "top spokes",
    "down_spoke_direction": "bottom spokes",
}
# A region that spans this share of the sections has no place of its own.
WIDESPREAD = 0.75


def paper_answer(result: StudyData) -> list[str]:
    """Sentences on whether the groups differ, where, and whether in volume."""
    test, options, (first, second) = result.global_test, result.options, result.groups[:2]
    if test is None:
        return []
    what = options.analysis.replace("-", " ")
    adjusted = f", adjusted for {listing(options.covariates)}" if options.covariates else ""
    evidence = f"(p = {p_text(test.p)}, Z = {test.z:.1f}{adjusted})"
    regions = regions_of(result.findings)
    if test.p > options.alpha:
        whether = f"No difference in {what} was found between {second} and {first} {evidence}."
        where = "That does not show that they are the same."
        if regions:
            where = f"So take the {counted(len(result.findings), 'local finding')} as exploratory."
    else:
        whether = f"The groups {second} and {first} differ in {what} {evidence}."
        where = "No single feature stands out after adjusting for the number of tests."
        if regions:
            where = f"The largest local difference: in {second}, {region_text(result, regions[0])}."
        elif any(row.p <= options.alpha and row.q <= options.fdr and row.nodes for row in result.partial):
            where = "No significant local difference reaches the smallest effect of interest."
    return [whether, where, _volume_sentence(result), *_size_caution(result)]


def region_text(result: StudyData, region: Region) -> str:
    """Such as "the top is thicker by up to 1.2 mm (31%) in sections 2 to 5, in the anterior third"."""
    peak = max(region, key=lambda row: abs(row.effect))
    part = PARTS[peak.kind]
    if result.directions and "spoke_length" in peak.kind:
        part = f"{part} ({_direction(result, 2, peak.kind.startswith('up'))} side)"
    verb = "are" if part.endswith("s") else "is"
    scaled = " for its size" if peak.percent is not None and result.options.analysis == "shape" else ""
    amount = f"{rounded(abs(peak.effect))}" + ("°" if peak.percent is None else f" mm ({rounded(abs(peak.percent))}%)")
    place = _vein_side(result, region) + _place_text(result, region, peak)
    return f"the {part} {verb} {peak.change}{scaled} by {'up to ' * (len(region) > 1)}{amount}{place}"


def _volume_sentence(result: StudyData) -> str:
    test = result.volume
    if test.p > result.options.alpha:
        return f"Their volumes do not differ significantly (p = {p_text(test.p)})."
    percent = rounded(100 * abs(test.difference / test.means[0]))
    change = "larger" if test.difference > 0 else "smaller"
    return f"The mean volume is {percent}% {change} in {result.groups[1]} (p = {p_text(test.p)})."


def _size_caution(result: StudyData) -> list[str]:
    """A structure that has only thinned is, for its size, also longer and wider."""
    size = result.size
    if result.options.analysis != "shape" or size is None or size.p > result.options.alpha or not result.findings:
        return []
    return [
        f"The skeletons are {rounded(abs(size.percent or 0))}% {size.change} in {result.groups[1]} (LP-size, "
        f"p = {p_text(size.p)}), so a part that has not changed counts as {'smaller' if size.effect > 0 else 'larger'} "
        "for its size. The size-and-shape analysis gives plain millimetres."
    ]


def _direction(result: StudyData, axis: int, high: bool) -> str:
    word = result.directions[axis][high]
    mirrored = word in ("left", "right") and any(subject.mirrored for subject in result.included)
    return f"{word} or, in mirrored subjects, {result.directions[axis][not high]}" if mirrored else word


def _vein_side(result: StudyData, region: Region) -> str:
    """A vein is half of the sheet's width."""
    if region[0].kind != "vein_length":
        return ""
    sides = {2 * (row.position or 0) > int(result.tree.position.max()) for row in region}
    if len(sides) > 1:
        return " on each side of the spine,"
    return f" on its {_direction(result, 1, sides.pop())} side," if result.directions else " on one side of the spine,"


def _place_text(result: StudyData, region: Region, peak: PartialTest) -> str:
    if peak.feature == "spine_length":
        return ""
    sections = [row.section or 0 for row in region]
    low, high, last = min(sections), max(sections), int(result.tree.section.max())
    span = f"section {low}" if low == high else f"sections {low} to {high}"
    if high - low > WIDESPREAD * last:
        return f" in {span}, along most of its length"
    start, stop, third = (min(3 * section // last, 2) for section in (low, high, peak.section or 0))
    first, final = (_direction(result, 0, high) for high in (False, True)) if result.directions else ("first", "last")
    return f" in {span}, {'most ' * (start != stop)}in the {(first, 'middle', final)[third]} third"
