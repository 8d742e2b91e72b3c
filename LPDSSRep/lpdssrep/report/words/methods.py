"""What a study did, as a paragraph for a paper."""

from __future__ import annotations

from collections import Counter

from ...model.kinds import SWEPT, grid_words
from ...stats.partial import partial_permutations
from ...study.result import StudyData
from ...words import counted, listing

LEFT_OUT = {"failed": "could not be fitted", "rejected": "rejected on review", "excluded": "excluded by us"}
FITTING_WORDS = {
    "paper": "the published method",
    "refined": "the software's refinement of the published method",
    "normal": "sections normal to the spine",
    "chordal": "chordal sections",
    "pca": "flattening by PCA",
    "isomap": "flattening by isomap",
    "tsne": "flattening by t-SNE",
}


def methods_paragraph(result: StudyData) -> str:
    options, counts = result.options, [sum(s.group == group for s in result.included) for group in result.groups]
    left_out = Counter(s.status for s in result.subjects if not s.included and s.group in result.groups)
    reasons = listing(f"{count} {LEFT_OUT[status]}" for status, count in left_out.items())
    tests = len(result.partial)
    sentences = [
        f"We compared {counts[1]} objects of the group {result.groups[1]} with {counts[0]} of the group "
        f"{result.groups[0]}, using lpdssrep {result.versions['lpdssrep']}.",
        f"We left out {counted(sum(left_out.values()), 'further object')}: {reasons}." if left_out else "",
        _model_sentence(result),
        _fitting_sentence(result) if result.grid[0] == SWEPT else "",
        "All skeletons were numbered the same way round by Procrustes matching"
        + (" and, where that was ambiguous, by their pose in the scanner" if result.directions else "")
        + ", blind to the groups"
        + (f", with {n} of them mirrored." if (n := sum(s.mirrored for s in result.included)) else "."),
        f"We corrected the fit or the numbering of {result.corrected} by hand." if result.corrected else "",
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


def _model_sentence(result: StudyData) -> str:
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


def _fitting_sentence(result: StudyData) -> str:
    used = result.fitted_with
    parts = [" or ".join(FITTING_WORDS.get(v, v) for v in used[name]) for name in ("method", "slicing", "flattening")]
    if used["smoothing"] != ("default",):
        parts.append(f"a smoothing of label maps by {' or '.join(used['smoothing'])}")
    return f"The fits used {listing(parts)}."
