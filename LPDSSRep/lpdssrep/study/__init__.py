"""The run of a study, and its result as data."""

from .checks import compared_groups
from .fitting_stage import REFIT, SWEEP
from .options import MIRROR_CHOICES
from .places import FITS, WORK
from .quality import SubjectRecord

__all__ = ["FITS", "MIRROR_CHOICES", "REFIT", "SWEEP", "WORK", "SubjectRecord", "compared_groups"]
