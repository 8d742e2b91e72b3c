"""A study's result in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..stats.partial import partial_permutations
from ..surface.cleanup import counted
from .members import listing
from .models import SWEPT, grid_words
from .regions import Region, regions_of

if TYPE_CHECKING:
    from .result import StudyResult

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


def answer(result: StudyResult) -> list[str]:
    """Sentences on whether the groups differ, where, and whether in volume."""
    test, options, (first, second) = result.global_test, result.options, result.groups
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
    return [whether, where, _volume_sentence(result)]


def region_text(result: StudyResult, region: Region) -> str:
    """Such as "the top is thicker by up to 1.2 mm and 31% in sections 2 to 5, in the anterior third"."""
    peak = region[0]
    part = PARTS[peak.kind]
    if result.directions and "spoke_length" in peak.kind:
        part = f"{part} ({result.directions[2][peak.kind.startswith('up')]} side)"
    verb = "are" if part.endswith("s") else "is"
    return f"the {part} {verb} {peak.change} by {_amount_text(region)}{_place_text(result, region)}"


def rounded(value: float) -> str:
    """Two significant digits, or all those before the point."""
    text = f"{value:,.0f}" if abs(value) >= 9.95 else f"{value:#.2g}" if abs(value) >= 1e-4 else "0"
    return text.replace("-", "−")


def p_text(p: float) -> str:
    """Never 0, and with enough digits to tell it from the usual levels."""
    if p < 0.0009:
        return f"{max(p, 1e-300):.1e}".replace("e-0", "e-")
    return f"{p:.4f}" if p != round(p, 3) and round(p, 3) in (0.01, 0.05, 0.1) else f"{p:.3f}"


def methods(result: StudyResult) -> str:
    options, counts = result.options, [sum(s.group == group for s in result.included) for group in result.groups]
    left_out = [s for s in result.subjects if not s.included and s.group in result.groups]
    tests = len(result.partial)
    sentences = [
        f"We compared {counts[1]} objects of the group {result.groups[1]} with {counts[0]} of the group "
        f"{result.groups[0]}, using lpdssrep {result.versions['lpdssrep']}.",
        f"We left out {counted(len(left_out), 'further object')} in quality control." if left_out else "",
        _model_sentence(result),
        "All skeletons were numbered the same way round by Procrustes matching, blind to the groups"
        + (f", with {n} of them mirrored." if (n := sum(s.mirrored for s in result.included)) else "."),
        "Lengths were divided by the LP-size, which was tested on its own, and log-transformed."
        if options.analysis == "shape"
        else "Lengths kept their size and were log-transformed.",
        "Frames and directions were Euclideanized "
        + (
            "by Principal Nested Spheres (Jung et al., 2012)."
            if options.euclideanization == "pns"
            else "in the tangent space at the pooled mean."
        ),
        f"All tests were adjusted for {listing(result.adjusted_for)} in a linear model, and permutations shuffled its "
        "uncorrelated residuals (Huh and Jhun, 2001)."
        if options.covariates
        else "",
        "The global test was DiProPerm (Wei et al., 2016) on features weighted half by equal variance and half "
        "by their size in millimetres, with Distance Weighted Discrimination (Marron et al., 2007), "
        "the difference of means as its statistic, and "
        f"{options.permutations:,} permutations (seed {options.seed}), at the level {options.alpha:g}.",
        f"Each of {tests:,} features was tested by Hotelling's T² (Student's t for lengths)"
        + (f" with {partial_permutations(options, tests):,} permutations" * (options.partial_test == "permutation"))
        + f", and the false discovery rate was held at {options.fdr:g} (Benjamini and Hochberg, 1995).",
        f"Effects below {options.smallest_length:g} mm or {options.smallest_angle:g}° were not counted as findings."
        if options.smallest_length or options.smallest_angle
        else "",
        "Volumes were compared by Student's t-test.",
        "Nearest neighbours, linear and radial support vector machines and naive Bayes were scored by stratified "
        f"{result.classification[0].folds}-fold cross-validation, with all preprocessing of features learned from the "
        "training folds."
        if result.classification
        else "",
    ]
    return " ".join(filter(None, sentences))


def _model_sentence(result: StudyResult) -> str:
    grid = grid_words(result.grid)
    if result.grid[0] != SWEPT:
        return f"Each was an s-rep of {grid}, given local frames as an LPDSRep (Taheri and Schulz, 2022)."
    degrees = "each object's best polynomial degrees"
    if result.degrees:
        others = sum(subject.degrees != result.degrees for subject in result.included)
        degrees = f"polynomial degrees {result.degrees[0]} for the sheet and {result.degrees[1]} for the spine"
        degrees += f" ({others} had other degrees)" if others else ""
    return (
        "Each was modelled as a locally parameterized discrete swept skeletal representation "
        f"(LPDSSRep; Taheri, Pizer and Schulz) of {grid}, and {degrees}."
    )


def _volume_sentence(result: StudyResult) -> str:
    test = result.volume
    if test.p > result.options.alpha:
        return f"Their volumes do not differ significantly (p = {p_text(test.p)})."
    percent = rounded(100 * abs(test.difference / test.means[0]))
    change = "larger" if test.difference > 0 else "smaller"
    return f"The mean volume is {percent}% {change} in {result.groups[1]} (p = {p_text(test.p)})."


def _amount_text(region: Region) -> str:
    effect = rounded(max(abs(row.effect) for row in region))
    if region[0].percent is None:
        return f"up to {effect}°" if len(region) > 1 else f"{effect}°"
    percent = rounded(max(abs(row.percent or 0) for row in region))
    return f"up to {effect} mm and {percent}%" if len(region) > 1 else f"{effect} mm ({percent}%)"


def _place_text(result: StudyResult, region: Region) -> str:
    if region[0].feature == "spine_length":
        return ""
    sections = [row.section or 0 for row in region]
    low, high, last = min(sections), max(sections), int(result.tree.section.max())
    span = f"section {low}" if low == high else f"sections {low} to {high}"
    thirds = [min(3 * section // last, 2) for section in sections]
    first, final = result.directions[0] if result.directions else ("first", "last")
    return f" in {span}, {'most ' if len(set(thirds)) > 1 else ''}in the {(first, 'middle', final)[thirds[0]]} third"
