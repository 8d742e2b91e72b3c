"""FreeSurfer's names for the labels of its aseg, which FastSurfer, SynthSeg and FSL FIRST number alike."""

from __future__ import annotations

# The grey nuclei, as (left, right).
SUBCORTICAL = {
    "Thalamus": (10, 49),
    "Caudate": (11, 50),
    "Putamen": (12, 51),
    "Pallidum": (13, 52),
    "Hippocampus": (17, 53),
    "Amygdala": (18, 54),
    "Accumbens-area": (26, 58),
}
OTHER_PAIRS = {
    "Cerebral-White-Matter": (2, 41),
    "Cerebral-Cortex": (3, 42),
    "Lateral-Ventricle": (4, 43),
    "Inf-Lat-Vent": (5, 44),
    "Cerebellum-White-Matter": (7, 46),
    "Cerebellum-Cortex": (8, 47),
    "VentralDC": (28, 60),
    "vessel": (30, 62),
    "choroid-plexus": (31, 63),
    # Before FreeSurfer 7.
    "Thalamus-Proper": (10, 49),
}
UNPAIRED = {
    "3rd-Ventricle": 14,
    "4th-Ventricle": 15,
    "Brain-Stem": 16,
    "CSF": 24,
    "Optic-Chiasm": 85,
    "Fornix": 250,
    "CC_Posterior": 251,
    "CC_Mid_Posterior": 252,
    "CC_Central": 253,
    "CC_Mid_Anterior": 254,
    "CC_Anterior": 255,
}
# FreeSurfer lists these, but none of its segmentations has them. An atlas that counts from 1 does.
NEVER_IN_ASEG = frozenset([1, 6, 9, *range(19, 24), *range(32, 41), 45, 48])
ASEG_LABELS = {
    **{
        f"{side}-{name}": number
        for name, numbers in {**SUBCORTICAL, **OTHER_PAIRS}.items()
        for side, number in zip(("Left", "Right"), numbers)
    },
    **UNPAIRED,
}
