"""Whether a result still answers for the cohort and the settings. The record of them is saved in users' scenes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from lpdssrep.words import listing
from LPDSSRepLib.scene.sources import sameFingerprint

from .choices import CHOSEN, Choices
from .cohort import Cohort
from .store import parameterNode
from .survey import State

OUT_OF_DATE = "This result is out of date."


def settingsRecord(scene: Any, names: Iterable[str]) -> dict[str, str]:
    node = parameterNode(scene)
    return {name: node.GetParameter(name) for name in names}


def inputsRecord(cohort: Cohort, states: Sequence[State], settings: dict[str, str]) -> dict[str, Any]:
    """Only what bears on the result, as plain JSON values."""
    columns = cohort.usedColumns
    subjects = {
        row.name: {
            "stamp": state.stamp if taking else "",
            "flips": sorted(row.flips),
            "row": [row.group, row.side, row.include, *(row.covariates.get(name, "") for name in columns)],
        }
        for row, taking, state in zip(cohort.rows, cohort.taking, states)
    }
    codes = [name in cohort.categorical for name in cohort.adjusted]
    design: list[Any] = [list(cohort.comparedGroups), list(cohort.adjusted), codes]
    # Only where it is not the usual, so that a record from before there were such choices still matches.
    if (question := _question(cohort)) != _question(Cohort()):
        design.append(question)
    return {"subjects": subjects, "design": design, "settings": settings}


def changeSince(then: dict[str, Any], scene: Any, cohort: Cohort, states: Sequence[State]) -> str:
    """A sentence on what has changed, or none."""
    now = inputsRecord(cohort, states, settingsRecord(scene, then["settings"]))
    before, after = then["subjects"], now["subjects"]
    if added := [name for name in after if name not in before]:
        return f"The cohort has gained {listing(added)}."
    if removed := [name for name in before if name not in after]:
        return f"The cohort has lost {listing(removed)}."
    if now["design"] != then["design"]:
        return "What is tested or adjusted for has changed."
    if changed := [name for name, entry in after.items() if not _same(entry, before[name])]:
        return f"Something has changed about {listing(changed)}."
    earlier, choices = then.get("choices", {}), Choices(scene).record()
    if choices.get(CHOSEN) != earlier.get(CHOSEN):
        return "The template has changed, and all subjects will follow it."
    return "A setting under Advanced has changed." if (now["settings"], choices) != (then["settings"], earlier) else ""


def sameStamp(one: str, other: str) -> bool:
    return one == other or sameFingerprint(one, other)


def _question(cohort: Cohort) -> list[Any]:
    codes = [name in cohort.categorical for name in cohort.tested]
    return [list(cohort.tested), codes, cohort.personColumn, cohort.adjustSize, cohort.dropMissing, cohort.structures]


def _same(one: dict[str, Any], other: dict[str, Any]) -> bool:
    return (one["row"], one["flips"]) == (other["row"], other["flips"]) and sameStamp(one["stamp"], other["stamp"])
