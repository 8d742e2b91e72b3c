"""A generated patient, to try the comparisons on."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from lpdssrep import samples
from lpdssrep.surface import select_label

from ..samples import addSegmentation, setImageGrid
from .requests import setCovariates

# Not the seed of the generated reference.
SEED, DENT_MM = 7, 3.0
LABELS = {"left hippocampus": 17, "right hippocampus": 53}
# How the head lay otherwise in the earlier scan.
EARLIER_DEGREES, EARLIER_MM = (8, -3, 5), (2, -4, 3)


def addSamplePatient(scene: Any) -> tuple[Any, Any]:
    """Two segmentations: with a dent in the head of the left hippocampus, and an earlier, hidden one without."""
    well, ill = (samples.people(1, SEED, atrophy=depth)[0] for depth in (0, DENT_MM))
    turn = Rotation.from_euler("xyz", EARLIER_DEGREES, degrees=True)
    left, right = (
        replace(each, points=turn.apply(each.points) + np.array(EARLIER_MM)) for each in (well.left, well.right)
    )
    earlier = _add(scene, "Generated patient earlier", replace(well, left=left, right=right))
    earlier.GetDisplayNode().SetVisibility(False)
    return _add(scene, "Generated patient", ill), earlier


def _add(scene: Any, name: str, person: Any) -> Any:
    labels, affine = person.label_map()
    masks = {segment: select_label(labels, affine, label) for segment, label in LABELS.items()}
    node = addSegmentation(scene, scene.GenerateUniqueName(name), masks)
    setImageGrid(node, labels.shape, affine)
    setCovariates(node, person.covariates)
    node.CreateClosedSurfaceRepresentation()
    return node
