"""Parts of a result in words."""

from __future__ import annotations

import re

from lpdssrep import StudyResult
from lpdssrep.report import amount_text, answer, place_text, region_sentence
from lpdssrep.stats import PartialTest, Region
from lpdssrep.words import rounded

# In the name of an effect that is a slope.
PER_UNIT = "for each unit of"
KIND_NAMES = {
    "up_spoke_length": "Top spoke",
    "down_spoke_length": "Bottom spoke",
    "up_spoke_direction": "Top spoke",
    "down_spoke_direction": "Bottom spoke",
    "vein_length": "Vein",
    "spine_length": "Spine",
    "connection_direction": "Connection",
    "frame": "Frame",
    "size": "LP-size",
}


def featureName(row: PartialTest) -> str:
    """With its section and its position across the sheet, such as "Top spoke 5, 4"."""
    name = KIND_NAMES.get(row.kind, row.kind)
    if row.feature in ("size", "spine_length"):
        return name
    return f"{name} {row.section}, {'end' if row.feature.endswith('_end') else row.position}"


def effectText(row: PartialTest) -> str:
    return f"{rounded(abs(row.effect))}{'°' if row.unit == 'degrees' else ' mm'} {row.change}"


def effectDetail(row: PartialTest) -> str:
    if row.low is None or row.high is None or row.percent is None:
        return row.feature
    interval = f"95% confidence interval {rounded(row.low)} to {rounded(row.high)} mm"
    return f"{row.feature}\n{rounded(row.effect)} mm ({rounded(row.percent)}%), {interval}"


def headlineAndDetails(result: StudyResult) -> tuple[str, list[str]]:
    """The answer's first sentence, and those others that the list of regions does not replace."""
    first, *rest = answer(result)
    test = result.overall or result.global_test
    if test and test.p > result.options.alpha:
        # The caution that belongs to it follows the contrasts' p-values.
        first += " " + rest.pop(int(len(result.effects) > 1))
    listed = ("The table of regions", *(region_sentence(result, region) for region in result.regions))
    return first, [sentence for sentence in rest if not sentence.startswith(listed)]


def isPerUnit(result: StudyResult) -> bool:
    return any(PER_UNIT in effect.name for effect in result.effects)


def regionChange(result: StudyResult, region: Region) -> str:
    return f"{amount_text(abs(region.effect), region.unit)}{'/unit' * isPerUnit(result)} {region.change}"


def regionPlace(result: StudyResult, region: Region) -> str:
    anatomy = result.anatomy
    if region.section is None or region.measure == "length":
        return "as a whole"
    place = place_text(anatomy, region.sections, int(result.tree.section.max())).replace("the ", "")
    if region.face:
        return f"{place}, {anatomy.faces[region.face == 'up']} face"
    return f"{place}, {anatomy.edges[region.edge == 'high']} edge" if region.edge else place


def rescaling(result: StudyResult) -> str:
    if not result.is_rescaled:
        return "The map is of subjects at equal volume, but the shape is not." * result.options.adjust_size
    plainMap = ", but the map is in plain mm" * (result.overall is not None and not result.options.adjust_size)
    return f"The mean shapes are rescaled to one size{plainMap}."


def plain(text: str) -> str:
    """For VTK's text renderer, which takes these signs for a formula or a table once Matplotlib is installed."""
    return re.sub(r"[$|]", " ", text)
