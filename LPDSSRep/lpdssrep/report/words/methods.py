"""What a study did, as a paragraph for a paper."""

from __future__ import annotations

from collections import Counter

from ...model.kinds import SWEPT, grid_words
from ...stats.partial import partial_permutations
from ...study.result import StudyData
from ...words import counted, listing
from .search_methods import search_sentences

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
    relevant = (
        s for s in result.subjects if not s.included and "is not one of the two compared" not in " ".join(s.reasons)
    )
    left_out = Counter(subject.status for subject in relevant)
    reasons = listing(f"{count} {LEFT_OUT[status]}" for status, count in left_out.items())
    sentences = [
        _opening(result),
        f"We left out {counted(sum(left_out.values()), 'further object')}: {reasons}." if left_out else "",
        _model_sentence(result),
        _fitting_sentence(result) if result.grid[0] == SWEPT else "",
        _correspondence_sentence(result),
        f"We corrected the fit or the numbering of {result.corrected} by hand." if result.corrected else "",
        *(search_sentences(result) if result.overall else ()),
        *(_paper_sentences(result) if result.global_test else ()),
        _classification_sentence(result) if result.classification else "",
    ]
    return " ".join(filter(None, sentences))


def _opening(result: StudyData) -> str:
    question, software = result.question, f"using lpdssrep {result.versions['lpdssrep']}"
    counts = [sum(subject.arm == arm for subject in result.included) for arm in result.arms]
    if result.global_test:
        name = question.variables[0]
        return (
            f"We compared {counts[1]} objects of the {name} {result.groups[1]} with "
            f"{counts[0]} of the {name} {result.groups[0]}, {software}."
        )
    classes = listing(f"{count} {arm}" for count, arm in zip(counts, result.arms))
    tested = (
        f"the interaction of {listing(question.variables)}"
        if question.variables[1:]
        else f"the effect of {question.variables[0]}"
    )
    return f"We tested {tested} on {len(result.included)} objects ({classes}) of {question.people} people, {software}."


def _correspondence_sentence(result: StudyData) -> str:
    mirrored = f", with {n} of them mirrored." if (n := sum(s.mirrored for s in result.included)) else "."
    if result.fitted_with.get("guidance") == ("template",):
        template = result.template
        averaged = template.source.get("subjects") if template else None
        origin = f", the fit of the mean shape of {averaged} objects drawn blind to the groups" if averaged else ""
        corrected = ", which we corrected by hand" if template and template.corrected else ""
        return (
            f"All were fitted from one template{origin}{corrected}. It was registered to each object's surface, its "
            f"skeleton was carried across, and the spokes were cast to that surface{mirrored}"
        )
    by_pose = " and, where that was ambiguous, by their pose in the scanner" * bool(result.directions)
    return (
        f"All skeletons were numbered the same way round by Procrustes matching{by_pose}, blind to the groups{mirrored}"
    )


def _classification_sentence(result: StudyData) -> str:
    added = ", ridge regression on the aligned spoke tips, volume alone" * (result.classification[0].auc is not None)
    by_person = ", with all rows of a person in one fold" * (0 < result.question.people < len(result.included))
    return (
        "Nearest neighbours, linear and radial support vector "
        f"machines{added} and naive Bayes were scored by stratified "
        f"{result.classification[0].folds}-fold cross-validation{by_person}, with all scaling of features and "
        "adjustment learned from the training folds."
    )


def _paper_sentences(result: StudyData) -> list[str]:
    options, tests = result.options, len(result.partial)
    return [
        "We also ran the tests of Taheri, Pizer and Schulz, which assume equal variances." if result.overall else "",
        "Lengths were divided by the LP-size, which was tested on its own, and log-transformed."
        if options.analysis == "shape"
        else "Lengths kept their size and were log-transformed.",
        "Frames and directions were Euclideanized "
        + (
            "by Principal Nested Spheres (Jung et al., 2012)."
            if options.euclideanization == "pns"
            else "in the tangent space at the pooled mean."
        ),
        f"These tests were adjusted for {', '.join(result.adjusted_for)} in a "
        "linear model, and permutations shuffled its "
        "uncorrelated residuals (Huh and Jhun, 2001)."
        if result.adjusted_for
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
        "Among these tests, volumes were compared by Student's t-test.",
    ]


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
