"""Quality control: what happened to each subject, and doubts about the study as a whole."""

from __future__ import annotations

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import comb

import numpy as np

from ..arrays import Array
from ..cohort.design import StudyDesign
from ..cohort.people import person_of
from ..cohort.variables import covariate_text
from ..correspondence.degrees import Choice
from ..stats.comparison import Comparison, variance_ratio
from ..stats.inference.contrast import Contrast
from ..stats.outliers import OUTLIER_SCORE, robust_scores
from ..stats.sample import Sample
from ..words import counted, listing, spelling_key
from .entries import Entry
from .options import StudyOptions

# Below this, Hotelling's test leans heavily on normal errors.
SMALL_GROUP = 10
# The share of subjects from which a doubt about them is a doubt about the whole study.
MANY = 0.1
# Where pooling the variances understates that of the difference by this factor, DiProPerm, which sums hundreds of
# features, rejects about 8% of true nulls. A ratio of variances below the second may be chance.
UNDERSTATED, UNEQUAL_VARIANCES = 1.04, 1.25
# The p below which something other than shape is said to differ between the groups.
IMBALANCE = 0.01


@dataclass(frozen=True)
class SubjectRecord:
    """One subject of a result. Numbers are None where it has no skeleton, or took no part.

    Attributes
    ----------
    status : "good" and "check" are in the statistics; "failed", "rejected" and "excluded" are not
    reasons : sentences
    flips : how the study renumbered its fit
    score : the fit's strict score
    outlier_score : robust z-score of its distance from the cohort's median shape
    covariates : those tested and adjusted for, as text
    person : as the cohort names it, if it does
    level : its class in the tested column, where that is not its group
    """

    id: str
    group: str
    side: str
    status: str
    reasons: tuple[str, ...]
    flips: tuple[str, ...]
    mirrored: bool
    degrees: tuple[int, int] | None
    coverage: float | None
    score: float | None
    volume: float | None
    lp_size: float | None
    outlier_score: float | None
    covariates: Mapping[str, str]
    person: str = ""
    level: str = ""

    @property
    def arm(self) -> str:
        return self.level or self.group

    @property
    def included(self) -> bool:
        return self.status in ("good", "check")


def subject_records(
    entries: Sequence[Entry], sample: Sample, outlier_scores: Array, design: StudyDesign, options: StudyOptions
) -> tuple[SubjectRecord, ...]:
    used = [entry for entry in entries if not entry.left_out]
    rows = {entry.member.id: row for row, entry in enumerate(used)}
    volumes = np.array([entry.volume for entry in used])
    volume_scores, usual_volume = robust_scores(volumes), np.median(volumes)
    records = []
    for entry in entries:
        member, fit, reasons, row = entry.member, entry.fit, list(entry.reasons), rows.get(entry.member.id)
        if row is not None and outlier_scores[row] > OUTLIER_SCORE:
            reasons.append(f"Its shape is an outlier in this cohort (score {outlier_scores[row]:.1f}).")
        if row is not None and abs(volume_scores[row]) > OUTLIER_SCORE:
            reasons.append(f"Its volume is an outlier: {volumes[row] / usual_volume:.2g} times the cohort's median.")
        has_model = bool(fit or entry.srep)
        records.append(
            SubjectRecord(
                member.id,
                member.group,
                member.side,
                status=entry.left_out or ("check" if reasons else "good"),
                reasons=tuple(reasons),
                flips=entry.flips,
                mirrored=has_model and bool(entry.model.mirrored),
                degrees=fit.degrees if fit else None,
                coverage=fit.goodness.coverage if fit else None,
                score=fit.goodness.score_strict if fit else None,
                volume=entry.volume if has_model else None,
                lp_size=None if row is None else float(sample.sizes[row]),
                outlier_score=None if row is None else float(outlier_scores[row]),
                covariates={name: covariate_text(member, name) or "" for name in options.columns},
                person=person_of(member),
                level="" if row is None or (arm := design.question.arms[design.arms[row]]) == member.group else arm,
            )
        )
    return tuple(records)


