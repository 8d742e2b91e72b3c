"""What is said of a file that does not state its axes. Saved fits hold these sentences, so their words must stay."""

from __future__ import annotations

from collections.abc import Iterable

ASSUMED_LPS = "The file names no coordinate system, and was read as LPS, as Slicer does."
ASSUMED_RAS = "The file names no coordinate system, and was read as RAS, as is usual for its format."
ASSUMED_FIRST = (
    "The coordinates of an FSL FIRST mesh are left-handed and follow its image's voxels. They were read as LAS, which "
    "gives the right shape, but the right anatomical directions only if the image was stored as LAS or RAS."
)
ASSUMED_ITK_MINC = "This MINC file seems to come from ITK, and was read as ITK reads it. It may lie turned by 180°."
UNPLACED = "The file does not say how its axes lie in the body, so left and right may be swapped."
MIRRORED_FORMS = "The file's qform and sform are mirror images of each other, so left and right may be swapped."
TURNED_FORMS = "The file's qform and sform give its axes different directions in the body, so one of them is wrong."
TORN_META_IMAGE = "The file's TransformMatrix, which was followed, contradicts its AnatomicalOrientation."
DOUBTS = (
    ASSUMED_LPS,
    ASSUMED_RAS,
    ASSUMED_FIRST,
    ASSUMED_ITK_MINC,
    UNPLACED,
    MIRRORED_FORMS,
    TURNED_FORMS,
    TORN_META_IMAGE,
)


def axes_are_assumed(remarks: Iterable[str]) -> bool:
    """Whether an object with these notes and warnings came from a file that does not state its anatomical axes."""
    return any(remark.startswith(DOUBTS) for remark in remarks)


def declared_note(code: str) -> str:
    return f"The file was read as {code}, as declared."
