"""One object's comparison in plain sentences, and its table."""

from __future__ import annotations

from ..report.words.places import place_text
from ..stats.norms.calibration import ALPHA
from ..stats.norms.findings import Finding
from ..words import listing, p_text, rounded
from .record import ASYMMETRY, EARLIER, HEALTHY, OTHER_SIDE, AssessmentRecord, Measure

FOR_RESEARCH = "For research use only. This is not a diagnosis."
TITLES = {
    HEALTHY: "against healthy people",
    ASYMMETRY: "against the other side, by the norms of asymmetry",
    OTHER_SIDE: "against the other side",
    EARLIER: "against an earlier scan",
}
# What the object is held against, and what the band round that means.
OTHERS = {HEALTHY: "Expected", ASYMMETRY: "Expected", OTHER_SIDE: "Other side", EARLIER: "Earlier"}
BANDS = {HEALTHY: "Normal range", ASYMMETRY: "Normal range", OTHER_SIDE: "Noise", EARLIER: "Noise"}
LABELS = {"volume": "Volume (mm³)", "length": "Length (mm)", "thickness": "Thickness (mm)", "width": "Width (mm)"}
# Each map's title, and the words for its low and its high end.
MAPS = {
    "surface_z": ("Surface (z)", "further in", "further out"),
    "thickness_z": ("Thickness (z)", "thinner", "thicker"),
    "width_z": ("Width (z)", "narrower", "wider"),
    "thickness_mm": ("Thickness (mm)", "thinner", "thicker"),
    "width_mm": ("Width (mm)", "narrower", "wider"),
    "surface_mm": ("Surface (mm)", "further in", "further out"),
}
NOISE = "the noise of a second segmentation, as simulated"
CAVEATS = {
    OTHER_SIDE: "This describes, and does not test: healthy sides often differ by more than that noise.",
    EARLIER: "This describes, and does not test: another scanner or rater can differ by more than that noise.",
}


def sentences_of(result: AssessmentRecord) -> tuple[str, ...]:
    regions = [region_text(result, region) for region in result.regions]
    if result.p is None:
        return _description(result), *regions, CAVEATS[result.kind]
    told = {region.measure for region in result.regions if region.section is None}
    alone = [name for name, measure in result.measures.items() if measure.is_outside and name not in told]
    remark = (
        f"Taken alone, its {listing(alone)} {'is' if len(alone) == 1 else 'are'} outside the range of 95% of people."
    )
    return _answer(result, result.p), *regions, *[remark] * bool(alone)


def region_text(result: AssessmentRecord, region: Finding) -> str:
    """Such as "Dented by about 1.6 mm in the head (sections 3 to 6), on its superior face (p = 0.012)."."""
    evidence = "" if region.p is None else f" (p = {p_text(region.p)})"
    than = {HEALTHY: "than expected", ASYMMETRY: "than expected from the other side", EARLIER: "than before"}
    compared = f"{region.change.capitalize()} {than.get(result.kind, 'than the other side')}"
    if region.sections is None:
        unit, percent = "mm³" if region.measure == "volume" else "mm", result.measures[region.measure].percent
        return f"{compared} by {rounded(abs(percent))}%, or {rounded(abs(region.effect))} {unit}{evidence}."
    anatomy, last, (low, high) = result.anatomy, result.fit.skeleton.sections - 1, region.sections
    place = place_text(anatomy, region.sections, last)
    place = f"{'along' if place.startswith('most') else 'in'} {place}"
    if region.measure != "surface":
        return f"{compared} by up to {rounded(abs(region.effect))} mm {place}{evidence}."
    if region.face:
        place += f", on its {anatomy.faces[region.face == 'up']} face"
    elif region.edge:
        place += f", at its {anatomy.edges[region.edge == 'high']} edge"
    elif low == 0 or high == last:
        place += ", at its tip"
    against = " against the other side" * (result.kind == ASYMMETRY)
    return f"{region.change.capitalize()}{against} by about {rounded(abs(region.effect))} mm {place}{evidence}."


def table_of(result: AssessmentRecord) -> list[list[str]]:
    """The headings, then a row for each measure."""
    if result.p is None:
        rows = [
            [LABELS[name], *_values(m), _signed(m.percent), f"±{rounded(50 * (m.high - m.low) / m.expected)}%"]
            for name, m in result.measures.items()
        ]
        return [["", "This one", OTHERS[result.kind], "Difference", "Noise"], *rows]
    rows = [
        [LABELS[name], *_values(m), f"{_number(m.low)} to {_number(m.high)}", percentile_text(m.percentile or 0)]
        for name, m in result.measures.items()
    ]
    return [["", "This one", "Expected", "Normal range", "Percentile"], *rows]


def percentile_text(percentile: float) -> str:
    """A reference can't vouch for finer ones in the tails."""
    return "< 1" if percentile < 1 else "> 99" if percentile > 99 else f"{percentile:.0f}"


def first_map(result: AssessmentRecord) -> str:
    """The map that shows the clearest region that has a place."""
    measure = next((region.measure for region in result.regions if region.points), "thickness")
    return f"{measure}_{'mm' if result.p is None else 'z'}"


def _answer(result: AssessmentRecord, p: float) -> str:
    subject = "Its asymmetry is" if result.kind == ASYMMETRY else "It is"
    if not result.can_flag:
        verdict = f"{result.people} people are too few to say whether {subject.lower()} outside the normal range"
    else:
        verdict = f"{subject} {'outside' if p <= ALPHA else 'within'} the normal range"
    if p <= (result.least_p or 0):
        return (
            f"{verdict}: more unusual than all {result.people} in the reference "
            f"(p = {p_text(p)}, the least that so many can give)."
        )
    share = f"{100 * p:.0f} in 100" if p >= 0.01 else f"{max(1000 * p, 1):.0f} in 1,000"
    return f"{verdict}: about {share} healthy people like this one are at least as unusual (p = {p_text(p)})."


def _description(result: AssessmentRecord) -> str:
    if not result.regions:
        return f"No difference in size, thickness or width exceeds {NOISE}."
    other = "the earlier scan" if result.kind == EARLIER else "the other side"
    return f"It differs from {other} by more than {NOISE}."


def _values(measure: Measure) -> list[str]:
    return [_number(measure.value), _number(measure.expected)]


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def _signed(percent: float) -> str:
    return f"{percent:+.1f}%".replace("-", "−")
