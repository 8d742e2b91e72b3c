"""How a cohort's fits were made, and whether that could pass for a difference between the groups."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import fields

import numpy as np

from ..cohort.design import StudyDesign
from ..model.fit import Fit
from ..model.settings import Settings
from ..words import listing
from .quality import MANY, goes_with

# Voxel sizes within this share are the same protocol.
SAME_VOXELS = 0.1
# These choose among a saved fit's candidates, so they do apply to it.
SWEEP_SETTINGS = ("degrees", "score", "slicing")


def fitted_with(fits: Sequence[Fit]) -> dict[str, tuple[str, ...]]:
    """The values that were really used, the commonest first."""
    return {name: tuple(value for value, _ in counts.most_common()) for name, counts in _tallies(fits).items()}


def provenance_warnings(fits: Sequence[Fit], design: StudyDesign) -> Iterator[str]:
    for name, counts in _tallies(fits).items():
        # The flattening is chosen for each object, so a few exceptions are to be expected.
        if name != "guidance" and len(fits) - max(counts.values(), default=0) > MANY * len(fits) * (
            name == "flattening"
        ):
            yield (
                f"The fits differ in their {name.replace('_', ' ')} ({listing(sorted(counts))}). "
                "If that goes with the groups, it will look like a difference in shape. Fit them all alike."
            )
    voxels = np.array([fit.voxel_size or (0, 0, 0) for fit in fits], dtype=float).T
    if any(goes_with(sizes, contrast, SAME_VOXELS) for sizes in voxels for contrast in design.contrasts):
        arms = design.question.arms
        tallies = [
            Counter(_voxel_text(fit) for fit, arm in zip(fits, design.arms) if arm == i) for i in range(len(arms))
        ]
        usual = listing(f"{tally.most_common(1)[0][0]} in {arm}" for tally, arm in zip(tallies, arms))
        yield (
            f"The groups differ in their voxel size (most often {usual}). Coarser voxels change a shape, and no test "
            "can tell that from a real difference. Resample all label maps to the coarsest grid."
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
        "guidance": Counter("template" if fit.template else "none" for fit in fits),
        "software_version": Counter(fit.software_version for fit in fits),
    }


def _voxel_text(fit: Fit) -> str:
    return " × ".join(f"{size:.2g}" for size in fit.voxel_size) + " mm" if fit.voxel_size else "a mesh"
