"""Parts of a result in words."""

from __future__ import annotations

import re

from lpdssrep.stats import PartialTest
from lpdssrep.words import rounded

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


def plain(text: str) -> str:
    """For VTK's text renderer, which takes these signs for a formula or a table once Matplotlib is installed."""
    return re.sub(r"[$|]", " ", text)
