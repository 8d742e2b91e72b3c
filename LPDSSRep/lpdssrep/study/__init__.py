"""The run of a study, and its result as data."""

from .checks import compared_groups
from .options import MIRROR_CHOICES
from .places import CORRECTED, FITS, MEAN, REFIT, SWEEP, TEMPLATE, WORK, WORK_STAGES
from .quality import SubjectRecord

__all__ = [
    "CORRECTED",
    "FITS",
    "MEAN",
    "MIRROR_CHOICES",
    "REFIT",
    "SWEEP",
    "TEMPLATE",
    "WORK",
    "WORK_STAGES",
    "SubjectRecord",
    "compared_groups",
]
