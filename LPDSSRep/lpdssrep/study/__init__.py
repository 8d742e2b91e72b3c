"""The run of a study, and its result as data."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .checks import compared_groups
    from .options import MIRROR_CHOICES
    from .places import CORRECTED, FITS, MEAN, REFIT, SWEEP, TEMPLATE, WORK, WORK_STAGES
    from .quality import SubjectRecord
    from .selection import selected
else:
    __getattr__, __dir__ = lazy_door(__name__)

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
    "selected",
]