def cohort_warnings(
    entries: Sequence[Entry], sample: Sample, design: StudyDesign, shared: Choice | None
) -> Iterator[str]:
    """Doubts that stem from who is in the study, and how they were fitted."""
    used = [entry for entry in entries if not entry.left_out]
    if failed := [entry.member for entry in entries if entry.left_out == "failed"]:
        groups = listing(f"{count} of {group}" for group, count in Counter(m.group for m in failed if m.group).items())
        yield (
            f"{counted(len(failed), 'subject')} failed and took no "
            f"part{f' ({groups})' * bool(groups)}: {listing(m.id for m in failed)}. "
            "If the unusual shapes are those that fail, the result is biased."
        )
    shapes = [hashlib.sha256(np.round(np.sort(lengths), 5).tobytes()).digest() for lengths in sample.lengths]
    if twins := _sharing(used, shapes):
        yield f"Some subjects are exact copies of each other: {twins}. Counting one twice makes p-values too small."
    if relatives := _sharing(
        used, [entry if person_of(entry.member) else entry.member.path or entry for entry in used]
    ):
        yield (
            f"Some subjects come from one file: {relatives}. The tests take all subjects as independent, "
            "so add a column 'person', or compare one structure of each person at a time."
        )
    mirrored = np.array([entry.model.mirrored for entry in used])
    about_sides = "side" in map(spelling_key, design.question.variables)
    if not about_sides and any(goes_with(mirrored.astype(float), contrast) for contrast in design.contrasts):
        yield "Left and right are spread unevenly over the groups, so a difference of sides would pass for theirs."
    fits = [entry.fit for entry in used if entry.fit]
    if (doubted := sum(bool(fit.verdict.reasons and not fit.review) for fit in fits)) > MANY * len(fits):
        yield (
            f"{doubted} of {len(fits)} fits are in doubt, so they may not describe the objects, or not correspond. "
            "Read the reasons and look at the fits before you trust a local finding."
        )
    exceptions = sum(fit.degrees != shared[0] for fit in fits) if shared else 0
    if shared and exceptions > MANY * len(fits):
        yield (
            f"The fits differ in their degrees: only {len(fits) - exceptions} of {len(fits)} have {shared[0]}. This "
            "blurs the correspondence, and may make or hide local findings. Saved fits can't be changed, so list "
            "the segmentations instead, or fit them all with the same --degrees."
        )


def goes_with(values: Array, contrast: Contrast, least: float = 0.0) -> bool:
    """Whether something other than shape goes with the tested effect, by more than the `least` share of its mean."""
    found = contrast.estimate(values)
    return bool(found.p < IMBALANCE and abs(found.effect) * contrast.span > least * abs(values.mean()))


def assumption_warnings(design: StudyDesign, options: StudyOptions) -> Iterator[str]:
    """Doubts about what any test of this design can find."""
    question = design.question
    counts = [len(set(design.people[design.arms == arm])) for arm in range(len(question.arms))]
    fewest = min(len(contrast.people) for contrast in design.contrasts)
    if not all(contrast.between_people for contrast in design.contrasts) or question.is_number:
        if fewest < SMALL_GROUP:
            least = f", and no test within people can give a p much below {2.0 ** (1 - fewest):.2g}" * bool(
                question.within
            )
            yield f"The effect rests on only {fewest} people, so only large changes can be found{least}."
    elif min(counts) < SMALL_GROUP:
        ways = comb(min(sum(counts), 1000), min(counts)) / (2 if len(set(counts)) == 1 else 1)
        yield (
            f"The group {question.arms[counts.index(min(counts))]} has only {min(counts)} subjects, so only large "
            "differences can be found"
            + (f", and no permutation test can give a p much below {1 / ways:.2g}." if ways < 1000 else ".")
        )
    if 1 / (options.permutations + 1) > options.alpha:
        yield f"{options.permutations} permutations are too few to ever reach the level {options.alpha:g}. Use more."


def paper_warnings(comparison: Comparison, volumes: Array, design: StudyDesign, options: StudyOptions) -> Iterator[str]:
    """Doubts about what the paper's tests assume."""
    second = design.arms == 1
    counts = np.bincount(design.arms)
    smaller = int(counts[1] < counts[0])
    ratios = {"shape": comparison.variance_ratio}
    # One variance is too uncertain to warn of, unless the test has found something.
    if comparison.volume.p <= options.alpha:
        ratios["volume"] = variance_ratio(np.log(volumes)[:, None], second)
    for what, second_over_first in ratios.items():
        variances, ratio = np.array([1, second_over_first]), second_over_first if smaller else 1 / second_over_first
        understated = (variances / counts).sum() / (np.average(variances, weights=counts) * (1 / counts).sum())
        if ratio > UNEQUAL_VARIANCES and understated > UNDERSTATED:
            yield (
                f"The smaller group, {design.question.arms[smaller]}, varies "
                f"{ratio:.1f} times as much in {what} as the "
                "larger. The paper's tests assume equal variances, so their p-values are too small. "
                "The overall test and the regions allow for it."
            )
    if unconverged := comparison.global_test.unconverged:
        yield f"DWD did not converge for {counted(unconverged, 'permutation')}, so the global test is approximate."


def _sharing(entries: Sequence[Entry], keys: Sequence[object]) -> str:
    holders = defaultdict(list)
    for entry, key in zip(entries, keys):
        holders[key].append(entry.member.id)
    return listing(f"({listing(names)})" for names in holders.values() if len(names) > 1)
