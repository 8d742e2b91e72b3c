"""A study's answer: whether, where and how, in a few sentences."""

from __future__ import annotations

from ...stats.inference.results import Effect, Region
from ...study.result import StudyData
from ...words import counted, listing, p_text, rounded
from .paper import paper_answer
from .places import change_text, evidence_text

# The rest are in the table of regions.
MOST_TOLD = 3
# In standard deviations.
LARGE_EFFECT = 2.0
SELECTION_CAUTION = (
    "Regions are chosen where the evidence is strongest, so their sizes and intervals tend to overstate the change."
)
ONLY_AGAINST_THE_REST = "It stands out against the rest of the shape; taken alone, this measure could be unchanged."


def answer(result: StudyData) -> list[str]:
    """The first sentence says whether; the last is on volume."""
    if result.overall is None:
        return paper_answer(result)
    sentences = [_whether(result, result.overall.p), *_pairs(result)]
    if result.overall.p > result.options.alpha:
        sentences.append("That does not show that there is none.")
        if result.global_test and result.global_test.p <= result.options.alpha:
            sentences.append(
                "The paper's global test does find one (p = "
                f"{p_text(result.global_test.p)}). It sums over all features, "
                "so it can see a diffuse change, but it also answers to unequal variances."
            )
    elif not result.regions:
        sentences.append("No region reaches the smallest effect of interest.")
    sentences += [region_sentence(result, region) for region in result.regions[:MOST_TOLD]]
    if more := len(result.regions[MOST_TOLD:]):
        sentences.append(f"The table of regions has {more} more.")
    if any(region.section is not None for region in result.regions):
        sentences.append(SELECTION_CAUTION)
    if result.regions[1:] and abs(result.regions[0].standardized) >= LARGE_EFFECT:
        sentences.append(
            "A large change also shifts the sections a little, so much weaker regions may be its side effects."
        )
    return [*sentences, volume_sentence(result)]


def region_sentence(result: StudyData, region: Region) -> str:
    text = (
        f"{_capital(region.contrast)}, the structure is {region_text(result, region)} "
        f"[{evidence_text(region, spread_text(result))}]."
    )
    if region.low * region.high <= 0:
        text += f" {ONLY_AGAINST_THE_REST}"
    return text


def spread_text(result: StudyData) -> str:
    """What a standardized effect is counted in."""
    question = result.question
    between = sum(
        "for each unit of" in part for part in result.effects[0].name.split(", and ")[bool(question.within) :]
    )
    return (
        "standard deviations"
        + " of people's own changes" * bool(question.within)
        + " for one of the tested number" * bool(between)
    )


def region_text(result: StudyData, region: Region) -> str:
    """What follows "the structure is"."""
    text = change_text(region, result.anatomy, int(result.tree.section.max()))
    if region.measure == "twist" and any(subject.mirrored for subject in result.included):
        mirrored = {subject.side for subject in result.included if subject.mirrored}
        seen = {"left": "right", "right": "left"}.get(mirrored.pop()) if len(mirrored) == 1 else None
        text += f" (as seen on the {seen} side)" if seen else " (as seen in the subjects that were not mirrored)"
    return f"{text}, at equal volume" if result.options.adjust_size else text


def volume_sentence(result: StudyData) -> str:
    adjusted = (
        f"adjusted for {listing(adjusted_names(result))}"
        if result.adjusted_for
        else "not adjusted for head size or anything else"
    )
    told = "; ".join(_volume_text(result, effect) for effect in result.effects)
    return f"Volume alone, {adjusted}, and uncorrected for other tests: {told}."


def adjusted_names(result: StudyData) -> list[str]:
    return [term.rpartition(" (linear)")[0] or term.partition(" (categories ")[0] for term in result.adjusted_for]


def question_text(result: StudyData) -> str:
    """As a title, such as "patient against control" or "Shape and age"."""
    question = result.question
    if len(question.variables) > 1:
        return f"Shape and {' by '.join(question.variables)}"
    if question.is_number:
        return f"Shape and {question.variables[0]}"
    return f"{result.groups[1]} against {result.groups[0]}" if len(result.groups) == 2 else listing(result.groups)


def _whether(result: StudyData, p: float) -> str:
    question, found = result.question, p <= result.options.alpha
    what = "shape at equal volume" if result.options.adjust_size else "size or shape"
    adjusted = f", adjusted for {listing(adjusted_names(result))}" * bool(result.adjusted_for)
    within = ", within people" * bool(question.within)
    evidence = f"(p = {p_text(p)}{within}{adjusted})"
    if len(question.variables) > 1:
        by, effect = sorted(question.variables, key=lambda name: name in question.within)
        if found:
            return f"The effect of {effect} on {what} differs with {by} {evidence}."
        return f"The effect of {effect} on {what} was not found to differ with {by} {evidence}."
    if question.is_number:
        name = question.variables[0]
        return (
            f"{_capital(what)} changes with {name} {evidence}."
            if found
            else f"No change of {what} with {name} was found {evidence}."
        )
    names = listing(result.groups[::-1] if len(result.groups) == 2 else result.groups)
    if found:
        return f"There is a difference in {what} between {names} {evidence}."
    return f"No difference in {what} was found between {names} {evidence}."


def _pairs(result: StudyData) -> list[str]:
    if len(result.effects) < 2:
        return []
    told = "; ".join(f"{effect.name}, p = {p_text(effect.p)}" for effect in result.effects)
    return [f"Corrected for {counted(len(result.effects), 'comparison')}: {told}."]


def _volume_text(result: StudyData, effect: Effect) -> str:
    volume = effect.volume
    if volume.p > result.options.alpha:
        return f"no significant difference {effect.name} (p = {p_text(volume.p)})"
    # Of the reference group's mean, where there is one.
    first = next((i for i, name in enumerate(result.groups) if effect.name.endswith(f" against {name}")), None)
    base = (
        result.volumes.mean()
        if first is None
        else result.volume.means[0] + (result.effects[first - 1].volume.effect if first else 0)
    )
    change = "larger" if volume.effect > 0 else "smaller"
    amount = f"{rounded(abs(volume.effect))} mm³ ({rounded(100 * abs(volume.effect) / base)}%)"
    return f"{amount} {change} {effect.name} (p = {p_text(volume.p)})"


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
