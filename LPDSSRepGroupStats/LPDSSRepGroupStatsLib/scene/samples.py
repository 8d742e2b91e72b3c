"""The generated two-group study as nodes."""

from __future__ import annotations

from numbers import Integral
from typing import Any

from lpdssrep import InputError
from lpdssrep.samples import protrusion_study
from LPDSSRepLib.scene.drawing import moveIntoFolder
from LPDSSRepLib.scene.samples import addModel

from .gathering import rowsOfNodes
from .store import readCohort, writeCohort

# Enough to find the protrusion, and few enough to be fitted within a minute.
SAMPLE_COUNT = 20
MOST_IN_SAMPLE = 500


def addSampleStudy(scene: Any, count: int = SAMPLE_COUNT) -> dict[str, list[Any]]:
    """Models by group, each group in a folder. They become the cohort, unless there is one already."""
    if not isinstance(count, Integral) or not 1 <= count <= MOST_IN_SAMPLE:
        raise InputError(f"count must be a whole number from 1 to {MOST_IN_SAMPLE}, not {count!r}.")
    tree, cohort = scene.GetSubjectHierarchyNode(), readCohort(scene)
    surfaces, groups = protrusion_study(count)
    folders = {group: tree.CreateFolderItem(tree.GetSceneItemID(), group) for group in dict.fromkeys(groups)}
    nodes: dict[str, list[Any]] = {group: [] for group in folders}
    for index, (surface, group) in enumerate(zip(surfaces, groups)):
        node = addModel(scene, f"{group}_{index % count + 1:02}", surface)
        # They all lie in one place, so one stands for them.
        node.SetDisplayVisibility(index == count)
        moveIntoFolder(node, folders[group])
        nodes[group].append(node)
    if not cohort.rows:
        writeCohort(scene, cohort.withRows(row for group in nodes for row in rowsOfNodes(nodes[group], group)))
    return nodes
