"""How a cohort's fits were made, and whether that could pass for a difference between the groups."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import fields

import numpy as np

from ..arrays import Array
from ..io.inputs import ASSUMED_LPS
from ..model.fit import Fit
from ..model.settings import Settings
from ..stats.design import Design
from ..stats.linear import t_test
from ..words import counted, listing
from .quality import IMBALANCE, MANY

# Voxel sizes within this ratio are the same protocol.
SAME_VOXELS = 1.1
# These choose among a saved fit's candidates, so they do apply to it.
SWEEP_SETTINGS = ("degrees", "score", "slicing")


def fitted_with(fits: Sequence[Fit]) -> dict[str, tuple[str, ...]]:
    """The values that were really used, the commonest first."""
    return {name: tuple(value for value, _ in counts.most_common()) for name, counts in _tallies(fits).items()}


def provenance_warnings(fits: Sequence[Fit], second: Array, groups: tuple[str, str], has_pose: bool) -> Iterator[str]:
    for name, counts in _tallies(fits).items():
        # The flattening is chosen for each object, so a few exceptions are to be expected.
        if len(fits) - max(counts.values(), default=0) > MANY * len(fits) * (name == "flattening"):
            yield (
                f"The fits differ in their {name.replace('_', ' ')} ({listing(sorted(counts))}). "
                "If that goes with the groups, it will look like a difference in shape. Fit them all alike."
            )
    if fits and _voxels_go_with_group(fits, second):
        sizes = [Counter(_voxel_text(fit) for fit, side in zip(fits, second) if side == own) for own in (False, True)]
        usual = " and ".join(f"{size.most_common(1)[0][0]} in {group}" for size, group in zip(sizes, groups))
        yield (
            f"The groups differ in their voxel size (most often {usual}). Coarser voxels change a shape, and no test "
            "can tell that from a real difference. Resample all label maps to the coarsest grid."
        )
    if has_pose and (untagged := sum(ASSUMED_LPS in fit.notes for fit in fits)):
        yield (
            f"The coordinate system of {counted(untagged, 'mesh', 'meshes')} was taken to be LPS, as the files name "
            "none. If it is RAS, then anterior and posterior, and left and right, are swapped in this result's words."
        )


def unused_settings(given_fits: Sequence[Fit], settings: Settings) -> Iterator[str]:
    """A warning if fitting options were chosen that fits made earlier don't have."""
    defaults = Settings()
    names = [
        name
        for name in (field.name for field in fields(Settings))
        if name not in SWEEP_SETTINGS
        and getattr(settings, name) != getattr(defaults, name)
        and any(getattr(fit.settings, name) != getattr(settings, name) for fit in given_fits)
    ]
    if names:
        yield (
            f"The chosen {listing(name.replace('_', ' ') for name in names)} did not apply to subjects that were "
            "fitted already. To use other settings, list their segmentations instead of their fits."
        )


def _tallies(fits: Sequence[Fit]) -> dict[str, Counter[str]]:
    return {
        "method": Counter(fit.settings.method for fit in fits),
        "slicing": Counter(fit.slicing for fit in fits),
        "flattening": Counter(fit.flattening for fit in fits),
        "smoothing": Counter("default" if (s := fit.settings.smoothing) is None else f"{s:g} mm" for fit in fits),
        "software_version": Counter(fit.software_version for fit in fits),
    }


def _voxels_go_with_group(fits: Sequence[Fit], second: Array) -> bool:
    for sizes in np.array([fit.voxel_size or (0, 0, 0) for fit in fits], dtype=float).T:
        test = t_test(sizes, Design(second))
        if test.p < IMBALANCE and max(test.means) > SAME_VOXELS * min(test.means):
            return True
    return False


def _voxel_text(fit: Fit) -> str:
    return " × ".join(f"{size:.2g}" for size in fit.voxel_size) + " mm" if fit.voxel_size else "a mesh"
