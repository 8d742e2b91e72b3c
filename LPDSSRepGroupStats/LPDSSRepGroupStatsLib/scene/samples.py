"""The generated studies as nodes."""

from __future__ import annotations

from dataclasses import replace
from numbers import Integral
from typing import Any

from lpdssrep import InputError
from lpdssrep.samples import atrophy_study, protrusion_study
from LPDSSRepLib.scene.drawing import moveIntoFolder
from LPDSSRepLib.scene.samples import addModel, addSegmentation

from .cohort import Cohort, Row
from .gathering import rowsOfNodes
from .store import readCohort, writeCohort

# Enough to find what was planted, and few enough to be fitted within a minute.
SAMPLE_COUNT = 20
MOST_IN_SAMPLE = 500
# FreeSurfer's values, which the generated label maps use.
SEGMENTS = {"left hippocampus": 17, "right hippocampus": 53}
COVARIATES = ("age", "sex", "head_size")
# The attribute in which each generated person's node tells what the patients have.
PLANTED = "LPDSSRepGroupStats.Planted"


def addPeople(scene: Any) -> None:
    """The demo's people as segmentations, each group in a folder. They become the cohort, unless there is one."""
    tree, people, rows = scene.GetSubjectHierarchyNode(), atrophy_study(SAMPLE_COUNT), []
    folders = {group: tree.CreateFolderItem(tree.GetSceneItemID(), group) for group in ("control", "patient")}
    for person in people:
        (labels, affine), group = person.label_map(), "patient" if person.atrophy else "control"
        node = addSegmentation(scene, person.id, {name: (labels == value, affine) for name, value in SEGMENTS.items()})
        node.SetAttribute(PLANTED, str(people[-1].atrophy))
        # They all lie in about one place, so one stands for them.
        node.SetDisplayVisibility(person is people[-1])
        if person is people[-1]:
            node.CreateClosedSurfaceRepresentation()
        moveIntoFolder(node, folders[group])
        rows.append(Row(person.id, group, node, covariates={name: str(person.covariates[name]) for name in COVARIATES}))
    if not (cohort := readCohort(scene)).rows:
        writeCohort(scene, replace(cohort.withRows(rows), segment=next(iter(SEGMENTS)), adjusted=COVARIATES))


def plantedIn(cohort: Cohort) -> str:
    """What the patients have, if everyone in the cohort is one of the generated people."""
    found = {row.node and row.node.GetAttribute(PLANTED) for row in cohort.rows}
    return (found.pop() or "") if len(found) == 1 else ""


def addEllipsoids(scene: Any, count: int = SAMPLE_COUNT) -> dict[str, list[Any]]:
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
