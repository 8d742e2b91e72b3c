"""Generated objects to try the method on. Each can be given to `lpdssrep.fit` as it is."""

from .objects import bent_arm, caudate, ellipsoid, hippocampus, jaw, protrusion_study, twisted_slab, write_study
from .population import atrophy_study, people

__all__ = [
    "atrophy_study",
    "bent_arm",
    "caudate",
    "ellipsoid",
    "hippocampus",
    "jaw",
    "people",
    "protrusion_study",
    "twisted_slab",
    "write_study",
]
